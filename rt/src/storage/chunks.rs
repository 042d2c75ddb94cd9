//! Memory from the system: large buffers, and the chunks that small ones are cut from.

use std::alloc::Layout;
use std::ptr::NonNull;

use super::{Header, budget};
use crate::failure::out_of_memory;

/// The slots of an ordinary chunk.
const CHUNK_SLOTS: usize = 4096;

/// Otherwise the budget counts what is asked of the system.
pub(super) const COUNTS_EACH_BUFFER: bool = !cfg!(refal_standalone);

#[inline(always)]
pub(super) fn bytes(slots: usize) -> usize {
    slots.saturating_mul(size_of::<Header>())
}

fn layout(slots: usize) -> Layout {
    Layout::array::<Header>(slots).unwrap_or_else(|_| out_of_memory())
}

/// What a large buffer or a chunk takes of the system.
fn footprint(slots: usize) -> usize {
    system::rounded(layout(slots)).size()
}

fn received(memory: *mut u8) -> NonNull<Header> {
    NonNull::new(memory.cast()).unwrap_or_else(|| out_of_memory())
}

pub(super) fn allocate_large(slots: usize) -> NonNull<Header> {
    if !COUNTS_EACH_BUFFER {
        budget::request(footprint(slots));
    }
    // SAFETY: there is always a slot for a header, so the size is not zero.
    received(unsafe { system::alloc(system::rounded(layout(slots))) })
}

/// The same contents with more slots. The system most often moves pages for that, and no bytes.
///
/// # Safety
/// It came from `allocate_large` with `slots`. If this returns, it is not used again.
pub(super) unsafe fn enlarge(buffer: *mut Header, slots: usize, more: usize) -> NonNull<Header> {
    let (old, size) = (system::rounded(layout(slots)), footprint(slots + more));
    budget::request(size - old.size());
    // SAFETY: by the caller's promise, and the new size is that of a valid layout.
    received(unsafe { system::realloc(buffer.cast(), old, size) })
}

/// # Safety
/// It came from `allocate_large` with this size, and is not used again.
pub(super) unsafe fn free_large(buffer: *mut Header, slots: usize) {
    if !COUNTS_EACH_BUFFER {
        budget::release(footprint(slots));
    }
    // SAFETY: by the caller's promise.
    unsafe { system::dealloc(buffer.cast(), system::rounded(layout(slots))) }
}

#[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
use super::pages as system;

#[cfg(not(all(refal_standalone, target_os = "linux", target_pointer_width = "64")))]
mod system {
    pub use std::alloc::{Layout, alloc, dealloc, realloc};

    pub fn rounded(layout: Layout) -> Layout {
        layout
    }
}

#[cfg(refal_standalone)]
pub(super) use kept::new_chunk;
#[cfg(not(refal_standalone))]
pub(super) use returned::new_chunk;

/// A program's chunks last as long as it does, so their buffers may go to any thread.
#[cfg(refal_standalone)]
mod kept {
    use std::sync::atomic::AtomicPtr;
    use std::sync::{Mutex, PoisonError};

    use super::*;

    /// After so many ordinary chunks, each is a huge page.
    const ORDINARY_CHUNKS: usize = 32;
    const HUGE_CHUNK_SLOTS: usize = 32 * CHUNK_SLOTS;

    /// Keeps them reachable for tools that look for leaks.
    static CHUNKS: Mutex<Vec<AtomicPtr<Header>>> = Mutex::new(Vec::new());

    /// A chunk, and the number of its slots.
    pub(in crate::storage) fn new_chunk() -> (NonNull<Header>, usize) {
        let chunks = || CHUNKS.lock().unwrap_or_else(PoisonError::into_inner);
        let slots = if chunks().len() < ORDINARY_CHUNKS { CHUNK_SLOTS } else { HUGE_CHUNK_SLOTS };
        let chunk = allocate_large(slots);
        chunks().push(chunk.as_ptr().into());
        (chunk, slots)
    }
}

/// A library's chunks are freed when their thread ends.
#[cfg(not(refal_standalone))]
mod returned {
    use std::cell::RefCell;

    use super::*;
    use crate::storage::pool;

    struct Chunks(RefCell<Vec<NonNull<Header>>>);

    thread_local! {
        static CHUNKS: Chunks = const { Chunks(RefCell::new(Vec::new())) };
    }

    /// A chunk, and the number of its slots.
    pub(in crate::storage) fn new_chunk() -> (NonNull<Header>, usize) {
        let chunk = allocate_large(CHUNK_SLOTS);
        // While the thread ends the owner may be gone; the chunk then stays allocated.
        _ = CHUNKS.try_with(|chunks| chunks.0.borrow_mut().push(chunk));
        (chunk, CHUNK_SLOTS)
    }

    impl Drop for Chunks {
        fn drop(&mut self) {
            // Another thread-local may still hold an expression; then the chunks must stay.
            if pool::forget_if_unused() {
                for chunk in self.0.take() {
                    // SAFETY: no buffer of any chunk is in use, and the pool has forgotten them.
                    unsafe { free_large(chunk.as_ptr(), CHUNK_SLOTS) }
                }
            }
        }
    }
}
