//! Starts a program's executable.

use std::ffi::OsString;
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};

use refal2rs::load::Unit;

use crate::rustc::Cache;
use crate::terminal::failure::Failure;
use crate::terminal::progress;

/// The first of `arguments` is the program's name.
pub fn command(executable: &Path, arguments: &[OsString]) -> Command {
    progress::stop();
    let mut command = Command::new(executable);
    command.args(&arguments[1..]);
    #[cfg(unix)]
    command.arg0(&arguments[0]);
    command
}

/// On Windows a status has 32 bits, and the low ones of a crash's may be 0.
pub fn exit_code(status: ExitStatus) -> Option<ExitCode> {
    status.code().map(|code| u8::try_from(code).map_or(ExitCode::FAILURE, ExitCode::from))
}

/// Runs the `executable` of `units`, which is in the `cache`.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn run_compiled(
    cache: Cache,
    (units, executable): (&[Unit], &Path),
    arguments: Vec<OsString>,
) -> Result<ExitCode, Failure> {
    let (mut command, failure) =
        (command(executable, &arguments), Failure::of_file("run", executable));
    #[cfg(target_os = "linux")]
    if let Ok(record) = super::waiting::Record::new() {
        let status = record.wait_for(&mut command, (units, arguments)).map_err(failure)?;
        drop(cache);
        if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
            crate::terminal::signals::end_by(signal);
        }
        return Ok(exit_code(status).unwrap_or(ExitCode::FAILURE));
    }
    // A temporary cache has to be removed afterwards.
    #[cfg(unix)]
    if !cache.is_temporary() {
        return Err(failure(command.exec()));
    }
    Ok(exit_code(command.status().map_err(failure)?).unwrap_or(ExitCode::FAILURE))
}
