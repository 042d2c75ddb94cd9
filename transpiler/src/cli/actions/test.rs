//! `refal2rs test`

use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Test {}

impl Test {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        Err(Failure::Other("`test` is not written yet".into()))
    }
}
