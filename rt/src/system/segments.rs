//! The stack of a library: segments, which are added as calls nest.
//!
//! The host's code may go on to a stack of its own, as the `stacker` crate does, and call Refal
//! from there. `stacker` takes all that lies above the end of the last stack that it knows to be
//! free. So segments lie below the host's stacks: there it finds nothing left, and makes its own.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use super::exhaustion::{out_of_memory, refusably};
use super::stack_position::{LIMIT, RED_ZONE, position};
use super::{address_space, budget};

const SEGMENT: usize = 8 * RED_ZONE;
/// The stack that the host's code is promised, and some for the frames that lead to it.
const FOR_THE_HOST: usize = (4 << 20) + (1 << 16);
/// The low end of a segment, which faults: native functions do not check the stack, and must not
/// overrun it unnoticed. It is a whole number of pages on every system.
const GUARD: usize = 1 << 16;
/// A loop at the end of a segment crosses into the next at every turn, so a few are kept.
const KEPT: usize = 2;
/// The pages that they keep are given back at every 256th call, but for so many bytes.
const KEPT_BYTES: usize = 1 << 18;

struct Segment {
    start: NonNull<u8>,
    size: usize,
    /// Otherwise it is from the allocator.
    is_mapped: bool,
}

thread_local! {
    static SPARE: RefCell<Vec<Segment>> = const { RefCell::new(Vec::new()) };
    /// The ends of the segment that the thread has entered last, without its guard.
    static EXTENT: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    /// An address in the host's stack that the thread has left last.
    static CEILING: Cell<usize> = const { Cell::new(0) };
    static CALLS: Cell<u8> = const { Cell::new(0) };
}

impl Segment {
    /// The size is a multiple of `SEGMENT`.
    fn below(ceiling: usize, size: usize) -> Option<Segment> {
        let layout = Layout::from_size_align(size, GUARD).ok()?;
        let mapped = Segment::map_below(ceiling, size);
        // SAFETY: the size is not zero.
        let allocate = || NonNull::new(refusably(|| unsafe { alloc::alloc(layout) }));
        let start = mapped.or_else(allocate)?;
        Some(Segment { start, size, is_mapped: mapped.is_some() }).filter(|it| it.set_guard(true))
    }

    /// The system places its mappings downwards from the main stack, so the lower half is free, but
    /// for other segments. Those of all threads take its places in turn.
    fn map_below(ceiling: usize, size: usize) -> Option<NonNull<u8>> {
        static TURN: AtomicUsize = AtomicUsize::new(0);
        let places = (ceiling / 4 / SEGMENT).max(1);
        (0..64).find_map(|attempt| {
            let turn = TURN.fetch_add(size / SEGMENT + attempt * attempt, Ordering::Relaxed);
            address_space::map_stack_at((places + turn % places) * SEGMENT, size)
        })
    }

    /// Runs `call` here, where the stack is low after `bytes`. It has left `held` bytes elsewhere.
    fn run(&self, bytes: usize, held: Option<usize>, call: &mut dyn FnMut()) -> thread::Result<()> {
        // A segment's pages cost nothing until they are used, so it is counted when it is left.
        budget::request(held.unwrap_or(0));
        let (start, ceiling) = (self.start.addr().get(), CEILING.replace(ceiling(held)));
        let (bottom, top) =
            if CAN_SWITCH { (start + GUARD, start + self.size) } else { (0, usize::MAX) };
        let limit = LIMIT.replace(if CAN_SWITCH { top - bytes } else { 0 });
        let extent = EXTENT.replace((bottom, top));
        let outcome = self.switch(call);
        EXTENT.set(extent);
        LIMIT.set(limit);
        CEILING.set(ceiling);
        budget::release(held.unwrap_or(0));
        outcome
    }

    #[cfg(unix)]
    fn set_guard(&self, is_on: bool) -> bool {
        use std::ffi::{c_int, c_void};
        unsafe extern "C" {
            fn mprotect(start: *mut c_void, length: usize, access: c_int) -> c_int;
        }
        const READ_AND_WRITE: c_int = 3;
        let access = if is_on { 0 } else { READ_AND_WRITE };
        // SAFETY: these are whole pages of our own, which hold nothing.
        unsafe { mprotect(self.start.as_ptr().cast(), GUARD, access) == 0 }
    }

    #[cfg(not(unix))]
    fn set_guard(&self, _: bool) -> bool {
        true
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: it goes back to where it came from, and the allocator can use all of it again.
        unsafe {
            if self.is_mapped {
                address_space::unmap(self.start.as_ptr(), self.size);
            } else if self.set_guard(false) {
                let layout = Layout::from_size_align_unchecked(self.size, GUARD);
                alloc::dealloc(self.start.as_ptr(), layout);
            }
        }
    }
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
    let segment = Segment::below(ceiling(held), size)?;
    let outcome = segment.run(bytes, held, &mut || value = call.take().map(|call| call()));
    outcome.map_or_else(|panic| panic::resume_unwind(panic), |()| value)
}

/// Segments need no thread of their own.
pub(crate) fn run_as_program(_bytes: usize, program: impl Fn() -> u8) -> u8 {
    program()
}

/// The bytes that the present segment holds. `None` on a stack of the host's.
fn held() -> Option<usize> {
    let ((bottom, top), position) = (EXTENT.get(), position());
    (bottom..top).contains(&position).then(|| if CAN_SWITCH { top - position } else { 0 })
}

fn ceiling(held: Option<usize>) -> usize {
    if held.is_some() { CEILING.get() } else { position() }
}

fn on_new_segment(call: &mut dyn FnMut()) {
    let held = held();
    let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
    let spare = spare.filter(|spare| spare.start.addr().get() < ceiling(held) || !spare.is_mapped);
    let segment = spare.or_else(|| Segment::below(ceiling(held), SEGMENT));
    let segment = segment.unwrap_or_else(|| out_of_memory());
    let outcome = segment.run(SEGMENT - GUARD - RED_ZONE, held, call);
    _ = SPARE.try_with(|spare| {
        let mut spare = spare.borrow_mut();
        if spare.len() < KEPT && budget::try_reserve(&mut spare, 1) {
            spare.push(segment);
        }
        if held.is_none() && CALLS.replace(CALLS.get().wrapping_add(1)) == u8::MAX {
            for start in spare.iter().map(|spare| spare.start.addr().get()) {
                // SAFETY: a spare segment holds nothing.
                unsafe { address_space::discard(start + GUARD, start + SEGMENT - KEPT_BYTES) };
            }
        }
    });
    if let Err(panic) = outcome {
        panic::resume_unwind(panic);
    }
}

psm::psm_stack_manipulation! {
    yes {
        const CAN_SWITCH: bool = true;

        impl Segment {
            fn switch(&self, call: &mut dyn FnMut()) -> thread::Result<()> {
                let call = || panic::catch_unwind(AssertUnwindSafe(call));
                // SAFETY: the segment is aligned, has this size, outlives the call and is entered
                // once at a time, and no panic unwinds across the switch.
                unsafe { psm::on_stack(self.start.as_ptr(), self.size, call) }
            }
        }
    }
    no {
        /// On this target the thread's own stack is the limit.
        const CAN_SWITCH: bool = false;

        impl Segment {
            fn switch(&self, call: &mut dyn FnMut()) -> thread::Result<()> {
                panic::catch_unwind(AssertUnwindSafe(call))
            }
        }
    }
}
