//! A temporary folder, and the programs that work in it. Neither outlives the command.
//!
//! A process that is killed cannot tidy up. So on Unix a shell waits on a pipe from the command,
//! and does that when the pipe closes.

use std::fs::{self, File};
use std::io::{self, Write};
#[cfg(unix)]
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::time::Duration;

use tempfile::TempDir;

use crate::terminal::failure::Failure;
use crate::terminal::signals;

/// It ends its process group, which tools join, and the process on the last line of its input.
/// Its argument is the folder.
#[cfg(unix)]
const JANITOR: &str = r#"trap '' TERM; running=
while read -r line; do running=$line; done
kill -s TERM 0 $running
rm -rf -- "$1" || { sleep 1; rm -rf -- "$1"; }"#;
const POLL: Duration = Duration::from_millis(4);

pub struct Scratch {
    folder: TempDir,
    janitor: Option<Child>,
}

/// Starts the janitor in a process group of its own, which a signal to the command's does not reach.
#[cfg(unix)]
fn start_janitor(folder: &Path) -> Option<Child> {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", JANITOR, "sh"]).arg(folder).process_group(0);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()
}

#[cfg(not(unix))]
fn start_janitor(_: &Path) -> Option<Child> {
    None
}

impl Scratch {
    pub fn new(parent: &Path) -> Result<Scratch, Failure> {
        let folder = TempDir::with_prefix_in("scratch-", parent)
            .map_err(Failure::of_file("make a folder in", parent))?;
        Ok(Scratch { janitor: start_janitor(folder.path()), folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    fn tell_janitor(&self, running: &str) {
        if let Some(mut pipe) = self.janitor.as_ref().and_then(|it| it.stdin.as_ref()) {
            _ = pipe.write_all(format!("{running}\n").as_bytes());
        }
    }

    /// Runs the user's program, which keeps the terminal.
    pub fn status(&self, command: &mut Command) -> io::Result<ExitStatus> {
        let mut child = command.spawn()?;
        self.tell_janitor(&child.id().to_string());
        child.wait().inspect(|_| self.tell_janitor(""))
    }

    /// Runs a tool, until it ends or a signal is pending.
    pub fn output(&self, command: &mut Command) -> Result<Output, Failure> {
        let failure = Failure::of_file("run", command.get_program().as_ref());
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| self.path().join(name));
        let mut run = || {
            command.stdin(Stdio::null());
            command.stdout(File::create(&stdout)?).stderr(File::create(&stderr)?);
            #[cfg(unix)]
            if let Some(janitor) = &self.janitor {
                command.process_group(janitor.id() as i32);
            }
            let mut child = command.spawn()?;
            while !signals::is_pending() {
                if let Some(status) = child.try_wait()? {
                    let (stdout, stderr) = (fs::read(&stdout)?, fs::read(&stderr)?);
                    return Ok(Output { status, stdout, stderr });
                }
                std::thread::sleep(POLL);
            }
            child.kill().and_then(|()| child.wait())?;
            Err(io::ErrorKind::Interrupted.into())
        };
        run().map_err(failure)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        // It closes the pipe first.
        _ = self.janitor.as_mut().map(Child::wait);
    }
}
