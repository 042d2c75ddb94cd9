//! Finds the output format of every function: what all its results have in common.
//!
//! Each begins as `Never`, and is widened until every result fits it.

use rustc_hash::FxHashSet;

use super::calls::Cycles;
use super::fixpoint::{Worklist, solve};
use super::ids::FnId;
use super::node::{Call, Callee, End, Item, Node};
use super::program::{Linkage, Program};
use super::shape::{Shapes, fits, generalise};
use super::variables::{Hole, Output};
use super::walk::constant;

/// The calls whose values a result puts side by side.
pub fn joined_calls(body: &Node) -> impl Iterator<Item = &Call> {
    body.results().into_iter().flat_map(|items| {
        let calls = items.iter().filter_map(|item| match item {
            Item::Call(call) if call.callee.function().is_some() || call.callee.is_mu() => {
                Some(&**call)
            }
            _ => None,
        });
        let are_joined = calls.clone().count() > 1;
        calls.filter(move |_| are_joined)
    })
}

/// Notes in each function the format that it gives. No body changes.
pub fn annotate_outputs(program: &mut Program) {
    let related = |pick: fn(&[Item]) -> &[Item]| {
        Cycles::new(program, |id| {
            program[id]
                .body
                .results()
                .into_iter()
                .flat_map(|items| pick(items).iter().filter_map(Item::called))
                .collect()
        })
    };
    let (top_level, tail) =
        (related(|items| items), related(|items| &items[items.len().saturating_sub(1)..]));
    let joined = program.functions.iter().flat_map(|function| joined_calls(&function.body));
    let joined: FxHashSet<Callee> = joined.map(|call| call.callee).collect();
    // In a cycle of tail calls a dispatcher must agree with the others, or the cycle is no loop.
    // If its value is joined, it must be able to push.
    let gives_small = |program: &Program, id: FnId| {
        program[id].linkage == Linkage::Dispatcher
            && !tail.is_cyclic(id)
            && !joined.contains(&Callee::Function(id))
    };
    for id in program.ids() {
        program[id].output = match program[id].linkage {
            Linkage::Extern | Linkage::Adapter => Output::any(),
            _ if gives_small(program, id) => Output::Format(vec![Hole::SmallExpr]),
            _ => Output::Never,
        };
    }
    let calls = Cycles::of_calls(program);
    let inferred: Vec<FnId> = program.ids().filter(|&id| !gives_small(program, id)).collect();
    let visit = |id: FnId, work: &mut Worklist<FnId, FnId>| {
        let in_cycle = program[id].callees().into_iter().filter(|&it| calls.together(id, it));
        in_cycle.for_each(|callee| work.reads(callee));
        if let Some(wider) = widened(program, id, &top_level) {
            program[id].output = Output::Format(wider);
            work.changed(id);
        }
    };
    solve(inferred, |id| calls.rank(id), visit);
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
    let is_table = items.len() > 3 && constant(items).is_some();
    is_table
        || items.windows(2).any(|pair| pair.iter().all(is_char))
        || (items.len() > 1 && items.iter().filter_map(Item::called).any(grows))
}
