//! The memory of one stack segment, and the switch to it.

use std::panic::{self, AssertUnwindSafe};
use std::thread;

use corosensei::stack::Stack;

pub(super) use memory::Segment;

/// The low end of a segment, which faults: native functions do not check the stack, and must not
/// overrun it unnoticed. It is a whole number of pages on every system.
pub(super) const GUARD: usize = 1 << 16;

impl Segment {
    pub(super) fn top(&self) -> usize {
        self.0.base().get()
    }

    /// No panic unwinds across the switch.
    pub(super) fn run(&mut self, call: &mut dyn FnMut()) -> thread::Result<()> {
        corosensei::on_stack(&mut self.0, || panic::catch_unwind(AssertUnwindSafe(call)))
    }
}

/// The host's code may go on to a stack of its own, as the `stacker` crate does, and call Refal
/// from there. `stacker` takes all that lies above the end of the last stack that it knows to be
/// free. So segments lie below the host's stacks: there it finds nothing left, and makes its own.
#[cfg(unix)]
mod memory {
    use std::alloc::{self, Layout};
    use std::ffi::{c_int, c_void};
    use std::num::NonZero;
    use std::ptr::NonNull;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::{GUARD, Stack};
    use crate::system::address_space;
    use crate::system::exhaustion::refusably;

    /// Segments are mapped at multiples of this.
    const PLACE: usize = 8 << 20;

    pub struct Segment(pub(super) Pages);

    pub(super) struct Pages {
        start: NonNull<u8>,
        size: usize,
        /// Otherwise they are from the allocator.
        is_mapped: bool,
    }

    // SAFETY: the pages are ours, both ends are aligned to `GUARD`, and `below` has set the guard.
    unsafe impl Stack for Pages {
        fn base(&self) -> NonZero<usize> {
            self.start.addr().saturating_add(self.size)
        }

        fn limit(&self) -> NonZero<usize> {
            self.start.addr()
        }
    }

    impl Segment {
        /// The size is a multiple of `GUARD`, and includes it.
        pub fn below(ceiling: usize, size: usize) -> Option<Segment> {
            let layout = Layout::from_size_align(size, GUARD).ok()?;
            let mapped = map_below(ceiling, size);
            // SAFETY: the size is not zero.
            let allocate = || NonNull::new(refusably(|| unsafe { alloc::alloc(layout) }));
            let pages =
                Pages { start: mapped.or_else(allocate)?, size, is_mapped: mapped.is_some() };
            pages.set_guard(true).then_some(Segment(pages))
        }

        /// Whether `below` could give no better one.
        pub fn suits(&self, ceiling: usize) -> bool {
            self.0.start.addr().get() < ceiling || !self.0.is_mapped
        }

        /// Lets the system have its pages, but for the top `kept` bytes.
        pub fn discard(&mut self, kept: usize) {
            // SAFETY: `run` borrows a segment, so this one holds nothing.
            unsafe { address_space::discard(self.0.limit().get() + GUARD, self.top() - kept) };
        }
    }

    /// The system places its mappings downwards from the main stack, so the lower half is free, but
    /// for other segments. Those of all threads take its places in turn.
    fn map_below(ceiling: usize, size: usize) -> Option<NonNull<u8>> {
        static TURN: AtomicUsize = AtomicUsize::new(0);
        let places = (ceiling / 4 / PLACE).max(1);
        (0..64).find_map(|attempt| {
            let turn = TURN.fetch_add(size.div_ceil(PLACE) + attempt * attempt, Ordering::Relaxed);
            address_space::map_stack_at((places + turn % places) * PLACE, size)
        })
    }

    impl Pages {
        fn set_guard(&self, is_on: bool) -> bool {
            unsafe extern "C" {
                fn mprotect(start: *mut c_void, length: usize, access: c_int) -> c_int;
            }
            const READ_AND_WRITE: c_int = 3;
            let access = if is_on { 0 } else { READ_AND_WRITE };
            // SAFETY: these are whole pages of our own, which hold nothing.
            unsafe { mprotect(self.start.as_ptr().cast(), GUARD, access) == 0 }
        }
    }

    impl Drop for Pages {
        fn drop(&mut self) {
            // SAFETY: they go back to where they came from, and the allocator can use all again.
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
}

/// Windows must be told of the stack that a thread is on, and commits it through guard pages of its
/// own. `corosensei` sees to both.
#[cfg(windows)]
mod memory {
    use corosensei::stack::DefaultStack;

    pub struct Segment(pub(super) DefaultStack);

    impl Segment {
        pub fn below(_ceiling: usize, size: usize) -> Option<Segment> {
            DefaultStack::new(size).ok().map(Segment)
        }

        pub fn suits(&self, _ceiling: usize) -> bool {
            true
        }

        pub fn discard(&mut self, _kept: usize) {}
    }
}
