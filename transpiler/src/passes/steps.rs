//! Finds out who can read the step counter, and removes the counting where nobody does.

use refal_rt::compiler::Builtin;
use refal_rt::generated::word;

use crate::graph::{Callee, Item, Program, Step, for_each_item, spread};

const STEP: Callee = Callee::Builtin(Builtin::Step);

/// For each function, whether a call of it can lead to `Step`. Any `Mu` can.
pub fn step_readers(program: &Program) -> Vec<bool> {
    let is_reader = |callee: Callee| callee == STEP || callee.calls_by_name();
    let mut reads: Vec<bool> = program.functions.iter().map(|it| it.calls_any(is_reader)).collect();
    spread(&mut reads, &program.callers(), |_| true);
    reads
}

/// Whether the program calls `Step`, or has the word for `Mu`.
pub fn names_step(program: &Program) -> bool {
    let (mut calls_it, mut has_word, mut has_mu) = (false, false, false);
    for function in &program.functions {
        function.body.for_each_value(&mut |items| {
            for_each_item(items, &mut |item| match item {
                Item::Call(call) => {
                    calls_it |= call.callee == STEP;
                    has_mu |= call.callee.calls_by_name();
                }
                _ => has_word |= *item == Item::Symbol(const { word(b"Step") }),
            });
        });
    }
    calls_it || (has_word && has_mu)
}

/// Afterwards there is no `Tick`, and the values of `<Step>` only increase.
pub fn drop_step_counts(program: &mut Program) {
    program.counts_steps = false;
    for function in &mut program.functions {
        function.body.for_each_node_mut(&mut |node| {
            node.steps.retain(|step| !matches!(step, Step::Tick(_)))
        });
    }
}
