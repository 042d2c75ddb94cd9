//! Why the command could not do its job, and how it says so.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use refal2rs::diagnostic::Diagnostics;

pub enum Failure {
    Source(Diagnostics),
    Other(String),
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Failure {
        Failure::Source(diagnostics)
    }
}

impl Failure {
    /// For `map_err`: the file system refused to `action` the file.
    pub fn of_file(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure {
        let what = format!("cannot {action} {}", path.display());
        move |error| Failure::Other(format!("{what}: {error}"))
    }

    pub fn report(&self) {
        match self {
            Failure::Source(diagnostics) => show(diagnostics),
            Failure::Other(message) => _ = writeln!(io::stderr(), "error: {message}"),
        }
    }
}

pub fn show(diagnostics: &Diagnostics) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    _ = io::stderr().write_all(diagnostics.render(colour).as_bytes());
}
