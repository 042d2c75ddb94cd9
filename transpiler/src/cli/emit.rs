//! `refal2rs emit`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use refal2rs::pipeline;
use refal2rs::resolve::start;
use refal2rs::rust::Target;

use crate::failure::Failure;
use crate::options::Options;
use crate::output::{refuse_overwriting, write_text};

#[derive(Args)]
pub struct Emit {
    #[command(flatten)]
    options: Options,
    /// Write it to this file
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Emit {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        let Emit { options, output } = self;
        let mut units = options.modules.load()?;
        refuse_overwriting(&units, output.as_deref())?;
        let mut program = pipeline::link(&mut units, Target::Library)?;
        let target = start(&program).map_or(Target::Library, |go| {
            program.roots = vec![go];
            Target::Program
        });
        let rust = pipeline::to_rust(program, options.settings(), target);
        write_text(output.as_deref(), rust.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
