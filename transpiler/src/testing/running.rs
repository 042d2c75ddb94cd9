//! Runs all the tests that some files and folders have, and tells the caller of each.

use std::path::PathBuf;

use refal_rt::Context;
use refal_rt::compiler::builtin_named;
use refal_rt::compiler::machine::Program;
use refal_rt::generated::refal_testing::{self as runner, Setup, Trial, Verdict, usual};
use rustc_hash::FxHashSet;

use super::coverage::{Coverage, mark};
use super::evaluator::Evaluator;
use super::linking::{Test, detach, link};
use super::plans::plans;
use super::programs;
use super::proofs::Prover;
use crate::load::{Group, Loader, Unit};
use crate::lower::classic::Module;
use crate::lower::{lower_extensions, rules};
use crate::resolve::{Goal, resolve};
use crate::source::diagnostic::{Diagnostics, Problem};
use crate::source::{Sources, Span};
use crate::syntax::ast::{Body, Function, Name, Place};
use crate::tools::script::Script;

const AS_PLAIN_REFAL: &str = "note: here a module with `*$TYPES` runs as plain Refal: a negative \
    number is two symbols, there are no floats, and nothing overflows; `cargo test` has its true answer\n";

pub struct Options<'a> {
    /// Only the tests whose names have one of these texts are run, unless there is none.
    pub filters: &'a [String],
    pub has_coverage: bool,
    /// Whether a proof of each property is tried.
    pub has_proofs: bool,
    pub seed: u64,
    /// How many applicable cases a property is to have.
    pub cases: usize,
    /// The most steps of one test.
    pub steps: Option<u64>,
    /// Makes the context of each call, with the limits on memory and time.
    pub context: &'a dyn Fn() -> Context,
    /// What a report says when such a context is cancelled.
    pub when_cancelled: &'a str,
    pub colour: bool,
}

impl<'a> Options<'a> {
    pub fn new(context: &'a dyn Fn() -> Context) -> Options<'a> {
        Options {
            filters: &[],
            has_coverage: false,
            has_proofs: true,
            seed: usual::SEED,
            cases: usual::CASES,
            steps: None,
            context,
            when_cancelled: "it was cancelled",
            colour: false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Passed,
    Failed,
    /// It has a mistake, and the report is a message of the compiler. No filter leaves it out.
    Malformed,
    /// It calls a native function.
    Skipped,
}

pub struct Outcome {
    pub status: Status,
    /// A few words, such as `proved` or the number of cases. It may be empty.
    pub summary: String,
    /// Lines that explain a failure.
    pub report: String,
}

#[derive(Clone, Copy)]
pub enum Event<'e> {
    /// Some modules have errors, so none of their tests can run.
    Errors(&'e Diagnostics),
    /// The time of the test begins.
    Starts(&'e Test),
    Ends(&'e Test, &'e Outcome),
}

#[derive(Default)]
pub struct Summary {
    pub passed: usize,
    /// With the malformed ones.
    pub failed: usize,
    pub skipped: usize,
    pub filtered_out: usize,
    pub has_errors: bool,
    /// Empty unless it was asked for.
    pub coverage: Coverage,
}

/// `names` are files and folders, as on a command line.
pub fn run(
    loader: &mut Loader,
    names: &[PathBuf],
    options: &Options,
    tell: &mut dyn FnMut(Event),
) -> Summary {
    let mut run = Run { options, sources: loader.sources(), tell, summary: Summary::default() };
    loader.load_tested(names, |group| {
        if let Err(errors) = group.and_then(|group| run.group(group)) {
            run.summary.has_errors = true;
            (run.tell)(Event::Errors(&errors));
        }
    });
    run.summary
}

struct Run<'a> {
    options: &'a Options<'a>,
    sources: &'a dyn Sources,
    tell: &'a mut dyn FnMut(Event),
    summary: Summary,
}

/// Gives each module an entry, since one that only has tests need offer nothing. The first `Go` is one
/// again, for a module that declares it.
fn add_entries(units: &mut [Unit]) {
    let functions = units.iter_mut().flat_map(|unit| &mut unit.syntax.functions);
    functions.filter(|it| is_go(&it.name)).take(1).for_each(|go| go.is_entry = true);
    for (unit, number) in units.iter_mut().zip(1..) {
        let name = Name { text: format!("module {number}"), span: Span::default() };
        let function = Function::new(name, Body::Sentences(Vec::new()));
        unit.syntax.functions.push(Function { is_entry: true, place: Place::Task, ..function });
    }
}

fn is_go(name: &Name) -> bool {
    matches!(&*name.text, "Go" | "GO")
}

/// The `$EXTERN` functions that no module defines.
fn lacking(units: &[Unit]) -> FxHashSet<String> {
    let is_lacking = |unit: &Unit, name: &str| {
        let is_defined = unit.defines(name, false) || units.iter().any(|it| it.defines(name, true));
        !is_defined && builtin_named(name.as_bytes()).is_none()
    };
    let externs =
        units.iter().flat_map(|unit| unit.syntax.externs.iter().map(move |it| (unit, &it.text)));
    externs.filter(|(unit, name)| is_lacking(unit, name)).map(|(_, name)| name.clone()).collect()
}

impl Run<'_> {
    fn group(
        &mut self,
        Group { mut units, is_tested, is_covered, output }: Group,
    ) -> Result<(), Diagnostics> {
        let Options { has_coverage, seed, cases, steps, context, when_cancelled, colour, .. } =
            *self.options;
        let (tests, functions) = detach(&mut units, colour);
        let own = tests.into_iter().zip(functions).filter(|(test, _)| is_tested[test.module]);
        let (mut tests, functions): (Vec<_>, _) = own.unzip();
        add_entries(&mut units);
        let front_end = |units: &[Unit]| lower_extensions(&resolve(units, Goal::Fragment)?.0);
        let modules = link(&mut units, (&mut tests, functions), colour, front_end)?;
        tests.retain(|test| !test.errors.is_empty() || self.is_wanted(test));

        let mut rules = rules::of(&modules);
        let marks = has_coverage.then(|| mark(&mut rules, &modules));
        let script = Script { modules: &modules, program: Program::new(rules).into() };
        let mut evaluator = Evaluator::new(&script, marks.as_ref().map(Vec::len), colour);
        evaluator.lacking = lacking(&units);
        let setup = Setup { context, steps, seed, cases, when_cancelled, seed_option: "--seed " };

        let sound = Vec::from_iter(tests.iter().filter(|test| test.errors.is_empty()));
        let mut plans = plans(&units, &modules, &sound, false).into_iter();
        let mut prover = Prover::new(&units);
        for test in &tests {
            let Some(plan) = test.errors.is_empty().then(|| plans.next()).flatten() else {
                let (summary, report) = (String::new(), test.errors.clone());
                self.end(test, Outcome { status: Status::Malformed, summary, report });
                continue;
            };
            (self.tell)(Event::Starts(test));
            evaluator.select(test.definition(&modules));
            let mut trial = Trial::new(&plan, &setup, &mut evaluator);
            let mut outcome = trial.run();
            if self.options.has_proofs {
                outcome = prover.improve(test, &mut trial, outcome);
            }
            self.end(test, judged(outcome, &modules, test));
        }
        let program = Test::of_file(units[0].source.path.display().to_string());
        if let Some(output) = output.filter(|_| self.is_wanted(&program)) {
            evaluator.select((0, start_of(&units[0], &modules[0])?));
            (self.tell)(Event::Starts(&program));
            let outcome = programs::run(&mut evaluator, &output, self.sources, &setup);
            self.end(&program, judged(outcome, &modules, &program));
        }
        if let Some(marks) = marks {
            let coverage = &mut self.summary.coverage;
            coverage.add((&units, &is_covered), (&marks, &evaluator.chosen), self.sources);
        }
        Ok(())
    }

    /// It counts the tests that are not.
    fn is_wanted(&mut self, test: &Test) -> bool {
        let (filters, name) = (self.options.filters, test.name());
        let is_wanted = filters.is_empty() || filters.iter().any(|text| name.contains(text));
        self.summary.filtered_out += usize::from(!is_wanted);
        is_wanted
    }

    fn end(&mut self, test: &Test, outcome: Outcome) {
        *match outcome.status {
            Status::Passed => &mut self.summary.passed,
            Status::Failed | Status::Malformed => &mut self.summary.failed,
            Status::Skipped => &mut self.summary.skipped,
        } += 1;
        (self.tell)(Event::Ends(test, &outcome));
    }
}

fn start_of(unit: &Unit, module: &Module) -> Result<usize, Diagnostics> {
    module.functions.iter().position(|it| is_go(&it.name) && !it.is_made()).ok_or_else(|| {
        let (mut errors, cause) =
            (Diagnostics::default(), "this module has a `.out` file, but no `Go`");
        errors.errors_in(&unit.source, vec![Problem::new(Span::default(), cause)]);
        errors
    })
}

fn judged(
    runner::Outcome { verdict, summary, mut report }: runner::Outcome,
    modules: &[Module],
    test: &Test,
) -> Outcome {
    let mut natives = modules.iter().flat_map(|module| &module.header.natives);
    let (status, summary) = match verdict {
        Verdict::Passed => (Status::Passed, summary),
        Verdict::Lacking if natives.any(|(native, _)| native.name == summary) => {
            (Status::Skipped, format!("`{summary}` is native, so it needs `cargo test`"))
        }
        Verdict::Lacking => {
            report = format!(
                "error: no module exports `{summary}`\n  help: list its module or the folder, or name it with `*$FROM`\n"
            );
            (Status::Failed, String::new())
        }
        Verdict::Failed | Verdict::Inapplicable => {
            report += if modules[test.module].header.has_types { AS_PLAIN_REFAL } else { "" };
            (Status::Failed, summary)
        }
    };
    Outcome { status, summary, report }
}
