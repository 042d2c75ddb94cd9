//! Vectors and tables that grow with a program's data.
//!
//! By themselves they double, uncounted, and abort the process if they cannot.

use std::collections::TryReserveError;
use std::hash::Hash;

use super::allocator::refusably;
use super::{UNLIMITED, charge, is_overdrawn, release, request, set_room};
use crate::failure::out_of_memory;
use crate::vocabulary::Table;

/// An evaluator's stack keeps so many unused bytes for its next recursion.
const KEPT: usize = 16 << 20;

/// Says whether `items` now has room for so many more.
#[inline]
pub(crate) fn try_reserve<T>(items: &mut Vec<T>, more: usize) -> bool {
    items.capacity() - items.len() >= more || is_granted(|| items.try_reserve(more))
}

/// As `Vec::reserve`, which would abort a library's host where this is `out_of_memory`.
#[inline]
pub(crate) fn reserve<T>(items: &mut Vec<T>, more: usize) {
    if !try_reserve(items, more) {
        out_of_memory();
    }
}

/// `Vec::push`, in the same way.
#[inline]
pub(crate) fn push<T>(items: &mut Vec<T>, item: T) {
    reserve(items, 1);
    items.push(item);
}

/// `HashMap::insert`, in the same way.
#[cfg(not(refal_standalone))]
pub(crate) fn insert<K: Hash + Eq, V>(table: &mut Table<K, V>, key: K, value: V) -> Option<V> {
    if table.len() == table.capacity() && !is_granted(|| table.try_reserve(1)) {
        out_of_memory();
    }
    table.insert(key, value)
}

#[cold]
#[inline(never)]
fn is_granted(reserve: impl FnOnce() -> Result<(), TryReserveError>) -> bool {
    refusably(reserve).is_ok()
}

/// The levels that a walk over a value has left open. They count as memory once they are many.
pub(crate) struct Trail<T> {
    levels: Vec<T>,
    counted: usize,
}

impl<T> Trail<T> {
    pub(crate) const fn new() -> Trail<T> {
        Trail { levels: Vec::new(), counted: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.levels.pop()
    }

    /// With no memory the run ends. But a program cannot end while it prints, since it could not
    /// flush. Then this is `false`, the walk must stop, and the program ends just after.
    #[inline]
    #[must_use]
    pub(crate) fn push(&mut self, level: T) -> bool {
        let has_room = self.levels.len() < self.levels.capacity() || self.grow();
        if has_room {
            self.levels.push(level);
        }
        has_room
    }

    #[inline(never)]
    fn grow(&mut self) -> bool {
        let more = (self.levels.len() / 2).max(16);
        let is_printing = || cfg!(refal_standalone) && crate::context::phase().is_none();
        if more > 1 << 10 {
            self.counted += more * size_of::<T>();
            request(more * size_of::<T>());
            if is_overdrawn() && is_printing() {
                self.counted = 0;
                return false;
            }
        }
        let is_granted = is_granted(|| self.levels.try_reserve_exact(more));
        if !is_granted {
            if !is_printing() {
                out_of_memory();
            }
            crate::limits::note_exhaustion();
            set_room(-UNLIMITED);
        }
        is_granted
    }
}

impl<T> Drop for Trail<T> {
    #[inline]
    fn drop(&mut self) {
        if self.counted > 0 {
            release(self.counted);
        }
    }
}

/// The memory of an evaluator's stacks.
///
/// It is counted every few calls. The stacks are then given room for the next ones, in small steps:
/// a `Vec` that doubled itself would take far more than it uses, and abort if it could not.
#[derive(Default)]
pub(crate) struct Stacks {
    counted: usize,
    calls: u8,
}

impl Stacks {
    /// Notes a call, and says whether it is time to `count`.
    #[inline(always)]
    pub(crate) fn is_count_due(&mut self) -> bool {
        self.calls = self.calls.wrapping_add(1);
        self.calls == 0
    }

    /// Gives a stack its room, and says how many bytes it takes.
    pub(crate) fn fit<T>(stack: &mut Vec<T>) -> usize {
        let (length, spare) = (stack.len(), stack.capacity() - stack.len());
        if spare < length / 16 && !is_granted(|| stack.try_reserve_exact(length / 8)) {
            out_of_memory();
        }
        // Otherwise a recursion that has returned would keep its memory from the values.
        if spare > 3 * length && spare * size_of::<T>() > KEPT {
            stack.shrink_to(2 * length);
        }
        stack.capacity() * size_of::<T>()
    }

    /// Takes the sum of `fit` over all the stacks.
    pub(crate) fn count(&mut self, bytes: usize) {
        match std::mem::replace(&mut self.counted, bytes) {
            before if before < bytes => charge(bytes - before),
            before => release(before - bytes),
        }
    }
}

impl Drop for Stacks {
    fn drop(&mut self) {
        release(self.counted);
    }
}
