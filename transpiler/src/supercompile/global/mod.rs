//! Global analysis: facts about whole recursive functions, which driving cannot see.
//!
//! Each analysis rewrites the program so that one more round of supercompilation profits from the
//! fact. They take a program as it comes from source, where every path is a sentence.

mod dead_parameters;
mod monomials;
mod output_formats;

use super::{Options, with_supercompiler};
use crate::graph::{Cycles, FnId, Linkage, Program};

/// Applies the first analysis that finds something, and says whether one did.
pub fn learn(program: &mut Program, options: &Options) -> bool {
    let (mut has_mu, cycles) = (false, Cycles::of_calls(program));
    program.functions.iter().for_each(|function| {
        function.body.for_each_call(&mut |call| has_mu |= call.callee.is_mu())
    });
    let loops: Vec<&[FnId]> = cycles
        .groups
        .iter()
        .filter(|group| cycles.is_cyclic(group[0]))
        .map(Vec::as_slice)
        .collect();
    with_supercompiler(&program.clone(), options, |supercompiler| {
        if options.extends_domain {
            let found = loops
                .iter()
                .filter(|group| supercompiler.replace_by_monomials(program, group))
                .count();
            if found > 0 || supercompiler.blank_dead_parameters(program) {
                return true;
            }
        }
        // This changes what functions return, so all their callers must be in sight.
        let are_private = |group: &&&[FnId]| {
            !has_mu && group.iter().all(|&id| supercompiler.source[id].linkage == Linkage::Private)
        };
        let private: Vec<&[FnId]> = loops.iter().filter(are_private).copied().collect();
        supercompiler.factor_out_formats(program, &cycles, &private)
    })
}
