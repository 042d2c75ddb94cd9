//! SCP4's pseudo-functions: identities that a program defines under special names.

use crate::graph::{Callee, End, Function, Item, Program, Step};

#[derive(Clone, Copy, PartialEq)]
pub enum Pseudo {
    /// The symbols in its argument are not generalised from then on.
    Const,
    UnConst,
    /// The calls in its argument end before anything looks at their values.
    Appl,
    /// Nothing is known of its value.
    Cut,
}

pub fn pseudo(function: &Function) -> Option<Pseudo> {
    let pseudo = match &*function.name {
        "Const__" => Pseudo::Const,
        "UnConst__" => Pseudo::UnConst,
        "Appl__" => Pseudo::Appl,
        "Cut__" => Pseudo::Cut,
        _ => return None,
    };
    let mut body = function.body.clone();
    body.steps.retain(|step| !matches!(step, Step::Tick(_)));
    let first = body.into_sentences().into_iter().next()?;
    (first.steps.is_empty() && first.end == End::Return(function.argument())).then_some(pseudo)
}

/// Puts the argument of each call of a pseudo-function in the place of the call.
pub fn drop_pseudo_calls(program: &mut Program) {
    fn unwrap(items: &mut Vec<Item>, is_pseudo: &[bool]) {
        for mut item in std::mem::take(items) {
            match &mut item {
                Item::Parens(inner) => unwrap(inner, is_pseudo),
                Item::Call(call) => unwrap(&mut call.arg, is_pseudo),
                Item::Symbol(_) | Item::Var(_) => {}
            }
            match item {
                Item::Call(call) if matches!(call.callee, Callee::Function(id) if is_pseudo[id.0 as usize]) => {
                    items.extend(call.arg)
                }
                item => items.push(item),
            }
        }
    }
    let is_pseudo: Vec<bool> = program.functions.iter().map(|it| pseudo(it).is_some()).collect();
    if !program.counts_steps && is_pseudo.contains(&true) {
        for function in &mut program.functions {
            function.body.for_each_value_mut(&mut |items| unwrap(items, &is_pseudo));
        }
    }
}
