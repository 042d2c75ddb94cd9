//! Decides which functions push their result to a destination, so that no join is made twice.

use super::calls::spread;
use super::node::Item;
use super::program::{Linkage, Program};

/// The functions that join the results of calls, and those that end by calling one of them.
pub fn pushing(program: &Program) -> Vec<bool> {
    let mut pushes = vec![false; program.functions.len()];
    let mut tail_callers = vec![Vec::new(); program.functions.len()];
    for id in program
        .ids()
        .filter(|&id| program[id].output.is_any() && program[id].linkage != Linkage::Adapter)
    {
        for items in program[id].body.results() {
            match items {
                [item] => {
                    item.called().into_iter().for_each(|it| tail_callers[it.0 as usize].push(id))
                }
                [_, _, ..] if items.iter().any(|item| is_open_call(program, item)) => {
                    pushes[id.0 as usize] = true
                }
                _ => {}
            }
        }
    }
    spread(&mut pushes, &tail_callers, |_| true);
    pushes
}

fn is_open_call(program: &Program, item: &Item) -> bool {
    item.called().is_some_and(|id| program[id].output.is_any())
}
