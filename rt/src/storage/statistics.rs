//! Counts of a thread's terms, by which tests judge costs without a clock.

use super::copies;
use super::expr::Expr;
use super::heap::with_heap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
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
    pub fn statistics() -> Statistics {
        let mut statistics = Statistics { copied: copies::COPIED.get(), ..Statistics::default() };
        with_heap(|heap| {
            // SAFETY: the heap is this thread's, and no safe code runs while a header is missing.
            for block in unsafe { heap.blocks() } {
                statistics.buffers += usize::from(!block.is_free());
                *(if block.is_free() {
                    &mut statistics.free_slots
                } else {
                    &mut statistics.slots
                }) += block.slots;
            }
        });
        statistics
    }
}
