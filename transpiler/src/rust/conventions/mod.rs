//! How each function is called in Rust: which parameters it borrows, whether it pushes its result
//! to a destination or defers its tail, which of its calls are jumps, and whether it must check the
//! stack. Each is a fact about the whole program, found before any function is planned.

mod borrowing;
mod calling;
mod destinations;
mod stack_checks;
mod tails;

pub use calling::Conventions;

use crate::graph::{Cycles, Program};

/// Each step relies on those before it. Unless it `borrows`, every parameter is owned.
pub fn infer(program: &Program, borrows: bool) -> Conventions<'_> {
    let pushes = destinations::pushing(program);
    let mut conventions = Conventions {
        program,
        deferrals: tails::deferrals(program, &pushes),
        pushes,
        calls: Cycles::of_calls(program),
        loops: Cycles::new(program, |_| Vec::new()),
        borrowed: program.functions.iter().map(|it| vec![false; it.params.len()]).collect(),
        checks_stack: Vec::new(),
    };
    conventions.loops = Cycles::new(program, |id| {
        let results = program[id].body.results().into_iter();
        results.filter_map(|items| Some(conventions.tail_call(id, items)?.0)).collect()
    });
    conventions.checks_stack = stack_checks::stack_checks(&conventions);
    if borrows {
        borrowing::infer_borrowing(&mut conventions);
    }
    conventions
}
