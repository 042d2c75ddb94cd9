//! The vector-list representation, and the only `unsafe` code of the project.
//!
//! An expression is a slice of a reference-counted buffer with slack at both ends. `pool` hands
//! out buffers from `stretches` of `chunks` of `pages`, `heap` lists them, `budget` counts them,
//! `destroy` frees them, and a library gives back its `surplus`. `take` takes expressions apart,
//! and `join` and `tails` put them together in the `room` of their buffers. After `growth`, `shrink`
//! and the `collector` keep a slice from holding the terms around it. `stack` lets calls nest as
//! deep as memory allows.
//!
//! In a parallel program, `parcel` and `depot` pass values and free buffers between
//! threads, and several may then change one `header`. Everything that leaves this module is safe
//! to use.
//!
//! Two rules keep it sound. A term that a slice can see is changed or moved only through the
//! buffer's sole reference; a shared buffer may still gain terms in its unused slots. Allocating
//! may unwind or collect, so it comes before any step that leaves a buffer half changed.
#![allow(unsafe_code)]

pub(crate) mod budget;
#[cfg(not(refal_standalone))]
mod census;
mod chunks;
mod collector;
#[cfg(refal_parallel)]
pub(crate) mod depot;
mod destroy;
mod growth;
mod header;
mod heap;
mod join;
pub(crate) mod large;
#[cfg(all(any(test, fuzzing), not(refal_standalone)))]
pub(crate) mod model;
#[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
mod pages;
#[cfg(refal_parallel)]
pub(crate) mod parcel;
mod pool;
mod room;
mod shrink;
pub(crate) mod stack;
mod stretches;
#[cfg(not(refal_standalone))]
pub(crate) mod surplus;
#[cfg(not(refal_standalone))]
pub(crate) mod tails;
mod take;
#[cfg(test)]
mod tests;

use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;
use std::slice;

use crate::{Symbol, Term};
use header::Header;
pub(crate) use shrink::Waiting;
pub use shrink::bracket;
pub use take::Take;

/// Marks a span whose terms are in a buffer. Without it they are constants, or there are none.
const COUNTED: u64 = 1 << 63;
/// One slot, in the offset field of a span.
const SLOT: u64 = 1 << 32;
/// Offsets have 31 bits. On any target, a sum of eight such lengths does not wrap.
pub(crate) const MAX_CAPACITY: usize = (1 << if usize::BITS < 64 { 27 } else { 31 }) - 2;
/// A large buffer begins with so much room at each end. It cannot gain any while it is shared, and
/// a condition that adds a term to it would then copy it.
const MARGIN: usize = 8;
/// What stays in a slot whose term has been moved out.
const FILLER: Term = Term::Sym(Symbol::number(0));

/// A Refal expression: an immutable sequence of [`Term`]s.
///
/// Cloning takes constant time. An expression dereferences to `[Term]`, so it can be indexed,
/// iterated and matched as a slice. `Display` prints it as `Prout` does; `Debug` and `FromStr`
/// use the notation of Refal source.
pub struct Expr {
    /// The first term.
    first: NonNull<Term>,
    /// The length in bits 0-31, the slot number of `first` in bits 32-62, and `COUNTED`.
    span: u64,
}

/// Tells the profiler or a test of terms that go from one buffer to another.
#[inline(always)]
pub(crate) fn note_copies(_terms: usize) {
    #[cfg(refal_profile)]
    crate::profile::count_copies(_terms);
    #[cfg(not(refal_standalone))]
    census::count_copies(_terms);
}

/// Slots have been taken, from the system or from a stretch.
fn note_taken(slots: usize) {
    collector::note_taken(slots as isize);
    shrink::note_taken(slots);
}

/// An expression over terms that live for ever.
#[inline(always)]
pub const fn constant(terms: &'static [Term]) -> Expr {
    assert!(terms.len() <= MAX_CAPACITY);
    Expr {
        // SAFETY: a reference is not null. Without `COUNTED` nothing writes through the pointer.
        first: unsafe { NonNull::new_unchecked(terms.as_ptr().cast_mut()) },
        span: terms.len() as u64,
    }
}

impl Expr {
    /// The empty expression. It allocates nothing.
    #[inline(always)]
    pub const fn new() -> Expr {
        Expr { first: NonNull::dangling(), span: 0 }
    }

    /// An empty slice of a new buffer, with at least this many free slots before and after it.
    #[inline]
    pub(crate) fn with_room(before: usize, after: usize) -> Expr {
        let (mut before, mut wanted) = (before, before.saturating_add(after));
        if wanted > pool::MEDIUM {
            (before, wanted) = (before.saturating_add(MARGIN), wanted.saturating_add(2 * MARGIN));
        }
        let capacity = pool::capacity_for(wanted);
        let buffer = pool::allocate(capacity);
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
                expr.grown_back(1);
            }
        }
        expr
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.span as u32 as usize
    }

    #[inline(always)]
    fn is_counted(&self) -> bool {
        self.span & COUNTED != 0
    }

    /// The slot of the first term.
    #[inline(always)]
    fn start(&self) -> u32 {
        ((self.span & !COUNTED) >> 32) as u32
    }

    /// The slot after the last term.
    #[inline(always)]
    fn end(&self) -> u32 {
        self.start() + self.span as u32
    }

    /// The buffer. The pointer means something only if `is_counted`.
    #[inline(always)]
    fn header(&self) -> *mut Header {
        self.first.as_ptr().wrapping_sub(self.start() as usize).cast()
    }

    #[inline(always)]
    pub(crate) fn is_unique(&self) -> bool {
        // SAFETY: a counted expression keeps its buffer alive.
        self.is_counted() && unsafe { header::has_one_reference(self.header()) }
    }

    /// The terms `from..from + length`, sharing this buffer.
    #[inline]
    fn part(&self, from: usize, length: usize) -> Expr {
        if length == 0 {
            return Expr::new();
        }
        let mut part = self.clone();
        part.skip(from);
        part.keep(length);
        part
    }
}

/// For a symbol its bits, and for parentheses any number. It takes one load and no branch.
#[inline(always)]
pub(crate) fn fingerprint(term: &Term) -> u64 {
    match term {
        Term::Sym(symbol) => symbol.bits(),
        Term::Br(inner) => inner.span,
    }
}

impl Default for Expr {
    #[inline(always)]
    fn default() -> Expr {
        Expr::new()
    }
}

impl Deref for Expr {
    type Target = [Term];

    #[inline(always)]
    fn deref(&self) -> &[Term] {
        // SAFETY: the slice lies within the initialised slots, which change only through `&mut`
        // of the sole reference.
        unsafe { slice::from_raw_parts(self.first.as_ptr(), self.length()) }
    }
}

impl Clone for Expr {
    #[inline]
    fn clone(&self) -> Expr {
        if self.is_counted() {
            // SAFETY: a counted expression keeps its buffer alive.
            unsafe { header::add_reference(self.header()) }
        }
        Expr { first: self.first, span: self.span }
    }
}

impl Drop for Expr {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_counted() {
            // SAFETY: this expression owns one reference, and is not used again.
            unsafe { release(self.first, self.span) }
        }
    }
}

/// Gives up the reference of a counted expression. Out of line: drops are all over generated code.
#[inline(never)]
unsafe extern "C" fn release(first: NonNull<Term>, span: u64) {
    let header = ManuallyDrop::new(Expr { first, span }).header();
    // SAFETY: by the caller's promise.
    unsafe { release_buffer(header) }
}

/// # Safety
/// The caller gives up a reference of its own.
#[inline(always)]
unsafe fn release_buffer(header: *mut Header) {
    // SAFETY: that reference has kept the buffer alive until now.
    unsafe {
        if header::remove_reference(header) {
            destroy::destroy(header);
        }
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
        unsafe {
            expr.first.cast::<[Term; N]>().write(terms);
            expr.grown_back(N);
        }
        expr
    }
}

impl FromIterator<Term> for Expr {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Expr {
        let mut expr = Expr::new();
        expr.push_all(terms.into_iter());
        expr
    }
}
