//! The whole way from parsed modules to a graph, and from there to Rust or to Refal.
//!
//! Every pass stands here, in the order in which it runs, with its name and the least level that
//! runs it. No pass runs another. After the last, `rust::emit` leaves the graph for the back end's
//! own form of code, and shows the stages of that.

mod conditions;
mod pass;
mod settings;
mod snapshot;
#[cfg(test)]
pub(crate) mod testing;
#[cfg(test)]
mod tests;

use crate::graph::{Linkage, Program};
use crate::lint::{self, Lint};
use crate::load::Unit;
use crate::lower::{classic, lower_extensions, lower_to_graph};
use crate::resolve::{Goal, resolve, resolved};
use crate::rust::{self, RustModule, Target};
use crate::source::diagnostic::Diagnostics;
use crate::supercompile::{self, Options, Rounds, Tuning};
use crate::{own, passes, refal};
use Level::{O0, O1, O2};
use conditions::*;
pub use pass::{About, Observer};
use pass::{Pass, Runner, about, pass};
pub use settings::{Level, Settings};
pub use snapshot::Snapshot;

/// Makes the first graph. The passes before it are on syntax, in `front_end_observed`.
const LOWER: About = About { name: "lower", level: O0, condition: None };

const LINKING: &[Pass<Goal>] = &[
    pass("hide-values", O0, |it, _| passes::hide_unnamed_values(it)),
    pass("guard-opaque-terms", O0, |it, to| passes::guard_opaque_terms(it, *to != Goal::Program)),
];

const PREPARATION: &[Pass<Settings>] = &[
    pass("prune", O0, |it, _| passes::prune(it)),
    pass("drop-step-counts", O0, |it, _| passes::drop_step_counts(it)).only(IF_STEPS_ARE_UNREAD),
];

/// A round of supercompilation begins with these...
const ANALYSIS: &[Pass<Rounds>] = &[
    pass("clean-branches", O2, supercompile::clean_branches).only(WITH_ANALYSIS),
    pass("prune", O2, |it, _| passes::prune(it)).only(WITH_ANALYSIS),
    pass("analyse-loops", O2, supercompile::analyse_loops).only(WITH_ANALYSIS),
];

/// ...and goes on with these, if it is the first or if the analysis has found something.
const DRIVING: &[Pass<Rounds>] = &[
    pass("share-calls", O2, supercompile::share_calls).only(IF_STEPS_ARE_DROPPED),
    pass("drive", O2, supercompile::drive),
    pass("prune", O2, |it, _| passes::prune(it)),
    pass("hide-values", O2, |it, _| passes::hide_unnamed_values(it)),
    pass("drop-idle-parameters", O2, |it, _| supercompile::drop_idle_parameters(it)),
    pass("inline-single-calls", O2, supercompile::inline_single_calls),
    pass("pack-parameters", O2, |it, _| supercompile::pack_parameters(it)),
    pass("prune", O2, |it, _| passes::prune(it)),
];

/// These follow the last round.
const CLEAN_UP: &[Pass<Rounds>] = &[
    pass("drop-pseudo-calls", O2, |it, _| supercompile::drop_pseudo_calls(it)),
    pass("clean-branches", O2, supercompile::clean_branches).only(WITH_ANALYSIS),
    pass("prune", O2, |it, _| passes::prune(it)).only(WITH_ANALYSIS),
    pass("merge-duplicates", O2, supercompile::merge_duplicates),
    pass("prune", O2, |it, _| passes::prune(it)),
    pass("share-calls", O2, supercompile::share_calls).only(IF_STEPS_ARE_DROPPED),
];

/// All the rounds and the clean-up together.
const SUPERCOMPILE: About = About { name: "supercompile", level: O2, condition: None };

const FOR_RUST: &[Pass<Settings>] = &[
    pass("expand-mu", O0, |it, _| passes::expand_mu(it)),
    pass("add-adapters", O0, |it, _| passes::add_adapters(it)),
    pass("prune", O0, |it, _| passes::prune(it)),
    pass("infer-formats", O0, |it, settings| passes::infer_formats(it, settings.level >= O1)),
    pass("open-parentheses", O1, |it, _| passes::open_parentheses(it)),
    pass("prune", O1, |it, _| passes::prune(it)),
    pass("return-unchanged", O1, |it, _| passes::return_unchanged_arguments(it)),
    pass("defer-joins", O1, |it, _| passes::defer_joins(it)),
    pass("prune", O1, |it, _| passes::prune(it)).only(IF_JOINS_ARE_DEFERRED),
    pass("split-long-code", O0, |it, settings| passes::split_long_code(it, settings.weight())),
    pass("split-conditions", O0, |it, _| passes::split_conditions(it)),
    pass("add-forks", O0, |it, _| passes::add_forks(it)).only(IF_PARALLEL),
    pass("choose-texts", O1, |it, _| passes::choose_texts(it)),
    pass("choose-types", O1, |it, _| passes::choose_types(it)),
    pass("choose-words", O1, |it, _| passes::choose_words(it)),
];

/// To take fewer steps is what a residual in Refal is for, so they are never counted.
const BEFORE_REFAL: &[Pass<()>] = &[
    pass("prune", O0, |it, _| passes::prune(it)),
    pass("drop-step-counts", O0, |it, _| passes::drop_step_counts(it)),
];

const FOR_REFAL: &[Pass<Options>] = &[
    pass("absorb-wrappers", O2, |it, _| supercompile::absorb_wrappers(it)),
    pass("peel-loops", O2, |it, options| supercompile::peel_loops(it, options)),
    pass("prune", O2, |it, _| passes::prune(it)),
    pass("hide-values", O2, |it, _| passes::hide_unnamed_values(it)),
];

/// A library may make closures in functions that supercompilation has shown to be unused.
const BEFORE_MERGING: &[Pass<()>] = &[
    pass("drop-closure-tests", O0, |it, _| passes::drop_closure_tests(it)),
    pass("prune", O0, |it, _| passes::prune(it)),
];

/// The passes on the way to Rust, in order. Some stand there more than once.
pub fn all_passes() -> Vec<About> {
    let rounds = [about(ANALYSIS), about(DRIVING), about(CLEAN_UP), vec![SUPERCOMPILE]].concat();
    [vec![LOWER], about(LINKING), about(PREPARATION), rounds, about(FOR_RUST)].concat()
}

/// A program after each stage of the front end.
pub struct Stages {
    goal: Goal,
    resolved: Vec<resolved::Module>,
    pub classic: Vec<classic::Module>,
    pub program: Program,
    /// Those of `resolve`.
    pub warnings: Diagnostics,
    /// That of the modules with `*$TYPES`, if the goal is a library.
    own: Option<own::Compiled>,
}

impl Stages {
    /// The graph as `lower` has made it. Its patterns mean what those of the source do.
    pub fn lowered(&self) -> Program {
        lower_to_graph(&self.classic, self.goal)
    }

    /// Something of the modules with `*$TYPES`, whatever the goal.
    fn own<T>(
        &self,
        units: &[Unit],
        part: fn(&own::Compiled) -> T,
    ) -> Result<Option<T>, Diagnostics> {
        match &self.own {
            Some(own) => Ok(Some(part(own))),
            None => Ok(own::compile(units, &self.classic)?.as_ref().map(part)),
        }
    }
}

/// Takes parsed modules to a linked program, or gives their errors.
pub fn front_end_observed(
    units: &[Unit],
    goal: Goal,
    observer: Observer,
) -> Result<Stages, Diagnostics> {
    front_end_with(units, goal, |_| {}, observer)
}

/// The graph of modules that may need others. `keep_roots` can drop those that are not to be
/// offered, before linking asks what the callers of roots may give them.
pub fn fragment(
    units: &[Unit],
    keep_roots: impl FnOnce(&mut Program),
) -> Result<Program, Diagnostics> {
    Ok(front_end_with(units, Goal::Fragment, keep_roots, &mut |_, _| {})?.program)
}

fn front_end_with(
    units: &[Unit],
    mut goal: Goal,
    keep_roots: impl FnOnce(&mut Program),
    observer: Observer,
) -> Result<Stages, Diagnostics> {
    let (resolved, warnings) = resolve(units, goal)?;
    let classic = lower_extensions(&resolved)?;
    let mut program = lower_to_graph(&classic, goal);
    let own = if goal == Goal::Library { own::compile(units, &classic)? } else { None };
    own.iter().for_each(|own| own.take_over(&mut program));
    keep_roots(&mut program);
    let mut runner = Runner { level: O0, observer };
    runner.has_run(&LOWER, &program);
    runner.run(LINKING, &mut program, &mut goal);
    Ok(Stages { goal, resolved, classic, program, warnings, own })
}

/// The warnings of the lints, but for the `allowed` kinds. `stages` are those of `units`.
pub fn lint(units: &[Unit], stages: &Stages, allowed: &[Lint]) -> Diagnostics {
    let missing_cases = match stages.own(units, |own| own.missing_cases.clone()) {
        Ok(found) => found.unwrap_or_default(),
        Err(errors) => return errors,
    };
    let program = stages.lowered();
    lint::warnings(units, &stages.resolved, &stages.classic, &program, &missing_cases, allowed)
}

/// The inferred types, as `*$TYPE` comments.
pub fn types(units: &[Unit], stages: &Stages) -> String {
    let own = stages.own(units, |own| own.listing.clone()).unwrap_or(Some(String::new()));
    own.unwrap_or_else(|| lint::types(units, &stages.classic, &stages.lowered()))
}

/// Makes a linked program ready for the Rust back end.
pub fn optimise_observed(program: &mut Program, mut settings: Settings, observer: Observer) {
    let mut runner = Runner { level: settings.level, observer };
    runner.run(PREPARATION, program, &mut settings);
    if settings.level >= SUPERCOMPILE.level {
        let options = Options::for_rust().keeping_forks(settings.is_parallel);
        run_rounds(program, &options.tuned(&settings.tuning), &mut runner);
    }
    runner.run(FOR_RUST, program, &mut settings);
}

fn run_rounds(program: &mut Program, options: &Options, runner: &mut Runner) {
    let mut rounds = Rounds::new(program, options);
    while rounds.begin_next() {
        runner.run(ANALYSIS, program, &mut rounds);
        if rounds.is_worth_driving() {
            runner.run(DRIVING, program, &mut rounds);
        }
    }
    runner.run(CLEAN_UP, program, &mut rounds);
    rounds.report(program);
    runner.has_run(&SUPERCOMPILE, program);
}

/// Makes a linked program ready for `residual`.
pub fn prepare_for_refal(program: &mut Program) {
    Runner { level: O2, observer: &mut |_, _| {} }.run(BEFORE_REFAL, program, &mut ());
}

/// The graphs that `to_one_module` prints, or why it prints the source's.
pub fn residual(program: &Program, options: &Options) -> Result<Program, &'static str> {
    // Rust carries the source's sentences for the freezer, but a residual has only its own.
    if passes::names_freezer(program) {
        return Err("`Ev-met` shows pending calls, which would change");
    }
    let (mut residual, mut runner) =
        (program.clone(), Runner { level: O2, observer: &mut |_, _| {} });
    run_rounds(&mut residual, options, &mut runner);
    runner.run(FOR_REFAL, &mut residual, &mut options.clone());
    Ok(residual)
}

/// The supercompiled program, as one module of classic Refal that offers its roots.
pub fn to_one_module(mut program: Program, tuning: &Tuning) -> Result<String, refal::Obstacle> {
    prepare_for_refal(&mut program);
    let (mut program, note) = match residual(&program, &Options::for_refal().tuned(tuning)) {
        Ok(residual) => (residual, String::new()),
        Err(reason) => (program, format!("* It is not supercompiled: {reason}.\n")),
    };
    if program.modules.len() > 1 {
        Runner { level: O2, observer: &mut |_, _| {} }.run(BEFORE_MERGING, &mut program, &mut ());
        refal::merge(&mut program)?;
    }
    refal::check(&program)?;
    Ok(note + &refal::print(&program))
}

// The rest are short ways into the above.

pub fn front_end(units: &[Unit], goal: Goal) -> Result<Stages, Diagnostics> {
    front_end_observed(units, goal, &mut |_, _| {})
}

pub fn to_refal(program: Program, tuning: &Tuning) -> Option<String> {
    to_one_module(program, tuning).ok()
}

/// Links modules that need no others.
pub fn link(units: &[Unit], target: Target) -> Result<Program, Diagnostics> {
    let goal = if target == Target::Program { Goal::Program } else { Goal::Library };
    Ok(front_end(units, goal)?.program)
}

pub fn optimise(program: &mut Program, settings: impl Into<Settings>) {
    optimise_observed(program, settings.into(), &mut |_, _| {});
}

/// The Rust modules of a program, and what follows them.
pub fn to_modules(
    mut program: Program,
    settings: impl Into<Settings>,
    target: Target,
) -> (Vec<RustModule>, String) {
    optimise_and_emit(&mut program, settings.into(), target)
}

fn optimise_and_emit(
    program: &mut Program,
    settings: Settings,
    target: Target,
) -> (Vec<RustModule>, String) {
    let infers_borrowing = settings.level >= O1;
    optimise(program, settings);
    rust::emit(program, target, infers_borrowing)
}

/// The program as one Rust file.
pub fn to_rust(program: Program, settings: impl Into<Settings>, target: Target) -> String {
    one_file(to_modules(program, settings, target))
}

/// The Rust file of a program, and what it needs of the runtime.
pub struct Executable {
    pub rust: String,
    pub forks: bool,
    pub needs_evaluator: bool,
}

pub fn to_executable(mut program: Program, settings: Settings) -> Executable {
    let rust = one_file(optimise_and_emit(&mut program, settings, Target::Program));
    let needs_evaluator = program.rules.as_ref().is_some_and(|rules| rules.has_sentences());
    Executable { rust, forks: program.has_any(Linkage::Forked), needs_evaluator }
}

fn one_file((modules, main): (Vec<RustModule>, String)) -> String {
    let parts =
        modules.into_iter().map(|module| module.text()).chain((!main.is_empty()).then_some(main));
    parts.collect::<Vec<_>>().join("\n")
}
