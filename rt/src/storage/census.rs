//! Counts of a thread's terms, by which tests judge costs without a clock.

use std::cell::Cell;

use super::Expr;
use super::heap::with_heap;

thread_local! {
    static COPIED: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
pub(super) fn count_copies(terms: usize) {
    if cfg!(debug_assertions) {
        COPIED.set(COPIED.get() + terms as u64);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Census {
    /// The buffers in use, and their slots.
    pub buffers: usize,
    pub slots: usize,
    /// The slots of chunks that no buffer uses.
    pub free_slots: usize,
    /// The terms that have ever gone from one buffer to another. Only a debug build counts them.
    pub copied: u64,
}

impl Expr {
    /// For the project's own tests. It reads every header of this thread.
    #[doc(hidden)]
    pub fn census() -> Census {
        let mut census = Census { copied: COPIED.get(), ..Census::default() };
        with_heap(|heap| {
            // SAFETY: the heap is this thread's, and no safe code runs while a header is missing.
            for block in unsafe { heap.blocks() } {
                census.buffers += usize::from(!block.is_free);
                *(if block.is_free { &mut census.free_slots } else { &mut census.slots }) +=
                    block.slots;
            }
        });
        census
    }
}
