//! Memory from the system: large buffers, and the chunks that small ones are cut from.

use std::alloc::{self, Layout};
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

fn allocate(layout: Layout) -> NonNull<Header> {
    if !COUNTS_EACH_BUFFER {
        budget::request(layout.size());
    }
    // SAFETY: there is always a slot for a header, so the size is not zero.
    received(unsafe { alloc::alloc(layout) }, layout.size())
}

/// Takes what the system has answered to a request for so many bytes.
fn received(memory: *mut u8, _size: usize) -> NonNull<Header> {
    let memory = NonNull::new(memory).unwrap_or_else(|| out_of_memory());
    #[cfg(all(refal_standalone, target_os = "linux"))]
    kept::ask_for_huge_pages(memory, _size);
    memory.cast()
}

pub(super) fn allocate_large(slots: usize) -> NonNull<Header> {
    allocate(layout(slots))
}

/// The same contents with more slots. The system most often moves pages for that, and no bytes.
///
/// # Safety
/// It came from `allocate_large` with `slots`. If this returns, it is not used again.
pub(super) unsafe fn enlarge(buffer: *mut Header, slots: usize, more: usize) -> NonNull<Header> {
    let size = layout(slots + more).size();
    budget::request(bytes(more));
    // SAFETY: by the caller's promise, and the new size is that of a valid layout.
    received(unsafe { alloc::realloc(buffer.cast(), layout(slots), size) }, size)
}

/// # Safety
/// It came from `allocate_large` with this size, and is not used again.
pub(super) unsafe fn free_large(buffer: *mut Header, slots: usize) {
    // SAFETY: by the caller's promise.
    unsafe { alloc::dealloc(buffer.cast(), layout(slots)) }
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

    const HUGE_PAGE: usize = 2 << 20;
    /// After so many ordinary chunks, each is a huge page.
    const ORDINARY_CHUNKS: usize = 32;

    /// Keeps them reachable for tools that look for leaks.
    static CHUNKS: Mutex<Vec<AtomicPtr<Header>>> = Mutex::new(Vec::new());

    /// A chunk, and the number of its slots.
    pub(in crate::storage) fn new_chunk() -> (NonNull<Header>, usize) {
        let chunks = || CHUNKS.lock().unwrap_or_else(PoisonError::into_inner);
        let huge = Layout::from_size_align(HUGE_PAGE, HUGE_PAGE).ok();
        let layout = huge.filter(|_| chunks().len() >= ORDINARY_CHUNKS);
        let layout = layout.unwrap_or_else(|| super::layout(CHUNK_SLOTS));
        let chunk = allocate(layout);
        chunks().push(chunk.as_ptr().into());
        (chunk, layout.size() / bytes(1))
    }

    /// They spare a large heap most of its page faults and TLB misses.
    #[cfg(target_os = "linux")]
    pub(super) fn ask_for_huge_pages(memory: NonNull<u8>, size: usize) {
        use std::ffi::{c_int, c_void};
        unsafe extern "C" {
            fn madvise(start: *mut c_void, length: usize, advice: c_int) -> c_int;
        }
        const MADV_HUGEPAGE: c_int = 14;
        const PAGE: usize = 4096;
        // Advice for a part of a mapping would split it, and then it could not grow in place.
        let before = memory.addr().get() % PAGE;
        if size >= HUGE_PAGE {
            let start = memory.as_ptr().wrapping_sub(before).cast();
            // SAFETY: the advice changes no byte of these pages.
            unsafe { madvise(start, before + size, MADV_HUGEPAGE) };
        }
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
