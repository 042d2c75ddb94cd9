//! The errors and warnings that need the whole program, once it is planned.

use std::collections::BTreeMap;

use super::coverage;
use super::patterns::Mismatch;
use super::program::{Notes, Trial};
use super::source::{Called, Definition, Finding, Source};
use crate::graph::own::types::Types;
use crate::lower::classic::Term;
use crate::source::diagnostic::Problem;

/// A pattern is wrong if it can match in none of the uses of its function, and a declared type is the cause.
pub fn impossible_patterns(notes: &[Notes], source: &Source, types: &Types) -> Vec<Finding> {
    let built =
        source.definitions().flat_map(|id| source.symbols_built(id)).map(|(symbol, _)| symbol);
    let mismatch = Mismatch { types, built: built.collect() };
    let mut all: BTreeMap<_, Vec<&Trial>> = BTreeMap::new();
    for trial in notes.iter().flat_map(|notes| &notes.trials) {
        all.entry((trial.module, trial.span.start)).or_default().push(trial);
    }
    let impossible = all
        .into_values()
        .filter(|trials| !trials.iter().any(|it| types.may_match(it.pattern, &it.subject)));
    let cause = |it: &&Trial| {
        Some((it.module, mismatch.of_row(it.pattern, &it.subject, it.is_declared, it.span)?))
    };
    impossible.filter_map(|trials| trials.iter().find_map(cause)).collect()
}

pub fn missing_cases(notes: &[Notes], source: &Source, types: &Types) -> Vec<Finding> {
    let mut found = BTreeMap::new();
    for choice in notes.iter().flat_map(|notes| &notes.choices) {
        let name = &source.function(choice.function).name;
        let (module, span) = (choice.function.module, choice.block.unwrap_or(name.span));
        if !found.contains_key(&(module, span.start))
            && let Some(value) =
                coverage::missing(types, &choice.patterns, &choice.subject, choice.is_declared)
        {
            let cause = match (choice.block, types.row(&value)) {
                (None, value) => format!(
                    "no sentence matches `{}`",
                    format!("<{} {value}>", name.text).replace(" >", ">")
                ),
                (_, value) if value.is_empty() => {
                    "no sentence of this block matches an empty value".into()
                }
                (_, value) => format!("no sentence of this block matches `{value}`"),
            };
            found.insert(
                (module, span.start),
                (
                    module,
                    Problem::new(span, cause)
                        .hint("add a sentence for it, or the call fails there"),
                ),
            );
        }
    }
    found.into_values().collect()
}

/// A module with no `*$TYPES` is compiled for general terms, and so cannot call one that has.
pub fn calls_from_outside(source: &Source) -> Vec<Finding> {
    let mut found = Vec::new();
    for id @ Definition { module, .. } in
        source.definitions().filter(|it| !source.has_types(it.module))
    {
        source.for_each_term(id, &mut |term| {
            let Term::Call(callee, _, span) = term else { return };
            let is_typed = match source.called(callee) {
                Called::Defined(function) => source.has_types(function.module),
                Called::Native(name) => source.has_types(source.natives[name].module),
                Called::Builtin(_) | Called::Converting | Called::Unknown => false,
            };
            if is_typed {
                let cause = format!(
                    "`{}` belongs to a module with `*$TYPES`, and this one has none",
                    callee.spelling()
                );
                found.push((
                    module,
                    Problem::new(*span, cause).hint(
                        "add `*$TYPES;` to this module, or pass the function to it as `&Name`",
                    ),
                ));
            }
        });
    }
    found
}
