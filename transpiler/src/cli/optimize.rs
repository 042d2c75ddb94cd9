//! `refal2rs optimize`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::pipeline;
use refal2rs::resolve::{Goal, resolve};

use crate::failure::Failure;
use crate::options::Supercompiler;
use crate::output::{refuse_overwriting, write_text};
use crate::task::Task;

#[derive(Args)]
pub struct Optimize {
    /// The module, with or without `.ref`
    file: PathBuf,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    supercompiler: Supercompiler,
    #[command(flatten)]
    task: Task,
}

impl Optimize {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Optimize { file, output, supercompiler, task } = self;
        let mut units = refal2rs::load::read_listed(&[file], Chars::Bytes)?;
        if units.len() > 1 {
            return Err(Failure::Other("`optimize` takes one module; run it on each".into()));
        }
        refuse_overwriting(&units, output.as_deref())?;
        let tasks = task.pose(&mut units, output.as_deref())?;
        let (mut program, _) = resolve(&mut units, Goal::Fragment)?;
        tasks.iter().for_each(|tasks| tasks.keep_only(&mut program));
        let residual = pipeline::to_refal(program, &supercompiler.tuning());
        write_text(output.as_deref(), residual.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
