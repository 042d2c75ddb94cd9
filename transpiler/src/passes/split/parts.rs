//! Makes a function of a piece of another.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::shape::MAX_HOLES;
use crate::graph::{
    Binding, Callee, End, FnId, Function, Hole, Item, Kind, Linkage, Node, Output, Program, Step,
    Var, Vars, substitute,
};

pub(super) struct Splitter<'f> {
    pub program: &'f mut Program,
    /// The function that is being split.
    pub id: FnId,
    /// The weight at which code is cut.
    pub most: usize,
}

/// The hole of one term in which a variable is handed over.
pub(super) fn one_term_hole(kind: Kind) -> Hole {
    if kind.is_one_term() { kind.hole() } else { Hole::Parens }
}

/// The variables that `node` reads and does not bind.
fn free_vars(node: &Node) -> Vec<Var> {
    let (mut bound, mut read) = (FxHashSet::default(), Vec::new());
    node.for_each_node(&mut |node| bound.extend(node.steps.iter().flat_map(Step::outputs)));
    node.steps.iter().for_each(|step| step.for_each_input(&mut |var| read.push(var)));
    node.end.for_each_input(&mut |var| read.push(var));
    read.retain(|var| !bound.contains(var));
    read.sort();
    read.dedup();
    read
}

impl Splitter<'_> {
    /// The most conditions and blocks that lie in each other.
    pub(super) fn max_depth(&self) -> usize {
        2 + self.most / 64
    }

    pub(super) fn max_params(&self) -> usize {
        MAX_HOLES.max(self.most / 32)
    }

    /// The step that binds `targets`, each in its `one_term_hole`, to what `body` gives.
    pub(super) fn call_giving(&mut self, body: &Node, targets: Vec<Binding>) -> Option<Step> {
        let output = Output::Format(targets.iter().map(|target| target.hole).collect());
        let value = vec![self.call_of(body, output)?];
        let vars = &mut self.program[self.id].vars;
        targets.iter().for_each(|target| vars.set_kind(target.var, target.hole.kind()));
        Some(Step::Assign { targets, value })
    }

    /// A call that does what `body` does, unless that takes too many parameters.
    pub(super) fn call_of(&mut self, body: &Node, output: Output) -> Option<Item> {
        let (origin, free) = (&self.program[self.id], free_vars(body));
        (free.len() <= self.max_params()).then_some(())?;
        // A part has only its own variables: a copy of all for each part would be quadratic.
        let own = RefCell::new((Vars::default(), FxHashMap::default()));
        let add = |var: Var, kind: Kind| {
            let (vars, renamed) = &mut *own.borrow_mut();
            *renamed.entry(var).or_insert_with(|| {
                let new = vars.fresh(kind);
                vars.suggest_name(new, origin.vars.name(var));
                new
            })
        };
        let (mut params, mut argument) = (Vec::new(), Vec::new());
        for var in free {
            let hole = one_term_hole(origin.vars.kind(var));
            params.push(Binding { hole, var: add(var, hole.kind()) });
            argument.push(Binding { hole, var }.item());
        }
        let (mut body, rename) = (body.clone(), |var| add(var, origin.vars.kind(var)));
        body.for_each_node_mut(&mut |node| {
            node.steps.iter_mut().for_each(|step| *step = step.renamed(&rename, &mut &rename));
            let items = match &mut node.end {
                End::Return(items) => items,
                End::Fail(failure) => &mut failure.argument,
                End::Branch(_) => return,
            };
            *items = substitute(items, &mut |var, items| items.push(Item::Var(rename(var))));
        });
        let (site, (vars, _)) = (origin.site, own.into_inner());
        let mut function = Function::new(&origin.name, Linkage::Derived, site);
        function.stands_for = origin.stands_for;
        let id =
            self.program.add(Function { vars, params, calls_fit: true, output, body, ..function });
        Some(Item::call(Callee::Function(id), argument, site))
    }
}
