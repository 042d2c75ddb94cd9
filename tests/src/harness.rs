//! Builds the command, runs it in scratch folders with a time limit, and judges how it ended.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, mpsc};
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

/// Only there so that an endless program fails its test.
const TIME_LIMIT: Duration = Duration::from_secs(300);

/// What was wrong, if anything.
pub type Verdict = Result<(), String>;

/// An up-to-date command, and the runtime that it links.
struct Artifacts {
    command: PathBuf,
    runtime: PathBuf,
}

/// Cargo builds a package's executables only for that package's own tests, so they are built here,
/// once. With a test among the targets the features are those of `cargo test --workspace`, which
/// has then left nothing to do.
static ARTIFACTS: LazyLock<Artifacts> = LazyLock::new(|| {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--profile=test", "--workspace", "--bin=refal2rs", "--test=layers"]);
    cargo.args(["--message-format=json-render-diagnostics", "--target-dir"]).arg(target);
    let output = cargo.current_dir(in_repository("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    let mut messages = messages.map(|message: Result<serde_json::Value, _>| message.unwrap());
    let runtime = messages.find(|it| it["target"]["name"] == "refal_rt").unwrap();
    let runtime = runtime["filenames"][0].as_str().unwrap().into();
    Artifacts { command: target.join("debug/refal2rs"), runtime }
});

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().join(path)
}

/// A scratch folder, in which commands run.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).stdin(Stdio::null());
        command
    }

    /// The Rust compiler on a crate that depends on the runtime, with warnings as errors.
    pub fn rustc(&self, root: &str, edition: &str) -> Command {
        self.compiler(std::env::var_os("RUSTC").unwrap_or("rustc".into()), root, edition)
    }

    /// The same, with clippy's lints.
    pub fn clippy(&self, root: &str, edition: &str) -> Command {
        self.compiler("clippy-driver", root, edition)
    }

    fn compiler(&self, program: impl AsRef<OsStr>, root: &str, edition: &str) -> Command {
        let mut command = self.command(program);
        command.args([root, "-Dwarnings", "-Funsafe-code", "--edition", edition, "--extern"]);
        command.arg(format!("refal_rt={}", ARTIFACTS.runtime.display()));
        command.arg("-L").arg(ARTIFACTS.command.with_file_name("deps"));
        command
    }

    /// `refal2rs` with these arguments, which are separated by spaces.
    pub fn refal2rs(&self, arguments: &str) -> Command {
        let mut command = self.command(&ARTIFACTS.command);
        command.env("REFAL2RS_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
        command.args(arguments.split_whitespace());
        command
    }

    /// A line for the shell, in which `"$@"` is `refal2rs` with these arguments.
    pub fn in_shell(&self, line: &str, arguments: &str) -> Command {
        let (inner, mut shell) = (self.refal2rs(arguments), self.command("sh"));
        shell.args(["-c", line, "sh"]).arg(inner.get_program()).args(inner.get_args());
        shell.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
        shell
    }

    /// `refal2rs` at a terminal, where all of `typed` comes at once. It prints what that shows.
    #[cfg(target_os = "linux")]
    pub fn at_terminal(&self, typed: &str, arguments: &str) -> Command {
        fs::write(self.path("typed"), typed).unwrap();
        let line = format!(r#"script -qec "'$1' {arguments}" /dev/null < typed"#);
        let mut command = self.in_shell(&line, "");
        command.env("TERM", "xterm").env("XDG_STATE_HOME", self.path("state"));
        command
    }

    /// `refal2rs` with `input` as its standard input.
    pub fn typing(&self, input: &str, arguments: &str) -> Command {
        let (mut command, mut file) = (self.refal2rs(arguments), tempfile::tempfile().unwrap());
        file.write_all(input.as_bytes()).and_then(|()| file.rewind()).unwrap();
        command.stdin(file);
        command
    }
}

pub struct Outcome {
    /// `None` after a signal or the time limit.
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

pub trait Finish {
    /// Runs the command to its end, and keeps its output.
    fn finish(&mut self) -> Outcome;
    /// The same, but standard output goes to `stdout`.
    fn finish_into(&mut self, stdout: impl Into<Stdio>) -> Outcome;
}

fn contents(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}

impl Finish for Command {
    fn finish(&mut self) -> Outcome {
        let stdout = tempfile::tempfile().unwrap();
        let outcome = self.finish_into(stdout.try_clone().unwrap());
        Outcome { stdout: contents(stdout), ..outcome }
    }

    fn finish_into(&mut self, stdout: impl Into<Stdio>) -> Outcome {
        let stderr = tempfile::tempfile().unwrap();
        let mut child = self.stdout(stdout).stderr(stderr.try_clone().unwrap()).spawn().unwrap();
        wait(&mut child, stderr)
    }
}

fn wait(child: &mut Child, stderr: File) -> Outcome {
    if child.wait_timeout(TIME_LIMIT).unwrap().is_none() {
        child.kill().unwrap();
    }
    let status = child.wait().unwrap().code();
    let stderr = String::from_utf8_lossy(&contents(stderr)).into_owned();
    Outcome { status, stdout: Vec::new(), stderr }
}

/// A command that is still running, and answers line by line.
pub struct Conversation {
    child: Child,
    lines: mpsc::Receiver<String>,
    stderr: File,
}

impl Conversation {
    pub fn start(mut command: Command) -> Conversation {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let (stderr, (sender, lines)) = (tempfile::tempfile().unwrap(), mpsc::channel());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(stderr.try_clone().unwrap());
        let mut child = command.spawn().unwrap();
        let printed = BufReader::new(child.stdout.take().unwrap()).lines();
        std::thread::spawn(move || {
            printed.map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Conversation { child, lines, stderr }
    }

    /// Types `text`, and gives the next line of the output.
    pub fn ask(&mut self, text: &str) -> String {
        self.tell(text);
        self.answer()
    }

    pub fn tell(&mut self, text: &str) {
        writeln!(self.child.stdin.as_ref().unwrap(), "{text}").unwrap();
    }

    pub fn answer(&mut self) -> String {
        self.lines.recv_timeout(TIME_LIMIT).unwrap()
    }

    /// Its input stays open.
    #[cfg(target_os = "linux")]
    pub fn wait(mut self) -> Outcome {
        let _input = self.child.stdin.take();
        self.end()
    }

    /// Ctrl-C, which reaches the command and its children.
    #[cfg(unix)]
    pub fn interrupt(&self) {
        let kill = format!("kill -s INT -- -{}", self.child.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    pub fn end(mut self) -> Outcome {
        drop(self.child.stdin.take());
        wait(&mut self.child, self.stderr.try_clone().unwrap())
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

pub fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// Names the first line that differs.
pub fn require_same(got: &[u8], expected: &[u8]) -> Verdict {
    require(got == expected, || {
        let same = got.iter().zip(expected).take_while(|(a, b)| a == b);
        let line = same.filter(|(byte, _)| **byte == b'\n').count();
        let show = |text: &[u8]| {
            let line = text.split_inclusive(|&byte| byte == b'\n').nth(line).unwrap_or(b"<end>");
            line.escape_ascii().to_string()
        };
        format!("line {}: got `{:.200}`, expected `{:.200}`", line + 1, show(got), show(expected))
    })
}

impl Outcome {
    pub fn require_status(&self, status: i32) -> Verdict {
        require(self.status == Some(status), || {
            format!("status {:?}, expected {status}\n{:.3000}", self.status, self.stderr)
        })
    }

    /// Status 1, and a report with `text` in it.
    pub fn require_failure(&self, text: &str) -> Verdict {
        self.require_status(1)?;
        require(self.stderr.contains(text), || format!("no `{text}` in:\n{}", self.stderr))
    }

    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn printed(&self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        String::from_utf8_lossy(&self.stdout).into_owned()
    }

    #[track_caller]
    pub fn assert_failure(&self, text: &str) {
        if let Err(shortfall) = self.require_failure(text) {
            panic!("{shortfall}");
        }
    }
}
