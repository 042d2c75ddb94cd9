//! Makes the plan of each test: the types of its variables, and what tells its domain.
//!
//! A variable's values come from the first of these that says anything: the type that it is named
//! after, the declared formats of the functions that get it, their patterns, and what takes their
//! results.

use refal_rt::Symbol;
use refal_rt::generated::Chars;
use refal_rt::generated::refal_testing::{self as runner, Input, Node, Plan, Sorts};

use super::alignment::{Faced, faced, variables_in};
use super::declared::{Declared, Definition};
use super::drafts::{Draft, Drafts, extract, widest};
use super::inferred::Inference;
use super::linking::Test;
use crate::graph::fixpoint::reachable;
use crate::load::Unit;
use crate::load::standard::resembles_library;
use crate::lower::classic::{Module, Sentence, Term, for_each_sentence, for_each_term};
use crate::syntax::ast::{Kind, Variable};

const MAX_LITERALS: usize = 200;

/// `modules` are those of `units`, and have the functions of the `tests`.
pub fn plans(units: &[Unit], modules: &[Module], tests: &[&Test], is_in_crate: bool) -> Vec<Plan> {
    let plan = |test: &&Test| Plan {
        place: (test.path.clone(), test.line, test.last_line),
        expects_failure: test.of(units).expects_failure,
        is_unicode: modules[test.module].header.chars == Chars::Unicode,
        ..Plan::default()
    };
    let mut plans = Vec::from_iter(tests.iter().map(plan));
    if tests.iter().all(|test| test.of(units).variables.is_empty()) {
        return plans;
    }
    let mut drafts = Drafts::new();
    let declared = Declared::read(units, modules, is_in_crate, &mut drafts);
    let mut inference = Inference::new(modules, declared, drafts);
    for (test, plan) in tests.iter().zip(&mut plans) {
        let (variables, function) = (&test.of(units).variables, test.definition(modules));
        if !variables.is_empty() {
            add_variables(&mut inference, function, variables, plan);
            plan.literals = literals(&inference, function);
        }
    }
    finish(inference, &mut plans);
    plans
}

/// Gives each plan the types that it names.
pub(super) fn finish(inference: Inference, plans: &mut [Plan]) {
    let grammar = inference.finish();
    for Plan { variables, inputs, grammar: own, .. } in plans {
        let types = variables
            .iter_mut()
            .flat_map(|it| [&mut it.source, &mut it.widest].into_iter().chain(&mut it.declared));
        *own = extract(&grammar, types.chain(inputs.iter_mut().flat_map(|it| &mut it.format)));
    }
}

/// What the variables of a test face.
#[derive(Default)]
struct Uses<'a> {
    declared: Faced<'a>,
    /// Those of the `declared` that no input's format checks.
    unchecked: Faced<'a>,
    inferred: Faced<'a>,
    /// What takes the value of a call that gets the variable.
    later: Faced<'a>,
}

pub(super) fn add_variables(
    inference: &mut Inference,
    function: Definition,
    variables: &[Variable],
    plan: &mut Plan,
) {
    let sentences = inference.sentences(function);
    let (sides, inputs) = sentences.split_at(if plan.expects_failure { 1 } else { 2 });
    let inputs = Vec::from_iter(inputs.iter().step_by(2).map(|sentence| &sentence.result[0]));
    plan.inputs = inputs.iter().map(|call| input(inference, call)).collect();
    let is_checked = |call: &Term| {
        let mut all = inputs.iter().zip(&plan.inputs);
        all.any(|(own, input)| own.span() == call.span() && input.format.is_some())
    };
    let uses = uses(inference, sides, &is_checked);
    for variable in variables {
        let own = |faced: &Faced| {
            Vec::from_iter(faced.iter().filter(|(it, _)| it.text == variable.text).map(|it| it.1))
        };
        let Inference { declared, drafts, modules, .. } = inference;
        let named = Vec::from_iter(declared.of_name(&variable.text, function.0, modules, drafts));
        // A test that says `fails` may well leave the declared format on purpose.
        let is_free = named.is_empty() && (plan.expects_failure || own(&uses.declared).is_empty());
        let unchecked = if plan.expects_failure { Vec::new() } else { own(&uses.unchecked) };
        let [inferred, later] =
            [&uses.inferred, &uses.later].map(|it| drafts.uses(variable.kind, own(it), Vec::new()));
        let undeclared = drafts.add(Draft::Otherwise(inferred, later));
        let source = [own(&uses.declared), named.clone()]
            .into_iter()
            .fold(undeclared, |others, uses| drafts.uses(variable.kind, uses, vec![others]));
        plan.variables.push(runner::Variable {
            name: variable.text.to_string(),
            source,
            widest: if is_free { widest(variable.kind) } else { source },
            declared: [named, unchecked].concat(),
        });
    }
}

fn input(inference: &Inference, call: &Term) -> Input {
    let Term::Call(callee, ..) = call else { unreachable!("an input is a call") };
    let declared = inference.definition(callee).and_then(|function @ (module, index)| {
        let format = inference.declared.formats.get(&function).filter(|it| !it.is_signature)?;
        let Module { header, functions } = &inference.modules[module];
        // The library's formats do not rule out an index that is too large, and the like.
        let is_own = !resembles_library(header.source.locate(functions[index].name.span).0);
        Some((format.argument, is_own))
    });
    Input { format: declared.map(|it| it.0), is_total: declared.is_some_and(|it| it.1) }
}

fn uses<'a>(
    inference: &mut Inference<'a>,
    sides: &'a [Sentence],
    is_checked: &dyn Fn(&Term) -> bool,
) -> Uses<'a> {
    let mut uses = Uses::default();
    let mut add = |call: &'a Term| {
        let Term::Call(callee, given, _) = call else { return };
        let argument = inference.argument_of(callee, given);
        let found = faced(inference, given, argument);
        if inference
            .definition(callee)
            .is_some_and(|it| inference.declared.formats.contains_key(&it))
        {
            uses.unchecked.extend(found.iter().filter(|_| !is_checked(call)));
            uses.declared.extend(found);
        } else {
            uses.inferred.extend(found);
        }
        if let [Term::Call(_, inner, _)] = &given[..] {
            let mut variables = Vec::new();
            variables_in(inner, &mut variables);
            let term = inference.drafts.add(Draft::Element(argument));
            let terms = inference.drafts.known(Node::Repeat(term));
            let later = |it: &'a Variable| (it, if it.kind == Kind::Expr { terms } else { term });
            uses.later
                .extend(variables.into_iter().filter(|it| it.kind != Kind::Symbol).map(later));
        }
    };
    sides.iter().for_each(|side| for_each_term(&side.result, &mut add));
    uses
}

/// The symbols in the test and in the functions that it leads to. Of words, only those of patterns.
pub(super) fn literals(inference: &Inference, test: Definition) -> Vec<Symbol> {
    let mut found = Vec::new();
    let mut add = |term: &Term, is_pattern: bool| {
        if let Term::Symbol(symbol, _) = term
            && (is_pattern || Sorts::of(*symbol) != Sorts::Word)
            && found.len() < MAX_LITERALS
            && !found.contains(symbol)
        {
            found.push(*symbol);
        }
    };
    reachable([test], |function, next| {
        for_each_sentence(inference.sentences(function), &mut |sentence| {
            for pattern in sentence.patterns().filter(|_| function != test) {
                for_each_term(pattern, &mut |term| add(term, true));
            }
            for result in sentence.conditions.iter().map(|(it, _)| it).chain([&sentence.result]) {
                for_each_term(result, &mut |term| match term {
                    Term::Call(callee, ..) => next.extend(inference.definition(callee)),
                    term => add(term, false),
                });
            }
        })
    });
    found
}
