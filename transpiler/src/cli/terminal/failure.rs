//! Why the command could not do its job, and how it says so.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use refal2rs::source::diagnostic::Diagnostics;
use refal2rs::tools::script::Stopped;

/// What a shell shows after SIGPIPE.
pub const CLOSED_PIPE: u8 = 141;

pub enum Failure {
    Source(Diagnostics),
    /// With a hint that follows them all.
    Helped(Diagnostics, String),
    Other(String),
    /// A run has ended with this status, and all has been said.
    Status(u8),
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Failure {
        Failure::Source(diagnostics)
    }
}

impl Failure {
    /// For `map_err`: the file system refused to `action` the file.
    pub fn of_file(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure + use<> {
        let what = format!("cannot {action} {}", path.display());
        move |error| Failure::Other(format!("{what}: {error}"))
    }

    pub fn report(&self) {
        match self {
            Failure::Source(diagnostics) => show(diagnostics),
            Failure::Helped(diagnostics, hint) => {
                show(diagnostics);
                _ = writeln!(io::stderr(), "help: {hint}");
            }
            Failure::Other(message) => _ = writeln!(io::stderr(), "error: {message}"),
            Failure::Status(_) => {}
        }
    }
}

pub fn has_colour() -> bool {
    io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none()
}

/// Reports how an interpreted run has ended, and gives its status.
pub fn report_stop(stopped: Stopped) -> ExitCode {
    _ = io::stderr().write_all(stopped.report().as_bytes());
    stopped.status().into()
}

pub fn show(diagnostics: &Diagnostics) {
    crate::terminal::progress::print(&diagnostics.render(has_colour()));
}
