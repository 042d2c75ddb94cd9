//! Binds intermediate values to locals, which are named after the calls that give them.

use std::sync::Arc;

use super::planner::Planner;
use crate::graph::data::Form;
use crate::graph::tails::open_hole;
use crate::graph::{Binding, Call, Callee, FnId, Hole, Item, Operation, Output};
use crate::rust::code::{Constructor, Pat, Stmt, Value};

impl Planner<'_> {
    /// Builds deeply nested items now, so that no Rust expression nests too deep for rustc.
    pub(super) fn kept_shallow(&mut self, items: Vec<Item>) -> Vec<Item> {
        fn is_deep(items: &[Item], depth: usize) -> bool {
            depth == 0
                || items
                    .iter()
                    .any(|item| matches!(item, Item::Parens(inner) if is_deep(inner, depth - 1)))
        }
        if is_deep(&items, 16) { vec![self.bound(Hole::Expr, &items, None)] } else { items }
    }

    /// Builds `items` into a variable of their own.
    pub(super) fn bound(&mut self, hole: Hole, items: &[Item], name: Option<Arc<str>>) -> Item {
        let value = self.fill(hole, items, false);
        let form = if hole == Hole::Expr { self.form_of_all(items) } else { Form::General };
        self.bind_one((hole, form), name, value)
    }

    pub(super) fn bind_one(
        &mut self,
        place: (Hole, Form),
        name: Option<Arc<str>>,
        value: Value,
    ) -> Item {
        self.bind_typed(&[place], vec![name], value, false).remove(0)
    }

    pub(super) fn callee_name(&self, call: &Call) -> Option<Arc<str>> {
        let name = match call.callee {
            Callee::Function(id) => &self.conventions.program[id].name,
            Callee::Builtin(builtin) => builtin.name(),
            Callee::Operation(Operation::Build(variant)) => {
                return Some(self.data()[variant.of].name.clone());
            }
            Callee::Operation(operation) => operation.name(),
        };
        Some(
            format!(
                "{}-value",
                name.rsplit(['-', '_'])
                    .find(|part| part.starts_with(char::is_alphabetic) && part.len() > 2)
                    .unwrap_or(name)
            )
            .into(),
        )
    }

    /// Binds the parts of `value`, which is that of `call`. That of a built-in has `form`.
    pub(super) fn bind_results(&mut self, call: &Call, value: Value, form: Form) -> Vec<Item> {
        let Output::Format(format) = self.shapes().of_call(call) else {
            unreachable!("`diverge` takes these")
        };
        let names = (0..format.len()).map(|index| match call.callee {
            Callee::Function(id) if format.len() > 1 => {
                self.result_name(id, &format, index).or_else(|| self.callee_name(call))
            }
            _ => self.callee_name(call),
        });
        let names: Vec<_> = names.collect();
        let form_at = |place| match call.callee {
            Callee::Function(id) => self.data().output(id, place),
            Callee::Operation(Operation::Build(variant)) => Form::Enum(variant.of),
            Callee::Builtin(_) | Callee::Operation(_) => form,
        };
        let places = Vec::from_iter(format.iter().copied().zip((0..).map(form_at)));
        let items = self.bind_typed(&places, names, value, false);
        for (place, item) in items.iter().enumerate() {
            if let (Item::Parens(inner), Callee::Function(id)) = (item, call.callee)
                && let [Item::Var(var)] = inner[..]
                && let Some(local) = self.local(var)
            {
                self.locals[local].is_node = self.conventions.gives_node(id, place);
            } else if let Item::Var(var) = item
                && let Some(local) = self.local(*var)
            {
                let emptiness = &self.conventions.emptiness;
                self.locals[local].is_something = emptiness.gives_something(call.callee, place);
            }
        }
        if let Some(&Item::Var(var)) = open_hole(&format).map(|open| &items[open])
            && let Some(local) = self.local(var)
        {
            self.join_tail(call, local);
            self.locals[local].is_number |= call.callee.gives_number();
        }
        items
    }

    /// The name of a variable that some result of `callee` has in this place of its format.
    fn result_name(&self, callee: FnId, format: &[Hole], index: usize) -> Option<Arc<str>> {
        let function = &self.conventions.program[callee];
        let results =
            function.body.results().into_iter().filter(|items| items.len() == format.len());
        results.into_iter().find_map(|items| match &items[index] {
            Item::Var(var) => function.vars.name(*var).cloned(),
            Item::Parens(inner) => match inner[..] {
                [Item::Var(var), ..] => function.vars.name(var).cloned(),
                _ => None,
            },
            _ => None,
        })
    }

    pub(super) fn bind_all(
        &mut self,
        format: &[Hole],
        names: Vec<Option<Arc<str>>>,
        value: Value,
    ) -> Vec<Item> {
        self.bind_typed(
            &Vec::from_iter(format.iter().map(|&it| (it, Form::General))),
            names,
            value,
            false,
        )
    }

    pub(super) fn bind_typed(
        &mut self,
        places: &[(Hole, Form)],
        names: Vec<Option<Arc<str>>>,
        value: Value,
        is_fit: bool,
    ) -> Vec<Item> {
        let (mut items, mut pats) = (Vec::new(), Vec::new());
        for (&(hole, form), name) in places.iter().zip(names) {
            let (var, pat) = self.typed_temporary(hole, form, name);
            items.push(Binding { hole, var }.item());
            pats.push(if is_fit && hole == Hole::Parens {
                Constructor::Parens.pat(pat)
            } else {
                pat
            });
        }
        self.stmts.push(match pats.len() {
            0 => Stmt::Do(value),
            _ if is_fit => Stmt::Let(Pat::Tuple(pats), value),
            _ => Stmt::Let(Pat::group(pats), value),
        });
        items
    }
}
