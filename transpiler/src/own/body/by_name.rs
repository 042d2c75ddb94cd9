//! `Mu`. The function is found now if the name is known, and else each that it may be is tried.

use refal_rt::compiler::is_reserved;

use super::super::standard::{named, term};
use super::super::values::{Scope, Value};
use super::calls::Position;
use super::lists::known_text;
use super::planner::{Planner, WithValue};
use crate::graph::marks::Opaque;
use crate::graph::own::code::Statement;
use crate::graph::own::types::*;

const EXPECTED: &str = "the name of a function that the source has as a word";

impl<'p, 'a> Planner<'p, 'a> {
    pub fn call_by_name(
        &mut self,
        scope: Scope,
        argument: Vec<Value>,
        position: Position,
        then: WithValue<'_, 'p, 'a>,
    ) {
        let (source, module) = (self.program.source, self.module().expect("a call has a place"));
        let with_head = |head: &[Value]| [head, &argument[1..]].concat();
        let again = |this: &mut Self, mut scope: Scope, row: Vec<Value>| {
            let row = this.taken(&mut scope, row);
            this.call_by_name(scope, row, position, then);
        };
        let name = match argument.first() {
            Some(Item::Symbol(name)) => Some(*name),
            Some(closure @ Item::Parens(inner))
                if closure.tag() == Some(Opaque::Closure.mark()) =>
            {
                return self.call_by_name(scope, with_head(&inner[1..]), position, then);
            }
            Some(Item::Parens(inner)) => known_text(inner).map(|name| named(&name)),
            Some(Item::Run(_)) => {
                let outline =
                    [term(self.ty(Type::Any)), Item::Run(self.program.types.general_list().into())];
                return self.or_unfit(&argument, EXPECTED, |this, end| {
                    this.in_outline(scope, &argument, &outline, &|this, scope, row| {
                        again(this, scope, row);
                        this.emit(end.clone());
                    });
                });
            }
            Some(&Item::Term(leaf)) if self.types().data(leaf.slot.ty).is_some() => {
                return self.each_case(leaf, &|_| true, &|this, _, head| {
                    again(this, scope.clone(), with_head(&[head]))
                });
            }
            Some(&Item::Term(leaf)) if self.types().seen(leaf.slot.ty) == Type::Any => {
                // The argument is meant for only one of the functions, so they get it as general terms.
                let (mut scope, list) = (scope, self.program.types.general_list());
                scope.pending.push(argument[..1].into());
                let rest = self.given(&mut scope, &argument[1..], false);
                let rest = self.list(&mut scope, &rest, list);
                let (head, rest) = (&argument[0], [Item::Run(self.bind("argument", list, rest))]);
                scope.pending.pop();
                let call = |this: &mut Self, scope, head: Vec<Value>| {
                    again(this, scope, [&head[..], &rest].concat())
                };
                return self.or_unfit(&argument[..1], EXPECTED, |this, end| {
                    this.each_function(&scope, head, end, &call)
                });
            }
            _ => None,
        };
        match name.and_then(|name| source.by_name(module, name)) {
            Some(callee) => self.call(scope, callee, argument[1..].into(), position, then),
            None => self.fail_as_unfit(&argument, EXPECTED),
        }
    }

    /// Tests a general term for each function and closure that has become one.
    fn each_function(
        &mut self,
        scope: &Scope,
        head: &Value,
        end: &Statement,
        call: WithValue<'_, 'p, 'a>,
    ) {
        let (source, module) = (self.program.source, self.module().expect("a call has a place"));
        let captured = Item::Run(self.program.types.general_list().into());
        let known =
            self.program.escaped.iter().copied().filter(|it| source.by_name(module, *it).is_some());
        for name in Vec::from_iter(known) {
            let closure = Item::Parens(vec![
                Item::Symbol(Opaque::Closure.mark()),
                Item::Symbol(name),
                captured.clone(),
            ]);
            for outline in [Some(Item::Symbol(name)), is_reserved(name).then_some(closure)]
                .into_iter()
                .flatten()
            {
                let errors = self.notes.errors.len();
                let code = self.block(|this| {
                    this.in_outline(
                        scope.clone(),
                        std::slice::from_ref(head),
                        &[outline],
                        &|this, scope, head| {
                            call(this, scope, head);
                            this.emit(end.clone());
                        },
                    );
                });
                // A word may name a function by chance, as the variant `Add` does.
                if self.notes.errors.len() == errors || is_reserved(name) {
                    code.into_iter().for_each(|statement| self.emit(statement));
                } else {
                    self.notes.errors.truncate(errors);
                }
            }
        }
    }
}
