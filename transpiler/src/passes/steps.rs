//! Removes the counting of steps from programs that do not need it.

use refal_rt::compiler::Builtin;

use crate::graph::{Callee, Program, Step};

/// Whether the program can call `Step`, by name or through `Mu`.
pub fn may_read_steps(program: &Program) -> bool {
    let mut found = false;
    for function in &program.functions {
        function.body.for_each_call(&mut |call| {
            found |= call.callee.is_mu() || call.callee == Callee::Builtin(Builtin::Step);
        });
    }
    found
}

/// Afterwards there is no `Tick`, and the values of `<Step>` only increase.
pub fn drop_step_counts(program: &mut Program) {
    program.counts_steps = false;
    for function in &mut program.functions {
        function.body.for_each_node_mut(&mut |node| node.steps.retain(|step| *step != Step::Tick));
    }
}
