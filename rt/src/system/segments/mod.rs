//! The stack of a library: segments, which are added as calls nest.

mod segment;

use std::cell::{Cell, RefCell};
use std::{panic, thread};

use super::budget;
use super::exhaustion::out_of_memory;
use super::stack_position::{LIMIT, RED_ZONE, position};
use segment::{GUARD, Segment};

#[cfg(feature = "serde")]
pub(crate) const IS_BOUNDED: bool = false;

const SEGMENT: usize = 8 * RED_ZONE;
/// The stack that the host's code is promised, and some for the frames that lead to it.
const FOR_THE_HOST: usize = (4 << 20) + (1 << 16);
/// A loop at the end of a segment crosses into the next at every turn, so a few are kept.
const KEPT: usize = 2;
/// The pages that they keep are given back at every 256th call, but for so many bytes.
const KEPT_BYTES: usize = 1 << 18;

thread_local! {
    static SPARE: RefCell<Vec<Segment>> = const { RefCell::new(Vec::new()) };
    /// The ends of the segment that the thread has entered last, without its guard.
    static EXTENT: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// An address in the host's stack that the thread has left last.
    static CEILING: Cell<usize> = const { Cell::new(0) };
    static CALLS: Cell<u8> = const { Cell::new(0) };
}

/// Runs `call` on a segment of `size`, which is low after `bytes`. It has left `held` bytes elsewhere.
fn run(
    segment: &mut Segment,
    (size, bytes): (usize, usize),
    held: Option<usize>,
    call: &mut dyn FnMut(),
) -> thread::Result<()> {
    // A segment's pages cost nothing until they are used, so it is counted when it is left.
    budget::request(held.unwrap_or(0));
    let (top, ceiling) = (segment.top(), CEILING.replace(ceiling(held)));
    let limit = LIMIT.replace(top - bytes);
    let extent = EXTENT.replace((top - size + GUARD, top));
    let outcome = segment.run(call);
    EXTENT.set(extent);
    LIMIT.set(limit);
    CEILING.set(ceiling);
    budget::release(held.unwrap_or(0));
    outcome
}

/// There is always another segment, while there is memory.
#[inline(always)]
#[allow(clippy::extra_unused_type_parameters)]
pub(crate) fn is_used_up<T>() -> bool {
    false
}

/// Runs `call` on a fresh stack segment.
#[cold]
#[inline(never)]
pub fn grow<T>(call: impl FnOnce() -> T) -> T {
    let (mut call, mut value) = (Some(call), None);
    on_new_segment(&mut || value = call.take().map(|call| call()));
    value.expect("the call has run")
}

/// Runs `call` on a segment, with the stack that the host's code is promised. It comes before all
/// such code, and before all that such code calls.
#[inline]
pub(crate) fn with_room<T>(call: impl FnOnce() -> T) -> T {
    let (bottom, top) = EXTENT.get();
    if (bottom + FOR_THE_HOST..top).contains(&position()) { call() } else { grow(call) }
}

/// Runs `call` on one unbroken stack, which is low only after `bytes`, and on which `with_room` stays
/// until then. `None` if the system refuses it, or if the budget has not even a quarter of it.
#[cfg(feature = "serde")]
pub(crate) fn with_stack<T>(bytes: usize, call: impl FnOnce() -> T) -> Option<T> {
    let is_allowed = bytes as u64 / 4 <= budget::room();
    let size =
        bytes.checked_next_multiple_of(SEGMENT)?.checked_add(SEGMENT).filter(|_| is_allowed)?;
    let (held, mut call, mut value) = (held(), Some(call), None);
    let mut segment = Segment::below(ceiling(held), size)?;
    let outcome =
        run(&mut segment, (size, bytes), held, &mut || value = call.take().map(|call| call()));
    outcome.map_or_else(|panic| panic::resume_unwind(panic), |()| value)
}

/// Segments need no thread of their own.
pub(crate) fn run_as_program(_bytes: usize, program: impl Fn() -> u8) -> u8 {
    program()
}

/// The bytes that the present segment holds. `None` on a stack of the host's.
fn held() -> Option<usize> {
    let ((bottom, top), position) = (EXTENT.get(), position());
    (bottom..top).contains(&position).then(|| top - position)
}

fn ceiling(held: Option<usize>) -> usize {
    if held.is_some() { CEILING.get() } else { position() }
}

fn on_new_segment(call: &mut dyn FnMut()) {
    let held = held();
    let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
    let spare = spare.filter(|spare| spare.suits(ceiling(held)));
    let segment = spare.or_else(|| Segment::below(ceiling(held), SEGMENT));
    let mut segment = segment.unwrap_or_else(|| out_of_memory());
    let outcome = run(&mut segment, (SEGMENT, SEGMENT - GUARD - RED_ZONE), held, call);
    _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        if spare.len() < KEPT && budget::try_reserve(&mut spare, 1) {
            spare.push(segment);
        }
        if held.is_none() && CALLS.replace(CALLS.get().wrapping_add(1)) == u8::MAX {
            spare.iter_mut().for_each(|spare| spare.discard(KEPT_BYTES));
        }
    });
    if let Err(panic) = outcome {
        panic::resume_unwind(panic);
    }
}
