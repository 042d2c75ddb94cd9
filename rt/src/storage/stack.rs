//! Call depth limited by memory alone.
//!
//! A recursive function asks `stack_low` on entry, and if so calls itself again through `grow`.
//! In a library that continues on a heap segment, whatever the thread's own stack is like. A
//! standalone program instead runs on one reserved stack as large as its memory limit.

use std::cell::Cell;

/// What may be used after a check that passed: the frames up to the next check, and the runtime's.
const RED_ZONE: usize = 1 << 20;

thread_local! {
    /// The address below which the stack is low. On a stack of unknown size it always is.
    static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
}

#[inline(always)]
pub(crate) fn position() -> usize {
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
    use std::cell::Cell;

    use super::{LIMIT, RED_ZONE, position};
    use crate::failure::out_of_memory;
    use crate::storage::budget;

    thread_local! {
        /// Where the stack begins, and how much of it lies above the red zone.
        static EXTENT: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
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
        if crate::parallel::gains_room() { call() } else { overflow() }
    }

    #[cfg(refal_parallel)]
    pub(crate) fn size() -> usize {
        EXTENT.get().1 + RED_ZONE
    }

    /// The bytes that it holds.
    #[cfg(refal_parallel)]
    pub(crate) fn depth() -> usize {
        EXTENT.get().0.saturating_sub(position())
    }

    #[cold]
    #[inline(never)]
    fn overflow() -> ! {
        if budget::room() < EXTENT.get().1 as u64 {
            crate::limits::note_overdraft();
        }
        out_of_memory()
    }

    pub(crate) fn with_room<T>(call: impl FnOnce() -> T) -> T {
        call()
    }

    /// The size of a stack that can hold so many bytes.
    fn size_for(bytes: usize) -> usize {
        bytes.min((1_u64 << 38).min(usize::MAX as u64 / 4) as usize) + 4 * RED_ZONE
    }

    /// Comes first on a thread with a stack of this size.
    pub(crate) fn adopt(size: usize) {
        EXTENT.set((position(), size - RED_ZONE));
        confine(u64::MAX);
    }

    /// From now on the stack is low where it holds more than `bytes`.
    #[inline]
    pub(crate) fn confine(bytes: u64) {
        let (top, size) = EXTENT.get();
        LIMIT.set(top - bytes.min(size as u64) as usize);
    }

    /// Runs `body` on a stack for `bytes`, or on the largest that the system grants. Its pages cost
    /// nothing until they are used.
    pub(crate) fn on_large_stack<T: Send>(bytes: usize, body: impl Fn() -> T + Sync) -> T {
        let mut size = size_for(bytes);
        while size > 2 * RED_ZONE {
            let body = &body;
            let outcome = std::thread::scope(|scope| {
                let thread = std::thread::Builder::new().stack_size(size);
                let run = move || {
                    adopt(size);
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
    use std::alloc::{self, Layout};
    use std::cell::RefCell;
    use std::panic::{self, AssertUnwindSafe};
    use std::ptr::NonNull;

    use super::{LIMIT, RED_ZONE, stack_low};
    use crate::failure::out_of_memory;
    use crate::storage::budget;

    const SEGMENT: usize = 8 * RED_ZONE;
    /// The low end of a segment, which faults: native functions do not check the stack, and must
    /// not overrun it unnoticed. It is a whole number of pages on every system.
    const GUARD: usize = 1 << 16;
    /// A loop at the end of a segment crosses into the next at every turn, so a few are kept.
    const KEPT: usize = 2;

    struct Segment(NonNull<u8>);

    impl Segment {
        const LAYOUT: Layout = match Layout::from_size_align(SEGMENT, GUARD) {
            Ok(layout) => layout,
            Err(_) => panic!("the guard's size is a power of two"),
        };

        fn new() -> Segment {
            // SAFETY: the size is not zero.
            let memory = NonNull::new(unsafe { alloc::alloc(Segment::LAYOUT) });
            let segment = Segment(memory.unwrap_or_else(|| out_of_memory()));
            if !segment.set_guard(true) {
                out_of_memory();
            }
            segment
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
            unsafe { mprotect(self.0.as_ptr().cast(), GUARD, access) == 0 }
        }

        #[cfg(not(unix))]
        fn set_guard(&self, _: bool) -> bool {
            true
        }
    }

    impl Drop for Segment {
        fn drop(&mut self) {
            if self.set_guard(false) {
                // SAFETY: `new` allocated it so, and all of it is accessible again.
                unsafe { alloc::dealloc(self.0.as_ptr(), Segment::LAYOUT) }
            }
        }
    }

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

    /// Runs `call` with at least the red zone to use.
    #[inline]
    pub(crate) fn with_room<T>(call: impl FnOnce() -> T) -> T {
        if stack_low() { grow(call) } else { call() }
    }

    pub(crate) fn on_large_stack<T>(_bytes: usize, body: impl Fn() -> T) -> T {
        grow(body)
    }

    fn on_new_segment(call: &mut dyn FnMut()) {
        // A segment's pages cost nothing until they are used, so it is counted once it is full.
        let filled = if LIMIT.get() == usize::MAX { 0 } else { SEGMENT - RED_ZONE };
        // A program counts no steps, at which the overdraft of the last segment could have ended it.
        budget::request(0);
        budget::charge(filled);
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop());
        let segment = spare.ok().flatten().unwrap_or_else(Segment::new);
        let outcome = switch(segment.0.as_ptr(), || panic::catch_unwind(AssertUnwindSafe(call)));
        budget::release(filled);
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
                let limit = LIMIT.replace(base.addr() + GUARD + RED_ZONE);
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
