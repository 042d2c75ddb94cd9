//! Counts steps: for the built-in `Step`, and against the limits of a library's call, its stack's too.

use std::cell::Cell;

use super::error::Error;
use super::failure::{Result, stop};
use super::site::Site;
use crate::system::{meter, stack};

thread_local! {
    /// What `Step` tells.
    pub(super) static STEPS: Cell<u64> = const { Cell::new(0) };
}

/// Counts steps. Only programs that can call `Step` do.
#[inline]
pub fn tick(steps: u32) {
    add_steps(steps.into());
}

#[inline]
pub(crate) fn add_steps(steps: u64) {
    STEPS.set(STEPS.get() + steps);
}

/// Runs a job for another thread, which is to add the steps that it has made.
#[cfg(refal_parallel)]
pub(crate) fn steps_of<T>(job: impl FnOnce() -> T) -> (T, u64) {
    let (outer, value) = (STEPS.replace(0), job());
    (value, STEPS.replace(outer))
}

pub fn steps() -> u64 {
    STEPS.get()
}

/// Counts one call of `function`, or one turn of its loop, against the limit.
#[inline(always)]
pub fn count_step(function: &str, at: Site) -> Result<()> {
    #[cold]
    fn overflow(function: &str, at: Site) -> Result<()> {
        Err(stop(Error::overrun(meter::note_overflow(), Some((function, at)))))
    }
    if stack::is_used_up::<()>() {
        return overflow(function, at);
    }
    if meter::take_step() { Ok(()) } else { renew_allowance(function, at) }
}

/// Counts the step for which the allowance was used up.
#[cold]
#[inline(never)]
pub fn renew_allowance(function: &str, at: Site) -> Result<()> {
    #[cfg(feature = "compiler")]
    crate::system::sandbox::with(|it| (it.on_poll)());
    meter::renew_allowance().map_err(|cause| stop(Error::overrun(cause, Some((function, at)))))
}

/// Comes before `count_step` in a function with more locals than that allows for.
#[inline(always)]
pub fn count_locals<const COUNT: usize>(_: [(); COUNT]) {
    if stack::is_used_up::<[[u8; 16]; COUNT]>() {
        meter::note_overflow();
    }
}

/// Makes a call for which the stack is low, if the target has any more.
#[inline(always)]
pub fn grow<T, F: FnOnce() -> Result<T>>(call: F) -> Result<T> {
    // An engine keeps the arguments that `call` holds twice: as they came, and as they are passed on.
    if stack::is_used_up::<[F; 2]>() {
        Err(stop(meter::note_overflow().into()))
    } else {
        stack::grow(call)
    }
}
