//! The list of all chunks and large buffers, by which every buffer can be found.
//!
//! A chunk is covered by blocks that lie side by side, each a buffer in use or a free block, and
//! each with its size in its first slot. A block that is not listed is only never looked at.

use std::collections::HashSet;
use std::hash::BuildHasherDefault;
use std::iter;
use std::ptr::NonNull;

use super::header::{Block, Header, block_at};
use super::table::SymbolHasher;
use crate::system::budget;

pub(super) use owner::*;

/// Slots of one chunk that nothing uses.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub start: NonNull<Header>,
    pub slots: usize,
}

impl Extent {
    pub fn adjoins(&self, next: &Extent) -> bool {
        self.start.as_ptr().wrapping_add(self.slots) == next.start.as_ptr()
    }
}

/// A program has one heap. In a library each thread has its own.
pub(super) struct Heap {
    /// Without the last slot of each, so that nothing in one adjoins anything in another.
    pub chunks: Vec<Extent>,
    large: HashSet<NonNull<Header>, BuildHasherDefault<SymbolHasher>>,
}

impl Heap {
    const fn new() -> Heap {
        Heap { chunks: Vec::new(), large: HashSet::with_hasher(BuildHasherDefault::new()) }
    }

    pub fn add_chunk(&mut self, chunk: Extent) {
        if budget::try_reserve(&mut self.chunks, 1) {
            self.chunks.push(chunk);
        }
    }

    pub fn add_large(&mut self, buffer: NonNull<Header>) {
        if budget::is_granted(|| self.large.try_reserve(1)) {
            self.large.insert(buffer);
        }
    }

    pub fn remove_large(&mut self, buffer: NonNull<Header>) {
        self.large.remove(&buffer);
    }

    /// Every block of every chunk, and every large buffer.
    ///
    /// # Safety
    /// As for `blocks_of`.
    pub unsafe fn blocks(&self) -> impl Iterator<Item = Block> {
        // SAFETY: by the caller's promise. A large buffer is listed only while it is allocated.
        unsafe {
            let small = self.chunks.iter().flat_map(|chunk| blocks_of(*chunk));
            small.chain(self.large.iter().map(|buffer| block_at(*buffer)))
        }
    }
}

/// # Safety
/// It is a chunk of the heap. No buffer waits for its header, and no other thread is at work.
pub(super) unsafe fn blocks_of(chunk: Extent) -> impl Iterator<Item = Block> {
    let mut passed = 0;
    iter::from_fn(move || {
        // SAFETY: blocks cover the chunk, so one begins where the last has ended.
        let block = (passed < chunk.slots).then(|| unsafe { block_at(chunk.start.add(passed)) })?;
        passed += block.slots;
        Some(block)
    })
}

#[cfg(refal_standalone)]
mod owner {
    use std::sync::{Mutex, PoisonError};

    use super::Heap;

    // SAFETY: a program never frees its chunks, and any thread may free a large buffer.
    unsafe impl Send for Heap {}

    static HEAP: Mutex<Heap> = Mutex::new(Heap::new());

    /// `work` must not make or free a buffer.
    pub fn with_heap<T>(work: impl FnOnce(&mut Heap) -> T) -> Option<T> {
        Some(work(&mut HEAP.lock().unwrap_or_else(PoisonError::into_inner)))
    }
}

#[cfg(not(refal_standalone))]
mod owner {
    use std::cell::RefCell;

    use super::Heap;

    /// It is swept when the thread ends.
    pub struct Owner(pub(in crate::storage) RefCell<Heap>);

    thread_local! {
        static HEAP: Owner = const { Owner(RefCell::new(Heap::new())) };
    }

    /// `work` must not make or free a buffer. `None` once the thread has begun to end.
    pub fn with_heap<T>(work: impl FnOnce(&mut Heap) -> T) -> Option<T> {
        HEAP.try_with(|heap| work(&mut heap.0.borrow_mut())).ok()
    }
}
