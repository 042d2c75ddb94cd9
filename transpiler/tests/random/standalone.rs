//! Runs random programs as the command builds them: against the `refal_standalone` runtime, with
//! its own allocator, stack and flags, where a failure ends the process.
//!
//! Many programs are the modules of one executable, and its arguments choose a program and an input.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use refal_rt::Expr;
use refal2rs::graph::Linkage;
use refal2rs::passes::names_step;
use refal2rs::pipeline::{self, Settings};

use crate::outcome::{Outcome, without_place};
use crate::{Sample, lambda, seeds};

/// The input goes through the store, so that the supercompiler cannot make the call itself.
const DRIVER: &str = "
$ENTRY Go {
  = <Br 'input=' <Nth <Numb <Arg 2>> <Inputs>>>
    <Prout 'value: ' <Run <Numb <Arg 1>> <Dg 'input'>>>;
}
Nth { 0 (e.Input) e.Rest = e.Input; s.N t.Other e.Rest = <Nth <Sub s.N 1> e.Rest>; }
";
const PROGRAMS_IN_EXECUTABLE: usize = 150;

/// What can be seen of a process.
#[derive(Debug, PartialEq)]
struct Ending {
    output: String,
    status: Option<i32>,
    report: String,
}

impl Ending {
    fn expected(Outcome { output, result, exit_status }: &Outcome) -> Ending {
        let (value, status, report) = match (result, exit_status) {
            (Ok(value), _) => (format!("value: {}\n", value.parse::<Expr>().unwrap()), 0, None),
            (Err(_), Some(status)) => (String::new(), i32::from(*status), None),
            (Err(report), None) => (String::new(), 1, Some(format!("error: {report}"))),
        };
        Ending {
            output: format!("{output}{value}"),
            status: Some(status),
            report: report.unwrap_or_default(),
        }
    }

    fn of(command: &mut Command) -> Ending {
        let ended = command.output().unwrap();
        let stderr = String::from_utf8_lossy(&ended.stderr);
        // Only a program gives this advice.
        let report = stderr.split("  help: for the pending calls").next().unwrap();
        Ending {
            output: String::from_utf8_lossy(&ended.stdout).into_owned(),
            status: ended.status.code(),
            report: without_place(report),
        }
    }
}

/// Makes the executable `all` in `folder`.
fn build(folder: &Path, samples: &[Sample], flags: &[&str]) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_refal2rs"));
    // The end-to-end tests keep their runtimes there too.
    command.env("REFAL2RS_CACHE", Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"));
    command.current_dir(folder).arg("build").args(flags).args(["-o", "all", "driver.ref"]);
    let (mut driver, mut calls, mut inputs) = (DRIVER.to_owned(), String::new(), String::new());
    for (number, Sample { seed, source, cases, .. }) in samples.iter().enumerate() {
        let (file, entry) = (format!("seed-{seed}.ref"), format!("Seed-{seed}"));
        let source = source.replacen("$ENTRY F0", "F0", 1);
        fs::write(folder.join(&file), format!("{source}$ENTRY {entry} {{ e.X = <F0 e.X>; }}\n"))
            .unwrap();
        command.arg(file);
        writeln!(driver, "$EXTERN {entry};").unwrap();
        writeln!(calls, "  {number} e.X = <{entry} e.X>;").unwrap();
        cases.iter().for_each(|(input, _)| writeln!(inputs, "  ({input:?})").unwrap());
    }
    write!(driver, "Run {{\n{calls}}}\nInputs {{ =\n{inputs}; }}\n").unwrap();
    fs::write(folder.join("driver.ref"), driver).unwrap();
    let built = command.output().unwrap();
    assert!(built.status.success(), "{:.6000}", String::from_utf8_lossy(&built.stderr));
}

/// Checks the samples that `sample` gives for the first seeds.
fn check(flags: &[&str], usual_count: u64, sample: fn(u64) -> Option<Sample>) {
    let (mut values, mut failures) = (0, 0);
    let run = || {
        // The driver's steps would be counted too.
        let is_fit = |it: &Sample| !it.cases.is_empty() && !names_step(&it.program);
        let samples: Vec<Sample> = seeds(usual_count).filter_map(sample).filter(is_fit).collect();
        for samples in samples.chunks(PROGRAMS_IN_EXECUTABLE) {
            let folder = tempfile::tempdir().unwrap();
            build(folder.path(), samples, flags);
            let mut inputs = 0..;
            for (number, Sample { seed, source, cases, .. }) in samples.iter().enumerate() {
                for ((input, outcome), place) in cases.iter().zip(&mut inputs) {
                    let mut command = Command::new(folder.path().join("all"));
                    command
                        .env("REFAL_THREADS", "3")
                        .args([number, place].map(|it| it.to_string()));
                    let (got, expected) = (Ending::of(&mut command), Ending::expected(outcome));
                    assert_eq!(got, expected, "seed {seed} with {flags:?} on {input:?}:\n{source}");
                    values += usize::from(outcome.result.is_ok());
                    failures += usize::from(!expected.report.is_empty());
                }
            }
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    // The comparisons mean little unless calls end in both ways.
    assert!(values > 0 && failures > 0, "{values} values and {failures} failures");
}

#[test]
fn classic_programs_keep_the_meaning() {
    check(&["-O0"], 150, |seed| Some(Sample::new(seed)));
    check(&["-O2"], 50, |seed| Some(Sample::new(seed)));
}

#[test]
fn programs_with_extensions_keep_the_meaning() {
    check(&["-O0"], 12, |seed| Some(lambda::sample(seed, &mut [0; 3])));
    check(&["-O2"], 5, |seed| Some(lambda::sample(seed, &mut [0; 3])));
}

#[test]
fn programs_with_forks_keep_the_meaning() {
    check(&["-O2", "--parallel"], 150, |seed| {
        let sample = Sample::new(seed);
        let mut program = sample.program.clone();
        pipeline::optimise(&mut program, Settings { is_parallel: true, ..Settings::default() });
        program.has_any(Linkage::Forked).then_some(sample)
    });
}
