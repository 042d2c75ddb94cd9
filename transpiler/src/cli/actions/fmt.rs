//! `refal2rs fmt`

use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Fmt {}

impl Fmt {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        Err(Failure::Other("`fmt` is not written yet".into()))
    }
}
