//! Says when dead terms are worth looking for, by the memory that the thread takes.
//!
//! They do no harm in a heap that keeps its size, and looking for them at every call would slow some
//! loops by half. So slices are shrunk for a period after each time that the heap has grown. If it
//! grows again after such a period, the next is far longer. So dead terms can make it grow only a few
//! times, however long the program runs.

use std::cell::Cell;

/// The heap has grown when it has gained an eighth, and so many slots.
const STEP: isize = 1 << 16;
/// The number of slices that are looked at in the first period, and the ratio of two periods.
const FIRST_PERIOD: u64 = 1 << 14;
const RATIO: u64 = 8;

thread_local! {
    /// The slots that the thread has of the system, and the number at which it has grown again.
    static SIZE: Cell<isize> = const { Cell::new(0) };
    static NEXT_SIZE: Cell<isize> = const { Cell::new(STEP) };
    static PERIOD: Cell<u64> = const { Cell::new(FIRST_PERIOD / RATIO) };
    /// What is left of the period.
    static LEFT: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
pub(super) fn is_recent() -> bool {
    LEFT.get() != 0
}

/// A slice is looked at.
#[inline(always)]
pub(super) fn count_look() {
    LEFT.set(LEFT.get().saturating_sub(1));
}

/// Slots have been taken from the system or, if negative, given back.
pub(super) fn note_change(slots: isize) {
    SIZE.set(SIZE.get().wrapping_add(slots));
    if SIZE.get() >= NEXT_SIZE.get() {
        if !is_recent() {
            PERIOD.set(PERIOD.get().saturating_mul(RATIO));
        }
        LEFT.set(PERIOD.get());
        measure_from_here();
    }
}

fn measure_from_here() {
    NEXT_SIZE.set(SIZE.get().saturating_add(SIZE.get() / 8 + STEP));
}

/// A library has given back its free chunks, so its earlier peak no longer counts.
#[cfg(not(refal_standalone))]
pub(super) fn start_anew() {
    PERIOD.set(FIRST_PERIOD / RATIO);
    measure_from_here();
}

/// The least number of slots that are taken between one collection and the next.
pub(super) const PAUSE: usize = 1 << 16;

thread_local! {
    /// The slots that may still be taken before a collection is due.
    pub(super) static UNTIL_COLLECTION: Cell<isize> = const { Cell::new(PAUSE as isize) };
    /// The terms that may be copied to leave far larger buffers.
    pub(super) static FOR_SLOTS: Cell<usize> = const { Cell::new(0) };
    /// Those that may be copied to leave parentheses behind. That is asked for far more often, and
    /// is seldom needed, so it must not use up the other. It earns little, or the growth of one
    /// copy would pay for the next.
    pub(super) static FOR_TERMS: Cell<usize> = const { Cell::new(0) };
    static TAKEN: Cell<u64> = const { Cell::new(0) };
}

/// Slots have been taken, from the system or from an extent.
pub(super) fn note_taken(slots: usize) {
    UNTIL_COLLECTION.set(UNTIL_COLLECTION.get().saturating_sub_unsigned(slots));
    TAKEN.set(TAKEN.get() + slots as u64);
    FOR_SLOTS.set(FOR_SLOTS.get().saturating_add(2 * slots));
    FOR_TERMS.set(FOR_TERMS.get().saturating_add(slots / 16));
}

/// A large buffer has been freed.
pub(super) fn note_returned(slots: usize) {
    UNTIL_COLLECTION.set(UNTIL_COLLECTION.get().saturating_add_unsigned(slots));
}

/// All that the thread has ever taken.
#[cfg(feature = "evaluator")]
#[inline(always)]
pub(crate) fn slots_taken() -> u64 {
    TAKEN.get()
}
