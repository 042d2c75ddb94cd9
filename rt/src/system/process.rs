//! This process and others, on a target that may have none.

use std::ffi::{OsStr, OsString};
use std::process::Command;

/// In WebAssembly `std` would panic.
pub(crate) fn id() -> Option<u32> {
    (!cfg!(target_family = "wasm")).then(std::process::id)
}

pub(crate) fn parent_id() -> Option<u32> {
    #[cfg(unix)]
    return Some(std::os::unix::process::parent_id());
    #[cfg(not(unix))]
    return None;
}

/// The value of a variable of the environment.
pub(crate) fn variable(name: &OsStr) -> Option<OsString> {
    #[cfg(feature = "compiler")]
    if let Some(all) = super::sandbox::with(|it| it.environment) {
        return all.iter().find(|(own, _)| name == *own).map(|(_, value)| value.into());
    }
    std::env::var_os(name)
}

/// The system's shell, with `line` to run.
#[cfg(not(windows))]
pub(crate) fn shell(line: &OsStr) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.arg("-c").arg(line);
    shell
}

/// `cmd` does not read the escapes that `arg` would add. With `/S` it removes the outer quotes, and
/// leaves the rest as it is.
#[cfg(windows)]
pub(crate) fn shell(line: &OsStr) -> Command {
    use std::os::windows::process::CommandExt;
    let quote = OsStr::new("\"");
    let mut shell = Command::new("cmd");
    shell.args(["/S", "/C"]).raw_arg([quote, line, quote].join(OsStr::new("")));
    shell
}
