//! Gives each root a caller that keeps the format of one expression in and out, so that the root
//! itself is free to take the format that suits it.

use crate::graph::{Callee, End, Function, Item, Linkage, Node, Phase, Program};

/// Afterwards the adapters are the roots.
pub fn add_adapters(program: &mut Program) {
    program.enter(Phase::Adapted);
    for (index, root) in program.roots.clone().into_iter().enumerate() {
        let Function { name, site, comment, .. } = &program[root];
        let mut adapter =
            Function { comment: comment.clone(), ..Function::new(name, Linkage::Adapter, *site) };
        adapter.body = Node::leaf(End::Return(vec![Item::call(
            Callee::Function(root),
            adapter.argument(),
            *site,
        )]));
        program.roots[index] = program.add(adapter);
    }
}
