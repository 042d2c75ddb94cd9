//! SCP4's controls at work: the pseudo-comments of the module whose function is being improved,
//! and the pseudo-functions. Those are identities that a program defines under special names.

use refal_rt::Symbol;

use super::Supercompiler;
use super::generalisation::Instance;
use super::term::{self, Term};
use crate::graph::{Callee, End, FnId, Function, Item, Program, Step, for_each_item};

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

impl Supercompiler<'_> {
    pub(super) fn pseudo(&self, callee: Callee) -> Option<Pseudo> {
        let Callee::Function(id) = callee else { return None };
        self.pseudos[id.0 as usize]
    }

    fn is_listed(&self, id: FnId, names: &[String]) -> bool {
        names.iter().any(|name| **name == *self.source[id].name)
    }

    /// Whether a call of `id` must be a task, even where it needs no test.
    pub(super) fn is_put_in_history(&self, id: FnId) -> bool {
        let is_listed = self.is_listed(id, &self.controls.put_in_history);
        (self.controls.keeps_transient || is_listed) && self.pseudos[id.0 as usize].is_none()
    }

    pub(super) fn goes_ahead(&self, callee: Callee) -> bool {
        matches!(callee, Callee::Function(id) if self.is_listed(id, &self.controls.go_ahead) && !self.is_put_in_history(id))
    }

    /// Notes a step of `Const__` or `UnConst__`.
    pub(super) fn mark_constants(&mut self, callee: Callee, arg: &[Term]) {
        match self.pseudo(callee) {
            Some(Pseudo::Const) => for_each_symbol(arg, |symbol| _ = self.constants.insert(symbol)),
            Some(Pseudo::UnConst) => {
                for_each_symbol(arg, |symbol| _ = self.constants.remove(&symbol))
            }
            _ => {}
        }
    }

    /// Whether going over to the general task would lose a symbol that `Const__` has marked.
    pub(super) fn loses_constant(&self, instance: &Instance) -> bool {
        let mut loses = false;
        for arg in instance.args.iter().filter(|_| !self.constants.is_empty()) {
            for_each_symbol(arg, |symbol| loses |= self.constants.contains(&symbol));
        }
        loses
    }
}

fn for_each_symbol(terms: &[Term], mut visit: impl FnMut(Symbol)) {
    for_each_item(&term::to_items(terms), &mut |item| {
        if let Item::Symbol(symbol) = item {
            visit(*symbol);
        }
    });
}
