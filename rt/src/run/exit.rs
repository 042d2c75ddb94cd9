//! The end of a program: its output is flushed, and its error is reported.

use std::io::Write;
#[cfg(any(refal_profile, refal_parallel))]
use std::sync::OnceLock;

use super::context;
use super::error::{Error, ErrorKind, help_if_cut};
use crate::system::exhaustion::{self, Ending};
use crate::system::meter::Overrun;

/// What is done last, however the program ends.
#[cfg(refal_profile)]
pub(crate) static AT_EXIT: OnceLock<fn()> = OnceLock::new();
/// Once there are other threads: keeps the error of a call that is made ahead, and does not return.
#[cfg(refal_parallel)]
pub(crate) static WITHHOLD: OnceLock<fn(&Error)> = OnceLock::new();

/// Flushes the output. A failed write is reported unless there is a failure to report already.
pub(super) fn flushed<T>(outcome: Result<T, Error>) -> Result<T, Error> {
    match (outcome, context::flush()) {
        (Err(failure), _) if failure.exit_status().is_none() => Err(failure),
        (_, Err(failed_write)) => Err(failed_write),
        (outcome, Ok(())) => outcome,
    }
}

/// Reports how a program ended, and gives its status.
pub(super) fn finish(outcome: Result<(), Error>) -> u8 {
    #[cfg(refal_profile)]
    AT_EXIT.get().inspect(|action| action());
    outcome.map_or_else(|error| report(&error), |()| 0)
}

const FULL_REPORT: &str = "\n  help: for the pending calls, and where each match stopped, \
                           run it with `refal2rs run --interpret`";

fn report(error: &Error) -> u8 {
    error.exit_status().unwrap_or_else(|| {
        // If standard error is gone too, the status is all that is left to tell.
        let is_in_a_call = error.kind() == ErrorKind::Failure && error.location().is_some();
        let help = if is_in_a_call { FULL_REPORT } else { "" };
        _ = writeln!(
            std::io::stderr(),
            "error: {error}{help}{}",
            help_if_cut(error.argument().unwrap_or_default())
        );
        #[cfg(all(refal_standalone, target_os = "linux"))]
        if error.kind() == ErrorKind::MemoryLimit {
            super::record::note_exhaustion();
        }
        1
    })
}

/// Ends a process of ours from the depth of a run. A library never comes here.
pub(crate) fn abort(error: Error) -> ! {
    #[cfg(refal_parallel)]
    WITHHOLD.get().inspect(|withhold| withhold(&error));
    std::process::exit(finish(flushed(Err(error))).into())
}

/// From now on, a process that ends for want of memory flushes its output first.
pub(super) fn flush_on_exhaustion() {
    fn end(overrun: Overrun) -> ! {
        // The report allocates, which may be refused too.
        _ = context::flush();
        abort(overrun.into())
    }
    exhaustion::ENDING.get_or_init(|| Ending { is_possible: || context::phase().is_some(), end });
}
