//! Which functions may stand for each other: those whose definitions differ at most in names, also
//! where they call each other.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use crate::graph::{
    Callee, End, FnId, Function, Item, Linkage, ModuleId, Node, Program, Site, Var, substitute,
};
use crate::supercompile::limits::MAX_REFINEMENTS;

/// For each function, the first one that is the same as it. If `keeps_reports`, they must also
/// report their failures alike.
pub fn classes(program: &Program, keeps_reports: bool) -> Vec<FnId> {
    let outline = |id: FnId| {
        let function = &program[id];
        let is_named = keeps_reports || function.linkage == Linkage::Extern;
        (
            nameless(function, keeps_reports),
            is_named.then(|| (function.name.clone(), function.site)),
        )
    };
    let callees: Vec<Vec<FnId>> = program.functions.iter().map(Function::callees).collect();
    let mut classes = first_of_each(program.ids().map(outline));
    for _ in 0..MAX_REFINEMENTS {
        let class = |id: &FnId| classes[id.0 as usize];
        let calls = callees.iter().map(|callees| callees.iter().map(class).collect::<Vec<_>>());
        let finer = first_of_each(classes.iter().zip(calls));
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
    program.ids().collect()
}

fn first_of_each<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Vec<FnId> {
    let mut first = FxHashMap::default();
    (0..).zip(keys).map(|(index, key)| *first.entry(key).or_insert(FnId(index))).collect()
}

/// The body with no word of which functions it calls, and with its variables numbered by depth.
fn nameless(function: &Function, keeps_reports: bool) -> Node {
    fn renumber(node: &mut Node, numbers: &mut [Var], mut count: u32) {
        for step in &mut node.steps {
            for var in step.outputs() {
                count += 1;
                numbers[var.0 as usize] = Var(count);
            }
            *step =
                step.renamed(&|var| numbers[var.0 as usize], &mut |var| numbers[var.0 as usize]);
        }
        let items = match &mut node.end {
            End::Branch(children) => {
                return children.iter_mut().for_each(|child| renumber(child, numbers, count));
            }
            End::Return(items) => items,
            End::Fail(failure) => &mut failure.argument,
        };
        *items =
            substitute(items, &mut |var, items| items.push(Item::Var(numbers[var.0 as usize])));
    }
    let (mut body, nowhere) = (function.body.clone(), Site { module: ModuleId(0), line: 0 });
    renumber(&mut body, &mut vec![Var(0); function.vars.count()], 0);
    body.for_each_call_mut(&mut |call| match &mut call.callee {
        Callee::Function(callee) => (*callee, call.site) = (FnId(0), nowhere),
        _ if keeps_reports => {}
        _ => call.site.line = 0,
    });
    body.for_each_node_mut(&mut |node| match &mut node.end {
        End::Fail(failure) if !keeps_reports => {
            (failure.function, failure.site, failure.argument) = ("".into(), nowhere, Vec::new())
        }
        _ => {}
    });
    body
}
