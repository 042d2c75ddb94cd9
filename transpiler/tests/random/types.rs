//! Inference is sound: the graph's interpreter checks every value of a run against its type.

use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal_rt::generated::Chars;
use refal2rs::graph::interpret::Interpreter;
use refal2rs::graph::{Phase, Program};
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Level};
use refal2rs::resolve::Goal;
use refal2rs::source::Source;
use refal2rs::types::{Checker, Declared, Precision, infer};

use crate::{Sample, for_each_sample};

/// Gives how many brackets were built with a type below the top, and how many with the top.
fn check(inferred: &Program, run: &Program, is_whole: bool, inputs: &[Expr]) -> [u64; 2] {
    let types = infer(inferred, is_whole, &Declared::default());
    let checker = Checker::new(inferred, &types);
    let interpreter = Interpreter::new(run).watched_by(&checker);
    for input in inputs {
        let mut context = Context::default();
        _ = interpreter.call(run.roots[0], input.clone(), context.capture_output(), 1_000_000);
    }
    let [fixed, sequence, top] =
        [Precision::Fixed, Precision::Sequence, Precision::Top].map(|it| checker.built(it));
    [fixed + sequence, top]
}

/// Checks a source as a library, and as one whole program for each input and for all of them.
pub fn check_sample(Sample { source, cases, .. }: &Sample) -> [u64; 2] {
    let inputs = &Vec::from_iter(cases.iter().map(|(input, _)| input.clone()))[..];
    let stages = |source: &str, goal| {
        let unit = Unit::parse(Source::new("random.ref", source.as_bytes()), Chars::Bytes);
        pipeline::front_end(&[unit], goal).unwrap_or_else(|errors| panic!("{errors}"))
    };
    let library = stages(source, Goal::Library);
    check(&library.lowered(), &library.program, false, inputs);
    let (entry, mut counts) = (&library.program[library.program.roots[0]].name, [0, 0]);
    for inputs in inputs.chunks(1).take(2).chain([inputs]) {
        // Which sentence of `Inputs` applies is not known beforehand.
        let cases = inputs.iter().zip(1..).map(|(input, at)| format!("{at} = {input:?};"));
        let cases: String = cases.collect();
        let start =
            format!("$ENTRY GO {{ = <{entry} <Inputs <Numb <Arg 1>>>>; }} Inputs {{ {cases} }}");
        let whole = stages(&format!("{source}\n{start}"), Goal::Program);
        let lowered = whole.lowered();
        let types = infer(&lowered, true, &Declared::default());
        let checker = Checker::new(&lowered, &types);
        let interpreter = Interpreter::new(&whole.program).watched_by(&checker);
        for at in 1..=inputs.len() {
            let mut context = Context::default();
            context.capture_output().arguments([at.to_string()]);
            _ = interpreter.call(whole.program.roots[0], Expr::new(), &mut context, 1_000_000);
        }
        counts[0] += checker.built(Precision::Fixed) + checker.built(Precision::Sequence);
        counts[1] += checker.built(Precision::Top);
    }
    counts
}

#[test]
fn every_value_is_of_its_type() {
    let (mut typed, mut top) = (0, 0);
    for_each_sample(1500, |sample| {
        let counts = check_sample(&sample);
        (typed, top) = (typed + counts[0], top + counts[1]);
    });
    // The top holds every value, so a check against it shows nothing.
    assert!(typed > 4 * top, "{typed} brackets have a type, and {top} have the top");
}

#[test]
fn every_value_of_a_residual_is_of_its_type() {
    for_each_sample(300, |sample| {
        let inputs: Vec<Expr> = sample.cases.iter().map(|(input, _)| input.clone()).collect();
        let mut program = sample.program.clone();
        pipeline::optimise_observed(&mut program, Level::O2.into(), &mut |_, program| {
            if matches!(program.phase, Phase::Linked | Phase::Driven) {
                check(program, program, false, &inputs);
            }
        });
    });
}
