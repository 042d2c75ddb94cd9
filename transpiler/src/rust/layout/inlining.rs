//! Keeps LLVM from putting long code together again.
//!
//! It inlines a function that is called in one place almost whatever its size, and then optimises
//! the sum in more than linear time.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{FnId, Program};
use crate::rust::code::Code;

struct Inlining<'p> {
    program: &'p Program,
    /// The weight that a function may come to.
    most: usize,
    /// For each function, the callees that nothing else calls.
    children: FxHashMap<FnId, Vec<FnId>>,
    never_inlined: FxHashSet<FnId>,
}

/// The functions that must not be inlined.
pub fn never_inlined(program: &Program, codes: &BTreeMap<FnId, Code>) -> FxHashSet<FnId> {
    let Some(most) = program.max_weight else { return FxHashSet::default() };
    let mut children: FxHashMap<_, _> =
        codes.iter().map(|(&id, code)| (id, code.callees())).collect();
    let mut sites = vec![0; program.functions.len()];
    children.values().flatten().for_each(|callee| sites[callee.0 as usize] += 1);
    let is_child = |id: &FnId| sites[id.0 as usize] == 1;
    children.values_mut().for_each(|callees| callees.retain(is_child));
    let mut inlining = Inlining { program, most, children, never_inlined: FxHashSet::default() };
    // In a cycle of children, one is reached by a jump.
    for &id in codes.keys().filter(|id| !is_child(id)).chain(codes.keys()) {
        inlining.weight(id);
    }
    inlining.never_inlined
}

impl Inlining<'_> {
    /// The weight of `id` with all that is inlined into it. Each function counts once.
    fn weight(&mut self, id: FnId) -> usize {
        let Some(children) = self.children.remove(&id) else { return 0 };
        let mut sum = self.program[id].body.weight();
        for child in children {
            let weight = self.weight(child);
            // The code of a tiny function is no longer than a call of it.
            if sum + weight > self.most && weight > self.most / 200 {
                self.never_inlined.insert(child);
            } else {
                sum += weight;
            }
        }
        sum
    }
}
