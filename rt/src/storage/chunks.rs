//! Memory from the system: large buffers, and the chunks that small ones are cut from.

use std::alloc::Layout;
use std::ptr::NonNull;

use super::header::{self, Header};
use super::heap::{Extent, with_heap};
use super::schedule;
use crate::system::budget;
use crate::system::exhaustion::out_of_memory;
#[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
use crate::system::pages as system;

/// The slots of an ordinary chunk.
const CHUNK_SLOTS: usize = 4096;
/// After so many ordinary chunks, each is a huge page.
const ORDINARY_CHUNKS: usize = 32;
const HUGE_CHUNK_SLOTS: usize = 32 * CHUNK_SLOTS;

/// Otherwise the budget counts what is asked of the system.
pub(super) const COUNTS_EACH_BUFFER: bool = !cfg!(refal_standalone);

#[inline(always)]
pub(super) fn bytes(slots: usize) -> usize {
    slots.saturating_mul(size_of::<Header>())
}

fn layout(slots: usize) -> Layout {
    system::rounded(Layout::array::<Header>(slots).unwrap_or_else(|_| out_of_memory()))
}

fn received(memory: *mut u8) -> NonNull<Header> {
    NonNull::new(memory.cast()).unwrap_or_else(|| out_of_memory())
}

/// There is always a slot for a header, so `slots` is not zero.
fn allocate(slots: usize) -> NonNull<Header> {
    if !COUNTS_EACH_BUFFER {
        budget::request(layout(slots).size());
    }
    // SAFETY: the size is not zero.
    let start = received(unsafe { system::alloc(layout(slots)) });
    schedule::note_change(slots as isize);
    start
}

/// # Safety
/// It came from `allocate` with this size, and is not used again.
pub(super) unsafe fn free(start: NonNull<Header>, slots: usize) {
    if !COUNTS_EACH_BUFFER {
        budget::release(layout(slots).size());
    }
    schedule::note_change(-(slots as isize));
    // SAFETY: by the caller's promise.
    unsafe { system::dealloc(start.as_ptr().cast(), layout(slots)) }
}

/// The caller writes its header at once.
pub(super) fn allocate_large(slots: usize) -> NonNull<Header> {
    let buffer = allocate(slots);
    with_heap(|heap| heap.add_large(buffer));
    schedule::note_taken(slots);
    buffer
}

/// The same contents with more slots. The system most often moves pages for that, and no bytes.
///
/// # Safety
/// It came from `allocate_large` with `slots`. If this returns, it is not used again.
pub(super) unsafe fn enlarge(
    buffer: NonNull<Header>,
    slots: usize,
    more: usize,
) -> NonNull<Header> {
    let (old, size) = (layout(slots), layout(slots + more).size());
    budget::request(size - old.size());
    // First, since another thread may be given the old place at once.
    with_heap(|heap| heap.remove_large(buffer));
    // SAFETY: by the caller's promise, and the new size is that of a valid layout.
    let enlarged = received(unsafe { system::realloc(buffer.as_ptr().cast(), old, size) });
    with_heap(|heap| heap.add_large(enlarged));
    schedule::note_change(more as isize);
    schedule::note_taken(more);
    enlarged
}

/// # Safety
/// It came from `allocate_large` with this size, and is not used again.
pub(super) unsafe fn free_large(buffer: NonNull<Header>, slots: usize) {
    with_heap(|heap| heap.remove_large(buffer));
    schedule::note_returned(slots);
    // SAFETY: by the caller's promise.
    unsafe { free(buffer, slots) }
}

/// All of a new chunk but its last slot, as one free block.
pub(super) fn new_chunk() -> Extent {
    let is_ordinary = with_heap(|heap| heap.chunks.len() < ORDINARY_CHUNKS).unwrap_or(true);
    let slots = if is_ordinary { CHUNK_SLOTS } else { HUGE_CHUNK_SLOTS };
    let chunk = Extent { start: allocate(slots), slots: slots - 1 };
    // SAFETY: the memory is new.
    unsafe { header::mark_free(chunk.start.as_ptr(), chunk.slots) };
    with_heap(|heap| heap.add_chunk(chunk));
    chunk
}

#[cfg(not(all(refal_standalone, target_os = "linux", target_pointer_width = "64")))]
mod system {
    pub use std::alloc::{Layout, alloc, dealloc, realloc};

    pub fn rounded(layout: Layout) -> Layout {
        layout
    }
}
