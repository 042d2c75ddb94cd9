//! Removes the assignments that need no condition, since each condition costs a step.
//!
//! A value that no test looks at is written where it is used, if all calls then keep their order.

use std::mem;

use rustc_hash::FxHashMap;

use crate::graph::{
    Binding, End, Hole, Item, Node, Step, Var, for_each_item, for_each_var, has_call, size_of,
    substitute,
};

/// The largest value without calls that is written more than once.
const MAX_COPIED: usize = 8;
/// The deepest expression that is made. A long chain of conditions would be too deep to read back.
const MAX_DEPTH: usize = 40;

/// How the code after some place reads its variables.
#[derive(Default)]
struct Reads(FxHashMap<Var, Read>);

#[derive(Clone, Copy, Default)]
struct Read {
    is_tested: bool,
    in_values: usize,
}

impl Reads {
    fn add_value(&mut self, value: &[Item], times: usize) {
        for_each_var(value, &mut |var| self.0.entry(var).or_default().in_values += times);
    }

    fn add_step(&mut self, step: &Step) {
        match step {
            Step::Assign { value, .. } => self.add_value(value, 1),
            test => test.for_each_input(&mut |var| self.0.entry(var).or_default().is_tested = true),
        }
    }

    fn merge(&mut self, other: Reads) {
        for (var, read) in other.0 {
            let own = self.0.entry(var).or_default();
            own.is_tested |= read.is_tested;
            own.in_values += read.in_values;
        }
    }
}

/// It looks past no branch, so one with a single child should have been joined to its parent.
pub fn inline(body: &mut Node) {
    inline_below(body);
}

fn inline_below(node: &mut Node) -> Reads {
    let mut reads = Reads::default();
    match &mut node.end {
        End::Branch(children) => children.iter_mut().for_each(|it| reads.merge(inline_below(it))),
        End::Return(items) => reads.add_value(items, 1),
        End::Fail(_) => {}
    }
    // From the last to the first, so that `node` is always what follows the step.
    for step in mem::take(&mut node.steps).into_iter().rev() {
        if let Step::Assign { targets, value } = &step
            && let [Binding { hole, var }] = targets[..]
            && let Read { is_tested, in_values } = reads.0.get(&var).copied().unwrap_or_default()
            && (hole != Hole::Parens && !is_tested)
            && write_in(node, var, value, in_values)
        {
            reads.add_value(value, in_values);
        } else {
            reads.add_step(&step);
            node.steps.insert(0, step);
        }
    }
    reads
}

/// Puts `value` at all the `uses` of `var`, if that is right and worth it.
fn write_in(node: &mut Node, var: Var, value: &[Item], uses: usize) -> bool {
    let mut deepest = 0;
    node.for_each_value(&mut |items| deepest = deepest.max(depth_of(var, items).unwrap_or(0)));
    let can_move = match has_call(value) {
        true => uses == 1 && first_value(node).is_some_and(|items| precedes_calls(var, items)),
        false => uses <= 1 || size_of(value) <= MAX_COPIED,
    };
    if !can_move || (deepest > 0 && deepest + depth(value) > MAX_DEPTH) {
        return false;
    }
    node.for_each_value_mut(&mut |items| {
        *items = substitute(items, &mut |read, items| match read == var {
            true => items.extend_from_slice(value),
            false => items.push(Item::Var(read)),
        });
    });
    true
}

/// What the node evaluates before it tests anything.
fn first_value(node: &Node) -> Option<&[Item]> {
    match (node.steps.first(), &node.end) {
        (Some(Step::Assign { value, .. }), _) | (None, End::Return(value)) => Some(value),
        _ => None,
    }
}

/// Whether `var` stands in `items`, and a call in its place would be their first.
fn precedes_calls(var: Var, items: &[Item]) -> bool {
    let mut first = None;
    for_each_item(items, &mut |item| {
        if matches!(item, Item::Call(_)) || *item == Item::Var(var) {
            first.get_or_insert(item);
        }
    });
    first == Some(&Item::Var(var))
}

fn inside(item: &Item) -> Option<&[Item]> {
    match item {
        Item::Parens(inner) => Some(inner),
        Item::Call(call) => Some(&call.arg),
        Item::Symbol(_) | Item::Var(_) => None,
    }
}

fn depth(items: &[Item]) -> usize {
    items.iter().filter_map(inside).map(|inner| 1 + depth(inner)).max().unwrap_or(0)
}

/// The most brackets that stand around `var`.
fn depth_of(var: Var, items: &[Item]) -> Option<usize> {
    let own = |item: &Item| match inside(item) {
        Some(inner) => depth_of(var, inner).map(|depth| depth + 1),
        None => (*item == Item::Var(var)).then_some(0),
    };
    items.iter().filter_map(own).max()
}
