//! Calls of Refal functions. What the caller still needs is lent, and the rest moved.

use refal_rt::compiler::Builtin;

use super::super::families::FamilyId;
use super::super::fitting::{Checks, align};
use super::super::likeness::Apart;
use super::super::program::Job;
use super::super::source::{Called, Definition};
use super::super::standard::term;
use super::super::values::{Scope, Value, shapes};
use super::converting::{Feed, feeds};
use super::planner::{Planner, WithValue, plan};
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::source::diagnostic::Problem;

/// Where a call stands.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// At the top level of the function's result.
    InResult,
    /// At the end of that.
    Last,
    Inner,
}

/// How a function gives its value.
#[derive(PartialEq)]
pub enum Returns {
    /// As the slots of this row.
    Row(Vec<Shape>),
    /// It adds it to a list of the caller's.
    List(Ty),
    /// As a union of rows.
    Cases(Ty),
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn returns(&mut self, family: FamilyId) -> Returns {
        match &self.program.families[family].results[..] {
            [row] => match row[..] {
                [Item::Run(list)] => Returns::List(list.ty),
                _ => Returns::Row(row.clone()),
            },
            rows => Returns::Cases(self.program.types.standard(Kind::Union(rows.into()))),
        }
    }

    pub fn call(
        &mut self,
        scope: Scope,
        callee: Called<'a>,
        argument: Vec<Value>,
        position: Position,
        then: WithValue<'_, 'p, 'a>,
    ) {
        match callee {
            Called::Defined(function) => {
                self.call_defined(scope, function, argument, position, then)
            }
            Called::Builtin(Builtin::Mu | Builtin::Residue) => {
                self.call_by_name(scope, argument, position, then)
            }
            Called::Builtin(builtin) => self.call_builtin(scope, builtin, argument, then),
            Called::Native(name) => self.call_native(scope, name, argument, then),
            Called::Converting => {
                let cause = "a module with `*$TYPES` leads to this native function, whose signature is over serde";
                self.error(
                    Problem::new(self.span(), cause)
                        .hint("add `*$TYPES` to the module that declares it"),
                );
                self.emit(Statement::Unreachable);
            }
            Called::Unknown => {
                let list = self.program.types.general_list();
                let value = self.locals.add("value", list.into(), false);
                then(self, scope, vec![Item::Run(value)]);
            }
        }
    }

    /// `None` if the argument is not what the signature declares.
    fn family_for(&mut self, function: Definition, values: &[Value]) -> Option<FamilyId> {
        let (source, caller, argument) = (self.program.source, self.family, &shapes(values));
        let is_in_loop =
            !self.program.families.chain(caller, function).is_empty() || self.has_params_apart();
        let apart = match self.locals.has_new_front(values) {
            _ if !is_in_loop => Apart::None,
            true => Apart::Rebuilt,
            false => Apart::Cut,
        };
        let general = self.program.joining().1.generalised(argument, apart);
        let declared = source.signatures.get(&function).map(|it| it.argument(self.types()));
        let declared = declared.filter(|it| it.iter().filter(|item| item.is_run()).count() <= 1);
        if let Some(declared) = declared.filter(|_| !self.types().has_general_run(argument)) {
            let what = format!("the argument of `{}`", source.function(function).name.text);
            let (declared, lent) = self.with_lent(declared, argument);
            self.checked(self.types().fit_row(argument, &declared, Checks::ALL), &what)?;
            if !self.types().has_variant_apart(&general) {
                let params = self.program.joining().1.generalised(&lent, Apart::None);
                return Some(self.program.families.declared(function, &params, caller));
            }
        }
        let (families, mut joining) = self.program.joining();
        let id = families.choose(function, general, caller, &mut joining);
        let fit = self.types().fit_row(argument, &self.program.families[id].params, Checks::ALL);
        self.checked(fit, "this argument").map(|()| id)
    }

    /// The declared row, and the same with a reference for each term that the caller has lent.
    fn with_lent(&self, declared: Vec<Shape>, argument: &[Shape]) -> (Vec<Shape>, Vec<Shape>) {
        let pairs = align(argument, &declared).unwrap_or_default().into_iter();
        let lent = pairs.map(|(items, shape)| match (items, shape) {
            ([Item::Term(own)], Item::Term(slot))
                if self.types()[own.ty] == Type::Pointer(Pointer::Lent, slot.ty) =>
            {
                term(own.ty)
            }
            _ => shape.clone(),
        });
        let lent = lent.collect();
        (declared, lent)
    }

    /// A reference to the value of a parameter, unless it is better moved or has to be made.
    fn lent(&self, feed: &Feed) -> Option<Expr> {
        match feed {
            Feed::Run(items, list) => self.borrowed(items, *list),
            Feed::Term(Item::Term(leaf), slot)
                if self.types().sequence(slot.ty).is_some_and(|it| it.holder == Holder::List) =>
            {
                self.borrowed(&[Item::Run(*leaf)], slot.ty)
            }
            Feed::Term(Item::Term(leaf), slot)
                if !leaf.is_given && !self.types().is_copy(slot.ty) =>
            {
                (self.types().stripped(leaf.slot.ty) == slot.ty).then(|| self.view(*leaf))
            }
            Feed::Term(..) => None,
        }
    }

    /// Adds what the result has so far to the destination, if it can hold that.
    fn flush(
        &mut self,
        scope: &mut Scope,
        argument: Vec<Value>,
        (out, list): (Local, Ty),
    ) -> (Vec<Value>, bool) {
        if self
            .types()
            .fit_row(&shapes(&scope.pending[0]), &[Item::Run(list.into())], Checks::ALL)
            .is_err()
        {
            return (argument, false);
        }
        let row = std::mem::replace(&mut scope.pending[0], argument);
        scope.given.extend(shapes(&row));
        let row = self.given(scope, &row, false);
        self.extend(scope, out, &row, list);
        (std::mem::take(&mut scope.pending[0]), true)
    }

    fn call_defined(
        &mut self,
        mut scope: Scope,
        function: Definition,
        mut argument: Vec<Value>,
        position: Position,
        then: WithValue<'_, 'p, 'a>,
    ) {
        let Some(family) = self.family_for(function, &argument) else {
            return self.emit(Statement::Unreachable);
        };
        let mut destination = self.function.destination.filter(|(_, list)| {
            position != Position::Inner && self.returns(family) == Returns::List(*list)
        });
        let has_prefix = scope.pending.first().is_some_and(|row| !row.is_empty());
        if let Some(own) = destination {
            let is_flushed;
            (argument, is_flushed) = self.flush(&mut scope, argument, own);
            destination = destination.filter(|_| is_flushed);
        }
        let argument = self.given(&mut scope, &argument, true);
        let (mut args, mut borrowed, mut lends_own) = (Vec::new(), Vec::new(), false);
        for feed in feeds(&argument, &self.program.families[family].params.clone()) {
            let lent = self.lent(&feed);
            lent.iter().for_each(|it| {
                it.visit(&mut |it| {
                    lends_own |= matches!(it, Expr::Local(it) if self.locals.owner(*it).is_some())
                })
            });
            borrowed.push(lent.is_some());
            args.push(lent.unwrap_or_else(|| self.fed(&mut scope, &feed)));
        }
        let callee = plan(self.program, Job::Instance(family, borrowed));
        let is_tail = position == Position::Last
            && (destination.is_some() || (!has_prefix && scope.given.is_empty()));
        if is_tail && callee == self.id && !lends_own {
            return self.next_turn(scope, args, destination.filter(|_| has_prefix));
        }
        let call = |this: &Self, destination: Option<Expr>| Expr::Call {
            callee,
            args,
            at: this.here(),
            destination: destination.map(Box::new),
        };
        match (self.returns(family), destination) {
            (Returns::List(list), Some((out, _))) => {
                self.emit(Statement::Do(call(self, Some(Expr::Local(out)))));
                scope.given.push(Item::Run(list.into()));
                then(self, scope, Vec::new());
            }
            (Returns::List(list), None) => {
                let value = self.bind("list", list, Op::NewList(list).of([]));
                self.emit(Statement::Do(call(
                    self,
                    Some(Op::BorrowMut.of([Expr::Local(value.local)])),
                )));
                then(self, scope, vec![Item::Run(value)]);
            }
            (Returns::Cases(ty), _)
                if is_tail && self.function.results == [ty] && self.has_results_of(family) =>
            {
                self.emit(Statement::Return(call(self, None)));
            }
            (Returns::Cases(ty), _) => {
                let arms = (0..self.types().cases(ty.into()).count()).map(|case| {
                    let row = self.fields(ty, case, false);
                    let pattern = Pattern::Case(
                        ty,
                        case,
                        leaves(&row).iter().map(|leaf| leaf.local).collect(),
                    );
                    (pattern, self.block(|this| then(this, scope.clone(), row)))
                });
                let arms = arms.collect();
                // Also where no arm has code, the call is made.
                self.emit(Statement::Match {
                    subject: call(self, None),
                    arms,
                    others: Others::None,
                });
            }
            (Returns::Row(row), _) => {
                let row = map_row(&row, |slot| {
                    self.locals.add(&self.program.types.type_title(slot.ty), *slot, false)
                });
                let pattern = match leaves(&row)[..] {
                    [only] => Pattern::Bind(only.local),
                    ref all => Pattern::Tuple(all.iter().map(|leaf| leaf.local).collect()),
                };
                self.emit(Statement::Let(pattern, call(self, None)));
                then(self, scope, row);
            }
        }
    }

    pub fn has_params_apart(&self) -> bool {
        self.family
            .is_some_and(|id| self.types().has_variant_apart(&self.program.families[id].params))
    }

    fn has_results_of(&self, other: FamilyId) -> bool {
        let families = &self.program.families;
        self.family.is_some_and(|own| families[own].results == families[other].results)
    }

    /// A call of the function itself, as a turn of its loop.
    fn next_turn(&mut self, scope: Scope, args: Vec<Expr>, grown: Option<(Local, Ty)>) {
        if let Some((_, list)) = self.function.destination {
            self.add_result(&[&scope.given[..], &[Item::Run(list.into())]].concat(), false);
        }
        let values = self.function.params.iter().map(|param| param.local).zip(args);
        let values: Vec<_> = values
            .filter(|(param, value)| !matches!(value, Expr::Local(it) if it == param))
            .collect();
        // A loop that uses up one list and adds to another mostly gives a term for each that it takes.
        let is_source = |(param, value): &&(Local, Expr)| {
            matches!(value, Expr::Local(it) if !self.locals[*it].is_reference)
                && grown.is_some_and(|(_, list)| self.locals[*param].ty == list)
        };
        if let (Some((_, rest)), Some((out, _))) = (values.iter().find(is_source), grown) {
            self.emit(Statement::Do(
                Op::Reserve.of([Expr::Local(out), Op::Size.of([rest.clone()])]),
            ));
        }
        self.emit(Statement::Continue(values));
    }
}
