//! The passes of global analysis.

use super::analyser::analyse;
use super::conditions::share_conditions;
use super::input_formats::hoist_common_tests;
use crate::graph::{Callee, FnId, Linkage, Node, Program};
use crate::supercompile::report::Finding;
use crate::supercompile::rounds::Rounds;
use crate::supercompile::source::equivalence;

/// Applies the analyses of loops. The branches must be clean.
pub fn analyse_loops(program: &mut Program, rounds: &mut Rounds) {
    let is_first = rounds.is_first();
    let Rounds { options, report, has_found, .. } = rounds;
    let is_exposed = exposed(program);
    let has_extended = options.extends_domain
        && analyse(program, options, |analyser, program| {
            analyser.replace_by_monomials(program, is_first, report)
                || analyser.blank_dead_parts(program, &is_exposed, report)
                || analyser.fail_rejected_results(program, &is_exposed, report)
        });
    let has_formats = analyse(program, options, |analyser, program| {
        analyser.drop_echoes(program) || analyser.factor_out_formats(program, &is_exposed, report)
    });
    *has_found = has_extended || has_formats;
    if is_first && !*has_found && !options.is_for_rust {
        hoist_common_tests(program);
    }
}

/// Afterwards each child of a body is a sentence, and none is screened or absorbed.
pub fn clean_branches(program: &mut Program, Rounds { options, report, .. }: &mut Rounds) {
    for function in &mut program.functions {
        let body = std::mem::replace(&mut function.body, Node::branch(Vec::new()));
        function.body = Node::branch(body.into_sentences());
    }
    analyse(program, options, |analyser, program| {
        for id in analyser.source.ids() {
            analyser.clean_branches(id, &mut program[id].body);
            analyser.findings.drain(..).for_each(|finding| report.add(&program[id], finding));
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

pub fn share_calls(program: &mut Program, Rounds { report, .. }: &mut Rounds) {
    share_conditions(program, &mut |function| report.add(function, Finding::SharedCondition));
}
