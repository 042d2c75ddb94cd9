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

#[derive(Args)]
pub struct Optimize {
    /// The module, with or without `.ref`
    file: PathBuf,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    supercompiler: Supercompiler,
}

impl Optimize {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Optimize { file, output, supercompiler } = self;
        let mut units = refal2rs::load::read_listed(&[file], Chars::Bytes)?;
        if units.len() > 1 {
            return Err(Failure::Other("`optimize` takes one module; run it on each".into()));
        }
        refuse_overwriting(&units, output.as_deref())?;
        write_text(
            output.as_deref(),
            &pipeline::to_refal(resolve(&mut units, Goal::Fragment)?.0, &supercompiler.tuning())
                .into_bytes(),
        )?;
        Ok(ExitCode::SUCCESS)
    }
}
