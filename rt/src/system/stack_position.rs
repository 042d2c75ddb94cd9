//! How deep the stack is, and whether that is too deep to go on.

use std::cell::Cell;

/// What may be used after a check that passed: the frames up to the next check, and the runtime's.
#[allow(dead_code, reason = "a bounded stack has none")]
pub(super) const RED_ZONE: usize = 1 << 20;

thread_local! {
    /// The address below which the stack is low. On a stack of unknown size it always is.
    pub(super) static LIMIT: Cell<usize> = const { Cell::new(usize::MAX) };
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
