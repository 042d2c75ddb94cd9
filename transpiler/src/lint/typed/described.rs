//! The inferred types by function and by variable, for an editor.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::{Analysis, Function, Spot};
use crate::graph::{Item, Program, for_each_item};
use crate::load::Unit;
use crate::lower::classic::{self, Term, for_each_term};
use crate::source::Span;

pub struct Described {
    /// One for each unit.
    pub modules: Vec<DescribedModule>,
    /// The types that the formats name, each with its `*$TYPE` comment.
    pub types: Vec<(String, String)>,
}

#[derive(Clone, Default)]
pub struct DescribedModule {
    /// Each with its lines in `check --types`.
    pub functions: FxHashMap<String, String>,
    /// Each variable of a result, with its type in a few words.
    pub variables: Vec<(Span, Arc<str>)>,
}

/// `program` is what the `lowered` modules of the `units` have become, before any pass.
pub fn described(units: &[Unit], lowered: &[classic::Module], program: &Program) -> Described {
    let mut analysis = Analysis::new(units, lowered, program);
    let mut modules = vec![DescribedModule::default(); units.len()];
    let (listed, owners) = analysis.listing();
    for (line, owner) in listed.lines.into_iter().zip(owners) {
        let Some(function) = owner.and_then(|id| analysis.function(id)) else { continue };
        let functions = &mut modules[program[function.id].site.module.0 as usize].functions;
        let lines = functions.entry(function.name().into()).or_default();
        if !lines.ends_with(&line) {
            *lines += &line;
        }
    }
    for function in &analysis.functions {
        if analysis.is_own(Spot(function.id, function.text.name.span)) {
            let module = &mut modules[program[function.id].site.module.0 as usize];
            module.variables.extend(variables(&analysis, function));
        }
    }
    Described { modules, types: listed.types }
}

/// The results of the text and those of the graph have the same variables, in the same order.
fn variables(analysis: &Analysis, function: &Function) -> Vec<(Span, Arc<str>)> {
    let (mut spans, mut vars) = (Vec::new(), Vec::new());
    function.for_each_side(&mut |terms, is_pattern| {
        for_each_term(terms, &mut |term| match term {
            Term::Variable(_, span) if !is_pattern => spans.push(*span),
            _ => {}
        })
    });
    analysis.program[function.id].body.for_each_value(&mut |items| {
        for_each_item(items, &mut |item| {
            if let Item::Var(var) = item {
                vars.push(*var);
            }
        })
    });
    let (all, mut texts) = (analysis.types.of(function.id), FxHashMap::default());
    let facts = if all.argument.is_never() { &function.alone } else { &all };
    let described = |(span, var)| {
        let value = facts.variables.get(&var).filter(|it| !it.is_never())?;
        let text =
            texts.entry(var).or_insert_with(|| Arc::from(analysis.types.grammar.sketch(value)));
        Some((span, Arc::clone(text)))
    };
    spans.into_iter().zip(vars).filter_map(described).collect()
}
