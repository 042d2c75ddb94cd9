//! A library gives free chunks back to the system, since its thread outlives any call.
//!
//! A large heap is swept as soon as most of it is free. A smaller one is kept for the next calls,
//! which would else clear new pages each time, and is swept only now and then.

use std::cell::Cell;

use super::heap::{Extent, Heap, Owner, blocks_of, with_heap};
use super::{chunks, pool, schedule};
use crate::system::address_space;

/// With more slots than this in use, the heap is large.
const LARGE: usize = 1 << 21;
/// A heap of so many slots is never swept.
const KEPT: usize = 1 << 14;
const CALLS_BETWEEN_SWEEPS: u32 = 256;
/// A sweep is worth its time once no more than this share of the slots is in use.
const SHARE: usize = 4;

thread_local! {
    /// The next sweep comes when fewer slots are in use.
    static FLOOR: Cell<usize> = const { Cell::new(0) };
    /// The slots of the small buffers in use, less `FLOOR`.
    static ABOVE_FLOOR: Cell<isize> = const { Cell::new(0) };
    /// The most slots that have been seen in use since the last sweep.
    static PEAK: Cell<usize> = const { Cell::new(0) };
    static CALLS: Cell<u32> = const { Cell::new(0) };
}

fn in_use() -> usize {
    FLOOR.get().saturating_add_signed(ABOVE_FLOOR.get())
}

fn set_floor(floor: usize) {
    ABOVE_FLOOR.set(in_use().wrapping_sub(floor) as isize);
    FLOOR.set(floor);
}

#[inline(always)]
pub(super) fn note_taken(slots: usize) {
    ABOVE_FLOOR.set(ABOVE_FLOOR.get().wrapping_add(slots as isize));
}

/// The buffer must be on its free list already.
#[inline(always)]
pub(super) fn note_freed(slots: usize) {
    let above = ABOVE_FLOOR.get().wrapping_sub(slots as isize);
    ABOVE_FLOOR.set(above);
    if above < 0 {
        give_back(true);
    }
}

/// The pool is about to use memory that it has not used since the last sweep.
pub(super) fn note_growth() {
    PEAK.set(PEAK.get().max(in_use()));
    if in_use() > LARGE {
        set_floor(FLOOR.get().max(in_use() / SHARE));
    }
}

/// A call from the host begins.
#[inline]
pub(crate) fn note_call() {
    CALLS.set(CALLS.get().wrapping_add(1));
    if CALLS.get().is_multiple_of(CALLS_BETWEEN_SWEEPS) && PEAK.get() > KEPT.max(SHARE * in_use()) {
        give_back(false);
    }
}

/// If the heap `is_shrinking`, it is swept again each time that it has shrunk as much.
#[cold]
#[inline(never)]
fn give_back(is_shrinking: bool) {
    set_floor(if is_shrinking && in_use() > KEPT { in_use() / SHARE } else { 0 });
    PEAK.set(in_use());
    with_heap(sweep);
    schedule::start_anew();
}

/// Frees the chunks that hold no buffer in use, and makes extents of all free blocks in the rest.
/// It trusts the chunks alone, since on some systems the pool is gone before the thread has ended.
pub(super) fn sweep(heap: &mut Heap) {
    pool::forget_free_blocks();
    heap.chunks.retain(|&chunk| {
        let mut run = Extent { start: chunk.start, slots: 0 };
        // SAFETY: the heap is this thread's, which is not making a buffer. The pool has forgotten
        // the free blocks, so nothing refers to them, and a run is written only once it is passed.
        unsafe {
            for block in blocks_of(chunk) {
                if block.is_free() {
                    run.slots += block.slots;
                } else {
                    keep(run);
                    run = Extent { start: block.start.add(block.slots), slots: 0 };
                }
            }
            let stays = run.slots < chunk.slots;
            if stays {
                keep(run)
            } else {
                // An allocator may keep the pages of a block that lies below others.
                discard_pages(chunk);
                chunks::free(chunk.start, chunk.slots + 1)
            }
            stays
        }
    });
}

/// When the thread ends, another thread-local may still hold an expression. Its chunk stays.
impl Drop for Owner {
    fn drop(&mut self) {
        sweep(self.0.get_mut());
    }
}

/// # Safety
/// Here and below, nothing refers to the slots of `run`.
unsafe fn keep(run: Extent) {
    if run.slots > 0 {
        // SAFETY: by the caller's promise.
        unsafe {
            discard_pages(run);
            pool::add_extent(run);
        }
    }
}

unsafe fn discard_pages(run: Extent) {
    let start = run.start.addr().get();
    // SAFETY: by the caller's promise.
    unsafe { address_space::discard(start, start + chunks::bytes(run.slots)) };
}
