//! Which calls may stand for each other: those of functions that have no effect, and whose
//! definitions differ at most in their names.
//!
//! If one such call has returned, another on the same argument would return the same value. So the
//! second can go, and no failure or endless loop goes with it.

use refal_rt::compiler::Builtin;
use rustc_hash::FxHashMap;

use crate::graph::{Callee, Cycles, End, FnId, Linkage, Node, Program, Site};

/// Whether the value of a built-in depends on its argument alone, and it changes nothing.
pub fn is_pure(builtin: Builtin) -> bool {
    use Builtin as B;
    let is_arithmetic = matches!(
        builtin,
        B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Divmod | B::Compare | B::Numb | B::Symb
    );
    let converts = matches!(
        builtin,
        B::Ord
            | B::Chr
            | B::Upper
            | B::Lower
            | B::Explode
            | B::ExplodeExt
            | B::Implode
            | B::ImplodeExt
    );
    is_arithmetic || converts || matches!(builtin, B::Type | B::Lenw | B::First | B::Last)
}

/// For each function with no effect, the first one that is the same as it.
pub fn classes(program: &Program) -> Vec<Option<FnId>> {
    let mut classes = vec![None; program.functions.len()];
    let mut known = FxHashMap::<Node, FnId>::default();
    for group in Cycles::of_calls(program).groups {
        let mut is_free = group.iter().all(|&id| program[id].linkage != Linkage::Extern);
        for &id in &group {
            program[id].body.for_each_call(&mut |call| {
                is_free &= match call.callee {
                    Callee::Function(callee) => {
                        group.contains(&callee) || classes[callee.0 as usize].is_some()
                    }
                    Callee::Builtin(builtin) => is_pure(builtin),
                    Callee::MuName | Callee::MuBuiltin => false,
                }
            });
        }
        match group[..] {
            _ if !is_free => {}
            [id] => {
                classes[id.0 as usize] =
                    Some(*known.entry(nameless(program, id, &classes)).or_insert(id))
            }
            _ => group.iter().for_each(|&id| classes[id.0 as usize] = Some(id)),
        }
    }
    classes
}

/// The body without its lines and failure reports, and with its callees by class.
fn nameless(program: &Program, id: FnId, classes: &[Option<FnId>]) -> Node {
    let mut body = program[id].body.clone();
    body.for_each_call_mut(&mut |call| {
        call.site.line = 0;
        if let Callee::Function(callee) = &mut call.callee {
            // Its own class is not known yet, so that a call of itself is told from all others.
            *callee = classes[callee.0 as usize].unwrap_or(FnId(u32::MAX));
        }
    });
    body.for_each_node_mut(&mut |node| {
        if let End::Fail(failure) = &mut node.end {
            (failure.function, failure.site) = ("".into(), Site { line: 0, ..failure.site });
        }
    });
    body
}
