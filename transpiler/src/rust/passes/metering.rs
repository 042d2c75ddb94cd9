//! Makes library code count its steps, so that a caller can limit or cancel it.
//!
//! Afterwards no more than one pass over an expression lies between two counts. A loop starts its
//! function's body again, so one count at the head serves calls and iterations alike.

use crate::graph::{Function, Linkage};
use crate::rust::code::{Arm, Code, Method, Op, Pat, RuntimeFn, Stmt, any_stmt, for_each_stmt_mut};

/// WebAssembly keeps locals in a stack that the runtime cannot see. A step allows for so many.
const USUAL_LOCALS: usize = 32;

pub fn count_steps(function: &Function, code: &mut Code) {
    if matches!(function.linkage, Linkage::Adapter | Linkage::Extern) {
        return;
    }
    let place = [Op::Name(function.name.clone()).into(), Op::Site(function.site).into()];
    let count = || Stmt::Do(RuntimeFn::CountStep.on(place.clone()));
    for_each_stmt_mut(&mut code.body, &mut |stmt| {
        let Stmt::For { places, body, .. } = stmt else { return };
        // A table of patterns pauses before each of its searches.
        if places.op == Op::Method(Method::Matches)
            || any_stmt(body, &|inner| matches!(inner, Stmt::For { .. }))
        {
            body.insert(0, count());
        }
    });
    code.body.insert(0, count());
    let locals = code.params.len() + most_locals(&code.body);
    if locals > USUAL_LOCALS && !code.callees().is_empty() {
        code.body.insert(0, Stmt::Do(RuntimeFn::CountLocals.on([Op::Units(locals).into()])));
    }
}

/// How many of the block's locals can be in scope at once.
fn most_locals(block: &[Stmt]) -> usize {
    let bound = |pat: &Pat| {
        let mut count = 0;
        pat.for_each_local(&mut |_| count += 1);
        count
    };
    let of_arm = |arm: &Arm| arm.pats.iter().map(bound).sum::<usize>() + most_locals(&arm.body);
    block.iter().rev().fold(0, |later, stmt| match stmt {
        Stmt::Let(pat, _) | Stmt::LetElse(pat, ..) => bound(pat) + later,
        Stmt::Match { arms, .. } => arms.iter().map(of_arm).fold(later, usize::max),
        Stmt::If(_, body) => later.max(most_locals(body)),
        Stmt::For { body, .. } => later.max(1 + most_locals(body)),
        Stmt::Set(..) | Stmt::Do(_) | Stmt::Return(_) | Stmt::Continue | Stmt::Jump(..) => later,
    })
}
