//! The calls between Rust and Refal: entry functions, and native ones.

use super::super::declarations::general_signature;
use super::super::fitting::{Checks, align};
use super::super::source::{Called, Declared, Definition};
use super::super::values::{Leaf, Scope, Value, shapes};
use super::calls::Position;
use super::planner::{Planner, WithValue};
use crate::graph::own::code::*;
use crate::graph::own::types::*;

impl<'p, 'a> Planner<'p, 'a> {
    pub fn entry(&mut self, id: Definition) {
        let (source, function) = (self.program.source, self.program.source.function(id));
        let declared = source.signatures.get(&id).cloned();
        let is_general = declared.is_none();
        let signature = declared.unwrap_or_else(|| {
            general_signature(id.module, function.name.span, &mut self.program.types)
        });
        self.place = Some((id, function.name.span));
        (self.function.role, self.function.place) = (Role::Entry, self.here());
        (self.function.name, self.function.comment) =
            (function.name.text.clone(), function.comment.clone());
        let mut argument = Vec::new();
        for param in &signature.params {
            let is_lent = param.is_reference
                && !param.is_state
                && matches!(self.types()[param.ty], Type::Opaque(_));
            let (ty, mode) = match param {
                _ if is_general => (param.ty, Mode::IntoExpr),
                _ if is_lent => (self.ty(Type::Pointer(Pointer::Lent, param.ty)), Mode::Owned),
                Declared { is_state: true, .. } => (param.ty, Mode::State),
                _ => (param.ty, if param.is_reference { Mode::Borrowed } else { Mode::Owned }),
            };
            let leaf = self.param(&param.name, ty.into(), mode);
            self.locals.name(leaf.local, &param.name);
            argument.extend(self.row_of(leaf, param));
        }
        let never = self.program.types.standard(Kind::Union(Vec::new()));
        self.function.results = vec![signature.result.as_ref().map_or(never, |result| result.ty)];
        self.call(
            Scope::new(),
            Called::Defined(id),
            argument,
            Position::Inner,
            &|this, scope, row| {
                let Some(result) = &signature.result else {
                    return this.fail_as_unfit(&row, "no result");
                };
                let (what, declared) =
                    (format!("the result of `{}`", function.name.text), result.row(this.types()));
                this.go_to(signature.span);
                this.as_declared(scope, row, &declared, &what, &|this, mut scope, row| {
                    let mut row = this.given(&mut scope, &row, false);
                    let value = if result.is_spread { Item::Parens(row) } else { row.remove(0) };
                    let value = this.convert(&mut scope, &value, result.ty);
                    this.emit(Statement::Return(value));
                });
            },
        );
    }

    /// What a value from Rust is in Refal.
    fn row_of(&mut self, leaf: Leaf, declared: &Declared) -> Vec<Value> {
        match self.types().kind(leaf.slot.ty) {
            _ if declared.is_state => Vec::new(),
            _ if !declared.is_spread => vec![Item::Term(leaf)],
            Some(Kind::Tuple(_)) => {
                let Item::Parens(row) =
                    self.fields(leaf.slot.ty, 0, declared.is_reference).remove(0)
                else {
                    unreachable!("it is a tuple")
                };
                let fields = leaves(&row).iter().map(|field| field.local).collect();
                self.emit(Statement::Let(
                    Pattern::Case(leaf.slot.ty, 0, fields),
                    Expr::Local(leaf.local),
                ));
                row
            }
            _ => vec![Item::Run(leaf)],
        }
    }

    /// Goes on with a row that fits the declared one. Of general terms that is tested as it runs.
    fn as_declared(
        &mut self,
        scope: Scope,
        row: Vec<Value>,
        declared: &[Shape],
        what: &str,
        then: WithValue<'_, 'p, 'a>,
    ) {
        let checked = |this: &mut Self, scope, row: Vec<Value>| match this
            .checked(this.types().fit_row(&shapes(&row), declared, Checks::ALL), what)
        {
            Some(()) => then(this, scope, row),
            None => this.emit(Statement::Unreachable),
        };
        if align(&row, declared).is_some() || !self.types().has_general_run(&shapes(&row)) {
            return checked(self, scope, row);
        }
        self.or_unfit(&row, &format!("`{}` as {what}", self.types().row(declared)), |this, end| {
            this.in_outline(scope, &row, declared, &|this, scope, row| {
                checked(this, scope, row);
                this.emit(end.clone());
            });
        });
    }

    pub fn call_native(
        &mut self,
        scope: Scope,
        name: &'a str,
        argument: Vec<Value>,
        then: WithValue<'_, 'p, 'a>,
    ) {
        let signature = &self.program.source.natives[name];
        let declared = signature.argument(self.types());
        self.as_declared(
            scope,
            argument,
            &declared,
            &format!("the argument of `{name}`"),
            &|this, mut scope, row| {
                let row = this.given(&mut scope, &row, true);
                let mut pieces =
                    align(&row, &declared).expect("it fits").into_iter().map(|(items, _)| items);
                let mut args = Vec::new();
                for param in &signature.params {
                    let mut items: Vec<_> = pieces
                        .by_ref()
                        .take(param.row(this.types()).len())
                        .flatten()
                        .cloned()
                        .collect();
                    args.push(match param.is_spread {
                        _ if param.is_state => Expr::State(param.ty),
                        true => this.passed(&mut scope, &Item::Parens(items), param),
                        false => this.passed(&mut scope, &items.remove(0), param),
                    });
                }
                let (at, result) = (
                    this.here().expect("a call has a place"),
                    signature.result.as_ref().map(|it| it.ty),
                );
                let call = Expr::Native {
                    name: name.into(),
                    path: signature.path.clone(),
                    args,
                    at,
                    result,
                };
                let Some(result) = &signature.result else {
                    return this.emit(Statement::Match {
                        subject: call,
                        arms: Vec::new(),
                        others: Others::None,
                    });
                };
                let value = this.bind(&this.types().type_title(result.ty), result.ty, call);
                let row = this.row_of(value, result);
                then(this, scope, row);
            },
        );
    }

    /// One argument of a native function. It is made before the call, so a failure is Refal's own.
    fn passed(&mut self, scope: &mut Scope, item: &Value, param: &Declared) -> Expr {
        let is_slice = self.types().sequence(param.ty).is_some_and(|it| it.holder == Holder::List);
        let whole = match item {
            Item::Parens(inner) if inner.len() == 1 && inner[0].is_run() => {
                leaves(inner).first().map(|leaf| **leaf)
            }
            Item::Term(leaf) => Some(*leaf),
            _ => None,
        };
        match whole {
            Some(leaf) if is_slice && self.types().share_slices(leaf.slot.ty, param.ty) => {
                return self.slice(leaf);
            }
            Some(leaf) if param.is_reference && self.types().stripped(leaf.slot.ty) == param.ty => {
                return self.view(leaf);
            }
            _ => {}
        }
        if let (Item::Parens(inner), true) = (item, is_slice)
            && let Some(text) = self.borrowed(inner, param.ty)
        {
            return text;
        }
        let value = self.convert(scope, item, param.ty);
        let leaf = self.bind(&self.types().type_title(param.ty), param.ty, value);
        match param.is_reference {
            true if is_slice => self.slice(leaf),
            true => self.view(leaf),
            false => Expr::Local(leaf.local),
        }
    }
}
