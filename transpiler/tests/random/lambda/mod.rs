//! The same properties for programs with the extensions. Their naive evaluator knows values and
//! output; the Refal machine, which must agree with it, supplies the reports of failures.

mod naive;
mod program;

use refal_rt::Expr;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::rust::Target;
use refal2rs::source::Source;

use crate::{Sample, compiled, link, machine, seeds};

const INPUTS: [&str; 4] = ["", "'ab'", "('a') 'b' ('ba')", "'a' (('b') 'a') 'a'"];

pub fn sample(seed: u64, counts: &mut [usize; 3]) -> Sample {
    let generated = program::generate(seed);
    let source = generated.to_string();
    let (program, mut cases) = (link(source.as_bytes()), Vec::new());
    let rules = machine::load(&program);
    for input in INPUTS.map(|input| input.parse::<Expr>().unwrap()) {
        let Some((output, value, [calls, catches])) = naive::run(&generated, &input) else {
            continue;
        };
        let outcome = machine::call(&rules, "F0", input.clone());
        let expected = (output, value.map(|value| format!("{value:?}")));
        let got = (outcome.output.clone(), outcome.result.clone().ok());
        assert_eq!(got, expected, "seed {seed}, the machine, on {input:?}:\n{source}");
        for (count, found) in counts.iter_mut().zip([got.1.is_some(), calls > 0, catches > 0]) {
            *count += usize::from(found);
        }
        cases.push((input, outcome));
    }
    Sample { seed, source, program, cases }
}

#[test]
fn the_graph_and_each_level_keep_the_meaning() {
    let mut counts = [0; 3];
    let run = || {
        for sample in seeds(600).map(|seed| sample(seed, &mut counts)) {
            sample.check(&sample.program, "lowered", |outcome| outcome);
            for level in [Level::O1, Level::O2] {
                let mut program = sample.program.clone();
                pipeline::optimise(&mut program, level);
                sample.check(&program, &format!("{level:?}"), |outcome| outcome);
            }
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
    // The comparisons mean little unless calls give values, call closures and catch failures.
    assert!(counts.iter().all(|&count| count > 40), "{counts:?}");
}

/// A library must expect its values back as arguments, so a program has fewer tests of marks.
#[test]
fn a_whole_program_keeps_the_meaning() {
    let run = || {
        for sample in seeds(1500).map(|seed| sample(seed, &mut [0; 3])) {
            let source = sample.source.replacen("F0", "Go", 1);
            let unit = Unit::parse(
                Source::new("random.ref", source.as_bytes()),
                refal_rt::generated::Chars::Bytes,
            );
            let program = pipeline::link(&[unit], Target::Program).unwrap();
            sample.check(&program, "lowered as a program", |outcome| outcome);
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn compiled_rust_keeps_the_meaning_and_has_no_warnings() {
    let with_settings = |seed: u64| {
        let level = [Level::O2, Level::O1, Level::O0][seed as usize % 3];
        (sample(seed, &mut [0; 3]), Settings::from(level))
    };
    let run = || {
        for batch in seeds(45).collect::<Vec<_>>().chunks(100) {
            compiled::check(
                "lambda",
                &batch.iter().copied().map(with_settings).collect::<Vec<_>>(),
            );
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn every_value_is_of_its_type() {
    let run = || {
        seeds(600)
            .map(|seed| sample(seed, &mut [0; 3]))
            .for_each(|sample| _ = crate::types::check_sample(&sample))
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
