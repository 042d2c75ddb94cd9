//! The stack of a library on a target that cannot switch stacks: a fixed part of the thread's own.
//!
//! WebAssembly has two stacks. Only what has an address lies in the one in linear memory. The rest
//! of a frame lies in the engine's, which no code can measure, and whose overflow is a trap. So each
//! frame that checks the stack is made to take about as much of the first as it may of the second.

use std::cell::Cell;
use std::mem::MaybeUninit;

use super::stack_position::{LIMIT, position};

#[cfg(feature = "serde")]
pub(crate) const IS_BOUNDED: bool = true;

/// Both stacks of WebAssembly have about 1 MiB by default, and so has the main thread on Windows.
const BOUND: usize = 640 << 10;
/// The least that a frame takes of the bound. Unoptimised code has far more there already.
type LeastFrame = [u8; if cfg!(debug_assertions) { 96 } else { 192 }];
/// The stack is low only so far past the bound, since a step that meets that first names its function.
const MARGIN: usize = 4 << 10;

thread_local! {
    /// The address below which the stack is used up; 0 outside `with_room`.
    static END: Cell<usize> = const { Cell::new(0) };
}

/// Whether the call must end. The frame that asks has room for a `T`.
#[inline(always)]
pub(crate) fn is_used_up<T>() -> bool {
    #[repr(C)]
    union Frame<T> {
        least: LeastFrame,
        value: std::mem::ManuallyDrop<T>,
    }
    let frame = MaybeUninit::<Frame<T>>::uninit();
    frame.as_ptr().addr() < END.get()
}

/// Runs `call` with these ends of the stack, and puts the old ones back, also if the host panics.
fn with_ends<T>(end: usize, limit: usize, call: impl FnOnce() -> T) -> T {
    struct Restore(usize, usize);

    impl Drop for Restore {
        fn drop(&mut self) {
            END.set(self.0);
            LIMIT.set(self.1);
        }
    }

    let _restore = Restore(END.replace(end), LIMIT.replace(limit));
    call()
}

/// Goes on past the bound. It is for a recursion that is no deeper than the source.
#[cold]
#[inline(never)]
pub fn grow<T>(call: impl FnOnce() -> T) -> T {
    match END.get() {
        0 => with_room(call),
        end => with_ends(end, 0, call),
    }
}

/// The bound counts from the outermost of these calls.
#[inline]
pub(crate) fn with_room<T>(call: impl FnOnce() -> T) -> T {
    let (end, limit) = match END.get() {
        0 => {
            // The stack of WebAssembly ends at address 0, and may have been linked smaller.
            let end = position().saturating_sub(BOUND).max(position() / 4);
            (end, end.saturating_sub(MARGIN))
        }
        end => (end, LIMIT.get()),
    };
    with_ends(end, limit, call)
}

/// There is no larger stack to be had.
#[cfg(feature = "serde")]
pub(crate) fn with_stack<T>(_bytes: usize, _call: impl FnOnce() -> T) -> Option<T> {
    None
}

pub(crate) fn run_as_program(_bytes: usize, program: impl Fn() -> u8) -> u8 {
    program()
}
