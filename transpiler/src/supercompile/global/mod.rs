//! Global analysis: facts about whole functions and loops, which driving cannot see.
//!
//! It takes functions of one parameter that count no steps. `analyse_loops` rewrites the program so
//! that one more round of supercompilation profits from a fact; the other passes clean up.

mod branches;
mod cases;
mod conditions;
mod dead_parameters;
mod monomials;
mod output_formats;

use super::report::Finding;
use super::rounds::Rounds;
use super::{equivalence, with_supercompiler};
use crate::graph::{Callee, FnId, Linkage, Node, Program};
pub use conditions::share_calls;
pub use dead_parameters::has_blank;

/// Applies the first analysis that finds something. The branches must be clean.
pub fn analyse_loops(program: &mut Program, rounds: &mut Rounds) {
    let Rounds { options, report, has_found, .. } = rounds;
    let is_exposed = exposed(program);
    *has_found = with_supercompiler(&program.clone(), options, |supercompiler| {
        let has_extended = options.extends_domain
            && (supercompiler.replace_by_monomials(program, report)
                || supercompiler.blank_dead_parts(program, &is_exposed, report));
        has_extended || supercompiler.factor_out_formats(program, &is_exposed, report)
    });
}

/// Afterwards each child of a body is a sentence, and none is screened or absorbed.
pub fn clean_branches(program: &mut Program, Rounds { options, report, .. }: &mut Rounds) {
    for function in &mut program.functions {
        let body = std::mem::replace(&mut function.body, Node::branch(Vec::new()));
        function.body = Node::branch(body.into_sentences());
    }
    with_supercompiler(&program.clone(), options, |supercompiler| {
        for id in supercompiler.source.ids() {
            supercompiler.clean_branches(id, &mut program[id].body);
            supercompiler.findings.drain(..).for_each(|finding| report.add(&program[id], finding));
        }
    });
}

/// For each function, whether it has callers that are not in sight.
fn exposed(program: &Program) -> Vec<bool> {
    let mut has_mu = false;
    for function in &program.functions {
        function.body.for_each_call(&mut |call| has_mu |= call.callee.calls_by_name());
    }
    let is_exposed = |id: FnId| match program[id].linkage {
        Linkage::Private => has_mu || program.roots.contains(&id),
        linkage => linkage != Linkage::Derived,
    };
    program.ids().map(is_exposed).collect()
}

/// Sends each call to the first function that is the same as its callee.
pub fn merge_duplicates(program: &mut Program, Rounds { options, report, .. }: &mut Rounds) {
    let classes = equivalence::classes(program, options.is_for_rust);
    for (id, &class) in program.ids().zip(&classes) {
        if id != class && program[id].linkage == Linkage::Private {
            report.add(&program[id], Finding::SameAs(program[class].name.clone()));
        }
        program[id].body.for_each_call_mut(&mut |call| {
            if let Callee::Function(callee) = &mut call.callee {
                *callee = classes[callee.0 as usize];
            }
        });
    }
}
