//! Finds out whether a program uses metacode, and makes the function that runs the calls of `Up`.

use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use refal_rt::compiler::rules::Rules;
use refal_rt::generated::word;

use crate::graph::{
    Callee, FnId, Function, Item, Linkage, Operation, Program, Site, Step, for_each_item,
};
use crate::load::Unit;
use crate::lower::sentences::{Scope, lower_body};
use crate::lower::{classic, lower_unlinked};
use crate::source::Span;

/// Follows a plan, as the runtime's `raise` describes it. `Call` is `Mu` without its step.
const FOLLOWER: &str = "Follow {
    (e.Value) () = e.Value;
    (e.Value) (e.Outer) (e.Data) e.Plan = <Follow (e.Value e.Data) (e.Outer) e.Plan>;
    (e.Value) (e.Outer) 0 e.Plan = <Follow () (e.Outer (e.Value)) e.Plan>;
    (e.Inner) (e.Outer (e.Value)) 1 e.Plan = <Follow (e.Value (e.Inner)) (e.Outer) e.Plan>;
    (e.Arg) ((e.Value)) s.Name = e.Value <Call s.Name e.Arg <At>>;
    (e.Arg) (e.Outer (e.Value)) s.Name e.Plan
      = <Follow (e.Value <Call s.Name e.Arg <At>>) (e.Outer) e.Plan>;
}";

/// Whether the program calls `builtin`, or can call by name and has that name as a word or a text.
fn names(program: &Program, builtin: Builtin) -> bool {
    let name = builtin.name();
    let spelt: Vec<Item> = name.chars().map(|c| Item::Symbol(Symbol::char(c))).collect();
    let is_char = |item: &Item| matches!(item, Item::Symbol(it) if it.as_char().is_some());
    let spells = |items: &[Item]| items.split(|item| !is_char(item)).any(|run| run == spelt);
    let (mut calls_it, mut has_name, mut calls_by_name) = (false, false, false);
    for function in &program.functions {
        function.body.for_each_value(&mut |items| {
            has_name |= spells(items);
            for_each_item(items, &mut |item| match item {
                Item::Call(call) => {
                    calls_it |= call.callee == Callee::Builtin(builtin);
                    calls_by_name |= call.callee.calls_by_name();
                    has_name |= spells(&call.arg);
                }
                Item::Parens(inner) => has_name |= spells(inner),
                Item::Symbol(symbol) => has_name |= *symbol == word(name.as_bytes()),
                Item::Var(_) => {}
            });
        });
    }
    calls_it || (has_name && calls_by_name)
}

/// Whether the program can look at its own pending calls.
pub fn names_freezer(program: &Program) -> bool {
    names(program, Builtin::EvMet)
}

/// Whether the program can make the calls that some data spell out.
pub fn names_up(program: &Program) -> bool {
    names_freezer(program) || names(program, Builtin::Up)
}

/// As much of the program's rules as it can use: `Up` only looks names up in them.
pub(super) fn needed_rules(program: &Program) -> Option<Arc<Rules>> {
    let rules = program.rules.clone()?;
    if names_freezer(program) {
        return Some(rules);
    }
    names(program, Builtin::Up).then(|| rules.without_sentences().into())
}

/// The function `own`, which takes `() ()` and a plan, and counts no steps of its own.
pub(super) fn plan_follower(own: FnId, dispatcher: FnId, site: Site) -> Function {
    struct Follower(FnId, FnId, Site);

    impl Scope for Follower {
        fn callee(&mut self, callee: &classic::Callee, _: Site) -> Callee {
            match &*callee.spelling() {
                "Follow" => Callee::Function(self.0),
                "Call" => Callee::Function(self.1),
                _ => Callee::Operation(Operation::MuAt),
            }
        }

        fn site(&self, _: Span) -> Site {
            self.2
        }
    }

    let Unit { source, syntax, .. } = Unit::of_text(FOLLOWER);
    let module = lower_unlinked(&source, &syntax).expect("it has no extension");
    let mut function = Function::for_builtin(Builtin::Up, Linkage::Derived, site);
    lower_body(&module.functions[0].sentences, &mut function, &mut Follower(own, dispatcher, site));
    function.body.steps.retain(|step| !matches!(step, Step::Tick(_)));
    function
}
