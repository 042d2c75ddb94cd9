//! Times the programs in `bench/programs`, as refal2rs compiles them and as its peers do, and
//! prints a Markdown table.

mod contender;
mod measure;
mod program;
mod table;

use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

use clap::Parser;

use contender::Contender;
use measure::Clock;
use program::Program;
use table::Row;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times programs compiled by refal2rs beside other implementations of Refal-5.
///
/// A time is CPU time, user plus system. The output of every run is checked.
#[derive(Parser)]
struct Options {
    /// `refgo` (with `refc`, on PATH), `O1` (refal2rs without its supercompiler), `rust` or
    /// `ocaml` (the programs in those folders of bench), or a command that takes `OUT SOURCE...` and
    /// builds the executable OUT [default: the interpreter of refal2rs]
    #[arg(long)]
    peer: Vec<PathBuf>,
    /// The fastest of this many runs counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The level of optimisation for refal2rs
    #[arg(short = 'O', default_value_t = 2, value_parser = clap::value_parser!(u8).range(0..=2))]
    level: u8,
    /// Build with `--parallel`, and take elapsed time [default peer: the sequential build]
    #[arg(long)]
    parallel: bool,
    /// Time the interpreter of refal2rs, and not its compiled programs
    #[arg(long, conflicts_with = "parallel", requires = "peer")]
    interpret: bool,
    /// The refal2rs command to measure [default: a release build of this checkout]
    #[arg(long)]
    compiler: Option<PathBuf>,
    /// Take the programs from this folder; it may be given several times [default: bench/programs]
    #[arg(long)]
    folder: Vec<PathBuf>,
    /// The programs to time [default: all]
    names: Vec<String>,
}

fn main() -> ExitCode {
    run(Options::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(options: Options) -> Result<()> {
    let programs = program::chosen(&options.folder, &options.names)?;
    let compiler = options.compiler.as_deref().map_or_else(build_compiler, contender::anchored)?;
    let compiled = |is_parallel: bool| {
        let flags = [format!("-O{}", options.level), "--parallel".into()];
        Contender::Compiled(compiler.clone(), flags[..=usize::from(is_parallel)].into())
    };
    let interpreted = || Contender::Interpreted(compiler.clone());
    let mut contenders =
        vec![if options.interpret { interpreted() } else { compiled(options.parallel) }];
    for peer in &options.peer {
        contenders.push(Contender::peer(peer, &compiler)?);
    }
    if options.peer.is_empty() {
        contenders.push(if options.parallel { compiled(false) } else { interpreted() });
    }
    let clock = if options.parallel { Clock::Elapsed } else { Clock::Cpu };
    let rows = programs.iter().map(|program| race(program, &contenders, options.runs, clock));
    let rows = rows.collect::<Result<Vec<Row>>>()?;
    let names: Vec<String> = contenders.iter().map(Contender::name).collect();
    print!("{}", table::render(&names, &rows));
    match rows.iter().find(|row| row.speedup().is_none()) {
        Some(row) => Err(format!("no peer could run {}", row.program).into()),
        None => Ok(()),
    }
}

/// Builds the command in the target folder that this executable is in.
fn build_compiler() -> Result<PathBuf> {
    let this = env::current_exe()?;
    let target = this.ancestors().nth(2).ok_or("name the compiler with --compiler")?;
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "-p", "refal2rs", "--target-dir"]).arg(target);
    if !cargo.current_dir(env!("CARGO_MANIFEST_DIR")).status()?.success() {
        return Err("cannot build refal2rs".into());
    }
    Ok(target.join("release/refal2rs"))
}

/// Times one program. The contenders take turns, so that a busy spell hurts them all alike.
fn race(program: &Program, contenders: &[Contender], runs: u32, clock: Clock) -> Result<Row> {
    eprintln!("timing {}", program.name);
    let scratch = tempfile::tempdir()?;
    let mut entrants = Vec::new();
    for (index, contender) in contenders.iter().enumerate() {
        let folder = scratch.path().join(index.to_string());
        fs::create_dir(&folder)?;
        entrants.push(contender.prepare(program, &folder).map(|command| (command, f64::INFINITY)));
    }
    for _ in 0..runs {
        for entrant in &mut entrants {
            let Ok((command, fastest)) = entrant else { continue };
            match clock.seconds(command, &program.expected) {
                Ok(seconds) => *fastest = fastest.min(seconds),
                Err(error) => *entrant = Err(error),
            }
        }
    }
    let mut times = entrants.into_iter().zip(contenders).map(|(entrant, contender)| {
        let explain = |error| format!("{} on {}: {error}", contender.name(), program.name);
        entrant.map(|(_, fastest)| fastest).map_err(explain)
    });
    let ours = times.next().expect("refal2rs is the first contender")?;
    let peers = times.map(|time| time.inspect_err(|error| eprintln!("warning: {error}")).ok());
    Ok(Row { program: program.name.clone(), ours, peers: peers.collect() })
}
