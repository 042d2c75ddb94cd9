//! The calls between Rust and Refal, with no conversion.

use std::cell::Cell;

use super::super::entry;
use super::super::native::{NativeOutcome, NativeResult, NeverOutcome, never_result};
use super::super::probes::pending;
use super::general::release;
use super::place::At;
use crate::run::error::Error;
use crate::run::failure::{Result, stop};
use crate::run::limits;
use crate::run::site::Module;
use crate::storage::Expr;

/// Runs the body of an entry function.
#[inline]
pub fn enter<T>(module: &Module, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });

    /// Ends the call, also if the host panics.
    struct Call;

    impl Drop for Call {
        fn drop(&mut self) {
            DEPTH.set(DEPTH.get() - 1);
            if DEPTH.get() == 0 {
                release();
            }
        }
    }

    DEPTH.set(DEPTH.get() + 1);
    let (_call, mut value) = (Call, None);
    entry::enter(module, Expr::new(), |nothing| body().map(|it| (value = Some(it), nothing).1))?;
    Ok(value.expect("the body has run"))
}

#[inline]
fn call<T>(name: &str, at: At, function: impl FnOnce() -> NativeResult<T>) -> Result<T> {
    let outcome = limits::call_host(function);
    limits::poll(Some((name, at.site))).map_err(stop)?;
    outcome.map_err(|error| error.stop(name, [at.site; 2], None))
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
