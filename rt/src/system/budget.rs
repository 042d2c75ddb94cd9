//! Counts the memory that a thread's running call has taken, against its limit.
//!
//! A library counts every buffer, since its free lists outlive calls. A standalone program has one
//! call, so it counts only what it asks of the system, and its quick paths pay nothing. Its stack
//! may take the room that is left.
//!
//! The system may refuse memory before the limit is reached. A process of ours then ends in its
//! `allocator`. A library cannot hear of each small refusal, so as a thread's memory grows it makes
//! sure now and then that some is still to be had, and ends the call while there is.

use std::cell::Cell;
use std::collections::{HashMap, TryReserveError};
use std::hash::{BuildHasher, Hash};

use super::exhaustion::{self, out_of_memory, refusably};
use super::meter;

/// More than any call can take, with as much left for what a call can give back.
const UNLIMITED: i64 = i64::MAX / 2;
/// Each time that a library has taken so much more, the system must have `HEADROOM` to give.
const STRIDE: i64 = if cfg!(refal_standalone) { UNLIMITED } else { 1 << 19 };
const HEADROOM: usize = 4 << 20;
/// WebAssembly cannot unwind from a refusal, so there all that the next step may ask for must be at
/// hand: so many times what the call holds.
const FORESIGHT: i64 = if cfg!(all(target_family = "wasm", panic = "abort")) { 8 } else { 0 };
/// What a small block may take of the system when memory is short.
const PAGE: i64 = 1 << 12;

thread_local! {
    /// How many more bytes may be taken with no further look.
    static ROOM: Cell<i64> = const { Cell::new(STRIDE) };
    /// How many may be taken after those.
    static LATER: Cell<i64> = const { Cell::new(UNLIMITED - STRIDE) };
    /// How many the running call could take at its start; 0 outside a call.
    static AT_START: Cell<i64> = const { Cell::new(0) };
    /// Whether a stride has ended since `has_grown` was asked; `None` if no tool will ask.
    static HAS_GROWN: Cell<Option<bool>> = const { Cell::new(None) };
}

/// For a tool that is to say at which call memory ran out. From now on the step after each stride
/// renews its allowance, and a small overdraft ends the call only at its next step.
#[cfg(feature = "compiler")]
pub fn tell_of_growth() {
    HAS_GROWN.set(Some(false));
}

/// Whether a stride has ended since this was last asked.
#[cfg(feature = "compiler")]
#[inline]
pub fn has_grown() -> bool {
    HAS_GROWN.get() == Some(true) && HAS_GROWN.replace(Some(false)).is_some()
}

/// What a call that is interrupted by another had left.
pub(crate) struct Room {
    total: i64,
    at_start: i64,
}

/// From now on, `limit` more bytes may be taken.
pub(crate) fn start(limit: Option<usize>) -> Room {
    let limit = limit.and_then(|bytes| i64::try_from(bytes).ok()).unwrap_or(UNLIMITED);
    let (outer, limit) = (Room { total: total(), at_start: AT_START.get() }, limit.min(UNLIMITED));
    restore(&Room { total: limit, at_start: limit });
    outer
}

#[inline(always)]
fn set_room(room: i64) {
    ROOM.set(room);
    #[cfg(refal_standalone)]
    super::reserved_stack::confine(room.max(0) as u64);
}

/// The stride goes on from call to call, since many small ones can fill the store.
pub(crate) fn restore(&Room { total, at_start }: &Room) {
    AT_START.set(at_start);
    let room = if cfg!(refal_standalone) { total } else { ROOM.get().clamp(0, STRIDE).min(total) };
    set_room(room);
    LATER.set(total - room);
}

fn total() -> i64 {
    ROOM.get().saturating_add(LATER.get())
}

pub(crate) fn room() -> u64 {
    total().max(0) as u64
}

/// In a library, only until `may_go_on` has looked.
#[inline(always)]
pub(crate) fn is_overdrawn() -> bool {
    #[cfg(refal_standalone)]
    if super::reserved_stack::is_too_deep() {
        return true;
    }
    ROOM.get() < 0
}

#[inline(always)]
fn is_overdrawn_by(bytes: usize) -> bool {
    set_room(ROOM.get().wrapping_sub(bytes as i64));
    is_overdrawn() && (cfg!(refal_standalone) || !may_go_on(bytes))
}

/// Begins the next stride, if the limit and the system allow.
#[cold]
#[inline(never)]
fn may_go_on(bytes: usize) -> bool {
    if HAS_GROWN.get().is_some() {
        HAS_GROWN.set(Some(true));
        meter::end_allowance();
    }
    let total = total();
    let ahead = (AT_START.get() - total).max(0).saturating_mul(FORESIGHT);
    // The host of a sandbox is ready for a trap.
    #[cfg(all(feature = "compiler", target_family = "wasm"))]
    let ahead = if super::sandbox::is_entered() { 0 } else { ahead };
    let headroom = usize::try_from(ahead).unwrap_or(usize::MAX).saturating_add(HEADROOM);
    if total < 0 || (!is_available(headroom) && meter::note_exhaustion()) {
        return false;
    }
    // A large block may itself take the headroom.
    let room = if bytes < STRIDE as usize { STRIDE.min(total) } else { 0 };
    ROOM.set(room);
    LATER.set(total - room);
    true
}

/// Whether the allocator has a block of this size.
pub(crate) fn is_available(bytes: usize) -> bool {
    let mut block = Vec::<u8>::new();
    let is_granted = try_reserve(&mut block, bytes);
    // An allocation that nothing uses would be optimised away.
    std::hint::black_box(&mut block);
    is_granted
}

/// Counts memory that is about to be taken. Past the limit this may end the call at once, by
/// unwinding, so all must be in a state to be dropped.
#[inline(always)]
pub(crate) fn request(bytes: usize) {
    #[cold]
    #[inline(never)]
    fn refuse() {
        let can_wait = !cfg!(refal_standalone) && HAS_GROWN.get().is_some() && ROOM.get() > -STRIDE;
        if can_wait { exhaustion::note_overdraft() } else { exhaustion::refuse_memory() }
    }
    if is_overdrawn_by(bytes) {
        refuse();
    }
}

/// Counts memory that is taken in any case. Past the limit the call ends at its next step.
#[inline]
pub(crate) fn charge(bytes: usize) {
    if !cfg!(refal_standalone) {
        ROOM.set(ROOM.get().wrapping_sub(PAGE));
        LATER.set(LATER.get().wrapping_add(PAGE));
    }
    if is_overdrawn_by(bytes) {
        exhaustion::note_overdraft();
    }
}

#[inline(always)]
pub(crate) fn release(bytes: usize) {
    set_room(ROOM.get().wrapping_add(bytes as i64));
}

/// The system has refused memory where the call cannot end. It ends at the next look.
pub(crate) fn exhaust() {
    meter::note_exhaustion();
    set_room(-UNLIMITED);
}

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
pub(crate) fn insert<K: Hash + Eq, V>(
    table: &mut HashMap<K, V, impl BuildHasher>,
    key: K,
    value: V,
) -> Option<V> {
    if table.len() == table.capacity() && !is_granted(|| table.try_reserve(1)) {
        out_of_memory();
    }
    table.insert(key, value)
}

#[cold]
#[inline(never)]
pub(crate) fn is_granted(reserve: impl FnOnce() -> Result<(), TryReserveError>) -> bool {
    refusably(reserve).is_ok()
}

/// Less memory than this is not worth asking about.
const NEGLIGIBLE: usize = 1 << 16;

/// Makes a reservation, and ends the call if the system refuses it.
pub(crate) fn must_reserve(reserve: impl FnOnce() -> Result<(), TryReserveError>) {
    refusably(reserve).unwrap_or_else(|_| out_of_memory());
}

/// Ends the call unless the system has `bytes` for allocations that cannot report a failure.
pub(crate) fn expect(bytes: usize) {
    if bytes > NEGLIGIBLE && !is_available(bytes) {
        out_of_memory();
    }
}

#[cfg(refal_parallel)]
pub(crate) use jobs::*;

/// The account of a call that a thread makes for another. Here the stack counts too.
#[cfg(refal_parallel)]
mod jobs {
    use super::*;
    use crate::system::reserved_stack as stack;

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
