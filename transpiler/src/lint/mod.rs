//! Warnings: what is legal in a program, but most likely not what its author meant.
//!
//! It reads the syntax trees of modules that have been linked without error. Each warning states
//! a fact that has been proved; where a proof would take too long, there is no warning.

mod comments;
mod dotless;
mod forms;
mod reach;
mod sentences;
mod variables;

use refal_rt::compiler::builtin_named;
use refal_rt::generated::word;
use rustc_hash::FxHashSet;

use crate::graph::outputs::annotate_outputs;
use crate::graph::{Callee, ModuleId, MuScope, Program};
use crate::load::{Unit, is_built_in};
use crate::lower::fallible::is_twin;
use crate::source::diagnostic::{Diagnostics, Problem, suggestion};
use crate::syntax::ast::{self, Name};

/// No sentence, call or variable is compared with more others, so that the work stays linear.
const MAX_COMPARED: usize = 1000;

/// A kind of warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lint {
    UnreachableSentence,
    ImpossibleCall,
    RepeatedVariable,
    UnusedFunction,
    UnusedVariable,
    DotlessVariable,
    RedefinedBuiltin,
    UnknownDirective,
    MissingModule,
}

impl Lint {
    pub const ALL: [Lint; 9] = [
        Lint::UnreachableSentence,
        Lint::ImpossibleCall,
        Lint::RepeatedVariable,
        Lint::UnusedFunction,
        Lint::UnusedVariable,
        Lint::DotlessVariable,
        Lint::RedefinedBuiltin,
        Lint::UnknownDirective,
        Lint::MissingModule,
    ];

    /// What messages, `--allow` and `*$ALLOW` call it.
    pub fn name(self) -> &'static str {
        match self {
            Lint::UnreachableSentence => "unreachable-sentence",
            Lint::ImpossibleCall => "impossible-call",
            Lint::RepeatedVariable => "repeated-variable",
            Lint::UnusedFunction => "unused-function",
            Lint::UnusedVariable => "unused-variable",
            Lint::DotlessVariable => "dotless-variable",
            Lint::RedefinedBuiltin => "redefined-builtin",
            Lint::UnknownDirective => "unknown-directive",
            Lint::MissingModule => "missing-module",
        }
    }

    pub fn named(name: &str) -> Option<Lint> {
        Lint::ALL.into_iter().find(|lint| lint.name() == name)
    }
}

/// The modules, seen both as syntax and as a linked program.
struct Linked<'a> {
    /// By function id. Functions that are defined elsewhere follow, and have no entry.
    definitions: Vec<&'a ast::Function>,
    /// With its output formats.
    program: Program,
    scope: MuScope,
}

impl Linked<'_> {
    /// `None` for a function of a module that is not at hand.
    fn callee(&self, module: ModuleId, name: &Name) -> Option<Callee> {
        let name = name.text.as_bytes();
        self.scope.find(module, word(name)).or_else(|| builtin_named(name).map(Callee::Builtin))
    }
}

/// The warnings for `units` by module and line, but for the `allowed` kinds. `program` is what
/// they were linked to, before any pass.
pub fn warnings(units: &[Unit], program: &Program, allowed: &[Lint]) -> Diagnostics {
    let mut program = program.clone();
    annotate_outputs(&mut program);
    let definitions = units.iter().flat_map(|unit| &unit.syntax.functions).collect();
    let linked = Linked { definitions, scope: MuScope::new(&program), program };

    let mut found: Vec<Vec<(Lint, Problem)>> = units.iter().map(|_| Vec::new()).collect();
    let fallible: Vec<FxHashSet<_>> =
        units.iter().map(|it| it.syntax.fallible.iter().collect()).collect();
    let unused = reach::unused_functions(&linked);
    for (id, definition) in linked.program.ids().zip(&linked.definitions) {
        let module = linked.program[id].site.module;
        let (source, found) = (&units[module.0 as usize].source, &mut found[module.0 as usize]);
        let (name, fallible) = (&definition.name, &fallible[module.0 as usize]);
        if is_twin(&name.text) || source.is_included(name.span) {
            continue;
        }
        if unused.contains(&id) && !definition.is_made() && !fallible.contains(&name.text) {
            let Name { text, span } = &definition.name;
            let problem = Problem::new(*span, format!("the function `{text}` is never used"));
            let hint = "no entry function leads to it; remove it, or put `$ENTRY` before it";
            found.push((Lint::UnusedFunction, problem.hint(hint)));
        }
        if builtin_named(name.text.as_bytes()).is_some() && !is_built_in(source) {
            let reach = if definition.is_entry { "all modules" } else { "this module" };
            let cause =
                format!("`{}` takes the place of the built-in function in {reach}", name.text);
            let hint = "choose another name; classic Refal-5 does not allow this one";
            found.push((Lint::RedefinedBuiltin, Problem::new(name.span, cause).hint(hint)));
        }
        // Its proofs take a term to be a symbol or else in parentheses.
        if !linked.program.has_opaque_terms {
            sentences::check(&linked, module, source, &definition.sentences, found);
        }
        variables::check(&linked, module, source, definition, found);
    }

    let mut diagnostics = Diagnostics::default();
    for (unit, mut found) in units.iter().zip(found) {
        dotless::check(unit, &mut found);
        comments::check(unit, &mut found);
        report(unit, found, allowed, &mut diagnostics);
    }
    diagnostics
}

/// A warning for each module that is all in the old style, and so cannot run as it is meant to.
pub fn old_style(units: &[Unit]) -> Diagnostics {
    let mut diagnostics = Diagnostics::default();
    for unit in units.iter().filter(|unit| dotless::has_no_variable(unit)) {
        let mut found = Vec::new();
        dotless::check(unit, &mut found);
        if !found.is_empty() {
            report(unit, found, &[], &mut diagnostics);
        }
    }
    diagnostics
}

fn report(unit: &Unit, mut found: Vec<(Lint, Problem)>, allowed: &[Lint], to: &mut Diagnostics) {
    let allowed: FxHashSet<_> = allowed.iter().copied().chain(allowed_in(unit, to)).collect();
    found.retain(|(lint, _)| !allowed.contains(lint));
    found.sort_by_key(|(_, problem)| problem.span.start);
    for (lint, problem) in found {
        to.warning(&unit.source, problem.code(lint.name()));
    }
}

/// The kinds that the module's `*$ALLOW` lines name.
fn allowed_in(unit: &Unit, diagnostics: &mut Diagnostics) -> Vec<Lint> {
    let mut allowed = Vec::new();
    for directive in unit.syntax.directives.iter().filter(|directive| directive.name == "ALLOW") {
        for name in directive.value.split([',', ' ', '\t']).filter(|name| !name.is_empty()) {
            let Some(lint) = Lint::named(name) else {
                let names = Lint::ALL.map(Lint::name);
                let hint = suggestion(name, names.into_iter())
                    .unwrap_or_else(|| format!("the warnings are {}", names.join(", ")));
                let problem = Problem::new(directive.span, format!("there is no warning `{name}`"));
                diagnostics.warning(&unit.source, problem.hint(hint));
                continue;
            };
            allowed.push(lint);
        }
    }
    allowed
}
