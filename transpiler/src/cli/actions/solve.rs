//! `refal2rs solve`

use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Solve {}

impl Solve {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        Err(Failure::Other("`solve` is not written yet".into()))
    }
}
