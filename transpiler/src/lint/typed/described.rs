//! The inferred types by function and by variable, for an editor.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::analysis::{Analysis, Function, Spot};
use crate::graph::{FnId, Item, Program, for_each_item};
use crate::load::Unit;
use crate::lower::classic::{self, Term, for_each_term};
use crate::source::Span;
use crate::types::{Declared, Type, infer};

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
    for function in &analysis.functions.clone() {
        if analysis.is_own(Spot(function.id, function.text.name.span)) {
            let module = &mut modules[program[function.id].site.module.0 as usize];
            module.variables.extend(variables(&mut analysis, function));
        }
    }
    Described { modules, types: listed.types }
}

/// What the runs of a whole program can call. Functions are known by their names.
pub struct Called {
    pub at_all: FxHashSet<String>,
    pub by_name: FxHashSet<String>,
}

/// `None` if the types do not show what `Mu` is given. The arguments are those of `described`.
pub fn called(units: &[Unit], lowered: &[classic::Module], program: &Program) -> Option<Called> {
    // A declared argument would count as one that is given.
    let types = infer(program, units.iter().all(|it| it.unfound.is_empty()), &Declared::default());
    let names = |is_called: &dyn Fn(FnId) -> bool| {
        let all = program.ids().zip(lowered.iter().flat_map(|module| &module.functions));
        all.filter(|(id, _)| is_called(*id)).map(|(_, it)| it.name.text.clone()).collect()
    };
    (types.is_whole && !types.is_open_to_names).then(|| Called {
        at_all: names(&|id| !types.in_sight(id).argument.is_never()),
        by_name: names(&|id| types.named.contains(&id)),
    })
}

/// The results of the text and those of the graph have the same variables, in the same order.
fn variables(analysis: &mut Analysis, function: &Function) -> Vec<(Span, Arc<str>)> {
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
        let text = texts.entry(var).or_insert_with(|| {
            let mut rows = value.rows().to_vec();
            let grammar = analysis.grammar();
            for row in value.rows() {
                if rows.iter().any(|other| other != row && grammar.includes(*other, *row)) {
                    rows.retain(|other| other != row);
                }
            }
            Arc::from(grammar.sketch(&Type::from_iter(rows)))
        });
        Some((span, Arc::clone(text)))
    };
    spans.into_iter().zip(vars).filter_map(described).collect()
}
