//! The stack of a standalone program: one piece, which may take all the memory that is left.
//!
//! A sequential program cannot go on from a low stack, which makes its test cheap. So under
//! `ulimit` its stack holds all the address space that it can get, and gives way to the heap. The
//! stacks of a parallel program cannot all do that, and are extended when they are low.

use std::cell::Cell;

use super::address_space::Body;
use super::exhaustion::{self, out_of_memory};
use super::region::{self, GRAIN};
use super::stack_position::{LIMIT, RED_ZONE, position};

/// The address space that is left to the C library, which cannot ask the stack to give way.
const SLACK: usize = 4 * GRAIN;
/// Memory passes between the stack and the heap in pieces of at least this size.
const PIECE: usize = 2 << 20;

thread_local! {
    /// The address below which the stack holds more than the budget has left.
    static FLOOR: Cell<usize> = const { Cell::new(0) };
    /// The lowest that the floor has been since the pages below it were discarded.
    static LOWEST_FLOOR: Cell<usize> = const { Cell::new(usize::MAX) };
    /// How many more bytes the heap may free before the stack takes them back.
    static UNTIL_EXTENSION: Cell<usize> = const { Cell::new(usize::MAX) };
}

#[cfg(not(refal_parallel))]
#[inline(always)]
pub fn grow<T>(_call: impl FnOnce() -> T) -> T {
    overflow()
}

#[cfg(refal_parallel)]
#[cold]
#[inline(never)]
pub fn grow<T>(call: impl FnOnce() -> T) -> T {
    make_room();
    call()
}

#[cfg(refal_parallel)]
fn make_room() {
    if is_too_deep() && !exhaustion::gains_room() {
        overflow();
    }
    if super::stack_position::stack_low() && !region::extend(PIECE) {
        overflow();
    }
    set_limit();
}

#[cold]
#[inline(never)]
fn overflow() -> ! {
    if is_too_deep() {
        exhaustion::note_overdraft();
    }
    out_of_memory()
}

#[inline(always)]
pub(crate) fn is_too_deep() -> bool {
    position() < FLOOR.get()
}

#[cfg(refal_parallel)]
pub(crate) fn size() -> usize {
    region::current().top - region::current().end
}

/// The bytes that it holds.
#[cfg(refal_parallel)]
pub(crate) fn depth() -> usize {
    region::current().top.saturating_sub(position())
}

/// A program ends in `grow` instead.
#[inline(always)]
#[allow(clippy::extra_unused_type_parameters)]
pub(crate) fn is_used_up<T>() -> bool {
    false
}

pub(crate) fn with_room<T>(call: impl FnOnce() -> T) -> T {
    call()
}

fn set_limit() {
    LIMIT.set(FLOOR.get().max(region::current().bottom + RED_ZONE));
}

/// From now on the stack is low where it holds more than `bytes`.
#[inline]
pub(crate) fn confine(bytes: u64) {
    let region = region::current();
    let floor = region.top - bytes.min((region.top - region.end) as u64) as usize;
    FLOOR.set(floor);
    set_limit();
    // What the heap takes, a recursion that has returned must not keep.
    let lowest = LOWEST_FLOOR.get().min(floor);
    let is_due = floor - lowest > 2 * PIECE;
    LOWEST_FLOOR.set(if is_due { floor } else { lowest });
    if is_due {
        region::discard(lowest.saturating_sub(RED_ZONE), floor);
    }
}

/// For a heap that has been refused so many bytes. Says whether the stack had any to give.
pub(crate) fn give_way(bytes: usize) -> bool {
    let has_shrunk = region::shrink(bytes.max(PIECE).saturating_add(SLACK));
    if has_shrunk {
        set_limit();
        UNTIL_EXTENSION.set(if cfg!(refal_parallel) { usize::MAX } else { 2 * PIECE });
    }
    has_shrunk
}

#[inline]
pub(crate) fn note_freed(bytes: usize) {
    match UNTIL_EXTENSION.get().checked_sub(bytes) {
        Some(left) => UNTIL_EXTENSION.set(left),
        None => take_all_space(),
    }
}

#[cold]
#[inline(never)]
fn take_all_space() {
    let before = region::current().bottom;
    let mut step = SLACK + PIECE;
    while region::extend(step) {
        step *= 2;
    }
    if region::current().bottom < before {
        while step > GRAIN {
            step /= 2;
            region::extend(step);
        }
        region::shrink(SLACK);
    }
    set_limit();
    UNTIL_EXTENSION.set(2 * PIECE);
}

/// Starts a thread with a stack of this size, and says whether it could.
pub(crate) fn start_thread(size: usize, body: Box<Body>) -> bool {
    let run = || {
        if !cfg!(refal_parallel) {
            take_all_space();
        }
        confine(u64::MAX);
        body()
    };
    region::start_thread(size, Box::new(run))
}

/// Runs `program` on a stack for `bytes`, or on the largest that the system grants, and ends the
/// process with its status.
pub(crate) fn run_as_program(bytes: usize, program: impl Fn() -> u8 + Copy + Send + 'static) -> u8 {
    let mut size = bytes.min((1_u64 << 38).min(usize::MAX as u64 / 4) as usize) + 4 * RED_ZONE;
    while !start_thread(size, Box::new(move || std::process::exit(program().into()))) {
        size = size / 4 * 3;
        if size < 2 * RED_ZONE {
            out_of_memory();
        }
    }
    loop {
        std::thread::park();
    }
}
