//! The memory of an evaluator's stacks, and of the values that wait in them.

use crate::storage::{Expr, Take, slots_taken};
use crate::system::budget;
use crate::system::exhaustion::out_of_memory;

/// An evaluator's stack keeps so many unused bytes for its next recursion.
const KEPT: usize = 16 << 20;

/// The memory of an evaluator's stacks.
///
/// It is counted every few calls. The stacks are then given room for the next ones, in small steps:
/// a `Vec` that doubled itself would take far more than it uses, and abort if it could not.
#[derive(Default)]
pub struct Stacks {
    counted: usize,
    calls: u8,
}

impl Stacks {
    /// Notes a call, and says whether it is time to `count`.
    #[inline(always)]
    pub fn is_count_due(&mut self) -> bool {
        self.calls = self.calls.wrapping_add(1);
        self.calls == 0
    }

    /// Gives a stack its room, and says how many bytes it takes.
    pub fn fit<T>(stack: &mut Vec<T>) -> usize {
        let (length, spare) = (stack.len(), stack.capacity() - stack.len());
        if spare < length / 16 && !budget::is_granted(|| stack.try_reserve_exact(length / 8)) {
            out_of_memory();
        }
        // Otherwise a recursion that has returned would keep its memory from the values.
        if spare > 3 * length && spare * size_of::<T>() > KEPT {
            stack.shrink_to(2 * length);
        }
        stack.capacity() * size_of::<T>()
    }

    /// Takes the sum of `fit` over all the stacks.
    pub fn count(&mut self, bytes: usize) {
        match std::mem::replace(&mut self.counted, bytes) {
            before if before < bytes => budget::charge(bytes - before),
            before => budget::release(before - bytes),
        }
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        budget::release(self.counted);
    }
}

/// The least number of slots that are taken between two walks of an evaluator's stacks.
const PAUSE: u64 = 1 << 15;

/// An evaluator can reach all that waits in its stacks. So it shrinks nothing as it goes, and
/// shrinks it all each time that the thread has taken as much memory as the stacks have.
#[derive(Default)]
pub struct ShrinkSchedule {
    due_at: u64,
}

impl ShrinkSchedule {
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        slots_taken() > self.due_at
    }

    #[cold]
    pub fn shrink<'e>(&mut self, values: impl Iterator<Item = Option<&'e mut Expr>>) {
        let mut count = 0;
        values.inspect(|_| count += 1).flatten().for_each(Take::shrink);
        self.due_at = slots_taken() + PAUSE.max(count);
    }
}
