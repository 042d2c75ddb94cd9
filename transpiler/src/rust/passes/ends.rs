//! Marks the turns of a loop that have come to the end of a chain of nodes, and only go on elsewhere.
//!
//! Such an end comes once for all the chain's nodes. Unmarked, the turn is merged with the usual one
//! into a conditional move, and each load then waits for the test of the last.

use crate::graph::data::Data;
use crate::rust::code::{
    Arm, Code, Op, Pat, RuntimeFn, Stmt, any_stmt, falls_through, for_each_op, for_each_stmt_mut,
};

pub fn mark_ends_of_chains(code: &mut Code, data: &Data) {
    let is_end = |pat: &Pat| match *pat {
        Pat::Case(variant, ..) => data[variant.of].has_nodes() && !data[variant].holds_something(),
        _ => false,
    };
    for_each_stmt_mut(&mut code.body, &mut |stmt| {
        let Stmt::Match { arms, .. } = stmt else { return };
        let (ends, usual): (Vec<_>, Vec<_>) = arms
            .iter_mut()
            .filter(|arm| only_goes_on(arm))
            .partition(|arm| arm.pats.iter().any(is_end));
        for arm in ends.into_iter().filter(|_| !usual.is_empty()) {
            arm.body.insert(0, Stmt::Do(RuntimeFn::Unlikely.on([])));
        }
    });
}

fn only_goes_on(Arm { body, .. }: &Arm) -> bool {
    let mut is_plain = true;
    for_each_op(body, &mut |op| is_plain &= matches!(op, Op::Local(..) | Op::Fields | Op::Tuple));
    let leaves = |stmt: &Stmt| matches!(stmt, Stmt::Return(_) | Stmt::Jump(..));
    is_plain && !falls_through(body) && !any_stmt(body, &leaves)
}
