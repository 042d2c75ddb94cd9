//! `refal2rs prove`

use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Prove {}

impl Prove {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        Err(Failure::Other("`prove` is not written yet".into()))
    }
}
