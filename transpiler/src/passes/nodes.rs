//! Passes the nodes of a tree as terms. A node is parentheses around a fixed number of fields.
//!
//! A format opens parentheses, so that a list in them can grow and shrink. A node does neither: it
//! comes from a field of another, and to open it the caller would have to test it and own it.

use crate::graph::contractions::Tests;
use crate::graph::shape::part_at;
use crate::graph::{Function, Hole, Step};

/// The input `format` of a function, with a term wherever all its patterns have a node.
pub(super) fn with_nodes_taken(function: &Function, mut format: Vec<Hole>) -> Vec<Hole> {
    if !format.contains(&Hole::Parens) {
        return format;
    }
    let mut is_node = Vec::from_iter(format.iter().map(|hole| *hole == Hole::Parens));
    for sentence in function.sentences() {
        let mut tests = Tests::new(&sentence.steps);
        let chain = tests.chain(function.params[0].var);
        let terms = [chain.left, chain.right].concat();
        for (place, is_node) in is_node.iter_mut().enumerate().filter(|(_, it)| **it) {
            let step = tests.remove(part_at(&format, place, &terms), |_| true);
            *is_node =
                matches!(step, Some(Step::Parens { inner, .. }) if tests.chain(*inner).is_closed);
        }
    }
    format.iter_mut().zip(is_node).filter(|(_, it)| *it).for_each(|(hole, _)| *hole = Hole::Term);
    format
}
