//! Decides what Rust items the planned functions become, and in which modules they stand.

mod counters;
mod inlining;

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

pub use counters::Counters;

use super::code::{Code, Op, Type, for_each_op};
use super::conventions::Conventions;
use crate::graph::data::Form;
use crate::graph::{FnId, ModuleId, Program};

/// What the roots of the program become.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// `main`.
    Program,
    /// Public functions.
    Library,
    /// Public functions, in a file that is itself a module of the user's.
    File,
}

/// Functions that end by calling each other, and so run as one loop over an enum.
pub struct SharedLoop {
    /// The first is its *head*, in whose module it stands.
    pub members: Vec<FnId>,
    /// Whether it is too large to be one Rust function. Each member then returns the next call.
    pub is_trampoline: bool,
}

/// All that the printer needs to know of a program.
pub struct Layout<'p> {
    pub program: &'p Program,
    pub conventions: Conventions<'p>,
    pub target: Target,
    pub codes: BTreeMap<FnId, Code>,
    /// The functions that are called, not only jumped to.
    pub called: FxHashSet<FnId>,
    /// Those that code in another module calls.
    pub called_from_outside: FxHashSet<FnId>,
    pub never_inlined: FxHashSet<FnId>,
    /// By their heads.
    pub loops: BTreeMap<FnId, SharedLoop>,
    /// The head for each member of a loop.
    heads: FxHashMap<FnId, FnId>,
    /// The module that holds the program's sentences, if metacode needs them.
    pub rules: Option<ModuleId>,
    pub counters: Counters,
}

impl<'p> Layout<'p> {
    pub fn new(conventions: Conventions<'p>, target: Target, codes: BTreeMap<FnId, Code>) -> Self {
        let program = conventions.program;
        let (mut loops, mut heads) = (BTreeMap::new(), FxHashMap::default());
        for group in &conventions.loops.groups {
            let members = Vec::from_iter(group.iter().copied().filter(|id| codes.contains_key(id)));
            if let [head, _, ..] = members[..] {
                heads.extend(members.iter().map(|&member| (member, head)));
                let is_trampoline = conventions.is_in_trampoline(head);
                loops.insert(head, SharedLoop { members, is_trampoline });
            }
        }
        let mut called: FxHashSet<FnId> = program.roots.iter().copied().collect();
        let (mut called_from_outside, mut rules) = (FxHashSet::default(), None);
        for (id, code) in &codes {
            let module = program[*heads.get(id).unwrap_or(id)].site.module;
            for callee in code.callees() {
                called.insert(callee);
                called_from_outside
                    .extend((program[callee].site.module != module).then_some(callee));
            }
            for_each_op(&code.body, &mut |op| {
                rules = rules.or((*op == Op::Rules).then_some(module))
            });
        }
        Layout {
            never_inlined: inlining::never_inlined(program, &codes),
            counters: Counters::new(program),
            program,
            conventions,
            target,
            codes,
            called,
            called_from_outside,
            loops,
            heads,
            rules,
        }
    }

    /// The loop that `id` shares with others.
    pub fn loop_of(&self, id: FnId) -> Option<&SharedLoop> {
        self.heads.get(&id).map(|head| &self.loops[head])
    }

    pub fn is_in_trampoline(&self, id: FnId) -> bool {
        self.loop_of(id).is_some_and(|shared| shared.is_trampoline)
    }

    /// Whether some member of the loop borrows a parameter.
    pub fn borrows_in(&self, members: &[FnId]) -> bool {
        members.iter().map(|id| &self.codes[id]).any(|code| code.references() > 0)
    }

    /// The head of the loop of `id`, or else `id` itself.
    pub fn head(&self, id: FnId) -> FnId {
        self.heads.get(&id).copied().unwrap_or(id)
    }

    /// The module in which the body of `id` stands.
    pub fn home(&self, id: FnId) -> ModuleId {
        self.program[self.head(id)].site.module
    }

    /// The types of the parameters of a trampoline's member in the order in which it takes them,
    /// and the place of each in the format. Sorting keeps the number of variants small.
    pub fn sorted_params(&self, id: FnId) -> (Vec<(Type, Form)>, Vec<usize>) {
        let types = (0..self.program[id].params.len())
            .map(|at| (self.conventions.param_type(id, at), self.conventions.param_form(id, at)));
        let mut params: Vec<_> = types.zip(0..).collect();
        params.sort();
        params.into_iter().unzip()
    }
}
