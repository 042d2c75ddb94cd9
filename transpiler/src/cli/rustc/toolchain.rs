//! Finds the Rust compiler.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, io};

use crate::terminal::failure::Failure;

const NEEDED: &str = env!("CARGO_PKG_RUST_VERSION");
const INSTALL: &str = "install Rust from https://rustup.rs, or set RUSTC to its compiler";

pub struct Toolchain {
    rustc: OsString,
    /// Where rustc runs, if not in the current folder.
    folder: Option<&'static Path>,
    /// All that `rustc -vV` prints.
    pub version: String,
}

pub struct Unusable {
    /// Whether no rustc can run here at all, as against the chosen one being unfit.
    pub is_out_of_reach: bool,
    pub failure: Failure,
}

/// No project's `rust-toolchain.toml` or `.cargo` holds there.
pub fn neutral_folder() -> &'static Path {
    Path::new(std::path::MAIN_SEPARATOR_STR)
}

/// The program that the variable names, such that it runs from any folder.
pub fn program(variable: &str, usual: &str) -> OsString {
    let name = env::var_os(variable).filter(|name| !name.is_empty());
    let path = PathBuf::from(name.unwrap_or_else(|| usual.into()));
    let absolute = std::path::absolute(&path).ok().filter(|_| path.components().count() > 1);
    absolute.unwrap_or(path).into()
}

/// rustup is not to download a toolchain that some folder pins.
pub fn command(program: &OsStr, folder: Option<&Path>) -> Command {
    let mut command = Command::new(program);
    command.env("RUSTUP_AUTO_INSTALL", "0").stdin(Stdio::null());
    if let Some(folder) = folder {
        command.current_dir(folder);
    }
    command
}

/// The major and minor number at the start of a version.
fn release(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split(['.', ' ', '-']).map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

/// What has made rustup choose its toolchain, unless that is the default one.
fn pin() -> Option<String> {
    if env::var_os("RUSTUP_TOOLCHAIN").is_some() {
        return Some("RUSTUP_TOOLCHAIN".into());
    }
    let folder = env::current_dir().ok()?;
    let files = |folder: &Path| ["rust-toolchain", "rust-toolchain.toml"].map(|it| folder.join(it));
    folder.ancestors().flat_map(files).find(|it| it.is_file()).map(|it| it.display().to_string())
}

/// Whether `ulimit` may be what keeps rustc from starting.
fn has_little_memory() -> bool {
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let sizes = limits.lines().filter_map(|line| {
        let rest = line.strip_prefix("Max address space").or(line.strip_prefix("Max data size"))?;
        rest.split_whitespace().next()?.parse::<u64>().ok()
    });
    sizes.min().is_some_and(|bytes| bytes < 1 << 30)
}

impl Toolchain {
    /// That of the current folder, or the user's default if the folder pins one that will not do.
    pub fn find() -> Result<Toolchain, Unusable> {
        Toolchain::of(None).or_else(|first| Toolchain::of(Some(neutral_folder())).or(Err(first)))
    }

    fn of(folder: Option<&'static Path>) -> Result<Toolchain, Unusable> {
        let rustc = program("RUSTC", "rustc");
        let output = command(&rustc, folder).arg("-vV").output();
        let is_absent = output.as_ref().is_err_and(|it| it.kind() == io::ErrorKind::NotFound);
        let why = match output {
            Ok(output) if output.status.success() => {
                let version = String::from_utf8_lossy(&output.stdout).into_owned();
                if version.strip_prefix("rustc ").and_then(release) >= release(NEEDED) {
                    return Ok(Toolchain { rustc, folder, version });
                }
                format!("is older than {NEEDED}")
            }
            Ok(output) => format!("fails: {}", String::from_utf8_lossy(&output.stderr).trim()),
            Err(_) if is_absent => "was not found".into(),
            Err(error) => format!("cannot be run: {error}"),
        };
        let help = match pin() {
            _ if is_absent => INSTALL.into(),
            _ if has_little_memory() => "rustc needs more memory than `ulimit` allows".into(),
            Some(pin) => {
                format!("{pin} chooses the toolchain; set RUSTUP_TOOLCHAIN to {NEEDED} or later")
            }
            None => INSTALL.into(),
        };
        let failure = Failure::Other(format!(
            "compiling needs the Rust compiler, but `{}` {why}\nhelp: {help}\n\
             help: `refal2rs run --interpret` runs a program without it",
            rustc.display()
        ));
        Err(Unusable { is_out_of_reach: is_absent || has_little_memory(), failure })
    }

    pub fn rustc(&self) -> Command {
        command(&self.rustc, self.folder)
    }
}
