//! Keeps LLVM from putting long code together again.
//!
//! It inlines a function that is called in one place almost whatever its size, and then optimises
//! the sum in more than linear time.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Code;
use super::layout::callees;
use crate::graph::{FnId, Program};

struct Inlining<'p> {
    program: &'p Program,
    /// The weight that a function may come to.
    most: usize,
    /// For each function, the callees that nothing else calls.
    children: FxHashMap<FnId, Vec<FnId>>,
    apart: FxHashSet<FnId>,
}

/// The functions that must not be inlined.
pub fn kept_apart(program: &Program, codes: &mut BTreeMap<FnId, Code>) -> FxHashSet<FnId> {
    let Some(most) = program.max_weight else { return FxHashSet::default() };
    let mut children: FxHashMap<_, _> =
        codes.iter_mut().map(|(&id, code)| (id, callees(code))).collect();
    let mut sites = vec![0; program.functions.len()];
    children.values().flatten().for_each(|callee| sites[callee.0 as usize] += 1);
    let is_child = |id: &FnId| sites[id.0 as usize] == 1;
    children.values_mut().for_each(|callees| callees.retain(is_child));
    let mut inlining = Inlining { program, most, children, apart: FxHashSet::default() };
    // In a cycle of children, one is reached by a jump.
    for &id in codes.keys().filter(|id| !is_child(id)).chain(codes.keys()) {
        inlining.weight(id);
    }
    inlining.apart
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
                self.apart.insert(child);
            } else {
                sum += weight;
            }
        }
        sum
    }
}
