//! `refal2rs run`

use std::ffi::OsString;
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};

use clap::Args;
use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::resolve::Goal;
use refal2rs::tools::script::Script;

use crate::options::Task;
use crate::options::{Options, Parallel};
use crate::rustc::Cache;
use crate::terminal::failure::{Failure, has_colour, report_stop};
use crate::terminal::progress;

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    parallel: Parallel,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    task: Task,
    /// Interpret the program: it starts at once, needs no rustc and explains a failure in full,
    /// but runs slower
    #[arg(long, conflicts_with = "parallel")]
    interpret: bool,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Run {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Run { parallel, mut options, task, interpret, mut arguments } = self;
        options.flavour = parallel.flavour();
        let mut units = options.modules.load_to_run()?;
        task.start_at(&mut units, None)?;
        arguments.insert(0, options.modules.files[0].clone().into());
        if interpret {
            return run_interpreted(units, arguments);
        }
        let cache = Cache::open()?;
        let executable = options.executable(&cache, &units)?;
        let mut command = command(&executable, &arguments);
        // A temporary cache has to be removed afterwards.
        #[cfg(unix)]
        if !cache.is_temporary() {
            return Err(Failure::of_file("run", &executable)(command.exec()));
        }
        Ok(wait_for(&mut command)?.unwrap_or(ExitCode::FAILURE))
    }
}

fn run_interpreted(units: Vec<Unit>, arguments: Vec<OsString>) -> Result<ExitCode, Failure> {
    let (modules, go) = pipeline::front_end(&units, Goal::Program)
        .map(|it| (it.classic, it.program.roots[0].0 as usize))?;
    drop(units);
    let mut context = program_context(arguments)?;
    let outcome = Script::new(&modules).call((go, Expr::new()), &mut context, None, has_colour());
    Ok(outcome.map_or_else(report_stop, |_| ExitCode::SUCCESS))
}

/// The first of `arguments` is the program's name.
pub fn program_context(arguments: Vec<OsString>) -> Result<Context, Failure> {
    progress::stop();
    Context::of_program(Some(arguments)).map_err(|error| Failure::Other(error.to_string()))
}

/// The first of `arguments` is the program's name.
pub fn command(executable: &Path, arguments: &[OsString]) -> Command {
    progress::stop();
    let mut command = Command::new(executable);
    command.args(&arguments[1..]);
    #[cfg(unix)]
    command.arg0(&arguments[0]);
    command
}

/// Its status, unless a signal has ended it.
pub fn wait_for(command: &mut Command) -> Result<Option<ExitCode>, Failure> {
    let status =
        command.status().map_err(Failure::of_file("run", command.get_program().as_ref()))?;
    Ok(exit_code(status))
}

/// On Windows a status has 32 bits, and the low ones of a crash's may be 0.
pub fn exit_code(status: ExitStatus) -> Option<ExitCode> {
    status.code().map(|code| u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}
