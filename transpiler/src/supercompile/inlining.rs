//! Puts a residual function that is called from one place into that place, where it is the first call of a result.
//! Its tests then join the caller's patterns, which saves a step in Refal and a jump in Rust.

use rustc_hash::FxHashMap;

use super::residual::rename;
use super::rounds::Rounds;
use crate::graph::{
    Callee, End, FnId, Function, Hole, Item, Linkage, Node, Program, Var, Vars, for_each_item,
    has_call, size_of,
};

/// The most that a result may have around the call, since each result of the callee gets a copy.
const MAX_CONTEXT: usize = 8;

/// The derived functions must still have their formats. Those that are inlined are left unused.
pub fn inline_single_calls(program: &mut Program, rounds: &mut Rounds) {
    let into_source_functions = !rounds.options.is_for_rust;
    let mut calls = vec![0; program.functions.len()];
    program
        .functions
        .iter()
        .flat_map(Function::callees)
        .for_each(|callee| calls[callee.0 as usize] += 1);
    // A function is made after the one that first calls it, so the callees are done first.
    for id in program.ids().collect::<Vec<_>>().into_iter().rev() {
        if program[id].linkage != Linkage::Derived && !into_source_functions {
            continue;
        }
        let mut caller = program[id].clone();
        caller.body.for_each_node_mut(&mut |node| {
            let is_single = |callee: FnId| {
                callee > id
                    && calls[callee.0 as usize] == 1
                    && program[callee].linkage == Linkage::Derived
            };
            if let End::Return(items) = &node.end
                && let Some(body) = inlined(program, items, &mut caller.vars, is_single)
            {
                *node = body.after(std::mem::take(&mut node.steps));
            }
        });
        program[id] = caller;
    }
}

fn inlined(
    program: &Program,
    items: &[Item],
    vars: &mut Vars,
    is_single: impl Fn(FnId) -> bool,
) -> Option<Node> {
    let at = items.iter().position(|item| has_call(std::slice::from_ref(item)))?;
    let (before, after) = (&items[..at], &items[at + 1..]);
    let Item::Call(call) = &items[at] else { return None };
    let Callee::Function(id) = call.callee else { return None };
    let mut repeats_inlining = false;
    for_each_item(after, &mut |item| {
        repeats_inlining |= matches!(item, Item::Call(call) if matches!(call.callee, Callee::Function(id) if is_single(id)));
    });
    if !is_single(id) || repeats_inlining || size_of(before) + size_of(after) > MAX_CONTEXT {
        return None;
    }
    let callee = &program[id];
    if call.arg.len() != callee.params.len() {
        return None;
    }
    let mut renamed = FxHashMap::default();
    for (param, item) in callee.params.iter().zip(&call.arg) {
        let var = match (param.hole, item) {
            (Hole::Parens, Item::Parens(inner)) => match inner[..] {
                [Item::Var(var)] => var,
                _ => return None,
            },
            (Hole::Symbol | Hole::Term | Hole::Expr, Item::Var(var)) => *var,
            _ => return None,
        };
        (vars.kind(var) == param.hole.kind()).then(|| renamed.insert(param.var, var))?;
    }
    for old in (0..callee.vars.count() as u32).map(Var) {
        renamed.entry(old).or_insert_with(|| vars.fresh(callee.vars.kind(old)));
        vars.suggest_name(renamed[&old], callee.vars.name(old));
    }
    let mut body = callee.body.clone();
    rename(&mut body, &|var| renamed[&var]);
    body.for_each_node_mut(&mut |node| {
        if let End::Return(items) = &mut node.end {
            *items = [before, items, after].concat();
        }
    });
    Some(body)
}
