//! `refal2rs trace`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use refal_rt::Expr;
use refal_rt::compiler::machine::Observer;
use refal_rt::compiler::most_shown;
use refal2rs::disk::files;
use refal2rs::pipeline::{self, Stages};
use refal2rs::resolve::Goal;
use refal2rs::tools::calls::CallPattern;
use refal2rs::tools::debug::Debugger;
use refal2rs::tools::script::{Script, is_place_to_stop};
use refal2rs::tools::trace::Tracer;

use crate::options::Modules;
use crate::running::program_context;
use crate::terminal::console::Console;
use crate::terminal::failure::{CLOSED_PIPE, Failure, has_colour, report_stop};
use crate::terminal::output::refuse_overwriting;
use crate::terminal::signals::Interrupt;

pub fn usual_limit() -> usize {
    most_shown(60)
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    modules: Modules,
    /// Log only such calls: `Name`, or `<Name pattern>`; it may be given several times
    #[arg(long, value_name = "CALL", conflicts_with_all = ["interactive", "breaks"])]
    only: Vec<String>,
    /// Write the log to this file, and not to standard error
    #[arg(short, long, value_name = "FILE", conflicts_with_all = ["interactive", "breaks"])]
    output: Option<PathBuf>,
    /// Stop at the first call, and take commands from standard input
    #[arg(short, long)]
    interactive: bool,
    /// Run until such a call, and then take commands; it may be given several times
    #[arg(short, long = "break", value_name = "CALL")]
    breaks: Vec<String>,
    /// Cut each value after this many symbols and parentheses; 0 is no limit [default: 60]
    #[arg(long, value_name = "COUNT")]
    limit: Option<usize>,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Trace {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Trace { modules, only, output, interactive, breaks, limit, mut arguments } = self;
        let units = modules.load_to_run(&arguments)?;
        refuse_overwriting(&units, output.as_deref())?;
        let Stages { classic, program, .. } = pipeline::front_end(&units, Goal::Program)?;
        let (script, go) = (Script::new(&classic), program.roots[0].0 as usize);
        let patterns = |texts: &[String]| {
            texts.iter().map(|text| CallPattern::parse(text, &script)).collect::<Result<_, _>>()
        };
        let limit =
            limit.map_or(usual_limit(), |limit| if limit == 0 { usize::MAX } else { limit });
        arguments.insert(0, modules.files[0].clone().into());
        let mut context = program_context(arguments)?;
        let mut run = |observer: Observer| {
            script.call((go, Expr::new()), &mut context, Some(observer), has_colour())
        };

        let outcome = if interactive || !breaks.is_empty() {
            let mut console = Console::open();
            console.set_functions(script.names().map(str::to_owned));
            let mut debugger = Debugger::new(&script, &mut console, patterns(&breaks)?, limit);
            if interactive {
                debugger.step();
            }
            let outcome = run(&mut |machine, event| debugger.observe(machine, event));
            if debugger.has_quit() {
                return Ok(ExitCode::SUCCESS);
            }
            outcome
        } else {
            let (only, name) =
                (patterns(&only)?, output.as_deref().unwrap_or(Path::new("the log")));
            let log: Box<dyn Write> = match &output {
                Some(path) => files::create(path).map_err(Failure::of_file("write", path))?,
                None => Box::new(io::stderr()),
            };
            let (mut tracer, interrupt) = (Tracer::new(only, limit, log), Interrupt::catch());
            let outcome = run(&mut |_, event| {
                !(is_place_to_stop(event) && interrupt.take()) && tracer.observe(event)
            });
            match tracer.finish() {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                    return Ok(CLOSED_PIPE.into());
                }
                written => written.map_err(Failure::of_file("write", name))?,
            }
            outcome
        };
        Ok(outcome.map_or_else(report_stop, |_| ExitCode::SUCCESS))
    }
}
