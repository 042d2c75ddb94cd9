//! Chooses the sequences that are stored as `Text`, in four bytes a symbol.
//!
//! Those are the ones that input reaches, and that hold nothing but characters and small constant
//! numbers. Sequences that one is passed between must agree, unless a copy is paid for: a search has
//! been through it, or a built-in has just made it or is about to read it all.
//!
//! | File | Job |
//! |---|---|
//! | `places` | The places that hold terms, and what passes between them |
//! | `flows` | Finds those in the graph |
//! | `rewriting` | Annotates the graph, and adds the conversions |

mod flows;
mod places;
mod rewriting;

use refal_rt::compiler::Builtin;

use crate::graph::{Callee, Linkage, Phase, Program};

pub fn choose_texts(program: &mut Program) {
    program.enter(Phase::Texts);
    let mut reads = false;
    for function in &program.functions {
        function.body.for_each_call(&mut |call| {
            reads |= matches!(call.callee, Callee::Builtin(Builtin::Card | Builtin::Get))
        });
    }
    // The counts of a text are not atomic.
    if reads && !program.has_any(Linkage::Forked) {
        let flows = flows::Flows::of(program);
        rewriting::apply(program, &flows);
    }
}
