//! Property tests on seeded random programs. A naive evaluator says what each call must do, and
//! the graph, every pass, the printed residual and the compiled Rust must all do the same.
//!
//! `RANDOM_PROGRAMS` sets how many programs each test takes, and `RANDOM_SEED` the first seed.

mod buried;
mod compiled;
mod costs;
mod equations;
mod generator;
mod lambda;
mod long;
mod machine;
mod naive;
mod outcome;
mod own;
mod patterns;
mod pipelines;
mod searches;
mod standalone;
mod texts;
mod trees;
mod types;
mod walks;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::{Arc, Mutex};

use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal_rt::generated::Chars;
use refal2rs::graph::interpret::{Interpreter, OUT_OF_FUEL};
use refal2rs::graph::verify::verify;
use refal2rs::graph::{End, Linkage, Program};
use refal2rs::load::Unit;
use refal2rs::passes;
use refal2rs::pipeline::{self, Level, Settings};
use refal2rs::rust::Target;
use refal2rs::source::Source;
use refal2rs::supercompile::{Observer, Report, Tuning};

use outcome::Outcome;

struct Sample {
    seed: u64,
    source: String,
    program: Program,
    /// The arguments on which the naive evaluator ends, and what it found.
    cases: Vec<(Expr, Outcome)>,
}

fn seeds(usual_count: u64) -> Range<u64> {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse().unwrap());
    let first = setting("RANDOM_SEED").unwrap_or(0);
    first..first + setting("RANDOM_PROGRAMS").unwrap_or(usual_count)
}

fn link(source: &[u8]) -> Program {
    let unit = Unit::parse(Source::new("random.ref", source), Chars::Bytes);
    pipeline::link(&[unit], Target::Library)
        .unwrap_or_else(|errors| panic!("{errors}\n{}", String::from_utf8_lossy(source)))
}

impl Sample {
    fn new(seed: u64) -> Sample {
        let generated = generator::generate(seed);
        let inputs = generated.inputs.iter().map(|input| input.parse::<Expr>().unwrap());
        let cases = inputs
            .filter_map(|input| naive::run(&generated, &input).map(|outcome| (input, outcome)))
            .collect();
        let source = generated.source();
        Sample { seed, program: link(source.as_bytes()), source, cases }
    }

    /// A sample whose reference is the graph of its own source.
    fn interpreted(seed: u64, source: String, mut input: impl FnMut() -> String) -> Sample {
        let program = link(source.as_bytes());
        let case = |_| {
            let input: Expr = input().parse().unwrap();
            let outcome = Outcome::interpreted(&program, &input);
            (input, outcome)
        };
        let cases = (0..24).map(case).collect();
        Sample { seed, source, program, cases }
    }

    /// Forgets the cases that fail, of which an extended domain promises nothing.
    fn keep_to_domain(&mut self) {
        self.cases.retain(|(_, outcome)| outcome.result.is_ok());
    }

    fn check(&self, program: &Program, stage: &str, observed: fn(Outcome) -> Outcome) {
        verify(program).unwrap_or_else(|fault| panic!("seed {}, {stage}: {fault}", self.seed));
        for (input, expected) in &self.cases {
            let (got, expected) =
                (observed(Outcome::interpreted(program, input)), observed(expected.clone()));
            assert_eq!(
                got, expected,
                "seed {}, {stage}, on {input:?}:\n{}",
                self.seed, self.source
            );
        }
    }
}

/// Runs `test` on each sample, and names the seed if the compiler itself panics.
fn for_each_sample(usual_count: u64, mut test: impl FnMut(Sample) + Send) {
    let run = || {
        for seed in seeds(usual_count) {
            let outcome =
                std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| test(Sample::new(seed))));
            assert!(outcome.is_ok(), "seed {seed}:\n{}", generator::generate(seed).source());
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
fn the_graph_matches_as_the_naive_matcher_does() {
    let (mut values, mut failures, mut outputs) = (0, 0, 0);
    for_each_sample(3000, |sample| {
        sample.check(&sample.program, "lowered", |outcome| outcome);
        for (_, outcome) in &sample.cases {
            *(if outcome.result.is_ok() { &mut values } else { &mut failures }) += 1;
            outputs += usize::from(!outcome.output.is_empty());
        }
    });
    // The comparisons mean little unless the programs do all of these.
    assert!(
        values > failures && failures > values / 20 && outputs > values / 50,
        "{values} {failures} {outputs}"
    );
}

#[test]
fn each_pass_keeps_the_meaning() {
    let (mut deferring, mut seen) = (0, HashSet::new());
    for_each_sample(3000, |sample| {
        for level in [Level::O2, Level::O1] {
            let mut program = sample.program.clone();
            let settings = Settings { max_weight: Some(4), ..level.into() };
            pipeline::optimise_observed(&mut program, settings, &mut |pass, program| {
                seen.insert(pass);
                sample.check(program, pass, |outcome| outcome);
            });
            deferring += usize::from(program.has_any(Linkage::Wrapper));
        }
    });
    assert!(seen.contains("drive") && seen.contains("split-conditions"), "{seen:?}");
    assert!(deferring * 50 > seeds(3000).count(), "only {deferring} programs defer joins");
}

#[test]
fn forks_keep_the_meaning() {
    let mut forking = 0;
    for_each_sample(3000, |sample| {
        let level = [Level::O0, Level::O1, Level::O2][sample.seed as usize % 3];
        let mut program = sample.program.clone();
        pipeline::optimise(&mut program, Settings { is_parallel: true, ..level.into() });
        sample.check(&program, "forks", |outcome| outcome);
        forking += usize::from(program.functions.iter().any(|it| it.linkage == Linkage::Forked));
    });
    assert!(forking * 20 > seeds(3000).count(), "only {forking} programs fork");
}

/// Gathers what the supercompiler says it has done.
#[derive(Default)]
struct Reports(Mutex<String>);

impl Observer for Reports {
    fn progress(&self, _: usize, _: usize, _: &str) {}

    fn explains(&self) -> bool {
        true
    }

    fn finished(&self, report: &Report) {
        self.0.lock().unwrap().push_str(&report.to_string());
    }
}

#[test]
fn the_printed_residual_keeps_the_meaning() {
    let reports = Arc::new(Reports::default());
    let tuning =
        |extends_domain| Tuning { budget: 1.0, extends_domain, observer: Some(reports.clone()) };
    for_each_sample(1500, |mut sample| {
        // To take fewer steps is what a residual is for.
        if passes::names_step(&sample.program) {
            return;
        }
        // The entry of a task makes the first turns of its loop.
        sample.program.modules[0].controls.has_tasks = sample.seed % 2 == 0;
        let residual = pipeline::to_refal(sample.program.clone(), &tuning(false)).unwrap();
        sample.check(&link(residual.as_bytes()), &residual, Outcome::without_failing_call);

        sample.keep_to_domain();
        let extended = pipeline::to_refal(sample.program.clone(), &tuning(true)).unwrap();
        sample.check(&link(extended.as_bytes()), &extended, |outcome| outcome);
    });
    // The comparisons mean little for a rule that never applies.
    let reports = reports.0.lock().unwrap();
    for rule in [
        "specialised",
        "took steps",
        "replaced a loop",
        "of the argument",
        "of the result",
        "told its callers",
        "screen",
        "absorbs",
        "only fail",
        "share the call",
        "merged with",
    ] {
        assert!(reports.contains(rule), "no program has led to `{rule}`");
    }
}

#[test]
fn a_branch_that_may_miss_is_printed_without_repeating_a_search_or_an_effect() {
    // Without its failure, a block is a branch that can miss.
    let opened = |mut program: Program| {
        for function in &mut program.functions {
            function.body.for_each_node_mut(&mut |node| {
                if let End::Branch(children) = &mut node.end {
                    children.retain(|child| !matches!(child.end, End::Fail(_)));
                }
            });
        }
        program
    };
    let check = |program: Program, inputs: &[Expr]| {
        let text = refal2rs::refal::print(&program);
        let printed = link(text.as_bytes());
        for input in inputs {
            let [got, expected] = [&printed, &program].map(|it| Outcome::interpreted(it, input));
            let (got, expected) = (got.without_failing_call(), expected.without_failing_call());
            assert_eq!(got, expected, "on {input:?}:\n{text}");
        }
    };
    let inputs = ["", "1", "2", "3", "3 2 1", "3 3", "(1) 1"].map(|it| it.parse().unwrap());
    for start in ["s.X", "e.1 s.X e.2", "s.X, <Prout s.X> :", "e.1 s.X e.2, <Prout s.X> :"] {
        for later in ["", "e.Y = e.Y;", &format!("s.Y e.Z = {} e.Z;", "s.Y ".repeat(70))] {
            let block = "{ s.Y, <Print s.Y> : 1 = A s.X; s.Y, <Print B> s.Y : s.Z 2 = s.Z s.Y; }";
            let sentence = format!("{start}, <Print s.X> : {block};");
            let source = format!("$ENTRY F {{ {sentence} {sentence} {later} }}");
            check(opened(link(source.as_bytes())), &inputs);
        }
    }
    for_each_sample(1500, |Sample { program, mut cases, .. }| {
        if passes::names_step(&program) {
            return;
        }
        let program = opened(program);
        // A call that failed now goes on, perhaps to double its data without end.
        let ends_soon = |input: &Expr| {
            let (interpreter, mut context) = (Interpreter::new(&program), Context::default());
            let result =
                interpreter.call(program.roots[0], input.clone(), context.capture_output(), 12);
            !result.is_err_and(|error| error.to_string().contains(OUT_OF_FUEL))
        };
        cases.retain(|(input, outcome)| outcome.result.is_ok() || ends_soon(input));
        check(program, &cases.into_iter().map(|(input, _)| input).collect::<Vec<_>>());
    });
}

#[test]
fn a_small_or_large_budget_keeps_the_meaning() {
    for_each_sample(1000, |sample| {
        let (mut program, budget) =
            (sample.program.clone(), [0.0, 0.01, 0.1, 8.0][sample.seed as usize % 4]);
        let tuning = Tuning { budget, ..Tuning::default() };
        pipeline::optimise(&mut program, Settings { tuning, ..Level::O2.into() });
        sample.check(&program, &format!("budget {budget}"), |outcome| outcome);
    });
}

#[test]
fn compiled_rust_keeps_the_meaning_and_has_no_warnings() {
    let with_settings = |seed: u64| {
        let (mut sample, extends_domain) = (Sample::new(seed), seed % 8 == 6);
        if extends_domain {
            sample.keep_to_domain();
        }
        let level = [Level::O2, Level::O1, Level::O2, Level::O0][seed as usize % 4];
        let tuning = Tuning { extends_domain, ..Tuning::default() };
        let (is_parallel, max_weight) = (seed.is_multiple_of(3), (seed % 5 == 1).then_some(4));
        (sample, Settings { level, tuning, is_parallel, max_weight })
    };
    let run = || {
        for batch in seeds(1000).collect::<Vec<_>>().chunks(500) {
            compiled::check(
                "programs",
                &batch.iter().copied().map(with_settings).collect::<Vec<_>>(),
            );
        }
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
