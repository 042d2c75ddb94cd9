//! `refal2rs lsp`

use std::process::ExitCode;

use clap::Args;

use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Lsp {}

impl Lsp {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        Err(Failure::Other("`lsp` is not written yet".into()))
    }
}
