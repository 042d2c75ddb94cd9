//! Gives a function that only hands its argument on the sentences of its callee. In Refal that saves
//! a step on each call.

use crate::graph::contractions::{Tests, pattern_format};
use crate::graph::shape::fits;
use crate::graph::{Callee, End, FnId, Function, Item, Linkage, Program, Step, Var, substitute};

pub fn absorb_wrappers(program: &mut Program) {
    let mut absorbed: Vec<Option<FnId>> = vec![None; program.functions.len()];
    for id in program.ids() {
        let is_free = |callee: &FnId| {
            program[*callee].linkage == Linkage::Derived && absorbed[callee.0 as usize].is_none()
        };
        if program[id].linkage != Linkage::Derived
            && let Some(callee) = wrapped(&program[id], program).filter(is_free)
        {
            let Function { vars, params, body, .. } = program[callee].clone();
            (program[id].vars, program[id].params, program[id].body) = (vars, params, body);
            absorbed[callee.0 as usize] = Some(id);
        }
    }
    for function in &mut program.functions {
        function.body.for_each_call_mut(&mut |call| {
            let wrapper = call.callee.function().and_then(|id| absorbed[id.0 as usize]);
            call.callee = wrapper.map_or(call.callee, Callee::Function);
        });
    }
}

/// The function that gets the whole argument, if that tests all that this one does.
fn wrapped(function: &Function, program: &Program) -> Option<FnId> {
    let [sentence] = &function.body.clone().into_sentences()[..] else { return None };
    let End::Return(result) = &sentence.end else { return None };
    let [Item::Call(call)] = &result[..] else { return None };
    let callee = call.callee.function()?;
    let own = pattern(function.params[0].var, &sentence.steps)?;
    let is_whole = substitute(&call.arg, &mut |var, items| {
        items.extend(pattern(var, &sentence.steps).unwrap_or_default())
    }) == own;
    let holes = Tests::new(&sentence.steps).shape(function.params[0].var);
    let is_plain = own.iter().all(|item| match item {
        Item::Parens(inner) => {
            matches!(inner[..], [Item::Var(it)] if !function.vars.kind(it).is_one_term())
        }
        item => matches!(item, Item::Var(_)),
    });
    (is_whole && is_plain && fits(&pattern_format(&program[callee]), &holes)).then_some(callee)
}

/// What `steps` make of `var`, if they only take it apart.
fn pattern(var: Var, steps: &[Step]) -> Option<Vec<Item>> {
    let is_shape = |it: &Step| {
        matches!(it, Step::Take { .. } | Step::Empty(_) | Step::Symbol { .. } | Step::Parens { .. })
    };
    let mut tests = steps.iter().filter(|step| step.subject() == Some(var));
    Some(match (steps.iter().all(is_shape).then(|| tests.next())?, tests.next()) {
        (None, _) => vec![Item::Var(var)],
        (Some(&Step::Take { side, term, rest, .. }), None) => {
            side.order(pattern(term, steps)?, pattern(rest, steps)?).concat()
        }
        (Some(Step::Empty(_)), None) => Vec::new(),
        (Some(&Step::Symbol { symbol, .. }), None) => pattern(symbol, steps)?,
        (Some(&Step::Parens { inner, .. }), None) => vec![Item::Parens(pattern(inner, steps)?)],
        _ => return None,
    })
}
