//! Makes library code count its steps, so that a caller can limit or cancel it.
//!
//! Afterwards no more than one pass over an expression lies between two counts. A loop starts its
//! function's body again, so one count at the head serves calls and iterations alike.

use crate::graph::{Function, Linkage};
use crate::rust::code::{Code, Method, Op, RuntimeFn, Stmt, any_stmt, for_each_stmt_mut};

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
}
