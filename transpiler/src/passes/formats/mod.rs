//! Infers the input and output format of every function.
//!
//! The input format is what all the patterns have in common: an argument outside it fails in any
//! case, so the caller can split its argument. The output format is what all the results have in
//! common, found as a fixed point over the call graph. Afterwards each body is written in terms
//! of its parameters, and each condition binds the parts of its value.

mod conditions;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::specialise::specialise;
use crate::graph::contractions::Tests;
use crate::graph::shape::{Shapes, fits, generalise, normalised};
use crate::graph::{
    Call, Callee, Cycles, End, FnId, Function, Hole, Item, Linkage, Node, Output, Program, Step,
};
pub use conditions::split_conditions;

/// The functions must have one parameter each, as they do before this pass.
pub fn infer_formats(program: &mut Program) {
    infer_outputs(program);
    for id in program.ids() {
        program[id] = specialise(program, &program[id], &pattern_format(&program[id]));
    }
}

/// What all the patterns of a function have in common.
pub fn pattern_format(function: &Function) -> Vec<Hole> {
    let mut body = function.body.clone();
    body.steps.retain(|step| !matches!(step, Step::Tick(_)));
    let sentences = body.into_sentences();
    let shapes = sentences
        .iter()
        .map(|sentence| normalised(Tests::new(&sentence.steps).shape(function.params[0].var)));
    let shapes: Vec<_> = shapes.collect();
    if shapes.is_empty() { vec![Hole::Expr] } else { generalise(&shapes) }
}

fn callees_among<'a>(items: impl IntoIterator<Item = &'a Item>) -> impl Iterator<Item = FnId> {
    items.into_iter().filter_map(|item| match item {
        Item::Call(call) if let Callee::Function(id) = call.callee => Some(id),
        _ => None,
    })
}

/// The calls whose values a result puts side by side.
pub(super) fn joined_calls(body: &Node) -> impl Iterator<Item = &Call> {
    body.results().into_iter().flat_map(|items| {
        let calls = items.iter().filter_map(|item| match item {
            Item::Call(call)
                if !matches!(call.callee, Callee::Builtin(_)) || call.callee.is_mu() =>
            {
                Some(&**call)
            }
            _ => None,
        });
        let are_joined = calls.clone().count() > 1;
        calls.filter(move |_| are_joined)
    })
}

pub fn infer_outputs(program: &mut Program) {
    let related = |pick: fn(&[Item]) -> &[Item]| {
        Cycles::new(program, |id| {
            program[id]
                .body
                .results()
                .into_iter()
                .flat_map(|items| callees_among(pick(items)))
                .collect()
        })
    };
    let (top_level, tail) =
        (related(|items| items), related(|items| &items[items.len().saturating_sub(1)..]));
    let joined = program.functions.iter().flat_map(|function| joined_calls(&function.body));
    let joined: FxHashSet<Callee> = joined.map(|call| call.callee).collect();
    // In a cycle of tail calls a dispatcher must agree with the others, or the cycle is no loop.
    // If its value is joined, it must be able to push.
    let gives_few = |program: &Program, id: FnId| {
        program[id].linkage == Linkage::Dispatcher
            && !tail.is_cyclic(id)
            && !joined.contains(&Callee::Function(id))
    };
    let mut callers = vec![Vec::new(); program.functions.len()];
    for id in program.ids() {
        program[id].callees().into_iter().for_each(|callee| callers[callee.0 as usize].push(id));
        program[id].output = match program[id].linkage {
            Linkage::Extern | Linkage::Adapter => Output::any(),
            _ if gives_few(program, id) => Output::Format(vec![Hole::Few]),
            _ => Output::Never,
        };
    }
    let calls = Cycles::of_calls(program);
    for group in &calls.groups {
        let mut pending: VecDeque<FnId> = group.iter().copied().collect();
        let mut is_pending: FxHashSet<FnId> = group.iter().copied().collect();
        while let Some(id) = pending.pop_front() {
            is_pending.remove(&id);
            if gives_few(program, id) {
                continue;
            }
            if let Some(wider) = widened(program, id, &top_level) {
                program[id].output = Output::Format(wider);
                for &caller in &callers[id.0 as usize] {
                    if calls.together(caller, id) && is_pending.insert(caller) {
                        pending.push_back(caller);
                    }
                }
            }
        }
    }
}

/// The function's next output format, if some result does not fit the present one.
fn widened(program: &Program, id: FnId, top_level: &Cycles) -> Option<Vec<Hole>> {
    let function = &program[id];
    let shapes = Shapes { program, vars: &function.vars };
    let mut found = Vec::new();
    function.body.for_each_node(&mut |node| {
        let End::Return(items) = &node.end else { return };
        if let Output::Format(shape) = shapes.of(items) {
            found.push(if is_built_up(shapes, id, items, top_level) {
                vec![Hole::Expr]
            } else {
                shape
            });
        }
    });
    if let Output::Format(present) = &function.output {
        if found.iter().all(|shape| fits(shape, present)) {
            return None;
        }
        found.push(present.clone());
    }
    (!found.is_empty()).then(|| generalise(&found))
}

/// Whether a result is a list or a text rather than a tuple. It is then best built in one piece,
/// in its destination, however well its ends are known.
fn is_built_up(shapes: Shapes, id: FnId, items: &[Item], top_level: &Cycles) -> bool {
    let is_char = |item: &Item| matches!(item, Item::Symbol(symbol) if symbol.as_char().is_some());
    let is_open = |callee: FnId| matches!(&shapes.program[callee].output, Output::Format(holes) if holes.contains(&Hole::Expr));
    let grows = |callee: FnId| {
        is_open(callee) && (top_level.together(id, callee) || items.iter().any(is_char))
    };
    let is_table = items.len() > 3 && crate::graph::constant(items).is_some();
    is_table
        || items.windows(2).any(|pair| pair.iter().all(is_char))
        || (items.len() > 1 && callees_among(items).any(grows))
}
