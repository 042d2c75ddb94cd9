//! Calls from Refal into the host's Rust functions.

use crate::run::error::{Error, ErrorKind, Source};
use crate::run::failure::{Result, stop};
use crate::run::limits;
use crate::run::site::Site;
use crate::storage::Expr;

type AnyError = Box<dyn std::error::Error + Send + Sync>;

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

pub fn native_outcome(outcome: impl NativeOutcome<Expr>) -> NativeResult {
    outcome.into_result()
}

/// Calls the native function that is declared as `name` at `at`.
pub fn call_native(
    name: &str,
    at: Site,
    arg: Expr,
    function: fn(Expr) -> NativeResult,
) -> Result<Expr> {
    let poll = || limits::poll(Some((name, at))).map_err(stop);
    poll()?;
    let outcome = limits::call_host(|| function(arg.clone()));
    poll()?;
    let failure = |cause: String, kind| Error::call(name, &cause, Some(&arg), at).of_kind(kind);
    outcome.map(|value| at.module.chars.admit(value)).map_err(|error| {
        stop(match error {
            NativeError::Conversion(error) => failure(error.to_string(), error.kind()),
            NativeError::Returned(error) => match error.downcast_ref::<Error>() {
                // Refal code that the function called in its turn has asked to end the whole call.
                Some(exit) if exit.kind() == ErrorKind::Exit => exit.clone(),
                _ => failure(error.to_string(), ErrorKind::Native).caused_by(Source(error.into())),
            },
        })
    })
}
