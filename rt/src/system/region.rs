//! The addresses of a standalone thread's stack, and the part of them that is mapped.
//!
//! Most often that is all of them, since a page costs nothing until it is used. But `ulimit` counts
//! what is mapped. Under it a region is elastic: it lies far from all that the system places, and
//! its unused end is mapped and unmapped as the stack and the heap need.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{ptr, thread};

use super::address_space::{self, Body};
use super::stack_position::{RED_ZONE, position};

/// An elastic region changes by multiples of this.
pub(super) const GRAIN: usize = 1 << 18;

#[derive(Clone, Copy)]
pub(super) struct Region {
    pub top: usize,
    /// The lowest address that is mapped, and the lowest that may come to be.
    pub bottom: usize,
    pub end: usize,
    is_elastic: bool,
}

thread_local! {
    static REGION: Cell<Region> =
        const { Cell::new(Region { top: 0, bottom: 0, end: 0, is_elastic: false }) };
}

/// That of this thread. It is empty unless `start_thread` has made the thread.
#[inline(always)]
pub(super) fn current() -> Region {
    REGION.get()
}

/// Starts a thread with a region of `size` bytes, and says whether it could.
pub(super) fn start_thread(size: usize, body: Box<Body>) -> bool {
    let Some((start, region)) = address_space::limit().and_then(|_| elastic(size)) else {
        let adopt = move || {
            let (top, end) = (position(), position() - size);
            REGION.set(Region { top, bottom: end, end, is_elastic: false });
            body()
        };
        return thread::Builder::new().stack_size(size).spawn(adopt).is_ok();
    };
    let adopt = move || {
        REGION.set(region);
        body()
    };
    // SAFETY: the mapping is new, and only its own thread shrinks it, where it holds nothing.
    unsafe { address_space::start_thread(start, region.top - region.bottom, Box::new(adopt)) }
}

/// The system places its mappings downwards from the main stack, so half way to 0 there are none.
fn elastic(size: usize) -> Option<(ptr::NonNull<u8>, Region)> {
    static NEXT_TOP: AtomicUsize = AtomicUsize::new(0);
    let size = size.next_multiple_of(GRAIN);
    let first = position() / 2 / GRAIN * GRAIN;
    _ = NEXT_TOP.compare_exchange(0, first, Ordering::Relaxed, Ordering::Relaxed);
    // Nothing is mapped in the gap after a region, which so guards it.
    let below = |top: usize| top.checked_sub(size + 2 * GRAIN).filter(|next| *next > 0);
    let top = NEXT_TOP.fetch_update(Ordering::Relaxed, Ordering::Relaxed, below).ok()?;
    let region = Region { top, bottom: top - RED_ZONE - GRAIN, end: top - size, is_elastic: true };
    Some((address_space::map_stack_at(region.bottom, top - region.bottom)?, region))
}

/// Maps so many more bytes, or all that are left of the region, and says whether it did.
pub(super) fn extend(bytes: usize) -> bool {
    let region = current();
    let more = bytes.min(region.bottom - region.end).next_multiple_of(GRAIN);
    let is_extended = more > 0 && address_space::map_stack_at(region.bottom - more, more).is_some();
    if is_extended {
        REGION.set(Region { bottom: region.bottom - more, ..region });
    }
    is_extended
}

/// Unmaps so many bytes, or all beyond the red zone, and says whether there were any.
pub(super) fn shrink(bytes: usize) -> bool {
    let region = current();
    let unused = position().saturating_sub(region.bottom + RED_ZONE + GRAIN / 4) / GRAIN * GRAIN;
    let less = if region.is_elastic { bytes.min(unused).next_multiple_of(GRAIN) } else { 0 };
    if less > 0 {
        // SAFETY: these pages of our own stack lie beyond all its frames.
        unsafe { address_space::unmap(ptr::without_provenance_mut(region.bottom), less) };
        REGION.set(Region { bottom: region.bottom + less, ..region });
    }
    less > 0
}

/// Lets the system have the pages that a recursion has left between two addresses.
pub(super) fn discard(from: usize, to: usize) {
    let region = current();
    // The ends of a stack that the system has made are known only roughly.
    let (from, to) = (from.max(region.bottom + GRAIN), to.min(position()).min(region.top));
    // SAFETY: these pages of our own stack lie beyond all its frames.
    unsafe { address_space::discard(from, to.saturating_sub(GRAIN)) };
}
