//! Removes the functions that cannot be called.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names_freezer;
use super::opaque::for_each_symbol;
use crate::graph::{Callee, FnId, Linkage, Program};

/// Keeps the program's roots and what they can reach, in the same order.
pub fn prune(program: &mut Program) {
    let mut reached = vec![false; program.functions.len()];
    let mut modules_with_mu = FxHashSet::default();
    let mut pending = program.roots.clone();
    let mut values = FxHashMap::default();
    for id in program.ids() {
        if let Linkage::Value(name) = program[id].linkage {
            values.insert(name, id);
        }
    }
    if !values.is_empty() && names_freezer(program) {
        // A frozen call may name any of them.
        pending.extend(values.drain().map(|(_, id)| id));
    }
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut reached[id.0 as usize], true) {
            continue;
        }
        if !values.is_empty() {
            for_each_symbol(&program[id], &mut |symbol| pending.extend(values.remove(&symbol)));
        }
        program[id].body.for_each_call(&mut |call| match call.callee {
            Callee::Function(callee) => pending.push(callee),
            callee if callee.calls_by_name() && modules_with_mu.insert(call.site.module) => {
                pending.extend(program.ids().filter(|&id| match program[id].linkage {
                    Linkage::Private => program[id].site.module == call.site.module,
                    linkage => linkage == Linkage::Entry,
                }));
            }
            _ => {}
        });
    }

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
