//! `refal2rs run`

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use crate::options::{Options, Parallel, Task};
use crate::running::{Interruptible, Linked, run_compiled};
use crate::rustc::{Cache, background};
use crate::terminal::failure::Failure;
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
    /// Only compile it, for as long as this file of the cache asks for that
    #[arg(long = background::OPTION, hide = true)]
    wanted_by: Option<PathBuf>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Run {
    /// `words` are those that follow `run` on the command line.
    pub fn perform(self, words: &[OsString]) -> Result<ExitCode, Failure> {
        let Run { parallel, mut options, task, interpret, wanted_by, mut arguments } = self;
        options.flavour = parallel.flavour();
        let mut units = options.modules.load_to_run(&arguments)?;
        task.start_at(&mut units, None)?;
        arguments.insert(0, options.modules.files[0].clone().into());
        let program = if interpret {
            Linked::new(&units)?
        } else {
            let (cache, order) = (Cache::open()?, options.order(&units, task.is_set()));
            if let Some(file) = wanted_by {
                background::while_wanted(file, || cache.executable(&mut units, order))?;
                return Ok(ExitCode::SUCCESS);
            }
            let may_start_at_once =
                options.are_usual() && !task.is_set() && cache.is_edit_of_large(&units, &order);
            let executable = match may_start_at_once {
                true => cache.find(&units, &order)?.ok_or(order),
                false => Ok(cache.executable(&mut units, order)?),
            };
            let order = match executable {
                Ok(executable) => return run_compiled(cache, (&units, &executable), arguments),
                Err(order) => order,
            };
            let program = Linked::new(&units)?;
            cache.build_in_background(&units, &order, words);
            if io::stderr().is_terminal() {
                progress::print(
                    "note: this run is interpreted, while rustc compiles for the next\n",
                );
            }
            program
        };
        drop(units);
        let mut run = Interruptible::new(arguments)?;
        let outcome = program.run(&mut run.context);
        Ok(run.status(outcome))
    }
}
