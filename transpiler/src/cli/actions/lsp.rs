//! `refal2rs lsp`

use std::process::ExitCode;

use clap::Args;

use crate::options::Search;
use crate::server;
use crate::terminal::failure::Failure;

#[derive(Args)]
pub struct Lsp {
    #[command(flatten)]
    search: Search,
    /// It has no effect. Some editors give it to every server.
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Lsp {
    pub fn perform(self) -> Result<ExitCode, Failure> {
        // The editor's folder stands for the current one.
        let mut search = self.search.folders();
        search.retain(|folder| !folder.as_os_str().is_empty());
        let was_shut_down = server::serve(&search)
            .map_err(|error| Failure::Other(format!("cannot serve the editor: {error}")))?;
        Ok(if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }
}
