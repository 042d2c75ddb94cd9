//! Finds the functions that give a number or one term, and so never nothing.

use crate::graph::shape::Shapes;
use crate::graph::{Hole, Item, Output, Program, spread};

/// By function, whether its value may be empty, as far as its results show.
pub(super) fn may_be_empty(program: &Program) -> Vec<bool> {
    let mut may_be_empty = vec![false; program.functions.len()];
    let mut tail_callers = vec![Vec::new(); program.functions.len()];
    for id in program.ids() {
        let shapes = Shapes { program, vars: &program[id].vars };
        may_be_empty[id.0 as usize] = program[id].output != Output::Format(vec![Hole::SmallExpr]);
        for items in program[id].body.results() {
            match (items, shapes.of(items)) {
                (_, Output::Never) => {}
                (_, Output::Format(holes)) if holes.iter().any(|hole| hole.is_one_term()) => {}
                ([Item::Call(call)], _) if call.callee.gives_number() => {}
                ([item], _) if item.called().is_some() => {
                    item.called().into_iter().for_each(|it| tail_callers[it.0 as usize].push(id))
                }
                _ => may_be_empty[id.0 as usize] = true,
            }
        }
    }
    spread(&mut may_be_empty, &tail_callers, |_| true);
    may_be_empty
}
