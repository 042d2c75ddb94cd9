//! Call depth limited by memory alone.
//!
//! A recursive function asks `stack_low` on entry, and if so calls itself again through `grow`.
//! A library continues on one of its `segments`, whatever the thread's own stack is like. A
//! standalone program instead runs on one `reserved` stack, which lies in a `region` of addresses.

#[cfg(refal_standalone)]
mod region;
#[cfg(refal_standalone)]
mod reserved;
#[cfg(not(refal_standalone))]
mod segments;

use std::cell::Cell;

#[cfg(refal_standalone)]
pub use reserved::*;
#[cfg(not(refal_standalone))]
pub use segments::*;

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
