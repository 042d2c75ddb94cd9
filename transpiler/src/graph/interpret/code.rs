//! A function's graph with each variable renamed to its place in the frame, which is the order in
//! which a path binds them.

use rustc_hash::FxHashMap;

use crate::graph::node::{End, Failure, Item, Node, Step};
use crate::graph::program::Function;
use crate::graph::variables::Var;
use crate::graph::walk::{for_each_var, substitute};

pub(super) struct Code {
    pub steps: Vec<Step>,
    pub end: Ending,
}

pub(super) enum Ending {
    Branch(Vec<Code>),
    Return {
        items: Vec<Item>,
        /// How often the result uses each variable of the frame.
        uses: Vec<u32>,
        /// The open variables among them.
        skipped: Vec<Var>,
        /// The variables that it uses, as the function knows them, and their places.
        named: Vec<(Var, Var)>,
    },
    Fail(Failure),
}

impl Code {
    pub fn of(function: &Function) -> Code {
        let params = function.params.iter().zip(0..);
        let mut places = params.map(|(param, place)| (param.var, Var(place))).collect();
        prepare(&function.body, &mut places, function.params.len() as u32, Vec::new())
    }
}

fn prepare(
    node: &Node,
    places: &mut FxHashMap<Var, Var>,
    mut depth: u32,
    mut open: Vec<Var>,
) -> Code {
    let mut steps = Vec::new();
    for step in &node.steps {
        for var in step.outputs() {
            places.insert(var, Var(depth));
            depth += 1;
        }
        let step = step.renamed(&|var| places[&var], &mut |var| places[&var]);
        if let Step::Search { skipped, .. } = step {
            open.push(skipped);
        }
        steps.push(step);
    }
    let placed = |items| substitute(items, &mut |var, items| items.push(Item::Var(places[&var])));
    let end = match &node.end {
        End::Fail(failure) => {
            Ending::Fail(Failure { argument: placed(&failure.argument), ..failure.clone() })
        }
        End::Return(items) => {
            let mut named = Vec::new();
            for_each_var(items, &mut |var| named.push((var, places[&var])));
            let (items, mut uses) = (placed(items), vec![0; depth as usize]);
            for_each_var(&items, &mut |var| uses[var.0 as usize] += 1);
            open.retain(|var| uses[var.0 as usize] > 0);
            Ending::Return { items, uses, skipped: open, named }
        }
        End::Branch(children) => Ending::Branch(
            children.iter().map(|child| prepare(child, places, depth, open.clone())).collect(),
        ),
    };
    Code { steps, end }
}
