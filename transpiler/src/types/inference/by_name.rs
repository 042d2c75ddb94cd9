//! Calls of `Mu`: on words, on names in parentheses, and on closures.

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class, intern};

use super::contexts::Context;
use super::solver::{Cell, Visit};
use crate::graph::ModuleId;
use crate::graph::marks::Opaque;
use crate::types::rows::{Item, Row, Type};
use crate::types::terms::Sorts;

/// The most calls by name that may lead from one to the next, as in `<Mu Mu F>`.
const MAX_NAMES: usize = 3;
/// The characters that name built-ins.
const SIGNS: &str = "+-*/%?";

impl Visit<'_, '_> {
    /// The value of a call that may be of any function, with any argument.
    pub fn unknown_call(&mut self) -> Type {
        if self.context != Context::Alone && !self.solver.is_open_to_names {
            (self.solver.is_open_to_names, self.solver.store.holds_anything) = (true, true);
            self.work.changed(Cell::Keys);
        }
        Type::any()
    }

    pub fn by_name(&mut self, at: (usize, ModuleId), argument: &Type, names: usize) -> Type {
        let (mut calls, mut closures) = (Vec::new(), Vec::new());
        for row in argument.rows() {
            let Some((first, rest)) =
                self.solver.builtins.clone().first_and_rest(self.grammar(), &[*row])
            else {
                continue;
            };
            let set = self.grammar().set(first).clone();
            if set.sorts.meets(Sorts::WORD | Sorts::BRACKET) || names > MAX_NAMES {
                return self.unknown_call();
            }
            let signs = SIGNS.chars().filter(|_| set.sorts.meets(Sorts::CHAR));
            calls.extend(signs.map(|sign| (Symbol::char(sign), rest.clone())));
            for &atom in &set.atoms {
                calls.extend(self.grammar().symbol(atom).map(|name| (name, rest.clone())));
                for &inner in self.grammar().read(atom).rows() {
                    match self.named_by(inner) {
                        Named::Function(name) => calls.push((name, rest.clone())),
                        Named::Closure(call) => {
                            closures.extend(self.grammar().concatenation(&call, &rest).rows())
                        }
                        Named::Anything => return self.unknown_call(),
                        Named::Nothing => {}
                    }
                }
            }
        }
        let mut rows = Vec::new();
        for (name, argument) in calls {
            if let Some(callee) = self.solver.mu.find(at.1, name) {
                self.solver.named.extend(callee.function());
                rows.extend(self.call(callee, at, &argument, names).rows());
            }
        }
        if !closures.is_empty() {
            rows.extend(self.by_name(at, &closures.into_iter().collect(), names + 1).rows());
        }
        self.grammar().simplified(rows.into_iter().collect())
    }

    fn named_by(&mut self, contents: Row) -> Named {
        let (grammar, mark) = (self.grammar(), Opaque::Closure.mark());
        let items = grammar.items(contents);
        let constant = |item: &Item| grammar.constant(item.terms).filter(|_| !item.is_many);
        let leading = items.iter().position(|item| !item.is_many).map_or(items.len(), |at| at + 1);
        let may_be_marked = |item: &Item| grammar.has_symbol(item.terms, mark);
        if items.first().and_then(constant) == Some(mark) {
            return Named::Closure(grammar.row_of(&items[1..]).into());
        } else if !grammar.has_marks && items[..leading].iter().any(may_be_marked) {
            return Named::Anything;
        } else if items
            .iter()
            .any(|item| !item.is_many && !grammar.has_any(item.terms, Sorts::CHAR))
        {
            return Named::Nothing;
        }
        let mut name = Vec::new();
        for item in items.iter() {
            match constant(item).map(class) {
                Some(Class::Char(letter)) => name.extend(letter.to_string().bytes()),
                Some(Class::Byte(byte)) => name.push(byte),
                _ => return Named::Anything,
            }
        }
        intern(&name).map_or(Named::Anything, Named::Function)
    }
}

/// What parentheses at the start of the argument of `Mu` stand for.
enum Named {
    Function(Symbol),
    /// Its function, and the start of the argument.
    Closure(Type),
    Anything,
    Nothing,
}
