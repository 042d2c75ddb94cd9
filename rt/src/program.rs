//! The way into Refal code: as a whole program, or as a call from Rust.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::io::Write;
use std::panic::catch_unwind;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::context::{self, Context, Phase};
use crate::failure::Result;
use crate::limits::{Limits, Metering, catch_exhaustion, catch_refusal};
use crate::memory::{self, Shortage};
use crate::storage::budget;
use crate::storage::stack::{run_as_program, with_room};
use crate::symbol::Chars;
use crate::vocabulary::{Spelling, Table, declare};
use crate::{Error, ErrorKind, Expr};

/// What the runtime knows of a source file.
pub struct Module {
    pub(crate) file: &'static str,
    pub(crate) chars: Chars,
    /// The names of the words that its code makes.
    words: &'static [Spelling],
    /// The other modules that its code refers to.
    uses: &'static [&'static Module],
    registered: AtomicBool,
}

impl Module {
    pub const fn new(
        file: &'static str,
        chars: Chars,
        words: &'static [Spelling],
        uses: &'static [&'static Module],
    ) -> Module {
        Module { file, chars, words, uses, registered: AtomicBool::new(false) }
    }

    /// The module of a source that is not compiled. There is one for each file, for ever.
    pub fn of_file(file: &str, chars: Chars) -> &'static Module {
        static KNOWN: Mutex<BTreeMap<(String, bool), &Module>> = Mutex::new(BTreeMap::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known.entry((file.to_owned(), chars == Chars::Bytes)).or_insert_with(|| {
            Box::leak(Box::new(Module::new(file.to_owned().leak(), chars, &[], &[])))
        })
    }

    #[inline(always)]
    pub const fn line(&'static self, line: u32) -> Site {
        Site { module: self, line }
    }

    #[inline]
    fn register(&self) -> Result<(), Error> {
        if self.registered.load(Ordering::Acquire) { Ok(()) } else { self.declare_words() }
    }

    /// Those of all the modules that its code can reach.
    #[cold]
    fn declare_words(&self) -> Result<(), Error> {
        let (mut seen, mut pending) = (Table::default(), vec![self]);
        while let Some(module) = pending.pop() {
            let is_new = seen.insert(std::ptr::from_ref(module).addr(), ()).is_none();
            if is_new && !module.registered.load(Ordering::Acquire) {
                for name in module.words {
                    declare(name).map_err(Error::other)?;
                }
                pending.extend(module.uses);
            }
        }
        self.registered.store(true, Ordering::Release);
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
    /// Whether the thread is ending the process for want of memory.
    static IS_ENDING: Cell<bool> = const { Cell::new(false) };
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

pub(crate) fn steps() -> u64 {
    STEPS.get()
}

/// Runs `body` as one call in `context`.
pub fn run_in<T>(context: &mut Context, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    context.run(|| call(None, body))
}

/// Runs `body` in the chosen context, with a new count of steps and memory, and flushes its output.
/// The `default` is its limit on memory, unless the context has one.
fn call<T>(default: Option<usize>, body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    /// Ends the call, also if the host panics.
    struct Running(Metering, u64);

    impl Drop for Running {
        fn drop(&mut self) {
            context::with(|run| (run.phase, run.steps) = (Phase::Chosen, self.0.steps()));
            STEPS.set(self.1);
            if std::thread::panicking() {
                // The host's writer may be what panicked, and a second panic would abort.
                _ = catch_unwind(context::flush);
            }
        }
    }

    let limits = context::with(|run| {
        run.phase = Phase::Running;
        match run.limits.clone() {
            limits if limits.memory.is_some() => limits,
            limits => Limits { memory: default, is_of_program: true, ..limits },
        }
    });
    let _running = Running(Metering::start(limits), STEPS.replace(0));
    flushed(catch_refusal(body))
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
pub fn enter(
    module: &Module,
    arg: Expr,
    entry: impl FnOnce(Expr) -> Result<Expr>,
) -> Result<Expr, Error> {
    let mut entry = Some(entry);
    enter_once(module, arg, &mut |arg| entry.take().expect("it runs once")(arg))
}

/// Not generic, so that an entry function adds little to the user's build.
fn enter_once(
    module: &Module,
    arg: Expr,
    entry: &mut dyn FnMut(Expr) -> Result<Expr>,
) -> Result<Expr, Error> {
    catch_exhaustion(|| {
        module.register()?;
        let default = memory::default_limit()?;
        #[cfg(not(refal_standalone))]
        let arg = module.chars.admit(arg);
        let entry = || entry(arg);
        with_room(|| match context::phase() {
            Some(Phase::Unused) => Context::default().run(|| call(default, entry)),
            Some(Phase::Chosen) => call(default, entry),
            Some(Phase::Running) => catch_refusal(entry),
            None => Err(Error::other(
                "Refal cannot be called from a context's reader or writer, or as the thread ends"
                    .into(),
            )),
        })
    })
}

/// The `main` of a compiled program.
pub fn run_program(module: &'static Module, go: fn(Expr) -> Result<Expr>) -> ExitCode {
    let limit = match memory::program_limit() {
        Ok(limit) => limit,
        Err(error) => return report(&error).into(),
    };
    // glibc returns free memory to the system in pieces of the largest block that it has seen
    // freed. With small ones, a loop over a long list faults the same pages in at every turn.
    budget::is_available(2 << 20);
    let run = move |()| run_in(&mut Context::within(limit, None), || go(Expr::new()).map(drop));
    let outcome = move || catch_exhaustion(|| with_room(|| module.register().and_then(run)));
    run_as_program(limit.unwrap_or(usize::MAX), move || finish(outcome())).into()
}

/// Reports how a program ended, and gives its status.
fn finish(outcome: Result<(), Error>) -> u8 {
    #[cfg(refal_profile)]
    crate::profile::finish();
    outcome.map_or_else(|error| report(&error), |()| 0)
}

const FULL_REPORT: &str = "\n  help: for the pending calls, and where each match stopped, \
                           run it with `refal2rs run --interpret`";

fn report(error: &Error) -> u8 {
    error.exit_status().unwrap_or_else(|| {
        // If standard error is gone too, the status is all that is left to tell.
        let is_in_a_call = error.kind() == ErrorKind::Failure && error.location().is_some();
        let help = if is_in_a_call { FULL_REPORT } else { "" };
        _ = writeln!(std::io::stderr(), "error: {error}{help}");
        1
    })
}

/// Ends a process of ours from the depth of a run. A library never comes here.
pub(crate) fn abort(error: Error) -> ! {
    #[cfg(refal_parallel)]
    crate::parallel::fail_if_in_job(&error);
    std::process::exit(finish(flushed(Err(error))).into())
}

pub(crate) fn is_ending() -> bool {
    IS_ENDING.get()
}

/// The same, when the system has refused memory. If it refuses that of the report too, this is
/// called again, and then allocates nothing.
#[cold]
pub(crate) fn abort_for_memory() -> ! {
    if !IS_ENDING.replace(true) {
        _ = context::flush();
        abort(Shortage::of_system().into());
    }
    _ = writeln!(std::io::stderr(), "error: {}", Shortage::of_system());
    std::process::exit(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise each evaluation at the prompt leaks one.
    #[test]
    fn a_file_that_is_read_again_has_the_same_module() {
        let first = Module::of_file("again.ref", Chars::Bytes);
        assert!(std::ptr::eq(first, Module::of_file("again.ref", Chars::Bytes)));
        assert_eq!(Module::of_file("again.ref", Chars::Unicode).chars, Chars::Unicode);
        assert_eq!(Module::of_file("other.ref", Chars::Bytes).file, "other.ref");
    }
}
