//! The `refal2rs` command.

mod cache;
mod rustc;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Args, Parser};
use refal_rt::Expr;
use refal_rt::compiler::{Context, exit_code};
use refal_rt::generated::Chars;
use refal2rs::diagnostic::Diagnostics;
use refal2rs::files::write_whole;
use refal2rs::interpret::Interpreter;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Level};
use refal2rs::resolve::{Goal, resolve, start};
use refal2rs::rust::Target;

use cache::Cache;

/// Compiles Refal-5 to fast, readable Rust.
#[derive(Parser)]
#[command(version)]
enum Action {
    /// Compile a program, unless it is in the cache, and run it
    Run {
        #[command(flatten)]
        options: Options,
        /// Interpret the program: it starts at once and needs no rustc, but runs slower
        #[arg(long)]
        interpret: bool,
        /// The program's arguments
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<OsString>,
    },
    /// Compile a program to an executable
    Build {
        #[command(flatten)]
        options: Options,
        /// The executable [default: the first module's name]
        #[arg(short, long, value_name = "PROGRAM")]
        output: Option<PathBuf>,
    },
    /// Print the Rust for a program, or for a library if there is no `Go`
    Emit {
        #[command(flatten)]
        options: Options,
        /// Write it to this file
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
    /// Report the mistakes in modules, and compile nothing
    Check {
        #[command(flatten)]
        modules: Modules,
    },
    /// Supercompile one module, and print the residual program as Refal-5
    Optimize {
        /// The module, with or without `.ref`
        file: PathBuf,
        /// Let a call that failed, or never ended, give a result; more can then be removed
        #[arg(long)]
        extend_domain: bool,
        /// Write it to this file
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
    },
}

#[derive(Args)]
struct Modules {
    /// The modules, with or without `.ref`; `a+b+c` is three of them
    #[arg(required = true)]
    files: Vec<PathBuf>,
}

#[derive(Args)]
struct Options {
    #[command(flatten)]
    modules: Modules,
    /// 0 builds soonest, 1 adds formats and ownership, 2 adds supercompilation
    #[arg(short = 'O', value_name = "LEVEL", default_value = "2", value_parser = level)]
    level: Level,
}

fn level(text: &str) -> Result<Level, &'static str> {
    match text {
        "0" => Ok(Level::O0),
        "1" => Ok(Level::O1),
        "2" => Ok(Level::O2),
        _ => Err("the levels are 0, 1 and 2"),
    }
}

/// Why the command could not do its job.
enum Failure {
    Source(Diagnostics),
    Other(String),
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Failure {
        Failure::Source(diagnostics)
    }
}

impl Failure {
    /// For `map_err`: the file system refused to `action` the file.
    fn of_file(action: &str, path: &Path) -> impl FnOnce(io::Error) -> Failure {
        let what = format!("cannot {action} {}", path.display());
        move |error| Failure::Other(format!("{what}: {error}"))
    }
}

fn main() -> ExitCode {
    let action = Action::parse();
    let outcome = pipeline::on_large_stack(|| perform(action));
    outcome
        .unwrap_or_else(|error| Err(Failure::Other(format!("cannot start the compiler: {error}"))))
        .unwrap_or_else(|failure| {
            match failure {
                Failure::Source(diagnostics) => show(&diagnostics),
                Failure::Other(message) => _ = writeln!(io::stderr(), "error: {message}"),
            }
            ExitCode::FAILURE
        })
}

fn show(diagnostics: &Diagnostics) {
    let colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    _ = io::stderr().write_all(diagnostics.render(colour).as_bytes());
}

fn perform(action: Action) -> Result<ExitCode, Failure> {
    match action {
        Action::Run { options, interpret, mut arguments } => {
            let mut units = options.modules.load()?;
            arguments.insert(0, options.modules.files[0].clone().into());
            if interpret {
                return run_interpreted(&mut units, arguments);
            }
            let cache = Cache::open()?;
            return run_executable(
                &cache.executable(&mut units, options.level)?,
                &arguments,
                cache.is_temporary(),
            );
        }
        Action::Build { options, output } => {
            let mut units = options.modules.load()?;
            let output = output
                .unwrap_or_else(|| (units[0].source.name() + std::env::consts::EXE_SUFFIX).into());
            refuse_overwriting(&units, Some(&output))?;
            let cache = Cache::open()?;
            let built = cache.executable(&mut units, options.level)?;
            let executable = std::fs::read(&built).map_err(Failure::of_file("read", &built))?;
            write_whole(&output, &executable, true).map_err(Failure::of_file("write", &output))?;
        }
        Action::Emit { options, output } => {
            let mut units = options.modules.load()?;
            refuse_overwriting(&units, output.as_deref())?;
            let mut program = pipeline::link(&mut units, Target::Library)?;
            let target = start(&program).map_or(Target::Library, |go| {
                program.roots = vec![go];
                Target::Program
            });
            write_text(
                output.as_deref(),
                pipeline::to_rust(program, options.level, target).as_bytes(),
            )?;
        }
        Action::Optimize { file, extend_domain, output } => {
            let mut units = refal2rs::load::read_listed(&[file], Chars::Bytes)?;
            if units.len() > 1 {
                return Err(Failure::Other("`optimize` takes one module; run it on each".into()));
            }
            refuse_overwriting(&units, output.as_deref())?;
            write_text(
                output.as_deref(),
                &pipeline::to_refal(resolve(&mut units, Goal::Fragment)?.0, extend_domain)
                    .into_bytes(),
            )?;
        }
        Action::Check { modules } => show(&resolve(&mut modules.load()?, Goal::Fragment)?.1),
    }
    Ok(ExitCode::SUCCESS)
}

impl Modules {
    fn load(&self) -> Result<Vec<Unit>, Diagnostics> {
        pipeline::load(&self.files, Chars::Bytes)
    }
}

fn refuse_overwriting(units: &[Unit], output: Option<&Path>) -> Result<(), Failure> {
    let Some(output) = output.and_then(|path| path.canonicalize().ok()) else { return Ok(()) };
    match units.iter().find(|unit| unit.source.path.canonicalize().is_ok_and(|path| path == output))
    {
        Some(unit) => Err(Failure::Other(format!(
            "the output would replace the source {}; name another with -o",
            unit.source.path.display()
        ))),
        None => Ok(()),
    }
}

fn write_text(output: Option<&Path>, text: &[u8]) -> Result<(), Failure> {
    match output {
        Some(path) => write_whole(path, text, false).map_err(Failure::of_file("write", path)),
        None => match io::stdout().write_all(text).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::of_file("write", Path::new("standard output"))(error))
            }
            _ => Ok(()),
        },
    }
}

fn run_interpreted(units: &mut [Unit], arguments: Vec<OsString>) -> Result<ExitCode, Failure> {
    let program = pipeline::link(units, Target::Program)?;
    let mut context = Context::with_arguments(arguments);
    Ok(exit_code(
        Interpreter::new(&program)
            .call(program.roots[0], Expr::new(), &mut context, u64::MAX)
            .map(drop),
    ))
}

/// `must_wait` if there is something to clean up afterwards.
fn run_executable(
    executable: &Path,
    arguments: &[OsString],
    must_wait: bool,
) -> Result<ExitCode, Failure> {
    let mut command = Command::new(executable);
    command.args(&arguments[1..]);
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        command.arg0(&arguments[0]);
        if !must_wait {
            return Err(Failure::of_file("run", executable)(command.exec()));
        }
    }
    let status = command.status().map_err(Failure::of_file("run", executable))?;
    Ok(status.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
}
