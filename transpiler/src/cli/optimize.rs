//! `refal2rs optimize`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal_rt::generated::Chars;
use refal2rs::pipeline;
use refal2rs::resolve::{Goal, resolve};

use crate::failure::Failure;
use crate::output::{refuse_overwriting, write_text};

#[derive(Args)]
pub struct Optimize {
    /// The module, with or without `.ref`
    file: PathBuf,
    /// Let a call that failed, or never ended, give a result; more can then be removed
    #[arg(long)]
    extend_domain: bool,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Optimize {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Optimize { file, extend_domain, output } = self;
        let mut units = refal2rs::load::read_listed(&[file], Chars::Bytes)?;
        if units.len() > 1 {
            return Err(Failure::Other("`optimize` takes one module; run it on each".into()));
        }
        refuse_overwriting(&units, output.as_deref())?;
        write_text(
            output.as_deref(),
            &pipeline::to_refal(resolve(&mut units, Goal::Fragment)?.0, extend_domain).into_bytes(),
        )?;
        Ok(ExitCode::SUCCESS)
    }
}
