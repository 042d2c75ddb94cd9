//! Moves the tests that all the sentences of a loop begin with out of it, to its callers.
//!
//! The loop then begins where it first branches, as SCP4's basic configurations do (4.3). Driving
//! drops those tests at a call that is known to pass them, and elsewhere joins them to the caller's
//! pattern, where they narrow the other uses of the same parameter too.

use super::conditions::common_steps;
use crate::graph::contractions::pattern_format;
use crate::graph::shape::{Shapes, fits};
use crate::graph::{
    Callee, End, Failure, FnId, Item, Linkage, Node, Output, Program, Step, Var, has_call,
};
use crate::supercompile::configuration::{Term, term};
use crate::supercompile::residual;

/// Each child of a body must be a sentence.
pub fn hoist_common_tests(program: &mut Program) {
    // A test joins a pattern only where its call is the first that a result makes.
    let mut others = vec![0; program.functions.len()];
    for function in &program.functions {
        function.callees().iter().for_each(|callee| others[callee.0 as usize] += 1);
        for items in function.body.results() {
            if let Some(first @ Item::Call(call)) =
                items.iter().find(|it| has_call(std::slice::from_ref(it)))
                && let Some(callee) = first.called().filter(|_| !has_call(&call.arg))
            {
                others[callee.0 as usize] -= 1;
            }
        }
    }
    for id in program.ids().filter(|id| others[id.0 as usize] == 0) {
        if program[id].linkage == Linkage::Private && program[id].callees().contains(&id) {
            hoist(program, id);
        }
    }
}

fn hoist(program: &mut Program, id: FnId) {
    let function = &program[id];
    let End::Branch(sentences) = &function.body.end else { return };
    let [first, later @ ..] = &sentences[..] else { return };
    let tests = first.steps.iter().take_while(|step| step.is_test()).count();
    let length = later
        .iter()
        .map(|other| common_steps(&first.steps[..tests], &other.steps).1)
        .min()
        .unwrap_or(0);
    let common = first.steps[..length].to_vec();
    // Tests that only take a tuple apart are the function's format already.
    let (format, mut is_tuple) = (pattern_format(function), true);
    function.body.for_each_call(&mut |call| {
        let shape = Shapes { program, vars: &function.vars }.of(&call.arg);
        is_tuple &= call.callee != Callee::Function(id)
            || matches!(shape, Output::Format(it) if fits(&it, &format));
    });
    let narrows = |step: &Step| {
        matches!(step, Step::Is(..)) || (!is_tuple && matches!(step, Step::Symbol { .. }))
    };
    let is_top_level = !common.iter().any(|step| matches!(step, Step::Parens { .. }));
    if !is_top_level || !common.iter().any(narrows) {
        return;
    }
    let rest = |sentence: &Node| {
        let (same, mut rest) = (common_steps(&common, &sentence.steps).0, sentence.clone());
        rest.steps.drain(..length);
        residual::rename(&mut rest, &|var| same.get(&var).copied().unwrap_or(var));
        rest
    };
    let failure = Node::leaf(End::Fail(Failure { argument: Vec::new(), ..function.failure() }));
    let body = Node::branch(sentences.iter().map(rest).chain([failure]).collect());
    let mut params: Vec<Var> =
        common.iter().flat_map(Step::outputs).chain([function.params[0].var]).collect();
    params.retain(|param| {
        let mut is_read = false;
        body.end.for_each_input(&mut |var| is_read |= var == *param);
        is_read
    });
    params.sort_by_key(|param| !function.vars.kind(*param).is_one_term());
    let kinds: Vec<_> = params.iter().map(|param| function.vars.kind(*param)).collect();
    let arg = residual::argument(&kinds, params.iter().map(|it| vec![Term::Var(*it)]).collect());
    let (mut inner, site) =
        (residual::function(function, function.vars.clone(), &params, body), function.site);
    residual::pack(&mut inner);
    let call = Item::call(Callee::Function(program.add(inner)), term::to_items(&arg), site);
    program[id].body = Node::branch(vec![Node { steps: common, end: End::Return(vec![call]) }]);
}
