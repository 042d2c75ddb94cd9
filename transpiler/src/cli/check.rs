//! `refal2rs check`

use std::process::ExitCode;

use clap::Args;
use refal2rs::resolve::{Goal, resolve};

use crate::failure::{Failure, show};
use crate::options::Modules;

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    modules: Modules,
}

impl Check {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        show(&resolve(&mut self.modules.load()?, Goal::Fragment)?.1);
        Ok(ExitCode::SUCCESS)
    }
}
