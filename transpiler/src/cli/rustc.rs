//! Calls rustc on the runtime and on generated programs. It needs no cargo and no network.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use refal2rs::pipeline::Level;

use crate::failure::Failure;

/// For the runtime and programs alike. `refal_standalone` makes a failure end the process at once.
const FLAGS: &[&str] = &[
    "--edition=2024",
    "--cap-lints=allow",
    "--cfg=refal_standalone",
    "-Cpanic=abort",
    "-Cembed-bitcode=no",
];
/// Counting a reference takes more code there, and yet must be inlined in the same places.
const PARALLEL_FLAGS: &[&str] = &[
    "--cfg=refal_parallel",
    "-Cllvm-args=-inline-threshold=300",
    "-Cllvm-args=-inlinehint-threshold=400",
];
const HOW_TO_GO_ON: &str = "help: install Rust from https://rustup.rs, or set RUSTC to its compiler\n\
                            help: `refal2rs run --interpret` runs a program without it";

/// The kinds of runtime.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Flavour {
    #[default]
    Plain,
    Profiled,
    Parallel,
}

pub struct Rustc {
    command: OsString,
    /// All that `rustc -vV` prints.
    version: String,
    flags: Vec<&'static str>,
    /// The folder with the libraries that the runtime needs, if it needs any.
    pub libraries: Option<PathBuf>,
}

/// The major and minor number at the start of a version.
fn release(version: &str) -> Option<(u32, u32)> {
    let mut numbers = version.split(['.', ' ', '-']).map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

impl Rustc {
    pub fn find(flavour: Flavour) -> Result<Rustc, Failure> {
        let command = std::env::var_os("RUSTC")
            .filter(|name| !name.is_empty())
            .unwrap_or_else(|| "rustc".into());
        let unusable = |why: &str| {
            Failure::Other(format!(
                "compiling needs the Rust compiler, but `{}` {why}\n{HOW_TO_GO_ON}",
                command.display()
            ))
        };
        let output = match Command::new(&command).arg("-vV").stdin(Stdio::null()).output() {
            Ok(output) if output.status.success() => output,
            Ok(output) => {
                return Err(unusable(&format!(
                    "fails: {}",
                    String::from_utf8_lossy(&output.stderr).trim()
                )));
            }
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                return Err(unusable("was not found"));
            }
            Err(error) => return Err(unusable(&format!("cannot be run: {error}"))),
        };
        let (version, needed) =
            (String::from_utf8_lossy(&output.stdout).into_owned(), env!("CARGO_PKG_RUST_VERSION"));
        if version.strip_prefix("rustc ").and_then(release) < release(needed) {
            return Err(unusable(&format!("is older than {needed}")));
        }
        let own = match flavour {
            Flavour::Plain => &[][..],
            Flavour::Profiled => &["--cfg=refal_profile"],
            Flavour::Parallel => PARALLEL_FLAGS,
        };
        let flags = [FLAGS, own].concat();
        Ok(Rustc { command, version, flags, libraries: None })
    }

    /// What a compiled runtime depends on, besides its source.
    pub fn identity(&self) -> String {
        format!("{} {:?}", self.version, self.flags)
    }

    /// Compiles `lib.rs` in `folder`.
    pub fn runtime(&self, folder: &Path, output: &Path) -> Result<(), Failure> {
        // It is only ever linked into executables, where thread-locals are reached most directly.
        let flags = [
            "--crate-name=refal_rt",
            "--crate-type=rlib",
            "-Copt-level=3",
            "-Ccodegen-units=1",
            "-Crelocation-model=pie",
        ];
        self.run(&folder.join("lib.rs"), &flags.map(OsString::from), output)
    }

    /// Compiles `program.rs` in `folder`.
    pub fn program(
        &self,
        folder: &Path,
        runtime: &Path,
        level: Level,
        output: &Path,
    ) -> Result<(), Failure> {
        let mut library = OsString::from("refal_rt=");
        library.push(runtime);
        // Several units would be optimised twice, alone and then together.
        let [optimisation, units] = match level {
            Level::O0 => ["-Copt-level=0", "-Ccodegen-units=16"],
            Level::O1 | Level::O2 => ["-Copt-level=3", "-Ccodegen-units=1"],
        };
        let flags = [
            optimisation.into(),
            units.into(),
            "-Cdebug-assertions=off".into(),
            "-Cstrip=debuginfo".into(),
            "--extern".into(),
            library,
        ];
        self.run(&folder.join("program.rs"), &flags, output)
    }

    fn run(&self, source: &Path, flags: &[OsString], output: &Path) -> Result<(), Failure> {
        let mut command = Command::new(&self.command);
        command
            .args(&self.flags)
            .args(flags)
            .arg(source)
            .arg("-o")
            .arg(output)
            .stdin(Stdio::null());
        if let Some(folder) = &self.libraries {
            command.args(["--extern", crate::pool::CRATE, "-L"]).arg(folder);
        }
        // Deeply nested patterns need more than rustc's usual stack.
        command.env("RUST_MIN_STACK", (512 << 20).to_string());
        let outcome = command.output().map_err(Failure::of_file("run", self.command.as_ref()))?;
        if outcome.status.success() {
            return Ok(());
        }
        let report = String::from_utf8_lossy(&outcome.stderr);
        let report: Vec<&str> = report.lines().take(40).collect();
        Err(Failure::Other(format!("rustc failed ({}):\n{}", outcome.status, report.join("\n"))))
    }
}
