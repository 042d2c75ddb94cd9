//! Finds the recursions that give an argument back unchanged, and leaves that out of their results.
//!
//! Where a copy is dear, a search returns its tree or table beside what it has found, and so takes
//! apart and rebuilds all that it passes. Here such a function becomes one that only reads, and a
//! caller of that, which puts the argument at the same end of the result.

use rustc_hash::FxHashMap;

use crate::graph::facts::Facts;
use crate::graph::shape::{Shapes, dealt, fits};
use crate::graph::tails::holes_of;
use crate::graph::{
    Binding, Callee, Cycles, End, Failure, FnId, Function, Hole, Item, Linkage, Node, Output,
    Program, Side, Step, Var, for_each_var, has_call, size_of, substitute,
};

/// A function that only arranges its parameters is put in place of its call, up to this size.
const MAX_ARRANGED: usize = 32;

pub fn return_unchanged_arguments(program: &mut Program) {
    let calls = Cycles::of_calls(program);
    let mut cycles = Vec::from_iter(calls.groups.iter().filter(|group| calls.is_cyclic(group[0])));
    cycles.sort_by_key(|group| calls.rank(group[0]));
    for group in cycles {
        for side in [Side::Right, Side::Left] {
            let guess = |&id: &FnId| Some((id, likely_param(program, id, side)?));
            try_to_split(program, &Vec::from_iter(group.iter().filter_map(guess)), side);
        }
    }
}

/// The parameter that most results plainly have at this end, if any has.
fn likely_param(program: &Program, id: FnId, side: Side) -> Option<Binding> {
    let function = &program[id];
    let Output::Format(format) = &function.output else { return None };
    let (&hole, others) = side.split(format).filter(|(_, others)| !others.is_empty())?;
    if hole == Hole::Symbol || function.stands_for.is_some() {
        return None;
    }
    let is_fit = |param: &&Binding| match (hole, param.hole) {
        // An open answer could be a slice of the list, and keep that from changing in place.
        (Hole::Term | Hole::Parens, Hole::Parens) => !others.contains(&Hole::Expr),
        _ => hole == param.hole,
    };
    let counted = function.params.iter().filter(is_fit).map(|&param| {
        let (shapes, mut count) = (Shapes { program, vars: &function.vars }, 0);
        for_each_result(&function.body, &mut Facts::default(), &mut |items, facts| {
            count += usize::from(without(shapes, items, others, side, param, facts).is_some());
        });
        (count, param)
    });
    counted.filter(|(count, _)| *count > 0).max_by_key(|(count, _)| *count).map(|(_, it)| it)
}

fn for_each_result<'g>(
    node: &'g Node,
    facts: &mut Facts<'g>,
    visit: &mut impl FnMut(&[Item], &Facts),
) {
    node.steps.iter().for_each(|step| facts.add(step));
    match &node.end {
        End::Branch(children) => children.iter().for_each(|it| for_each_result(it, facts, visit)),
        End::Return(items) => visit(items, facts),
        End::Fail(_) => {}
    }
    node.steps.iter().rev().for_each(|step| facts.remove(step));
}

/// `items` but for their end, if that spells `param` and they then have `format`.
fn without(
    shapes: Shapes,
    items: &[Item],
    format: &[Hole],
    side: Side,
    param: Binding,
    facts: &Facts,
) -> Option<Vec<Item>> {
    let spells = |items: &[Item]| facts.spelt(param.var, items) == Some(items.len());
    let lengths = if param.hole == Hole::Expr {
        0..=format.len()
    } else {
        items.len().checked_sub(1)?..=items.len() - 1
    };
    lengths.filter(|kept| *kept <= items.len()).find_map(|kept| {
        let (left, right) =
            items.split_at(if side == Side::Right { kept } else { items.len() - kept });
        let [end, rest] = side.order(left, right);
        let is_param = match (param.hole, end) {
            (Hole::Parens, [Item::Parens(inner)]) => spells(inner),
            (Hole::Parens, _) => false,
            _ => spells(end),
        };
        (is_param && fits(&holes_of(shapes, rest).0, format)).then(|| rest.to_vec())
    })
}

/// Assumes that each of these functions gives that parameter back. If all their results then do so,
/// it holds, by induction on the calls that return.
fn try_to_split(program: &mut Program, guesses: &[(FnId, Binding)], side: Side) {
    let first_reader = program.functions.len();
    for &(id, param) in guesses {
        let mut reader = Function { linkage: Linkage::Derived, ..program[id].clone() };
        if let Output::Format(format) = &mut reader.output {
            format.remove(if side == Side::Left { 0 } else { format.len() - 1 });
        }
        let call = Item::call(
            Callee::Function(program.add(reader)),
            program[id].argument(),
            program[id].site,
        );
        program[id].body = Node::leaf(End::Return(side.order(param.item(), call).into()));
    }
    let readers = Vec::from_iter(program.ids().skip(first_reader));
    let bodies =
        readers.iter().zip(guesses).map(|(&id, &(_, param))| read_only(program, id, side, param));
    match bodies.collect::<Option<Vec<Node>>>() {
        Some(bodies) => readers.into_iter().zip(bodies).for_each(|(id, it)| program[id].body = it),
        None => {
            let readers = program.functions.split_off(first_reader);
            guesses.iter().zip(readers).for_each(|(&(id, _), it)| program[id].body = it.body);
        }
    }
}

/// The body of `id`, whose output format already lacks that end, with no `param` in its results.
fn read_only(program: &Program, id: FnId, side: Side, param: Binding) -> Option<Node> {
    let shapes = Shapes { program, vars: &program[id].vars };
    let Output::Format(format) = &program[id].output else { return None };
    let mut body = simplified(shapes, &program[id].body, &mut FxHashMap::default());
    let mut results = Vec::new();
    for_each_result(&body, &mut Facts::default(), &mut |items, facts| {
        let never_returns = shapes.never_returns(items).then(|| items.to_vec());
        results.push(never_returns.or_else(|| without(shapes, items, format, side, param, facts)));
    });
    let mut results = results.into_iter().collect::<Option<Vec<_>>>()?.into_iter();
    body.for_each_node_mut(&mut |node| {
        if let End::Return(items) = &mut node.end {
            *items = results.next().expect("they come in the same order");
        }
    });
    Some(body)
}

/// `node` with no call of a function that only arranges its parameters, where that can be, and with
/// no variable that a condition binds to another. `same` has those variables.
fn simplified(shapes: Shapes, node: &Node, same: &mut FxHashMap<Var, Var>) -> Node {
    let mut steps = Vec::new();
    for step in &node.steps {
        step.outputs().iter().for_each(|var| _ = same.remove(var));
        let mut step = step.renamed(&|var| same.get(&var).copied().unwrap_or(var), &mut |var| var);
        if let Step::Assign { targets, value } = &mut step {
            *value = arranged(shapes, value);
            for side in [Side::Left, Side::Right] {
                let ends = side.split(targets).zip(side.split(value));
                if let Some(((&target, others), (item, rest))) = ends
                    && let Some(var) = variable_for(shapes, target.hole, item)
                    && fits(
                        &holes_of(shapes, rest).0,
                        &Vec::from_iter(others.iter().map(|it| it.hole)),
                    )
                    && !others.is_empty()
                {
                    same.insert(target.var, var);
                    (*targets, *value) = (others.to_vec(), rest.to_vec());
                }
            }
        }
        steps.push(step);
    }
    let renamed = |items: &[Item], same: &FxHashMap<Var, Var>| {
        substitute(items, &mut |var, to| to.push(Item::Var(same.get(&var).copied().unwrap_or(var))))
    };
    let end = match &node.end {
        End::Branch(children) => {
            End::Branch(children.iter().map(|it| simplified(shapes, it, same)).collect())
        }
        End::Return(items) => End::Return(arranged(shapes, &renamed(items, same))),
        End::Fail(it) => End::Fail(Failure { argument: renamed(&it.argument, same), ..it.clone() }),
    };
    Node { steps, end }
}

/// The variable that `item` is, if it is just what a binding with this hole would be.
fn variable_for(shapes: Shapes, hole: Hole, item: &Item) -> Option<Var> {
    match (hole, item) {
        (Hole::Parens, Item::Parens(inner)) if inner.len() == 1 => {
            variable_for(shapes, Hole::Expr, &inner[0])
        }
        (_, &Item::Var(var)) if shapes.vars.kind(var).hole() == hole => Some(var),
        _ => None,
    }
}

fn arranged(shapes: Shapes, items: &[Item]) -> Vec<Item> {
    let mut result = Vec::new();
    for item in items {
        match item {
            Item::Symbol(_) | Item::Var(_) => result.push(item.clone()),
            Item::Parens(inner) => result.push(Item::Parens(arranged(shapes, inner))),
            Item::Call(call) => {
                let arg = arranged(shapes, &call.arg);
                let value = call
                    .callee
                    .function()
                    .and_then(|id| value_of(shapes, &shapes.program[id], &arg));
                result
                    .extend(value.unwrap_or_else(|| vec![Item::call(call.callee, arg, call.site)]));
            }
        }
    }
    result
}

/// The one result of a function that tests nothing, for `arg`, if all calls then keep their order.
fn value_of(shapes: Shapes, function: &Function, arg: &[Item]) -> Option<Vec<Item>> {
    let ([], End::Return(result)) = (&function.body.steps[..], &function.body.end) else {
        return None;
    };
    let (format, shape) =
        (Vec::from_iter(function.params.iter().map(|it| it.hole)), holes_of(shapes, arg).0);
    let is_one_hole = |item: &[Item]| holes_of(shapes, item).0.len() == 1;
    if size_of(result) > MAX_ARRANGED || !arg.chunks(1).all(is_one_hole) || !fits(&shape, &format) {
        return None;
    }
    let mut values = FxHashMap::default();
    for (param, part) in function.params.iter().zip(dealt(&format, arg)) {
        match (param.hole, part) {
            (Hole::Parens, [Item::Parens(inner)]) => values.insert(param.var, &inner[..]),
            (Hole::Parens, _) => return None,
            _ => values.insert(param.var, part),
        };
    }
    let params = function.params.iter().map(|param| param.var);
    let (evaluated, mut uses) =
        (Vec::from_iter(params.filter(|it| has_call(values[it]))), Vec::new());
    for_each_var(result, &mut |var| uses.extend(evaluated.contains(&var).then_some(var)));
    let keeps_order = uses == evaluated && (evaluated.is_empty() || !has_call(result));
    keeps_order.then(|| substitute(result, &mut |var, items| items.extend_from_slice(values[&var])))
}
