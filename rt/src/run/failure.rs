//! How a run stops early: a failure, or `Exit`.
//!
//! Generated code passes on a `Stop`, which has no size; the details wait in a thread-local until
//! the entry point returns them as an [`Error`]. In a standalone program nothing could catch the
//! error, so it ends the process where it arises, `Stop` has no values, and every `?` is free.

use super::error::Error;
use super::site::Site;
use crate::storage::{Expr, Term};
use crate::values::piece::Piece;

/// The value of a function that never returns. Nothing makes one.
pub struct Never(());

impl Never {
    pub fn any<T>(self) -> T {
        unreachable!()
    }
}

pub type Result<T, E = Stop> = std::result::Result<T, E>;

#[cfg(not(refal_standalone))]
mod stopping {
    use super::Error;
    use std::cell::Cell;
    use std::mem::ManuallyDrop;

    /// The run has stopped.
    #[derive(Debug)]
    pub struct Stop(());

    thread_local! {
        /// It has no destructor, so that the host's own may still make calls as the thread ends.
        static REASON: ManuallyDrop<Cell<Option<Error>>> = const { ManuallyDrop::new(Cell::new(None)) };
    }

    pub(crate) fn stop(error: Error) -> Stop {
        REASON.with(|reason| reason.set(Some(error)));
        Stop(())
    }

    /// The failure is passing a call that `function` has made at `at`.
    #[cold]
    pub(crate) fn note_pending(_: &Stop, function: &'static str, at: super::Site) {
        REASON.with(|reason| reason.set(reason.take().map(|it| it.passing(function, at))));
    }

    impl From<Stop> for Error {
        fn from(_: Stop) -> Error {
            REASON.with(|reason| reason.take()).expect("every `Stop` leaves its reason")
        }
    }
}

#[cfg(refal_standalone)]
mod stopping {
    use super::Error;

    #[derive(Debug)]
    pub enum Stop {}

    pub(crate) fn stop(error: Error) -> Stop {
        crate::run::exit::abort(error)
    }

    impl From<Stop> for Error {
        fn from(stop: Stop) -> Error {
            match stop {}
        }
    }
}

pub use stopping::Stop;
#[cfg(not(refal_standalone))]
pub(crate) use stopping::note_pending;
pub(crate) use stopping::stop;

/// Stops the run because the call `<function argument>` cannot be made.
#[cold]
#[inline(never)]
pub(crate) fn refuse(function: &str, cause: &str, argument: &[Term], at: Site) -> Stop {
    stop(Error::call(function, cause, Some(argument), at))
}

pub(crate) const NO_SENTENCE: &str = "recognition impossible, no sentence matches";

/// Why a call of a function that has neither sentences nor Rust code fails.
pub(crate) const UNDEFINED: &str = "this function is not defined";

#[cold]
#[inline(never)]
fn no_sentence(function: &str, at: Site, argument: impl Piece) -> Stop {
    let argument: Expr = argument.after(Expr::new());
    refuse(function, NO_SENTENCE, &argument, at)
}

/// Recognition impossible: no sentence of `function`, or of its block, matches `argument`.
#[inline(always)]
pub fn fail<T>(function: &str, at: Site, argument: impl Piece) -> Result<T> {
    Err(no_sentence(function, at, argument))
}

/// Stands for a native function in a program that is in no crate.
pub fn call_undefined(function: &str, at: Site, argument: &[Term]) -> Result<Expr> {
    Err(refuse(function, UNDEFINED, argument, at))
}
