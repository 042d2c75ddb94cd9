//! The form in which modules with `*$TYPES` reach the back end. `own` makes it.
//!
//! Their functions work on the crate's own values, which no Refal-graph can hold. So they are code
//! in a small typed subset of Rust, and travel beside the graph.

pub mod code;
pub mod types;

use std::collections::{BTreeMap, BTreeSet};

use super::ids::ModuleId;
use code::{Function, FunctionId};
use types::Types;

pub struct OwnCode {
    pub types: Types,
    pub functions: BTreeMap<FunctionId, Function>,
    /// Those of each module with `*$TYPES`.
    pub entries: BTreeMap<ModuleId, Vec<FunctionId>>,
}

impl OwnCode {
    /// The roots, and then all that they lead to, the nearest first.
    pub fn reached(&self, roots: &[FunctionId], is_traced: bool) -> Vec<FunctionId> {
        let (mut all, mut seen) = (roots.to_vec(), BTreeSet::from_iter(roots.iter().copied()));
        let mut next = 0;
        while let Some(id) = all.get(next) {
            let callees = self.functions[id].callees(is_traced).into_iter();
            all.extend(callees.filter(|callee| seen.insert(*callee)));
            next += 1;
        }
        all
    }
}
