//! The way into Refal code: as a whole program, or as a call from Rust.

use std::cell::Cell;
use std::io::Write;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::context::{self, Context};
use crate::failure::Result;
use crate::storage::stack::{grow, on_large_stack};
use crate::symbol::Chars;
use crate::vocabulary::intern;
use crate::{Error, Expr};

/// What the runtime knows of a source file.
pub struct Module {
    pub(crate) file: &'static str,
    pub(crate) chars: Chars,
    /// The names of the words that its code makes.
    words: &'static [&'static [u8]],
    /// The other modules that its code can reach.
    uses: &'static [&'static Module],
    registered: AtomicBool,
}

impl Module {
    pub const fn new(
        file: &'static str,
        chars: Chars,
        words: &'static [&'static [u8]],
        uses: &'static [&'static Module],
    ) -> Module {
        Module { file, chars, words, uses, registered: AtomicBool::new(false) }
    }

    #[inline(always)]
    pub const fn line(&'static self, line: u32) -> Site {
        Site { module: self, line }
    }

    fn register(&self) -> Result<(), Error> {
        if !self.registered.load(Ordering::Acquire) {
            for name in self.uses.iter().flat_map(|module| module.words).chain(self.words) {
                intern(name).map_err(Error::other)?;
            }
            self.registered.store(true, Ordering::Release);
        }
        Ok(())
    }
}

/// A line of Refal source.
#[derive(Clone, Copy)]
pub struct Site {
    pub(crate) module: &'static Module,
    pub(crate) line: u32,
}

thread_local! {
    static STEPS: Cell<u64> = const { Cell::new(0) };
}

/// Counts steps. Only programs that can call `Step` do.
#[inline]
pub fn tick(steps: u32) {
    STEPS.set(STEPS.get() + u64::from(steps));
}

pub(crate) fn steps() -> u64 {
    STEPS.get()
}

/// Runs `body` with its own store, channels and step count, and flushes its output.
pub fn run_in<T>(context: &mut Context, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    /// Puts the caller's state back, also if the host panics.
    struct Restore<'a>(&'a mut Context, u64);

    impl Drop for Restore<'_> {
        fn drop(&mut self) {
            context::with(|current| std::mem::swap(current, self.0));
            STEPS.set(self.1);
        }
    }

    context::with(|current| std::mem::swap(current, context));
    let _restore = Restore(context, STEPS.replace(0));
    let outcome = body().map_err(Error::from);
    flushed(outcome)
}

/// Flushes the output. A failed write is reported unless there is a failure to report already.
fn flushed<T>(outcome: Result<T, Error>) -> Result<T, Error> {
    match (outcome, context::flush()) {
        (Err(failure), _) if failure.exit_status().is_none() => Err(failure),
        (_, Err(failed_write)) => Err(failed_write),
        (outcome, Ok(())) => outcome,
    }
}

/// Calls an entry function from Rust.
pub fn enter(module: &Module, arg: Expr, entry: fn(Expr) -> Result<Expr>) -> Result<Expr, Error> {
    module.register()?;
    run_in(&mut Context::default(), || grow(|| entry(arg)))
}

/// The `main` of a compiled program.
pub fn run_program(module: &Module, go: fn(Expr) -> Result<Expr>) -> ExitCode {
    on_large_stack(|| {
        let run = |()| run_in(&mut Context::default(), || go(Expr::new()).map(drop));
        exit_code(module.register().and_then(run))
    })
}

/// Reports how a program ended, and gives its status.
pub fn exit_code(outcome: Result<(), Error>) -> ExitCode {
    ExitCode::from(outcome.map_or_else(|error| report(&error), |()| 0))
}

fn report(error: &Error) -> u8 {
    error.exit_status().unwrap_or_else(|| {
        // If standard error is gone too, the status is all that is left to tell.
        _ = writeln!(std::io::stderr(), "error: {error}");
        1
    })
}

/// Ends the process from the depth of a run.
pub(crate) fn abort(error: Error) -> ! {
    let error = flushed::<()>(Err(error.clone())).err().unwrap_or(error);
    std::process::exit(report(&error).into())
}
