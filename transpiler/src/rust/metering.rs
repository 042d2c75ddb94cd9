//! Makes library code count its steps, so that a caller can limit or cancel it.
//!
//! Afterwards no more than one pass over an expression lies between two counts. A loop starts its
//! function's body again, so one count at the head serves calls and turns alike.

use super::code::{Code, Op, Stmt, for_each_stmt};
use crate::graph::{Function, Linkage};

pub fn count_steps(function: &Function, code: &mut Code) {
    if matches!(function.linkage, Linkage::Adapter | Linkage::Extern) {
        return;
    }
    let place = [Op::Name(function.name.clone()).into(), Op::Site(function.site).into()];
    let count = || Stmt::Do(Op::Runtime("count_step").on(place.clone()));
    for_each_stmt(&mut code.body, &mut |stmt| {
        let Stmt::For { places, body, .. } = stmt else { return };
        // A table of patterns pauses before each of its searches.
        let mut has_search = places.op == Op::Method("matches");
        for_each_stmt(body, &mut |inner| has_search |= matches!(inner, Stmt::For { .. }));
        if has_search {
            body.insert(0, count());
        }
    });
    code.body.insert(0, count());
}
