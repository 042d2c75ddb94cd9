//! The start of a run: as a whole program, or as one call in a context.

use std::panic::catch_unwind;
use std::process::ExitCode;

use super::context::{self, Context, Phase};
use super::error::Error;
use super::exit::{finish, flush_on_exhaustion, flushed};
use super::failure::Result;
use super::limits::{catch_exhaustion, catch_refusal};
use super::site::Module;
use super::steps::STEPS;
use super::watch::NO_PROBES;
use crate::storage::Expr;
use crate::system::budget;
use crate::system::memory_limit::program_limit;
use crate::system::meter::{Limits, Metering};
use crate::system::stack::{run_as_program, with_room};

#[cfg(all(refal_standalone, target_os = "linux"))]
use super::record;

/// Elsewhere no command waits for a program.
#[cfg(not(all(refal_standalone, target_os = "linux")))]
mod record {
    pub fn open() -> bool {
        false
    }

    pub fn start() {}
}

/// Runs `body` as one call in `context`.
pub fn run_in<T>(context: &mut Context, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    context.run(|| call(None, body))
}

/// Runs `body` in the chosen context, with a new count of steps and memory, and flushes its output.
/// The `default` is its limit on memory, unless the context has one.
pub(crate) fn call<T>(
    default: Option<usize>,
    body: impl FnOnce() -> Result<T>,
) -> Result<T, Error> {
    /// Ends the call, also if the host panics.
    struct Running(Metering, u64, budget::Room);

    impl Drop for Running {
        fn drop(&mut self) {
            context::with(|run| (run.phase, run.steps) = (Phase::Chosen, self.0.steps()));
            STEPS.set(self.1);
            if std::thread::panicking() {
                // The host's writer may be what panicked, and a second panic would abort.
                _ = catch_unwind(context::flush);
            }
            budget::restore(&self.2);
        }
    }

    let mut is_traced = false;
    let limits = context::with(|run| {
        run.phase = Phase::Running;
        (is_traced, run.watch.has_probed) = (run.watch.trace.is_some(), false);
        match run.limits.clone() {
            limits if limits.memory.is_some() => limits,
            limits => Limits { memory: default, is_of_program: true, ..limits },
        }
    });
    flush_on_exhaustion();
    #[cfg(not(refal_standalone))]
    crate::storage::sweep::note_call();
    let room = budget::start(limits.memory);
    let _running = Running(Metering::start(limits), STEPS.replace(0), room);
    let outcome = catch_refusal(|| Ok(body()?));
    if is_traced && context::with(|run| !run.watch.has_probed) {
        _ = context::with(|run| run.channels.write_error_text(NO_PROBES));
    }
    flushed(outcome)
}

/// The `main` of a compiled program.
pub fn run_program(module: &'static Module, go: fn(Expr) -> Result<Expr>) -> ExitCode {
    let limit = match program_limit() {
        Ok(limit) => limit,
        Err(error) => return finish(Err(Error::other(error))).into(),
    };
    flush_on_exhaustion();
    // glibc returns free memory to the system in pieces of the largest block that it has seen
    // freed. With small ones, a loop over a long list faults the same pages in at every turn.
    budget::is_available(2 << 20);
    let is_recorded = record::open();
    let go = move || {
        if is_recorded {
            record::start();
        }
        go(Expr::new()).map(drop)
    };
    let run = move |()| run_in(&mut Context::within(limit, None), go);
    let outcome = move || {
        catch_exhaustion(|| with_room(|| module.register().map_err(Error::other).and_then(run)))
    };
    run_as_program(limit.unwrap_or(usize::MAX), move || finish(outcome())).into()
}
