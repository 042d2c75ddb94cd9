//! Compiles a large program in a process of its own, while `run` interprets it.
//!
//! A file in the cache has the key of the build that is wanted for a program. The process that
//! makes it keeps the file fresh, and ends if the file asks for another, or is gone.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{self, Command, Stdio};
use std::time::Duration;
use std::{env, fs, io, thread};

use super::store::touch;

/// The hidden option of `run` that such a process has.
pub const OPTION: &str = "compile-for";
const BEAT: Duration = Duration::from_millis(200);
/// A file that is older than this has lost its process.
const LOST: Duration = Duration::from_secs(5);

/// `arguments` are those that follow `run`.
pub fn start(file: &Path, key: &str, arguments: &[OsString]) -> io::Result<()> {
    let age = file.metadata().ok().and_then(|about| about.modified().ok()?.elapsed().ok());
    if age.is_some_and(|age| age < LOST) && fs::read_to_string(file).is_ok_and(|it| it == key) {
        return Ok(());
    }
    fs::write(file, key)?;
    let mut command = Command::new(env::current_exe()?);
    command.arg("run").arg(format!("--{OPTION}")).arg(file).args(arguments);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // Ctrl-C is for the program.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.spawn().map(drop)
}

/// Does `work` for as long as `file` asks for it. If it ends early, its `Scratch` is tidied up as
/// after a signal.
pub fn while_wanted<T>(file: PathBuf, work: impl FnOnce() -> T) -> T {
    let key = fs::read(&file).ok();
    thread::spawn(move || {
        while key.is_some() && fs::read(&file).ok() == key {
            _ = touch(&file);
            thread::sleep(BEAT);
        }
        process::exit(0)
    });
    work()
}
