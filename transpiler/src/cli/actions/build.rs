//! `refal2rs build`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal2rs::disk::files::write_whole;

use crate::options::Task;
use crate::options::{Options, Parallel};
use crate::rustc::Cache;
use crate::terminal::failure::Failure;
use crate::terminal::output::{named_after, refuse_overwriting};

#[derive(Args)]
pub struct Build {
    #[command(flatten)]
    parallel: Parallel,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    task: Task,
    /// The executable [default: the first module's name; in a listed folder, that folder's]
    #[arg(short, long, value_name = "PROGRAM")]
    output: Option<PathBuf>,
}

impl Build {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Build { parallel, mut options, task, output } = self;
        options.flavour = parallel.flavour();
        let mut units = options.modules.load_to_build()?;
        refal2rs::resolve::refuse_natives(&units)?;
        let output = output.unwrap_or_else(|| {
            named_after(&options.modules.files[0], &units, std::env::consts::EXE_SUFFIX)
        });
        refuse_overwriting(&units, Some(&output))?;
        task.start_at(&mut units, Some(&output))?;
        let cache = Cache::open()?;
        let order = options.order(&units, task.is_set());
        let built = cache.executable(&mut units, order)?;
        let executable = std::fs::read(&built).map_err(Failure::of_file("read", &built))?;
        write_whole(&output, &executable, true).map_err(Failure::of_file("write", &output))?;
        Ok(ExitCode::SUCCESS)
    }
}
