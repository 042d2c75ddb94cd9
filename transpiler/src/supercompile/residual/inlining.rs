//! Puts a residual function in the place of its call, where that is the first call of a result.
//!
//! Driving makes a function of each step. Here their tests join into patterns again, which saves a
//! step in Refal and a jump in Rust.

use rustc_hash::FxHashMap;

use super::functions::rename;
use super::size::{size_of_node, size_of_program};
use crate::graph::{
    Binding, Call, End, FnId, Hole, Item, Linkage, Node, Program, Step, Var, Vars, for_each_item,
    has_call, size_of,
};
use crate::supercompile::limits::{MAX_CONTEXT, MAX_INLINED};

struct Inliner {
    is_for_rust: bool,
    /// By function.
    calls: Vec<usize>,
    heads_loop: Vec<bool>,
    /// How much the program may still grow by copies.
    room: usize,
}

/// The derived functions must still have their formats. Those that are inlined are left unused.
pub fn inline(program: &mut Program, is_for_rust: bool, most_size: usize) {
    let callees: Vec<Vec<FnId>> = program.functions.iter().map(|it| it.callees()).collect();
    let mut calls = vec![0; callees.len()];
    callees.iter().flatten().for_each(|callee| calls[callee.0 as usize] += 1);
    let (order, heads_loop) = callees_first(&callees);
    let room = if is_for_rust { 0 } else { most_size.saturating_sub(size_of_program(program)) };
    let mut inliner = Inliner { is_for_rust, calls, heads_loop, room };
    for id in order {
        // In a function of the source, rustc does as well.
        if program[id].linkage == Linkage::Derived || !is_for_rust {
            let (mut body, mut vars) = (program[id].body.clone(), program[id].vars.clone());
            inliner.node(program, &mut body, &mut vars);
            (program[id].body, program[id].vars) = (body, vars);
        }
    }
}

/// The functions in depth-first order, each after its callees; and which are the targets of the
/// calls that go back, and so come later.
fn callees_first(callees: &[Vec<FnId>]) -> (Vec<FnId>, Vec<bool>) {
    let (mut order, mut heads_loop) = (Vec::new(), vec![false; callees.len()]);
    let mut is_open = vec![None; callees.len()];
    let mut waiting: Vec<_> = (0..callees.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, is_done)) = waiting.pop() {
        match (is_done, is_open[index]) {
            (true, _) => {
                is_open[index] = Some(false);
                order.push(FnId(index as u32));
            }
            (false, Some(is_open)) => heads_loop[index] |= is_open,
            (false, None) => {
                is_open[index] = Some(true);
                waiting.push((index, true));
                waiting.extend(callees[index].iter().rev().map(|it| (it.0 as usize, false)));
            }
        }
    }
    (order, heads_loop)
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
    fn node(&mut self, program: &Program, node: &mut Node, vars: &mut Vars) {
        match &mut node.end {
            End::Branch(children) => {
                children.iter_mut().for_each(|child| self.node(program, child, vars))
            }
            End::Return(items) => {
                if let Some(body) = self.inlined(program, items, vars) {
                    *node = body.after(std::mem::take(&mut node.steps));
                }
            }
            End::Fail(_) => {}
        }
    }

    fn inlined(&mut self, program: &Program, items: &[Item], vars: &mut Vars) -> Option<Node> {
        let (way, call) = first_call(items, self.is_for_rust)?;
        let id = call.callee.function()?;
        let (callee, index) = (&program[id], id.0 as usize);
        if !callee.calls_fit || self.heads_loop[index] {
            return None;
        }
        let (context, is_single) = (replaced(items, &way, &[]), self.calls[index] == 1);
        let copies = callee.body.results().len().saturating_sub(1);
        let size = if is_single { 0 } else { size_of_node(&callee.body) };
        let growth = size + if self.is_for_rust { 0 } else { copies * size_of(&context) };
        if (copies > 0 && size_of(&context) > MAX_CONTEXT)
            || size > MAX_INLINED
            || growth > self.room
        {
            return None;
        }
        let (steps, mut renamed) = self.bound(&callee.params, &call.arg, vars)?;
        self.room -= growth;
        let mut count = |callee: FnId, more: usize| self.calls[callee.0 as usize] += more;
        for_each_item(&context, &mut |item| {
            item.called().into_iter().for_each(|it| count(it, copies))
        });
        callee.callees().into_iter().for_each(|it| count(it, usize::from(!is_single)));
        self.calls[index] -= 1;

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

    /// The caller's variable for each parameter, and the assignments that give some their values.
    /// In Refal those would cost as much as the call.
    fn bound(
        &self,
        params: &[Binding],
        arg: &[Item],
        vars: &mut Vars,
    ) -> Option<(Vec<Step>, FxHashMap<Var, Var>)> {
        let (mut steps, mut renamed) = (Vec::new(), FxHashMap::default());
        for (param, item) in (arg.len() == params.len()).then_some(params)?.iter().zip(arg) {
            let value = match (param.hole, item) {
                (Hole::Parens, Item::Parens(inner)) => &inner[..],
                (Hole::Parens, _) => return None,
                _ => std::slice::from_ref(item),
            };
            let var = match value {
                [Item::Var(var)] if vars.kind(*var) == param.hole.kind() => *var,
                [Item::Call(_)] if self.is_for_rust => {
                    let target = vars.binding(param.hole.kind().hole());
                    steps.push(Step::Assign { targets: vec![target], value: value.to_vec() });
                    target.var
                }
                _ => return None,
            };
            renamed.insert(param.var, var);
        }
        Some((steps, renamed))
    }
}
