//! `refal2rs doc`

use std::process::ExitCode;

use clap::Args;
use refal2rs::load::library::manual;

use crate::terminal::failure::Failure;
use crate::terminal::output::write_text;

#[derive(Args)]
pub struct Doc {
    /// A built-in, a function of the library, or a module; without one, all are listed
    name: Option<String>,
}

/// What the manual says of `name`, or with none its contents.
pub fn text(name: &str) -> Result<String, Failure> {
    if name.is_empty() {
        Ok(manual::contents())
    } else {
        manual::help(name).map_err(Failure::Other)
    }
}

impl Doc {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        write_text(None, text(&self.name.unwrap_or_default())?.as_bytes())?;
        Ok(ExitCode::SUCCESS)
    }
}
