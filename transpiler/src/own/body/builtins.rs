//! Calls of built-ins. In a module with `*$TYPES`, arithmetic is on Rust's numbers, each one symbol.
//! The other built-ins get general terms, and where their results have a type, those get it back.

use refal_rt::compiler::{Builtin, is_reserved};

use super::super::fitting::Checks;
use super::super::patterns::Symbols;
use super::super::standard::term;
use super::super::values::{Leaf, Scope, Value, shape, shapes};
use super::planner::{Planner, WithValue};
use crate::graph::own::code::*;
use crate::graph::own::types::*;
use crate::source::diagnostic::Problem;

/// A number whose type is known.
struct Operand {
    value: Expr,
    ty: Ty,
}

impl<'p, 'a> Planner<'p, 'a> {
    pub fn call_builtin(
        &mut self,
        mut scope: Scope,
        builtin: Builtin,
        argument: Vec<Value>,
        then: WithValue<'_, 'p, 'a>,
    ) {
        use Builtin::{
            Add, Compare, Div, Divmod, Dn, EvMet, Freeze, Freezer, Lenw, Mod, Mul, Numb, Sub, Symb,
            Up,
        };
        let computed = self.ty(Type::Computed);
        let row = match builtin {
            Up | Dn | EvMet | Freeze | Freezer => {
                let cause = format!("`{}` cannot work on a crate's own values", builtin.name());
                self.error(
                    Problem::new(self.span(), cause)
                        .hint("keep metacode in a module that no module with `*$TYPES` calls"),
                );
                None
            }
            Add | Sub | Mul | Div | Mod | Compare if self.has_types() => {
                self.arithmetic(&mut scope, builtin, &argument).map(|it| vec![it])
            }
            Divmod if self.has_types() => {
                scope.pending.push(argument.clone());
                let quotient = self.arithmetic(&mut scope, Div, &argument);
                scope.pending.pop();
                quotient.and_then(|it| {
                    Some(vec![Item::Parens(vec![it]), self.arithmetic(&mut scope, Mod, &argument)?])
                })
            }
            Symb if self.has_types() => {
                let value = match self.operand(&argument) {
                    Some((number, [])) => number.value,
                    _ => Op::Symb.of([self.general(&mut scope, &argument), self.at()]),
                };
                let text = self.program.types.text();
                Some(vec![Item::Run(self.bind("digits", text, Op::TextOf.of([value])))])
            }
            Numb if self.has_types() => {
                let value = Op::Numb.of([self.general(&mut scope, &argument), self.at()]);
                Some(vec![Item::Term(self.bind("number", computed, value))])
            }
            Lenw => {
                let terms = argument.iter().filter(|it| !it.is_run()).count() as u32;
                let runs = argument
                    .iter()
                    .filter_map(|item| if let Item::Run(run) = item { Some(*run) } else { None });
                let length = runs.fold(Expr::Number(terms, Some(computed)), |sum, run| {
                    let count = if self.types().sequence(run.slot.ty).is_some_and(|it| it.is_text) {
                        Op::CountChars
                    } else {
                        Op::Size
                    };
                    Op::Integer(Add).of([sum, count.of([Expr::Local(run.local)]), self.at()])
                });
                Some([&[Item::Term(self.bind("length", computed, length))], &argument[..]].concat())
            }
            Builtin::First | Builtin::Last
                if self
                    .operand(&argument[..argument.len().min(1)])
                    .is_some_and(|it| self.types().is_integer(it.0.ty)) =>
            {
                Some(self.halves_at(&mut scope, builtin, &argument))
            }
            Builtin::Type => Some([&self.kinds(&mut scope, &argument)[..], &argument].concat()),
            _ => return self.call_on_general_terms(scope, builtin, argument, then),
        };
        match row {
            Some(row) => then(self, scope, row),
            None => self.emit(Statement::Unreachable),
        }
    }

    /// The row as an `Expr`.
    fn general(&mut self, scope: &mut Scope, row: &[Value]) -> Expr {
        let (row, list) = (self.given(scope, row, false), self.program.types.general_list());
        Op::ExprOf.of([self.list(scope, &row, list)])
    }

    /// Takes one number off the front, with its sign and its parentheses.
    fn operand<'r>(&mut self, row: &'r [Value]) -> Option<(Operand, &'r [Value])> {
        let (first, rest) = row.split_first()?;
        let operand = match first {
            Item::Parens(inner) => self.operand(inner).filter(|(_, rest)| rest.is_empty())?.0,
            Item::Symbol(sign) if matches!(sign.as_char(), Some('+' | '-')) => {
                let (Operand { value, ty }, after) =
                    self.operand(rest.get(..1)?).map(|it| (it.0, &rest[1..]))?;
                let operand = match self.types().is_float(ty) {
                    _ if sign.as_char() == Some('+') => Operand { value, ty },
                    true => Operand { value: Op::Float('-').of([value]), ty },
                    false => Operand {
                        value: Op::Integer(Builtin::Sub).of([
                            Expr::Number(0, None),
                            value,
                            self.at(),
                        ]),
                        ty: self.ty(Type::Computed),
                    },
                };
                return Some((operand, after));
            }
            Item::Symbol(symbol) => Operand {
                value: Expr::Number(symbol.as_number()?, None),
                ty: self.ty(Type::Literal),
            },
            &Item::Term(leaf)
                if self.types().is_integer(leaf.slot.ty) || self.types().is_float(leaf.slot.ty) =>
            {
                Operand { value: self.copied(leaf), ty: self.types().stripped(leaf.slot.ty) }
            }
            _ => return None,
        };
        Some((operand, rest))
    }

    /// Whether the item may be a part of two numbers.
    fn may_be_operand(&self, item: &Shape) -> bool {
        let types = self.types();
        match item {
            Item::Symbol(symbol) => {
                symbol.as_number().is_some() || matches!(symbol.as_char(), Some('+' | '-'))
            }
            Item::Parens(inner) => {
                !inner.is_empty() && inner.iter().all(|it| self.may_be_operand(it))
            }
            Item::Run(slot) => {
                !types.sequence(slot.ty).is_some_and(|it| it.is_text)
                    && self.may_be_operand(&term(types.element(slot.ty)))
            }
            Item::Term(slot) if types.is_union(slot.ty) => {
                types.cases(*slot).any(|(_, case)| self.may_be_operand(&case.row[0]))
            }
            Item::Term(slot) => {
                types.is_any(item) || types.is_integer(slot.ty) || types.is_float(slot.ty)
            }
        }
    }

    fn arithmetic(
        &mut self,
        scope: &mut Scope,
        builtin: Builtin,
        argument: &[Value],
    ) -> Option<Value> {
        let (order, any) = (self.program.types.standard(Kind::Ordering), self.ty(Type::Any));
        let operands =
            self.operand(argument).and_then(|(left, rest)| Some((left, self.operand(rest)?)));
        let Some((left, (right, []))) = operands else {
            let (row, types) = (shapes(argument), self.types());
            let is_open = row.iter().any(Item::is_run)
                || (row.len() >= 2
                    && leaves(&row)
                        .iter()
                        .any(|it| !types.is_integer(it.ty) && !types.is_float(it.ty)));
            if !is_open || !row.iter().all(|it| self.may_be_operand(it)) {
                let cause =
                    format!("`{}` takes two numbers, not `{}`", builtin.name(), types.row(&row));
                self.error(Problem::new(self.span(), cause));
                return None;
            }
            let value = Op::Calculate.of([
                Expr::Builtin(builtin),
                self.general(scope, argument),
                self.at(),
            ]);
            let value = self.bind("number", any, value);
            if builtin != Builtin::Compare {
                return Some(Item::Term(value));
            }
            let value = self.convert(scope, &Item::Term(value), order);
            return Some(Item::Term(self.bind("order", order, value)));
        };
        let is_double = [left.ty, right.ty]
            .iter()
            .any(|ty| self.types()[*ty] == Type::Float { is_double: true });
        let has_float = self.types().is_float(left.ty) || self.types().is_float(right.ty);
        let float = self.ty(Type::Float { is_double: is_double || builtin == Builtin::Compare });
        let [left, right] = [left, right].map(|Operand { value, ty }| match value {
            Expr::Number(number, _) if has_float => Expr::Number(number, Some(float)),
            value if has_float && ty != float => Op::Cast(float).of([value]),
            value => value,
        });
        let (ty, value) = match (builtin, has_float) {
            (Builtin::Compare, false) => (order, Op::Compare.of([left, right])),
            (Builtin::Compare, true) => (order, Op::CompareFloats.of([left, right, self.at()])),
            (_, false) => {
                (self.ty(Type::Computed), Op::Integer(builtin).of([left, right, self.at()]))
            }
            (_, true) => {
                let signs = [
                    (Builtin::Add, '+'),
                    (Builtin::Sub, '-'),
                    (Builtin::Mul, '*'),
                    (Builtin::Div, '/'),
                ];
                (
                    float,
                    Op::Float(signs.iter().find(|it| it.0 == builtin).map_or('%', |it| it.1))
                        .of([left, right]),
                )
            }
        };
        Some(Item::Term(self.bind(if ty == order { "order" } else { "number" }, ty, value)))
    }

    /// `First` or `Last`, with a count whose type is known.
    fn halves_at(&mut self, scope: &mut Scope, builtin: Builtin, argument: &[Value]) -> Vec<Value> {
        let size = self.ty(Type::Integer(Integer { is_signed: false, bits: None }));
        let count = self.operand(argument).expect("it begins with one").0.value;
        let count = self.bind("count", size, Op::Fit(size).of([count, self.at()]));
        let list = self.program.joining().1.list_of(&shapes(&argument[1..]));
        let items = self.given(scope, &argument[1..], false);
        let items = self.list(scope, &items, list);
        let rest = self.bind("rest", list, items);
        let op = if builtin == Builtin::First { Op::CutFirst } else { Op::CutAllButLast };
        let before =
            self.bind("before", list, op.of([Expr::Local(rest.local), Expr::Local(count.local)]));
        vec![Item::Parens(vec![Item::Run(before)]), Item::Run(rest)]
    }

    /// `Type` looks at the first term alone, and passes the whole argument on.
    fn kinds(&mut self, scope: &mut Scope, argument: &[Value]) -> [Value; 2] {
        let (letter, list) = (self.ty(Type::Char), self.program.types.general_list());
        let first = self.bind("first", list, Op::NewList(list).of([])).local;
        let add = |this: &mut Self, item: &Value| {
            let is_parens = this.types().symbols(&shape(item)) == Symbols::None
                && item.tag().is_none_or(|it| !is_reserved(it));
            this.extend(
                &mut Scope::new(),
                first,
                &[if is_parens { Item::Parens(Vec::new()) } else { item.clone() }],
                list,
            );
        };
        // Each run may be empty, so the first term is the first of these.
        for item in &argument
            [..argument.iter().position(|it| !it.is_run()).map_or(argument.len(), |at| at + 1)]
        {
            let outline = [term(letter), Item::Run(list.into())];
            self.in_outline(
                scope.clone(),
                std::slice::from_ref(item),
                &outline,
                &|this, _, row| add(this, &row[0]),
            );
        }
        let kinds = ["kind", "subkind"].map(|name| self.locals.add(name, letter.into(), false));
        let value = Op::KindOf.of([Op::Slice.of([Expr::Local(first)])]);
        self.emit(Statement::Let(Pattern::Tuple(kinds.map(|it| it.local).into()), value));
        kinds.map(Item::Term)
    }

    fn call_on_general_terms(
        &mut self,
        mut scope: Scope,
        builtin: Builtin,
        argument: Vec<Value>,
        then: WithValue<'_, 'p, 'a>,
    ) {
        use Builtin::{
            Br, Chr, Close, DeSysfun, Exit, Explode, ExplodeExt, Lower, Open, Ord, Prout, Putout,
            Rp, Upper, Write,
        };
        let (letter, any, computed) =
            (self.ty(Type::Char), self.ty(Type::Any), self.ty(Type::Computed));
        let are_all = |ty| {
            let fits = |item: &Shape| self.types().fit(item, ty, Checks::NONE).is_ok();
            shapes(&argument).iter().all(fits)
        };
        let (element, is_one_for_one) = match builtin {
            Upper | Lower if are_all(letter) => (letter, true),
            Chr if are_all(computed) => (letter, true),
            Ord if are_all(letter) => (self.ty(Type::Literal), true),
            Explode | ExplodeExt => (letter, false),
            _ => (any, false),
        };
        let call = Op::CallBuiltin.of([
            Expr::Builtin(builtin),
            self.general(&mut scope, &argument),
            self.at(),
        ]);
        if matches!(builtin, Prout | Putout | Write | Br | Rp | Open | Close | DeSysfun | Exit) {
            self.emit(Statement::Do(call));
            return if builtin == Exit {
                self.emit(Statement::Unreachable)
            } else {
                then(self, scope, Vec::new())
            };
        }
        let (terms, list) =
            (self.program.types.held(any, Holder::Expr), self.program.types.list(element));
        let mut value = self.bind("terms", terms, call);
        if element != any {
            let items = self.list(&mut scope, &[Item::Run(Leaf { is_given: true, ..value })], list);
            value = self.bind("list", list, items);
        }
        if !is_one_for_one || argument.iter().any(Item::is_run) {
            return then(self, scope, vec![Item::Run(value)]);
        }
        let row = argument.iter().map(|_| {
            Item::Term(self.bind("item", element, Op::PopFront.of([Expr::Local(value.local)])))
        });
        let row = row.collect();
        then(self, scope, row);
    }
}
