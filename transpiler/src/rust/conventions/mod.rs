//! How each function is called in Rust: which parameters it borrows, whether it pushes its result
//! to a destination or defers its tail, which of its calls are jumps, and whether it must check the
//! stack. Each is a fact about the whole program, found before any function is planned.

mod borrowing;
mod calling;
mod nodes;
mod stack_checks;

pub use calling::Conventions;

use crate::graph::deferrals::Deferrals;
use crate::graph::destinations::pushing;
use crate::graph::numbers::Emptiness;
use crate::graph::{Cycles, FnId, Program};

/// Each step relies on those before it. Unless it `borrows`, every parameter is owned.
pub fn infer(program: &Program, borrows: bool) -> Conventions<'_> {
    let pushes = pushing(program);
    let mut conventions = Conventions {
        program,
        deferrals: Deferrals::of(program, &pushes),
        pushes,
        emptiness: Emptiness::of(program),
        nodes: nodes::given_nodes(program),
        calls: Cycles::of_calls(program),
        loops: Cycles::new(program, |_| Vec::new()),
        borrowed: program.functions.iter().map(|it| vec![false; it.params.len()]).collect(),
        checks_stack: Vec::new(),
        trampolines: vec![false; program.functions.len()],
    };
    conventions.loops = Cycles::new(program, |id| {
        let results = program[id].body.results().into_iter();
        results.filter_map(|items| Some(conventions.tail_call(id, items)?.0)).collect()
    });
    for members in conventions.loops.groups.iter().filter(|members| members.len() > 1) {
        conventions.trampolines[members[0].0 as usize] = is_large(program, members);
    }
    conventions.checks_stack = stack_checks::stack_checks(&conventions);
    if borrows {
        borrowing::infer_borrowing(&mut conventions);
    }
    conventions
}

/// Whether a loop of these members is too large to be one Rust function.
fn is_large(program: &Program, members: &[FnId]) -> bool {
    let weight: usize = members.iter().map(|&id| program[id].body.weight()).sum();
    program.max_weight.is_some_and(|most| weight > 3 * most || members.len() > 2 + most / 16)
}
