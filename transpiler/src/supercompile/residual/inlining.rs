//! Puts a residual function in the place of its call, where that is the first call of a result.
//!
//! Driving makes a function of each step. Here their tests join into patterns again, which saves a
//! step in Refal and a jump in Rust.

use rustc_hash::{FxHashMap, FxHashSet};

use super::functions::rename;
use super::size::{size_of_node, size_of_program};
use crate::graph::{
    Binding, Call, Cycles, End, FnId, Function, Hole, Item, Linkage, Node, Program, Step, Var,
    Vars, for_each_item, for_each_var, has_call, size_of,
};
use crate::supercompile::limits::{MAX_CONTEXT, MAX_INLINED, MAX_PRINTED_CONTEXT};

struct Inliner {
    is_for_rust: bool,
    cycles: Cycles,
    /// By function.
    calls: Vec<usize>,
    heads_loop: Vec<bool>,
    /// How much the program may still grow by copies.
    room: usize,
    /// Whether the result in hand has had a call inlined already.
    is_again: bool,
}

/// The derived functions must still have their formats. Those that are inlined are left unused.
pub fn inline(program: &mut Program, is_for_rust: bool, most_size: usize) {
    let mut calls = vec![0; program.functions.len()];
    program.functions.iter().flat_map(Function::callees).for_each(|it| calls[it.0 as usize] += 1);
    let inlinable = |function: &Function| {
        let callee = |items| {
            let (_, call) = first_call(items, is_for_rust)?;
            let id = call.callee.function().filter(|id| program[*id].calls_fit)?;
            values(&program[id].params, &call.arg, &function.vars, is_for_rust).map(|_| id)
        };
        function.body.results().into_iter().filter_map(callee).collect()
    };
    let callees: Vec<Vec<FnId>> = program.functions.iter().map(inlinable).collect();
    let makes_headway: Vec<bool> = program.functions.iter().map(makes_headway).collect();
    let (order, heads_loop) = cut_loops(&callees, &makes_headway);
    let room = most_size.saturating_sub(size_of_program(program));
    let cycles = Cycles::of_calls(program);
    let mut inliner = Inliner { is_for_rust, cycles, calls, heads_loop, room, is_again: false };
    for id in order {
        // In a function of the source, rustc does as well.
        if program[id].linkage == Linkage::Derived || !is_for_rust {
            let (mut body, mut vars) = (program[id].body.clone(), program[id].vars.clone());
            inliner.node(program, id, &mut body, &mut vars);
            (program[id].body, program[id].vars) = (body, vars);
        }
    }
}

/// Whether the function branches, and passes on what is left of a list. The others only look again
/// at what their callers have taken.
fn makes_headway(function: &Function) -> bool {
    let (results, mut passed, mut has_rest) =
        (function.body.results(), FxHashSet::default(), false);
    results.iter().for_each(|items| for_each_var(items, &mut |var| _ = passed.insert(var)));
    function.body.for_each_node(&mut |node| {
        has_rest |= node
            .steps
            .iter()
            .any(|it| matches!(it, Step::Take { rest, .. } if passed.contains(rest)))
    });
    has_rest && results.len() > 1
}

/// Chooses a head for each cycle of `callees`, if it can one that `is_better`. Also gives the
/// functions in an order in which each comes after its other callees.
fn cut_loops(callees: &[Vec<FnId>], is_better: &[bool]) -> (Vec<FnId>, Vec<bool>) {
    let mut is_head = vec![false; callees.len()];
    loop {
        let (mut order, mut open, mut is_settled) = (Vec::new(), Vec::<usize>::new(), true);
        let mut is_open = vec![None; callees.len()];
        let mut waiting: Vec<_> = (0..callees.len()).rev().map(|index| (index, false)).collect();
        while let Some((index, is_done)) = waiting.pop() {
            match (is_done, is_open[index]) {
                (true, _) => {
                    is_open[index] = Some(false);
                    order.extend(open.pop().map(|index| FnId(index as u32)));
                }
                (false, Some(false)) => {}
                (false, Some(true)) => {
                    let cycle = &open[open.iter().rposition(|it| *it == index).unwrap_or(0)..];
                    if cycle.iter().all(|it| !is_head[*it]) {
                        is_head[cycle.iter().copied().find(|it| is_better[*it]).unwrap_or(index)] =
                            true;
                    }
                    is_settled = false;
                }
                (false, None) => {
                    is_open[index] = Some(true);
                    open.push(index);
                    waiting.push((index, true));
                    let next = callees[index].iter().rev().map(|it| it.0 as usize);
                    waiting.extend(next.filter(|it| !is_head[*it]).map(|it| (it, false)));
                }
            }
        }
        if is_settled {
            return (order, is_head);
        }
    }
}

/// The value that `arg` gives to each parameter, if all are variables. In Rust one may be a call,
/// which is then assigned; in Refal that would cost as much as inlining saves.
fn values<'i>(
    params: &[Binding],
    arg: &'i [Item],
    vars: &Vars,
    is_for_rust: bool,
) -> Option<Vec<&'i Item>> {
    let value = |(param, item): (&Binding, &'i Item)| {
        let value = match (param.hole, item) {
            (Hole::Parens, Item::Parens(inner)) => &inner[..],
            (Hole::Parens, _) => return None,
            _ => std::slice::from_ref(item),
        };
        match value {
            [only @ Item::Var(var)] if vars.kind(*var) == param.hole.kind() => Some(only),
            [only @ Item::Call(_)] if is_for_rust => Some(only),
            _ => None,
        }
    };
    (arg.len() == params.len()).then(|| params.iter().zip(arg).map(value).collect())?
}

/// The way to the first call that is made, or with `is_top` to the first that is in no other term.
fn first_call(items: &[Item], is_top: bool) -> Option<(Vec<usize>, &Call)> {
    let at = items.iter().position(|item| has_call(std::slice::from_ref(item)))?;
    let (mut way, call) = match &items[at] {
        Item::Call(call) if is_top || !has_call(&call.arg) => (Vec::new(), &**call),
        Item::Call(call) => first_call(&call.arg, is_top)?,
        Item::Parens(inner) if !is_top => first_call(inner, is_top)?,
        _ => return None,
    };
    way.insert(0, at);
    Some((way, call))
}

fn replaced(items: &[Item], way: &[usize], value: &[Item]) -> Vec<Item> {
    let (&at, further) = way.split_first().expect("the way leads to an item");
    let new = match &items[at] {
        _ if further.is_empty() => value.to_vec(),
        Item::Parens(inner) => vec![Item::Parens(replaced(inner, further, value))],
        Item::Call(call) => {
            vec![Item::call(call.callee, replaced(&call.arg, further, value), call.site)]
        }
        Item::Symbol(_) | Item::Var(_) => unreachable!("the way leads through terms"),
    };
    [&items[..at], &new, &items[at + 1..]].concat()
}

impl Inliner {
    fn node(&mut self, program: &Program, caller: FnId, node: &mut Node, vars: &mut Vars) {
        match &mut node.end {
            End::Branch(children) => {
                for mut child in std::mem::take(children) {
                    self.node(program, caller, &mut child, vars);
                    match child {
                        Node { steps, end: End::Branch(nested) } if steps.is_empty() => {
                            children.extend(nested)
                        }
                        child => children.push(child),
                    }
                }
            }
            End::Return(items) => {
                if let Some(body) = self.inlined(program, caller, items, vars) {
                    *node = body.after(std::mem::take(&mut node.steps));
                    // Another call may now be the first. A cycle could go on for ever.
                    let was_again = std::mem::replace(&mut self.is_again, true);
                    self.node(program, caller, node, vars);
                    self.is_again = was_again;
                }
            }
            End::Fail(_) => {}
        }
    }

    fn inlined(
        &mut self,
        program: &Program,
        caller: FnId,
        items: &[Item],
        vars: &mut Vars,
    ) -> Option<Node> {
        let (way, call) = first_call(items, self.is_for_rust)?;
        let id = call.callee.function()?;
        let (callee, index) = (&program[id], id.0 as usize);
        // To peel a loop where it is entered would save one step in all.
        let copies = callee.body.results().len().saturating_sub(1);
        let is_entry = copies > 0 && self.cycles.is_cyclic(id) && !self.cycles.together(caller, id);
        if !callee.calls_fit || self.heads_loop[index] || (is_entry && self.calls[index] > 1) {
            return None;
        }
        if self.is_again && (self.is_for_rust || self.cycles.is_cyclic(id)) {
            return None;
        }
        let (context, is_single) = (replaced(items, &way, &[]), self.calls[index] == 1);
        let size = if is_single { 0 } else { size_of_node(&callee.body) };
        // In Rust a copy pays where it makes a loop of one function out of a cycle of several.
        if self.is_for_rust
            && !is_single
            && !(context.is_empty() && self.cycles.together(caller, id))
        {
            return None;
        }
        let most = if self.is_for_rust { MAX_CONTEXT } else { MAX_PRINTED_CONTEXT };
        let growth = size + if self.is_for_rust { 0 } else { copies * size_of(&context) };
        if (copies > 0 && size_of(&context) > most) || size > MAX_INLINED || growth > self.room {
            return None;
        }
        let (mut steps, mut renamed) = (Vec::new(), FxHashMap::default());
        let values = values(&callee.params, &call.arg, vars, self.is_for_rust)?;
        for (param, value) in callee.params.iter().zip(values) {
            let var = if let Item::Var(var) = value {
                *var
            } else {
                let target = vars.binding(param.hole.kind().hole());
                steps.push(Step::Assign { targets: vec![target], value: vec![value.clone()] });
                target.var
            };
            renamed.insert(param.var, var);
        }
        self.room -= growth;
        let mut count = |callee: FnId, more: usize| self.calls[callee.0 as usize] += more;
        for_each_item(&context, &mut |item| {
            item.called().into_iter().for_each(|it| count(it, copies))
        });
        callee.callees().into_iter().for_each(|it| count(it, usize::from(!is_single)));
        self.calls[index] = self.calls[index].saturating_sub(1);

        for old in (0..callee.vars.count() as u32).map(Var) {
            renamed.entry(old).or_insert_with(|| vars.fresh(callee.vars.kind(old)));
            vars.suggest_name(renamed[&old], callee.vars.name(old));
        }
        let mut body = callee.body.clone();
        rename(&mut body, &|var| renamed[&var]);
        body.for_each_node_mut(&mut |node| {
            if let End::Return(result) = &mut node.end {
                *result = replaced(items, &way, result);
            }
        });
        Some(body.after(steps))
    }
}
