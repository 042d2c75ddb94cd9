//! Calls rustc on the runtime and on generated programs. It needs no cargo and no network.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Output;

use refal2rs::pipeline::Level;

use super::scratch::Scratch;
use super::toolchain::Toolchain;
use crate::terminal::failure::Failure;
use crate::terminal::progress;

/// For the runtime and programs alike. `refal_standalone` makes a failure end the process at once.
const FLAGS: &[&str] =
    &["--cap-lints=allow", "--cfg=refal_standalone", "-Cpanic=abort", "-Cembed-bitcode=no"];
/// Counting a reference takes more code there, and yet must be inlined in the same places.
const PARALLEL_FLAGS: &[&str] = &[
    "--cfg=refal_parallel",
    "-Cllvm-args=-inline-threshold=300",
    "-Cllvm-args=-inlinehint-threshold=400",
];
/// The stacks that rustc gets, one after another. Deeply nested patterns need a large one, but each
/// of its threads takes as much, and a limit on the address space may not allow that.
const STACKS: [usize; 3] = [16 << 20, 128 << 20, 1 << 30];

/// The kinds of runtime.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Flavour {
    #[default]
    Plain,
    Profiled,
    Parallel,
}

pub struct Rustc {
    toolchain: Toolchain,
    flags: Vec<&'static str>,
    /// The folder with the libraries that the runtime needs, if it needs any.
    pub libraries: Option<PathBuf>,
}

fn has_overrun_its_stack(outcome: &Output) -> bool {
    let report = String::from_utf8_lossy(&outcome.stderr);
    let signs = ["SIGSEGV", "SIGBUS", "overflowed its stack"];
    signs.iter().any(|sign| report.contains(sign) || outcome.status.to_string().contains(sign))
}

impl Rustc {
    pub fn new(toolchain: Toolchain, flavour: Flavour) -> Rustc {
        let own = match flavour {
            Flavour::Plain => &[][..],
            Flavour::Profiled => &["--cfg=refal_profile"],
            Flavour::Parallel => PARALLEL_FLAGS,
        };
        Rustc { toolchain, flags: [FLAGS, own].concat(), libraries: None }
    }

    /// What a compiled runtime depends on, besides its source.
    pub fn identity(&self) -> String {
        format!("{} {:?}", self.toolchain.version, self.flags)
    }

    /// Compiles `lib.rs` in `scratch`.
    pub fn runtime(
        &self,
        scratch: &Scratch,
        has_evaluator: bool,
        output: &Path,
    ) -> Result<(), Failure> {
        progress::say("rustc is compiling the runtime, which later programs will reuse");
        // It is only ever linked into executables, where thread-locals are reached most directly.
        let flags = [
            "--crate-name=refal_rt",
            "--crate-type=rlib",
            "-Copt-level=3",
            "-Ccodegen-units=1",
            "-Crelocation-model=pie",
        ];
        let flags = flags.into_iter().chain(has_evaluator.then_some("--cfg=feature=\"evaluator\""));
        self.compile(scratch, "lib.rs", "refal-rt", flags.map(OsString::from).collect(), output)
    }

    /// Compiles `program.rs` in `scratch`. A parallel one is included by `start.rs`.
    pub fn program(
        &self,
        scratch: &Scratch,
        runtime: &Path,
        level: Level,
        output: &Path,
    ) -> Result<(), Failure> {
        progress::say("rustc is compiling the program");
        let mut library = OsString::from("refal_rt=");
        library.push(runtime);
        // Several units would be optimised twice, alone and then together.
        let [optimisation, units] = match level {
            Level::O0 => ["-Copt-level=0", "-Ccodegen-units=16"],
            Level::O1 | Level::O2 => ["-Copt-level=3", "-Ccodegen-units=1"],
        };
        let flags = vec![
            optimisation.into(),
            units.into(),
            "-Cdebug-assertions=off".into(),
            "-Cstrip=debuginfo".into(),
            "--extern".into(),
            library,
        ];
        let root = if self.libraries.is_some() { "start.rs" } else { "program.rs" };
        self.compile(scratch, root, "", flags, output)
    }

    fn compile(
        &self,
        scratch: &Scratch,
        root: &str,
        shown_as: &str,
        mut flags: Vec<OsString>,
        output: &Path,
    ) -> Result<(), Failure> {
        flags.push("--edition=2024".into());
        if let Some(folder) = &self.libraries {
            flags.extend(["--extern".into(), "rayon_core".into(), "-L".into(), folder.into()]);
        }
        self.run(scratch, (&scratch.path().join(root), shown_as), &flags, output)
    }

    /// The output names the folder of `source` as `shown_as`, so that it is the same anywhere.
    pub fn run(
        &self,
        scratch: &Scratch,
        (source, shown_as): (&Path, &str),
        flags: &[OsString],
        output: &Path,
    ) -> Result<(), Failure> {
        let folder = source.parent().unwrap_or(source).display();
        let mut command = self.toolchain.rustc();
        command.args(&self.flags).args(flags).arg(source).arg("-o").arg(output);
        command.arg(format!("--remap-path-prefix={folder}={shown_as}"));
        let mut failure = String::new();
        for stack in STACKS {
            let outcome = scratch.output(command.env("RUST_MIN_STACK", stack.to_string()))?;
            if outcome.status.success() {
                return Ok(());
            }
            let report = String::from_utf8_lossy(&outcome.stderr);
            let report: Vec<&str> = report.lines().take(40).collect();
            failure = format!("rustc failed ({}):\n{}", outcome.status, report.join("\n"));
            if !has_overrun_its_stack(&outcome) {
                break;
            }
        }
        Err(Failure::Other(failure + "\nhelp: `refal2rs run --interpret` needs no rustc"))
    }
}
