//! Makes buffers: small ones from the `pool`, and large ones from the system.

use std::ptr::NonNull;

use super::chunks::{self, COUNTS_EACH_BUFFER, bytes};
use super::expr::{COUNTED, Expr, SLOT, Term};
use super::header::{Header, Side};
use super::sizes::{MAX_CAPACITY, MEDIUM, SMALL, capacity_for, list_for};
#[cfg(not(refal_standalone))]
use super::sweep;
use super::{collector, pool, schedule};
use crate::system::budget;
use crate::system::exhaustion::out_of_memory;

/// A large buffer begins with so much room at each end. It cannot gain any while it is shared, and
/// a condition that adds a term to it would then copy it.
const MARGIN: usize = 8;

/// Uninitialised memory for a header and `capacity` terms, where that comes from `capacity_for`.
/// The caller writes the header at once.
#[inline]
pub(super) fn allocate(capacity: usize) -> NonNull<Header> {
    if COUNTS_EACH_BUFFER {
        budget::request(bytes(capacity.min(MAX_CAPACITY) + 1));
    }
    if capacity <= SMALL
        && let Some(buffer) = pool::pop(capacity)
    {
        #[cfg(not(refal_standalone))]
        sweep::note_taken(capacity + 1);
        return buffer;
    }
    allocate_slowly(capacity)
}

#[inline(never)]
fn allocate_slowly(capacity: usize) -> NonNull<Header> {
    if capacity > MAX_CAPACITY {
        out_of_memory();
    }
    let slots = capacity + 1;
    if capacity > MEDIUM {
        #[cfg(refal_parallel)]
        budget::note_large_buffer(slots);
        collector::collect_if_due();
        return chunks::allocate_large(slots);
    }
    let buffer = pool::any_free(list_for(capacity)).unwrap_or_else(|| {
        loop {
            match pool::cut(slots) {
                Some(buffer) => break buffer,
                None => refill(),
            }
        }
    });
    #[cfg(not(refal_standalone))]
    sweep::note_taken(slots);
    buffer
}

#[cold]
fn refill() {
    pool::retire_extent();
    collector::collect_if_due();
    schedule::note_taken(pool::begin_extent());
    #[cfg(not(refal_standalone))]
    sweep::note_growth();
}

impl Expr {
    /// An empty slice of a new buffer, with at least this many free slots before and after it.
    #[inline]
    pub(crate) fn with_room(before: usize, after: usize) -> Expr {
        let (mut before, mut wanted) = (before, before.saturating_add(after));
        if wanted > MEDIUM {
            (before, wanted) = (before.saturating_add(MARGIN), wanted.saturating_add(2 * MARGIN));
        }
        let capacity = capacity_for(wanted);
        let buffer = allocate(capacity);
        let start = before as u32 + 1;
        // SAFETY: the buffer has `capacity + 1` slots, so `start` is at most one past its end.
        unsafe {
            buffer.write(Header { refs: 1, capacity: capacity as u32, low: start, high: start });
            let first = buffer.cast::<Term>().add(start as usize);
            Expr { first, span: COUNTED | (u64::from(start) * SLOT) }
        }
    }

    /// One term for each of `items`.
    #[inline(always)]
    pub(crate) fn from_each<T>(items: &[T], mut term: impl FnMut(&T) -> Term) -> Expr {
        if items.is_empty() {
            return Expr::new();
        }
        let mut expr = Expr::with_room(0, items.len());
        for (index, item) in items.iter().enumerate() {
            // SAFETY: the new buffer has the room, and is out of the reach of `term`.
            unsafe {
                expr.first.add(index).write(term(item));
                expr.grow(Side::Back, 1);
            }
        }
        expr
    }
}

impl<const N: usize> From<[Term; N]> for Expr {
    #[inline]
    fn from(terms: [Term; N]) -> Expr {
        if N == 0 {
            return Expr::new();
        }
        let mut expr = Expr::with_room(0, N);
        // SAFETY: the new buffer has room for `N` terms at `first`.
        unsafe { expr.grow(Side::Back, N).cast().write(terms) };
        expr
    }
}
