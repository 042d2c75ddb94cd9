//! `refal2rs profile`

use std::ffi::OsString;
use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, fs};

use clap::Args;
use refal2rs::tools::profile::{self, Order};

use crate::options::Options;
use crate::running::{command, exit_code};
use crate::rustc::Flavour;
use crate::rustc::{Cache, Scratch};
use crate::terminal::failure::Failure;
use crate::terminal::output::{named_after, refuse_overwriting, write_text};
use crate::terminal::signals::Interrupt;

#[derive(Args)]
#[command(mut_arg("level", |level| level.default_value("1").help("The level of optimisation, from 0 to 2")))]
pub struct Profile {
    #[command(flatten)]
    options: Options,
    /// The flame graph [default: the first module's name, and `.flame.svg`]
    #[arg(short, long, value_name = "PICTURE")]
    output: Option<PathBuf>,
    /// The column that the table is sorted by
    #[arg(long, value_name = "COLUMN", default_value = "own")]
    sort: Order,
    /// How many functions the table shows; 0 is no limit
    #[arg(long, value_name = "COUNT", default_value_t = 20)]
    limit: usize,
    /// The program's arguments
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

impl Profile {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Profile { mut options, output, sort, limit, mut arguments } = self;
        let mut units = options.modules.load_to_run(&arguments)?;
        let name = units[0].source.name();
        let output =
            output.unwrap_or_else(|| named_after(&options.modules.files[0], &units, ".flame.svg"));
        refuse_overwriting(&units, Some(&output))?;
        let cache = Cache::open()?;
        options.flavour = Flavour::Profiled;
        let order = options.order(&units, false);
        let executable = cache.executable(&mut units, order)?;

        let scratch = Scratch::new(&env::temp_dir())?;
        let file = scratch.path().join("profile");
        arguments.insert(0, options.modules.files[0].clone().into());
        // Ctrl-C ends the program, and what it has measured so far is shown.
        Interrupt::catch();
        let status =
            scratch.status(command(&executable, &arguments).env("REFAL2RS_PROFILE", &file));
        let status = status.map_err(Failure::of_file("run", &executable))?;
        let status = exit_code(status);

        let saved = fs::read_to_string(&file).ok();
        let profile = saved.and_then(|text| profile::Profile::read(&text, &units));
        let profile = profile.ok_or_else(|| {
            Failure::Other(format!("the program saved no profile in {}", scratch.path().display()))
        })?;
        let table = profile.table(sort, if limit == 0 { usize::MAX } else { limit });
        let cut = if status.is_none() { "note: the run was interrupted\n" } else { "" };
        _ = write!(io::stderr(), "\n{cut}{table}\n{}", profile.summary());
        _ = match profile.flame_graph(&name) {
            Some(svg) => {
                write_text(Some(&output), &svg.map_err(Failure::of_file("draw", &output))?)?;
                writeln!(io::stderr(), "The flame graph is in {}.", output.display())
            }
            None => writeln!(io::stderr(), "The run was too short for a flame graph."),
        };
        Ok(status.unwrap_or(ExitCode::FAILURE))
    }
}
