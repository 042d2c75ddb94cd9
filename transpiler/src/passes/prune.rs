//! Removes the functions that cannot be called.

use rustc_hash::{FxHashMap, FxHashSet};

use super::metacode::names_freezer;
use super::opaque::for_each_symbol;
use crate::graph::fixpoint::reachable;
use crate::graph::{Callee, FnId, Linkage, Program};

/// Keeps the program's roots and what they can reach, in the same order.
pub fn prune(program: &mut Program) {
    let mut modules_with_mu = FxHashSet::default();
    let mut start = program.roots.clone();
    let mut values = FxHashMap::default();
    for id in program.ids() {
        if let Linkage::Value(name) = program[id].linkage {
            values.insert(name, id);
        }
    }
    if !values.is_empty() && names_freezer(program) {
        // A frozen call may name any of them.
        start.extend(values.drain().map(|(_, id)| id));
    }
    let reached = reachable(start, |id, next| {
        if !values.is_empty() {
            for_each_symbol(&program[id], &mut |symbol| next.extend(values.remove(&symbol)));
        }
        program[id].body.for_each_call(&mut |call| match call.callee {
            Callee::Function(callee) => next.push(callee),
            callee if callee.calls_by_name() && modules_with_mu.insert(call.site.module) => {
                next.extend(program.ids().filter(|&id| match program[id].linkage {
                    Linkage::Private => program[id].site.module == call.site.module,
                    linkage => linkage == Linkage::Entry,
                }));
            }
            _ => {}
        });
    });
    let reached: Vec<bool> = program.ids().map(|id| reached.contains(&id)).collect();

    let mut kept = (0..).map(FnId);
    let new_ids: Vec<_> =
        reached.iter().map(|&reached| if reached { kept.next() } else { None }).collect();
    let renumber = |id: &mut FnId| *id = new_ids[id.0 as usize].expect("it is reached");
    let mut is_reached = reached.into_iter();
    program.functions.retain(|_| is_reached.next() == Some(true));
    program.roots.iter_mut().for_each(renumber);
    for function in &mut program.functions {
        function.body.for_each_call_mut(&mut |call| {
            if let Callee::Function(id) = &mut call.callee {
                renumber(id);
            }
        });
    }
}
