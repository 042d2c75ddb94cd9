//! The implementations under test, and how each turns a source into something to run.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::measure::output_of;
use crate::{Program, Result};

/// The default limits of `refgo` are too small for the programs.
const REFGO_LIMITS: [&str; 4] = ["-l6000", "-c4000", "-V10000", "-C10000"];

pub enum Contender {
    /// The refal2rs command, and its flags.
    Compiled(PathBuf, Vec<String>),
    Interpreted(PathBuf),
    Refgo,
    /// The same algorithm in plain Rust, from `bench/rust`.
    Rust,
    /// The same in OCaml, from `bench/ocaml`.
    Ocaml,
    /// A command that takes `OUT SOURCE...`.
    Builder(PathBuf),
}

/// A name for the command that holds in any folder. A bare name is left to `PATH`.
pub fn anchored(command: &Path) -> Result<PathBuf> {
    let is_bare = command.components().count() == 1;
    Ok(if is_bare { command.to_owned() } else { std::path::absolute(command)? })
}

impl Contender {
    pub fn peer(command: &Path, compiler: &Path) -> Result<Contender> {
        Ok(match command.to_str() {
            Some("refgo") => Contender::Refgo,
            Some("rust") => Contender::Rust,
            Some("ocaml") => Contender::Ocaml,
            Some("O1") => Contender::Compiled(compiler.to_owned(), vec!["-O1".into()]),
            _ => Contender::Builder(anchored(command)?),
        })
    }

    pub fn name(&self) -> String {
        match self {
            Contender::Compiled(_, flags) => format!("refal2rs {}", flags.join(" ")),
            Contender::Interpreted(_) => "refal2rs --interpret".into(),
            Contender::Refgo => "refgo".into(),
            Contender::Rust => "plain Rust".into(),
            Contender::Ocaml => "OCaml".into(),
            Contender::Builder(path) => path.file_name().unwrap_or_default().display().to_string(),
        }
    }

    /// Builds the program in `folder`, and gives the command that runs it there.
    pub fn prepare(&self, program: &Program, folder: &Path) -> Result<Command> {
        let command = |name: &Path| {
            let mut command = Command::new(name);
            command.current_dir(folder);
            command
        };
        let (modules, built) = (&program.modules, folder.join("program"));
        let task = program.task.iter().flat_map(|task| [Path::new("--task"), task]);
        let mut run = command(&built);
        match self {
            Contender::Compiled(compiler, flags) => {
                let build = ["build", "-o", "program"];
                output_of(command(compiler).args(build).args(flags).args(modules).args(task))?;
            }
            Contender::Interpreted(compiler) => {
                run = command(compiler);
                run.args(["run", "--interpret"]).args(modules).args(task).arg("--");
            }
            _ if program.task.is_some() => return Err("only refal2rs takes a task".into()),
            Contender::Refgo => {
                let names: Vec<String> = (0..modules.len()).map(|it| format!("m{it}")).collect();
                for (name, module) in names.iter().zip(modules) {
                    let copy = folder.join(name).with_extension("ref");
                    fs::copy(module, &copy)?;
                    output_of(command("refc".as_ref()).arg(format!("{name}.ref")))?;
                    // Its status does not tell.
                    if !copy.with_extension("rsl").exists() {
                        return Err("refc rejects the program".into());
                    }
                }
                run = command("refgo".as_ref());
                run.args(REFGO_LIMITS).arg(names.join("+"));
            }
            Contender::Rust => {
                let source = format!("{}/rust/{}.rs", env!("CARGO_MANIFEST_DIR"), program.name);
                let flags = ["--edition=2024", "-O", "-o", "program", &source];
                output_of(command("rustc".as_ref()).args(flags))?;
            }
            Contender::Ocaml => {
                let source = format!("{}/ocaml/{}.ml", env!("CARGO_MANIFEST_DIR"), program.name);
                fs::copy(source, folder.join("twin.ml"))?;
                output_of(command("ocamlopt".as_ref()).args(["twin.ml", "-o", "program"]))?;
            }
            Contender::Builder(builder) => {
                _ = output_of(command(builder).arg("program").args(modules))?
            }
        }
        run.args(&program.arguments);
        Ok(run)
    }
}
