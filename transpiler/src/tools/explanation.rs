//! Says in words what the supercompiler has done at each node of a process tree.

use crate::supercompile::{NodeKind, ProcessTree, TreeNode};

/// A configuration that is longer is cut where another node's explanation names it.
const MOST_QUOTED: usize = 120;

fn quoted(node: &TreeNode) -> String {
    match node.text.char_indices().nth(MOST_QUOTED) {
        Some((end, _)) => format!("`{}…`", &node.text[..end]),
        None => format!("`{}`", node.text),
    }
}

struct Tree<'t> {
    nodes: &'t [TreeNode],
    children: Vec<Vec<usize>>,
    /// For each node, whether one below it is folded to it.
    is_loop: Vec<bool>,
}

/// One for each of the first `count` nodes. What they quote of Refal is in backquotes.
pub fn explanations(ProcessTree { nodes }: &ProcessTree, count: usize) -> Vec<String> {
    let (children, is_loop) = (vec![Vec::new(); nodes.len()], vec![false; nodes.len()]);
    let mut tree = Tree { nodes, children, is_loop };
    for (index, node) in nodes.iter().enumerate() {
        node.parent.into_iter().for_each(|parent| tree.children[parent].push(index));
        if let NodeKind::Folded(to) = node.kind {
            tree.is_loop[to] |= tree.is_above(to, index);
        }
    }
    (0..nodes.len().min(count)).map(|index| tree.explain(index)).collect()
}

impl Tree<'_> {
    fn is_above(&self, upper: usize, lower: usize) -> bool {
        std::iter::successors(self.nodes[lower].parent, |&it| self.nodes[it].parent)
            .any(|it| it == upper)
    }

    fn explain(&self, index: usize) -> String {
        let (node, children) = (&self.nodes[index], &self.children[index]);
        let condition = match node.is_condition {
            true => "This is the value of a condition, which is then matched. ",
            false => "",
        };
        let text = match node.kind {
            NodeKind::Driven => self.driving(index),
            NodeKind::Value => "No call is left here, so this is a result of the residual.".into(),
            NodeKind::Split if children.is_empty() => {
                "Its calls stay in the residual as they stand here.".into()
            }
            NodeKind::Split => "It is split: its calls are supercompiled in parts, which are the \
                                nodes below, and the residual puts their values together."
                .into(),
            NodeKind::Generalised => self.generalisation(index),
            NodeKind::Folded(to) => self.folding(index, to),
            NodeKind::Left => "It stays a call of the source's function. Driving it would not \
                               have paid, or would not have ended."
                .into(),
        };
        condition.to_owned() + &text
    }

    fn driving(&self, index: usize) -> String {
        let ending = match self.children[index].len() {
            0 => "No branch is left to show.".into(),
            1 => "That leads one way.".into(),
            count => format!(
                "That leads {count} ways, which are tried in order. Each edge shows what the \
                 parameters must be for it."
            ),
        };
        let looping = match self.is_loop[index] {
            true => " It is met again below, so it becomes a recursive function.",
            false => "",
        };
        format!(
            "It is driven: its steps are made for all values of its parameters at once. {ending}{looping}"
        )
    }

    fn folding(&self, index: usize, to: usize) -> String {
        let effect = match self.is_above(to, index) {
            true => {
                "That one lies above it, and driving on would only repeat the way from there. So \
                 the residual calls that node's function again, which makes a loop."
            }
            false => "That one has a function already, so the residual calls it here too.",
        };
        let earlier = quoted(&self.nodes[to]);
        format!(
            "It is folded: but for the names of its parameters, it is {earlier} again. {effect}"
        )
    }

    fn generalisation(&self, index: usize) -> String {
        let Some(&child) = self.children[index].first() else { return "It is generalised.".into() };
        let general = &self.nodes[child];
        let forgotten = match &general.edge[..] {
            [] => "Only what was known about its parameters is forgotten.".into(),
            edge => format!("Parameters take the place of some parts: `{}`.", edge.join("`, `")),
        };
        let reason = match general.kind {
            NodeKind::Folded(to) if self.is_above(to, index) => {
                "As it stands it repeats no earlier configuration, and it could go on growing for \
                 ever. In that form it repeats one above it, and can be folded."
            }
            NodeKind::Folded(_) => "That form has a function already, which serves here too.",
            NodeKind::Driven if self.is_loop[child] => {
                "Driven as it stands, it leads to configurations that are like it but not the \
                 same, so none could be folded. The general form does come again below, and one \
                 loop serves them all."
            }
            _ => "That bounds the number of different configurations, so that the tree is finite.",
        };
        format!("It is generalised to {}. {forgotten} {reason}", quoted(general))
    }
}
