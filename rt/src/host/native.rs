//! Calls from Refal into the host's Rust functions.

use std::convert::Infallible;

use super::probes::{Shown, Traced, trace_call};
use crate::run::error::{AnyError, Error, ErrorKind};
use crate::run::failure::{Result, Stop, stop};
use crate::run::limits;
use crate::run::site::Site;
use crate::storage::{Expr, Term};

/// Why a native function has no value.
pub enum NativeError {
    /// Its argument or its result could not be converted.
    Conversion(Error),
    Returned(AnyError),
}

pub type NativeResult<T = Expr> = Result<T, NativeError>;

impl From<Error> for NativeError {
    fn from(error: Error) -> NativeError {
        NativeError::Conversion(error)
    }
}

/// What a native function that is declared to give a `T` may return.
#[diagnostic::on_unimplemented(
    message = "this native function returns `{Self}`, but Refal expects `{T}`",
    note = "it may return `{T}`, or `Result<{T}, E>` for any `E` that converts to \
            `Box<dyn Error + Send + Sync>`"
)]
pub trait NativeOutcome<T> {
    fn into_result(self) -> NativeResult<T>;
}

impl<T> NativeOutcome<T> for T {
    fn into_result(self) -> NativeResult<T> {
        Ok(self)
    }
}

impl<T, E: Into<AnyError>> NativeOutcome<T> for Result<T, E> {
    fn into_result(self) -> NativeResult<T> {
        self.map_err(|error| NativeError::Returned(error.into()))
    }
}

/// How stable Rust names the type `!`.
pub trait Returning {
    type Value;
}

impl<T> Returning for fn() -> T {
    type Value = T;
}

type Diverging = <fn() -> ! as Returning>::Value;

impl NativeOutcome<Expr> for Diverging {
    fn into_result(self) -> NativeResult {
        self
    }
}

impl<E: Into<AnyError>> NativeOutcome<Expr> for Result<Infallible, E> {
    fn into_result(self) -> NativeResult {
        never_result(|| self)
    }
}

/// Before edition 2024, that is the type of a closure that ends in a `!`.
impl NativeOutcome<Expr> for () {
    fn into_result(self) -> NativeResult {
        Ok(Expr::new())
    }
}

/// The call is in a closure, so that a `!` leaves no code unreachable.
pub fn native_outcome<R: NativeOutcome<Expr>>(call: impl FnOnce() -> R) -> NativeResult {
    call().into_result()
}

/// What a native function that is declared `-> !` may return.
#[diagnostic::on_unimplemented(
    message = "this native function returns `{Self}`, but it is declared `-> !`",
    note = "it may return `!`, or `Result<std::convert::Infallible, E>` for any `E` that converts \
            to `Box<dyn Error + Send + Sync>`"
)]
pub trait NeverOutcome {
    fn into_error(self) -> Option<AnyError>;
}

impl NeverOutcome for Diverging {
    fn into_error(self) -> Option<AnyError> {
        self
    }
}

/// Before edition 2024, that is the type of a closure that ends in a `!`.
impl NeverOutcome for () {
    fn into_error(self) -> Option<AnyError> {
        None
    }
}

impl<E: Into<AnyError>> NeverOutcome for Result<Infallible, E> {
    fn into_error(self) -> Option<AnyError> {
        self.err().map(Into::into)
    }
}

pub fn never_result<T, R: NeverOutcome>(call: impl FnOnce() -> R) -> NativeResult<T> {
    let returned = || Error::other("it is declared `-> !`, but it returned".into());
    Err(match call().into_error() {
        Some(error) => NativeError::Returned(error),
        None => returned().of_kind(ErrorKind::Mismatch).into(),
    })
}

impl NativeError {
    /// Stops the run. The native function is `declared` as `name`, and was called `at`.
    #[cold]
    pub fn stop(self, name: &str, [declared, at]: [Site; 2], arg: Option<&[Term]>) -> Stop {
        stop(match self {
            NativeError::Conversion(error) => {
                Error::call(name, &error.to_string(), arg, at).of_kind(error.kind())
            }
            NativeError::Returned(error) => match error.downcast_ref::<Error>() {
                // Refal code that the function called in its turn has asked to end the whole call.
                Some(exit) if exit.kind() == ErrorKind::Exit => exit.clone(),
                _ => Error::of_native(name, error, arg, [declared, at]),
            },
        })
    }
}

/// Calls the native function that is `declared` as `name`, from the line `at`.
pub fn call_native(
    name: &'static str,
    [declared, at]: [Site; 2],
    arg: Expr,
    function: fn(Expr) -> NativeResult,
) -> Result<Expr> {
    let poll = || limits::poll(Some((name, at))).map_err(stop);
    poll()?;
    let frame = Traced::of_native();
    if frame.is_watched {
        trace_call(name, declared, &Shown(|| arg.clone()));
    }
    let outcome = limits::call_host(|| function(arg.clone()));
    poll()?;
    let value = outcome.map_err(|error| error.stop(name, [declared, at], Some(&arg)))?;
    let value = declared.module.chars.admit(value);
    frame.value(&Shown(|| value.clone()));
    Ok(value)
}
