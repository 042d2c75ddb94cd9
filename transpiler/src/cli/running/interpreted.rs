//! Runs a program's sentences in this process.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal2rs::load::Unit;
use refal2rs::lower::classic::Module;
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::tools::script::{Script, Stopped};
use signal_hook::consts::SIGINT;

use crate::terminal::failure::{Failure, has_colour, report_stop};
use crate::terminal::progress;
use crate::terminal::signals::{Interrupt, end_by};

/// The first of `arguments` is the program's name.
pub fn program_context(arguments: Vec<OsString>) -> Result<Context, Failure> {
    progress::stop();
    Context::of_program(Some(arguments)).map_err(|error| Failure::Other(error.to_string()))
}

/// A program with no errors.
pub struct Linked {
    modules: Vec<Module>,
    go: usize,
}

impl Linked {
    pub fn new(units: &[Unit]) -> Result<Linked, Failure> {
        let stages = pipeline::front_end(units, Goal::Program)?;
        Ok(Linked { go: stages.program.roots[0].0 as usize, modules: stages.classic })
    }

    pub fn run(&self, context: &mut Context) -> Result<Expr, Stopped> {
        Script::new(&self.modules).call((self.go, Expr::new()), context, None, has_colour())
    }
}

/// The context of a run that Ctrl-C stops at a call, or while it waits for input.
pub struct Interruptible {
    pub context: Context,
    interrupt: Option<Interrupt>,
}

impl Interruptible {
    pub fn new(arguments: Vec<OsString>) -> Result<Interruptible, Failure> {
        let (mut context, interrupt) = (program_context(arguments)?, Interrupt::catch_if_heeded());
        if let Some(interrupt) = &interrupt {
            context.cancel_by(interrupt.flag());
            #[cfg(target_os = "linux")]
            context.input(input::Input(interrupt.flag()));
        }
        Ok(Interruptible { context, interrupt })
    }

    /// Reports how the run has ended. After Ctrl-C the process ends by that signal, as a shell expects.
    pub fn status<T>(&self, outcome: Result<T, Stopped>) -> ExitCode {
        let Err(stopped) = outcome else { return ExitCode::SUCCESS };
        if self.interrupt.as_ref().is_some_and(Interrupt::is_raised) {
            _ = write!(io::stderr(), "error: interrupted\n{}", stopped.notes);
            end_by(SIGINT);
            return ExitCode::FAILURE;
        }
        report_stop(stopped)
    }
}

#[cfg(target_os = "linux")]
mod input {
    use std::io::{self, Read};
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering};

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;

    /// The standard input, which is not waited for once the flag is raised.
    pub struct Input(pub Arc<AtomicBool>);

    impl Read for Input {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let (stdin, pause) = (io::stdin(), Timespec { tv_sec: 0, tv_nsec: 50_000_000 });
            while !self.0.load(Ordering::Relaxed) {
                match poll(&mut [PollFd::new(&stdin, PollFlags::IN)], Some(&pause)) {
                    Ok(0) | Err(Errno::INTR) => {}
                    _ => return Ok(rustix::io::read(&stdin, buffer)?),
                }
            }
            Err(io::Error::other("interrupted"))
        }
    }
}
