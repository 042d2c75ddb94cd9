//! `refal2rs run`

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, ExitCode};

use clap::Args;
use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal2rs::load::Unit;
use refal2rs::pipeline;
use refal2rs::rust::Target;
use refal2rs::tools::script::Script;

use crate::cache::Cache;
use crate::failure::{Failure, has_colour, report_stop};
use crate::options::Options;

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    options: Options,
    /// Interpret the program: it starts at once, needs no rustc and explains a failure in full,
    /// but runs slower
    #[arg(long)]
    interpret: bool,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Run {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Run { options, interpret, mut arguments } = self;
        let mut units = options.modules.load()?;
        arguments.insert(0, options.modules.files[0].clone().into());
        if interpret {
            return run_interpreted(&mut units, arguments);
        }
        let cache = Cache::open()?;
        run_executable(&cache.executable(&mut units, &options)?, &arguments, cache.is_temporary())
    }
}

fn run_interpreted(units: &mut [Unit], arguments: Vec<OsString>) -> Result<ExitCode, Failure> {
    let go = pipeline::link(units, Target::Program)?.roots[0].0 as usize;
    let mut context = Context::with_arguments(arguments);
    let outcome = Script::new(units).call((go, Expr::new()), &mut context, None, has_colour());
    Ok(outcome.map_or_else(report_stop, |_| ExitCode::SUCCESS))
}

/// `must_wait` if there is something to clean up afterwards.
fn run_executable(
    executable: &Path,
    arguments: &[OsString],
    must_wait: bool,
) -> Result<ExitCode, Failure> {
    let mut command = Command::new(executable);
    command.args(&arguments[1..]);
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        command.arg0(&arguments[0]);
        if !must_wait {
            return Err(Failure::of_file("run", executable)(command.exec()));
        }
    }
    let status = command.status().map_err(Failure::of_file("run", executable))?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}
