//! The process tree of a function, with its folds and generalisations.

use super::panel::{Node, Panel, Style};
use crate::graph::{FnId, Program};
use crate::supercompile::{self, NodeKind, Options};

pub fn process_tree(program: &Program, function: FnId, options: &Options) -> Panel {
    let tree = supercompile::process_tree(program, function, options).nodes;
    let mut children = vec![Vec::new(); tree.len()];
    for (index, node) in tree.iter().enumerate() {
        node.parent.into_iter().for_each(|parent| children[parent].push(index));
    }
    // The nodes in the order of an outline, and where each has come to be.
    let (mut order, mut places) = (Vec::new(), vec![0; tree.len()]);
    let mut pending: Vec<usize> = (0..tree.len().min(1)).collect();
    while let Some(index) = pending.pop() {
        places[index] = order.len();
        order.push(&tree[index]);
        pending.extend(children[index].iter().rev());
    }

    let drawn = order.into_iter().map(|node| {
        let (style, remark) = match node.kind {
            NodeKind::Driven => (Style::Function, ""),
            NodeKind::Value => (Style::Value, ""),
            NodeKind::Split => (Style::Active, "split"),
            NodeKind::Generalised => (Style::Generalised, "generalised"),
            NodeKind::Folded(_) => (Style::Active, ""),
            NodeKind::Left => (Style::Active, "stays a call"),
        };
        let remarks = [if node.is_condition { "condition" } else { "" }, remark];
        let remarks: Vec<&str> = remarks.into_iter().filter(|it| !it.is_empty()).collect();
        let links = if let NodeKind::Folded(to) = node.kind { vec![places[to]] } else { vec![] };
        let (parent, edge) = (node.parent.map(|parent| places[parent]), node.edge.join(", "));
        Node {
            remark: remarks.join(", "),
            links,
            ..Node::new(parent, edge, node.text.clone(), style)
        }
    });
    Panel {
        title: format!("The process tree of {}", program[function].name),
        legend: "The first branch that fits is taken. A dashed arrow is a fold.",
        nodes: drawn.collect(),
    }
}
