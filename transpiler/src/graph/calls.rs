//! Who can call whom: the cycles of a call graph, and the functions that `Mu` can find.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use refal_rt::Symbol;
use refal_rt::compiler::{Builtin, builtin_named, name_of};
use refal_rt::generated::word;
use rustc_hash::FxHashMap;

use super::fixpoint::reachable;
use super::ids::{FnId, ModuleId};
use super::marks::{Opaque, is_reserved};
use super::node::{Callee, Item, Step};
use super::program::{Function, Linkage, Program};
use super::walk::for_each_item;

/// The strongly connected components of some relation between functions.
pub struct Cycles {
    /// Callees come before their callers.
    pub groups: Vec<Vec<FnId>>,
    group_of: Vec<usize>,
    is_cyclic: Vec<bool>,
}

impl Cycles {
    pub fn new(program: &Program, mut callees: impl FnMut(FnId) -> Vec<FnId>) -> Cycles {
        let mut graph = DiGraph::<(), ()>::new();
        let mut is_cyclic = vec![false; program.functions.len()];
        program.ids().for_each(|_| _ = graph.add_node(()));
        for caller in program.ids() {
            for callee in callees(caller) {
                is_cyclic[caller.0 as usize] |= callee == caller;
                graph.add_edge(NodeIndex::from(caller.0), NodeIndex::from(callee.0), ());
            }
        }
        let mut group_of = vec![0; program.functions.len()];
        let mut groups = Vec::new();
        for mut members in tarjan_scc(&graph) {
            members.sort();
            for member in &members {
                group_of[member.index()] = groups.len();
                is_cyclic[member.index()] |= members.len() > 1;
            }
            groups.push(members.iter().map(|member| FnId(member.index() as u32)).collect());
        }
        Cycles { groups, group_of, is_cyclic }
    }

    /// The cycles of direct calls.
    pub fn of_calls(program: &Program) -> Cycles {
        Cycles::new(program, |id| program[id].callees())
    }

    pub fn together(&self, a: FnId, b: FnId) -> bool {
        self.group_of[a.0 as usize] == self.group_of[b.0 as usize]
    }

    /// The place of its group. As a rank for `fixpoint::solve`, it puts callees first.
    pub fn rank(&self, id: FnId) -> usize {
        self.group_of[id.0 as usize]
    }

    pub fn is_cyclic(&self, id: FnId) -> bool {
        self.is_cyclic[id.0 as usize]
    }

    pub fn group(&self, id: FnId) -> &[FnId] {
        &self.groups[self.group_of[id.0 as usize]]
    }
}

/// Makes `holds` true of all that `next` leads to from where it is true. Both are by function.
pub fn spread(holds: &mut [bool], next: &[Vec<FnId>], may_hold: impl Fn(FnId) -> bool) {
    let start = (0..).map(FnId).zip(&*holds).filter_map(|(id, holds)| holds.then_some(id));
    let reached = reachable(start, |id, following| {
        following.extend(next[id.0 as usize].iter().filter(|id| may_hold(**id)))
    });
    reached.into_iter().for_each(|id| holds[id.0 as usize] = true);
}

impl Program {
    /// By function, those that call it directly, once for each call.
    pub fn callers(&self) -> Vec<Vec<FnId>> {
        let mut callers = vec![Vec::new(); self.functions.len()];
        for id in self.ids() {
            self[id].callees().into_iter().for_each(|callee| callers[callee.0 as usize].push(id));
        }
        callers
    }

    /// Whether it makes or tests closures or named brackets.
    pub fn names_a_mark(&self) -> bool {
        let (is_mark, mut is_found) =
            (|symbol: &Symbol| Opaque::marked_by(*symbol).is_some(), false);
        for Function { body, .. } in &self.functions {
            body.for_each_value(&mut |items| {
                for_each_item(items, &mut |item| {
                    is_found |= matches!(item, Item::Symbol(it) if is_mark(it))
                })
            });
            body.for_each_node(&mut |node| {
                is_found |=
                    node.steps.iter().any(|step| matches!(step, Step::Is(_, it) if is_mark(it)))
            });
        }
        is_found
    }
}

impl Function {
    pub fn calls_any(&self, is_wanted: impl Fn(Callee) -> bool) -> bool {
        let mut is_found = false;
        self.body.for_each_call(&mut |call| is_found |= is_wanted(call.callee));
        is_found
    }

    /// The functions that it calls directly, once for each call.
    pub fn callees(&self) -> Vec<FnId> {
        let mut callees = Vec::new();
        self.body.for_each_call(&mut |call| {
            if let Callee::Function(id) = call.callee {
                callees.push(id);
            }
        });
        callees
    }

    /// Its name, as a word.
    pub fn word(&self) -> Symbol {
        word(self.name.as_bytes())
    }
}

/// The names that `Mu` knows.
pub struct MuScope {
    /// A module's own functions, and under `None` the entries of all.
    functions: FxHashMap<(Option<ModuleId>, Symbol), FnId>,
}

impl MuScope {
    pub fn new(program: &Program) -> MuScope {
        let mut functions = FxHashMap::default();
        for id in program.ids() {
            let function = &program[id];
            if matches!(function.linkage, Linkage::Entry | Linkage::Private) {
                functions.insert((Some(function.site.module), function.word()), id);
            }
            if function.linkage == Linkage::Entry {
                functions.insert((None, function.word()), id);
            }
            if let Linkage::Value(name) = function.linkage {
                functions.insert((None, name), id);
            }
        }
        MuScope { functions }
    }

    /// The function that a reserved symbol stands for.
    pub fn value(&self, name: Symbol) -> Option<FnId> {
        self.functions.get(&(None, name)).copied().filter(|_| is_reserved(name))
    }

    /// What `<Mu name ...>` calls when it is written in `module`.
    pub fn find(&self, module: ModuleId, name: Symbol) -> Option<Callee> {
        let function =
            [Some(module), None].into_iter().find_map(|scope| self.functions.get(&(scope, name)));
        if let Some(&id) = function {
            return Some(Callee::Function(id));
        }
        let builtin = match name.as_char() {
            Some(sign) => builtin_named(&[u8::try_from(sign).ok()?]),
            None if name.as_number().is_some() || name_of(name).is_empty() => None,
            None => builtin_named(name_of(name)),
        };
        builtin.map(Callee::Builtin)
    }
}

impl Callee {
    /// Whether it can call any function that `Mu` can.
    pub fn calls_by_name(self) -> bool {
        self.is_mu() || matches!(self, Callee::Builtin(Builtin::Up | Builtin::EvMet))
    }
}
