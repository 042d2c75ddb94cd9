//! Counts the memory that a thread's running call has taken, against its limit.
//!
//! A library counts every buffer, since its free lists outlive calls. A standalone program has one
//! call, so it counts only what it asks of the system, and its quick paths pay nothing. Its stack
//! may take the room that is left.

use std::cell::Cell;

/// More than any call can take, with as much left for what a call can give back.
const UNLIMITED: i64 = i64::MAX / 2;

thread_local! {
    /// How many more bytes may be taken.
    static ROOM: Cell<i64> = const { Cell::new(UNLIMITED) };
}

/// What a call that is interrupted by another had left.
pub(crate) struct Room(i64);

/// From now on, `limit` more bytes may be taken.
pub(crate) fn start(limit: Option<usize>) -> Room {
    let limit = limit.and_then(|bytes| i64::try_from(bytes).ok()).unwrap_or(UNLIMITED);
    let outer = Room(ROOM.get());
    set_room(limit.min(UNLIMITED));
    outer
}

#[inline(always)]
fn set_room(room: i64) {
    ROOM.set(room);
    #[cfg(refal_standalone)]
    super::stack::confine(room.max(0) as u64);
}

pub(crate) fn restore(room: &Room) {
    set_room(room.0);
}

pub(crate) fn room() -> u64 {
    ROOM.get().max(0) as u64
}

#[inline(always)]
pub(crate) fn is_overdrawn() -> bool {
    ROOM.get() < 0 || (cfg!(refal_standalone) && super::stack::stack_low())
}

#[inline(always)]
fn is_overdrawn_by(bytes: usize) -> bool {
    set_room(ROOM.get().wrapping_sub(bytes as i64));
    is_overdrawn()
}

/// Counts memory that is about to be taken. Past the limit this may end the call at once, by
/// unwinding, so all must be in a state to be dropped.
#[inline(always)]
pub(crate) fn request(bytes: usize) {
    if is_overdrawn_by(bytes) {
        crate::limits::refuse_memory();
    }
}

/// Counts memory that is taken in any case. Past the limit the call ends at its next step.
#[inline]
pub(crate) fn charge(bytes: usize) {
    if is_overdrawn_by(bytes) {
        crate::limits::note_overdraft();
    }
}

#[inline(always)]
pub(crate) fn release(bytes: usize) {
    set_room(ROOM.get().wrapping_add(bytes as i64));
}

#[cfg(refal_parallel)]
pub(crate) use jobs::*;

/// The account of a call that a thread makes for another. Here the stack counts too.
#[cfg(refal_parallel)]
mod jobs {
    use super::*;
    use crate::storage::stack;

    thread_local! {
        /// What would be `left` if the running job had taken nothing.
        static ALLOWED: Cell<i64> = const { Cell::new(0) };
        static LARGE_SLOTS: Cell<u64> = const { Cell::new(0) };
    }

    pub(crate) fn note_large_buffer(slots: usize) {
        LARGE_SLOTS.set(LARGE_SLOTS.get().wrapping_add(slots as u64));
    }

    /// Those of all the large buffers that the thread has made.
    pub(crate) fn large_slots() -> u64 {
        LARGE_SLOTS.get()
    }

    pub(crate) fn left() -> i64 {
        ROOM.get() - stack::depth() as i64
    }

    /// What the running job has taken, less what it has given back.
    pub(crate) fn taken() -> i64 {
        ALLOWED.get() - left()
    }

    /// Lets the running job take so much in all, and says whether it has taken less.
    pub(crate) fn allow(bytes: i64) -> bool {
        set_room(ROOM.get() + bytes - ALLOWED.replace(bytes));
        !is_overdrawn()
    }

    /// Runs a job with at most `share` bytes. Its owner is to `take_over` what it has taken.
    pub(crate) fn apart<T>(share: u64, job: impl FnOnce() -> T) -> (T, i64) {
        let (room, outer) = (ROOM.get(), ALLOWED.replace(left()));
        allow(ALLOWED.get().min(share as i64));
        let (unused, value) = (ALLOWED.get() - ROOM.get(), job());
        let taken = ALLOWED.replace(outer) - ROOM.get() - unused;
        set_room(room);
        (value, taken)
    }

    pub(crate) fn take_over(bytes: i64) {
        usize::try_from(bytes).map_or_else(|_| release(bytes.unsigned_abs() as usize), request);
    }
}
