//! The calls between Rust and Refal, with no conversion.

use std::cell::Cell;

use super::super::entry;
use super::super::native::{NativeOutcome, NativeResult, NeverOutcome, never_result};
use super::super::probes::pending;
use super::general::release;
use super::place::At;
use crate::run::error::Error;
use crate::run::failure::Result;
use crate::run::site::Module;
use crate::run::{context, limits};
use crate::storage::Expr;
use crate::system::budget;
use crate::system::memory_limit::default_limit;
use crate::system::meter::{Limits, Metering};
use crate::system::stack::{HostFrames, is_used_up, with_room};

/// While it lives, general terms may hold the crate's values.
struct Call;

thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

impl Call {
    #[inline]
    fn begin() -> Call {
        DEPTH.set(DEPTH.get() + 1);
        Call
    }
}

impl Drop for Call {
    #[inline]
    fn drop(&mut self) {
        DEPTH.set(DEPTH.get() - 1);
        if DEPTH.get() == 0 {
            release();
        }
    }
}

/// Makes calls whose results may hold the crate's values until the last has returned.
pub(crate) fn keeping_values<T>(calls: impl FnOnce() -> T) -> T {
    let _call = Call::begin();
    calls()
}

/// Runs the body of an entry function that may use its context.
#[inline]
pub fn enter_with_context<T>(
    module: &Module,
    body: impl FnOnce() -> Result<T>,
) -> Result<T, Error> {
    let (_call, mut value) = (Call::begin(), None);
    entry::enter(module, Expr::new(), |nothing| body().map(|it| (value = Some(it), nothing).1))?;
    Ok(value.expect("the body has run"))
}

/// The same for one that does not. Unless the caller has chosen a context none is made, since
/// that costs more than the rules do on a small tree.
#[inline]
pub fn enter<T>(module: &Module, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    /// Gives the outer call its memory back, also if the host panics.
    struct Limited(budget::Room);

    impl Drop for Limited {
        #[inline]
        fn drop(&mut self) {
            budget::restore(&self.0);
        }
    }

    let is_plain = DEPTH.get() == 0 && !context::is_chosen() && module.is_registered();
    let (true, Ok(memory)) = (is_plain && !is_used_up::<HostFrames>(), default_limit()) else {
        return enter_with_context(module, body);
    };
    let (_call, _limited) = (Call::begin(), Limited(budget::start(memory)));
    let _metering = Metering::start(Limits { memory, is_of_program: true, ..Limits::default() });
    limits::catch_exhaustion(|| with_room(|| limits::catch_refusal(|| Ok(body()?))))
}

#[inline]
fn call<T>(name: &str, at: At, function: impl FnOnce() -> NativeResult<T>) -> Result<T> {
    limits::call_host(function).map_err(|error| error.stop(name, [at.site; 2], None))
}

/// Calls the native function `name`, which gives a `T` or a `Result` of one.
#[inline]
pub fn native<T, R: NativeOutcome<T>>(
    name: &str,
    at: At,
    function: impl FnOnce() -> R,
) -> Result<T> {
    call(name, at, || function().into_result())
}

/// The same for one that is declared `-> !`.
pub fn native_never<R: NeverOutcome>(
    name: &str,
    at: At,
    function: impl FnOnce() -> R,
) -> Result<std::convert::Infallible> {
    call(name, at, || never_result(function))
}

/// The outcome of the call at `at`. A failure notes that it was pending.
#[inline]
pub fn called<T>(outcome: Result<T>, at: At) -> Result<T> {
    pending(outcome, at.function, at.site)
}
