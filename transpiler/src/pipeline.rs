//! The whole way from source files to a graph, to Rust and to Refal.

use crate::graph::{Linkage, Program};
use crate::load::Unit;
use crate::resolve::{Goal, resolve};
use crate::rust::{self, RustModule, Target};
use crate::source::diagnostic::Diagnostics;
use crate::supercompile::{Options, Tuning, supercompile};
use crate::{passes, refal};

/// How much work goes into a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Formats, and no other pass.
    O0,
    /// Ownership as well.
    O1,
    /// Supercompilation as well.
    #[default]
    O2,
}

/// All that decides how a program is transformed.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub level: Level,
    /// For the supercompiler, which runs at `O2`.
    pub tuning: Tuning,
    /// Whether calls are forked. The Rust then needs a runtime that is built for that.
    pub is_parallel: bool,
    /// The weight at which code is cut, if not the usual one. All limits on size follow from it.
    pub max_weight: Option<usize>,
}

impl From<Level> for Settings {
    fn from(level: Level) -> Settings {
        Settings { level, ..Settings::default() }
    }
}

/// Links modules that need no others.
pub fn link(units: &mut [Unit], target: Target) -> Result<Program, Diagnostics> {
    let goal = if target == Target::Program { Goal::Program } else { Goal::Library };
    resolve(units, goal).map(|(program, _)| program)
}

/// Runs the passes of the level. Afterwards the program has no `Mu`, and its roots are adapters.
pub fn optimise(program: &mut Program, settings: impl Into<Settings>) {
    let Settings { level, tuning, is_parallel, max_weight } = settings.into();
    passes::prune(program);
    // At -O2 a program does not pay for the chance that it spells `Step` at run time.
    let counts_steps = if level == Level::O2 {
        passes::names_step(program)
    } else {
        passes::step_readers(program).contains(&true)
    };
    if !counts_steps {
        passes::drop_step_counts(program);
    }
    if level == Level::O2 {
        supercompile(program, &Options::for_rust().tuned(&tuning));
    }
    passes::expand_mu(program);
    passes::add_adapters(program);
    passes::prune(program);
    passes::infer_formats(program);
    if level > Level::O0 {
        passes::defer_joins(program);
    }
    passes::split_long_code(program, max_weight.unwrap_or(passes::MAX_WEIGHT));
    passes::split_conditions(program);
    if is_parallel {
        passes::add_forks(program);
    }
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
    let level = settings.level;
    optimise(program, settings);
    rust::emit(program, target, level > Level::O0)
}

/// The program as one Rust file.
pub fn to_rust(program: Program, settings: impl Into<Settings>, target: Target) -> String {
    one_file(to_modules(program, settings, target))
}

/// The Rust file of an executable, and whether it forks any call.
pub fn to_executable(mut program: Program, settings: Settings) -> (String, bool) {
    let rust = one_file(optimise_and_emit(&mut program, settings, Target::Program));
    let forks = program.functions.iter().any(|function| function.linkage == Linkage::Forked);
    (rust, forks)
}

fn one_file((modules, main): (Vec<RustModule>, String)) -> String {
    let parts =
        modules.into_iter().map(|module| module.text).chain((!main.is_empty()).then_some(main));
    parts.collect::<Vec<_>>().join("\n")
}

/// The supercompiled program, as Refal source. It must be one module.
///
/// `None` if values of Refal-5λ are left in it, which classic Refal has no way to write.
pub fn to_refal(mut program: Program, tuning: &Tuning) -> Option<String> {
    passes::prune(&mut program);
    passes::drop_step_counts(&mut program);
    let (program, note) = match residual(&program, &Options::for_refal().tuned(tuning)) {
        Ok(residual) => (residual, String::new()),
        Err(reason) => (program, format!("* It is not supercompiled: {reason}.\n")),
    };
    (!passes::has_reserved_words(&program) && refal::can_name_builtins(&program))
        .then(|| note + &refal::print(&program))
}

/// The graphs that `to_refal` prints, or why it prints the source's. These must count no steps.
pub fn residual(program: &Program, options: &Options) -> Result<Program, &'static str> {
    // Rust carries the source's sentences for the freezer, but a residual has only its own.
    if passes::names_freezer(program) {
        return Err("`Ev-met` shows pending calls, which would change");
    }
    let mut residual = program.clone();
    supercompile(&mut residual, options);
    passes::hide_unnamed_values(&mut residual);
    refal::can_print(&residual).then_some(residual).ok_or("sentences cannot express its residual")
}
