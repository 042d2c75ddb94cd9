//! `refal2rs completions`

use std::process::ExitCode;

use clap::{Args, Command};
use clap_complete::Shell;

use crate::terminal::failure::Failure;
use crate::terminal::output::write_text;

#[derive(Args)]
pub struct Completions {
    /// The shell that is to load the script
    shell: Shell,
}

impl Completions {
    pub fn perform(self, mut command: Command) -> Result<ExitCode, Failure> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut command, "refal2rs", &mut script);
        write_text(None, &script)?;
        Ok(ExitCode::SUCCESS)
    }
}
