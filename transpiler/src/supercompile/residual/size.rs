//! The size of code, as the budget counts it.

use crate::graph::{self, End, Item, Node, Program, Step};

/// Roughly how much code `items` are: known data is cheap, and calls are dear.
fn size_of_items(items: &[Item]) -> usize {
    let (mut known, mut other) = (0, 0);
    graph::for_each_item(items, &mut |item| match item {
        Item::Symbol(_) => known += 1,
        Item::Var(_) | Item::Parens(_) => other += 1,
        Item::Call(_) => other += 4,
    });
    other + known / 2
}

fn size_of_steps(steps: &[Step]) -> usize {
    let size = |step: &Step| match step {
        Step::Assign { value, .. } => 2 + size_of_items(value),
        Step::Search { .. } => 6,
        Step::Take { .. } | Step::Equal(..) | Step::Strip { .. } | Step::Parens { .. } => 1,
        _ => 0,
    };
    steps.iter().map(size).sum()
}

pub fn size_of_value((steps, items): &(Vec<Step>, Vec<Item>)) -> usize {
    size_of_steps(steps) + size_of_items(items)
}

pub fn size_of_node(node: &Node) -> usize {
    size_of_steps(&node.steps)
        + match &node.end {
            End::Branch(children) => children.iter().map(size_of_node).sum(),
            End::Return(items) => 3 + size_of_items(items),
            End::Fail(failure) => 1 + size_of_items(&failure.argument) / 2,
        }
}

pub fn size_of_program(program: &Program) -> usize {
    program.functions.iter().map(|function| size_of_node(&function.body)).sum()
}
