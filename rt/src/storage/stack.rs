//! Call depth limited by memory alone.
//!
//! A recursive function asks `stack_low` on entry, and if so calls itself again through `grow`.
//! In a library that continues on a heap segment, whatever the thread's own stack is like. A
//! standalone program instead runs on one reserved stack as large as the system allows.

use std::cell::Cell;

/// What may be used after a check that passed: the frames up to the next check, and the runtime's.
const RED_ZONE: usize = 1 << 20;

thread_local! {
    /// The address below which the stack is low. On a stack of unknown size it always is.
    static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
}

#[inline(always)]
fn position() -> usize {
    let marker = std::mem::MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

#[inline(always)]
pub fn stack_low() -> bool {
    position() < LIMIT.get()
}

#[cfg(refal_standalone)]
pub use reserved::*;
#[cfg(not(refal_standalone))]
pub use segmented::*;

#[cfg(refal_standalone)]
mod reserved {
    use super::{LIMIT, RED_ZONE, position};
    use crate::failure::out_of_memory;

    #[inline(always)]
    pub fn grow<T>(_call: impl FnOnce() -> T) -> T {
        out_of_memory()
    }

    /// Runs `body` on the largest stack that the system grants. Its pages cost nothing until used.
    pub(crate) fn on_large_stack<T: Send>(body: impl Fn() -> T + Sync) -> T {
        let mut size = (1_u64 << 38).min(usize::MAX as u64 / 4) as usize;
        while size > 2 * RED_ZONE {
            let body = &body;
            let outcome = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(size);
                let run = move || {
                    LIMIT.set(position() - (size - RED_ZONE));
                    body()
                };
                thread.spawn_scoped(scope, run).map(|thread| thread.join())
            });
            match outcome {
                Ok(Ok(value)) => return value,
                Ok(Err(panic)) => std::panic::resume_unwind(panic),
                Err(_) => size = size / 4 * 3,
            }
        }
        out_of_memory()
    }
}

#[cfg(not(refal_standalone))]
mod segmented {
    use std::cell::RefCell;
    use std::panic::{self, AssertUnwindSafe};

    use super::{LIMIT, RED_ZONE};
    use crate::failure::out_of_memory;

    const SEGMENT: usize = 8 * RED_ZONE;
    /// A loop at the end of a segment crosses into the next at every turn, so a few are kept.
    const KEPT: usize = 2;

    /// Its capacity is the memory; `u128` gives the alignment of a stack.
    type Segment = Vec<u128>;

    thread_local! {
        static SPARE: RefCell<Vec<Segment>> = const { RefCell::new(Vec::new()) };
    }

    /// Runs `call` on a fresh stack segment.
    #[cold]
    #[inline(never)]
    pub fn grow<T>(call: impl FnOnce() -> T) -> T {
        let (mut call, mut value) = (Some(call), None);
        on_new_segment(&mut || value = call.take().map(|call| call()));
        value.expect("the call has run")
    }

    pub(crate) fn on_large_stack<T>(body: impl Fn() -> T) -> T {
        grow(body)
    }

    fn on_new_segment(call: &mut dyn FnMut()) {
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        let mut segment = spare.ok().flatten().unwrap_or_default();
        if segment.try_reserve_exact(SEGMENT / size_of::<u128>()).is_err() {
            out_of_memory();
        }
        let base = segment.as_mut_ptr().cast::<u8>();
        let outcome = switch(base, || panic::catch_unwind(AssertUnwindSafe(call)));
        _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < KEPT {
                spare.push(segment);
            }
        });
        if let Err(panic) = outcome {
            panic::resume_unwind(panic);
        }
    }

    psm::psm_stack_manipulation! {
        yes {
            fn switch<T>(base: *mut u8, call: impl FnOnce() -> T) -> T {
                let limit = LIMIT.replace(base.addr() + RED_ZONE);
                // SAFETY: the segment is aligned, has this size and outlives the call, and the
                // caller catches panics before they can unwind across the switch.
                let value = unsafe { psm::on_stack(base, SEGMENT, call) };
                LIMIT.set(limit);
                value
            }
        }
        no {
            /// This target cannot switch stacks, so the thread's own stack is the limit.
            fn switch<T>(_base: *mut u8, call: impl FnOnce() -> T) -> T {
                let limit = LIMIT.replace(0);
                let value = call();
                LIMIT.set(limit);
                value
            }
        }
    }
}
