//! Finds the parentheses of output formats that always hold a node: a fixed number of fields.
//!
//! Those have a buffer of their own size, so a caller need not try to shrink them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::fixpoint::reachable;
use crate::graph::shape::{Shapes, part_at};
use crate::graph::{Binding, FnId, Function, Hole, Item, Output, Program, Step};

/// A function, and a place in its output format.
pub type Place = (FnId, usize);

/// Where a part of a result comes from.
#[derive(Clone, Copy)]
enum Origin {
    Node,
    Output(Place),
    Other,
}

fn origins(shapes: Shapes, item: &Item) -> Vec<Origin> {
    let is_fixed =
        |inner| matches!(shapes.of(inner), Output::Format(it) if !it.contains(&Hole::Expr));
    match item {
        Item::Parens(inner) if is_fixed(inner) => vec![Origin::Node],
        Item::Call(call) => {
            let Output::Format(holes) = shapes.of_call(call) else { return Vec::new() };
            let origin = |at| item.called().map_or(Origin::Other, |id| Origin::Output((id, at)));
            (0..holes.len()).map(origin).collect()
        }
        _ => vec![Origin::Other],
    }
}

/// Whether it has a slice that no parentheses have held. Fields that spell it would be that slice.
fn has_loose_slice(function: &Function) -> bool {
    let is_open = |it: &Binding| matches!(it.hole, Hole::Expr | Hole::Parens);
    let mut found = function.params.iter().any(is_open);
    function.body.for_each_node(&mut |node| {
        found |= node.steps.iter().any(|step| match step {
            Step::Assign { targets, .. } => targets.iter().any(is_open),
            _ => matches!(step, Step::Search { .. } | Step::Strip { .. }),
        })
    });
    found
}

pub(super) fn given_nodes(program: &Program) -> FxHashSet<Place> {
    let (mut all, mut others) = (FxHashSet::default(), Vec::new());
    let mut passed_on = FxHashMap::<Place, Vec<Place>>::default();
    for id in program.ids() {
        let Output::Format(format) = &program[id].output else { continue };
        let shapes = Shapes { program, vars: &program[id].vars };
        let places = Vec::from_iter((0..format.len()).filter(|at| format[*at] == Hole::Parens));
        if places.is_empty() {
            continue;
        }
        all.extend(places.iter().map(|&at| (id, at)));
        let is_tight = !has_loose_slice(&program[id]);
        let results = program[id].body.results().into_iter();
        for items in results.filter(|items| !shapes.never_returns(items)) {
            let parts = Vec::from_iter(items.iter().flat_map(|item| origins(shapes, item)));
            for &at in &places {
                match part_at(format, at, &parts) {
                    Origin::Node if is_tight => {}
                    Origin::Output(from) => passed_on.entry(from).or_default().push((id, at)),
                    Origin::Node | Origin::Other => others.push((id, at)),
                }
            }
        }
    }
    let others =
        reachable(others, |it, next| next.extend(passed_on.get(&it).into_iter().flatten()));
    all.retain(|place| !others.contains(place));
    all
}
