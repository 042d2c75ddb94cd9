//! Calls of built-ins, each with its argument in the form that the runtime takes it in.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use super::planner::Planner;
use crate::graph::data::Form;
use crate::graph::{Call, Callee, Hole, Item, Kind, Operation, Output};
use crate::rust::code::{Constructor, Method, Op, Passing, RuntimeFn, TextBuiltin, Value};

/// Whether the runtime would rather have the parts of the argument than their join.
pub(super) fn takes_parts(callee: Callee) -> bool {
    let Callee::Builtin(builtin) = callee else {
        return matches!(callee, Callee::Operation(Operation::Build(_)));
    };
    matches!(
        Passing::of(builtin),
        Passing::Operands | Passing::KeyAndValue(_) | Passing::CountAndTerms(_)
    )
}

/// The argument as exactly `&[Term]`.
fn exact(slice: Value) -> Value {
    Op::Slice(0, 0).on([slice])
}

impl Planner<'_> {
    /// Makes the call on the evaluated `arg`, and gives the items that stand for its value.
    pub(super) fn builtin(&mut self, call: &Call, mut arg: Vec<Item>) -> Vec<Item> {
        let (prefix, is_one_term) = match call.callee {
            Callee::Builtin(Builtin::Type) => {
                (&["class", "subclass"][..], self.shapes().single(&call.arg).is_some())
            }
            Callee::Builtin(Builtin::Lenw) => (&["length"][..], false),
            _ => {
                let value = self.builtin_call(call, &arg);
                let form = match call.callee {
                    Callee::Operation(Operation::ToText) => Form::Text,
                    Callee::Builtin(it) if Passing::of(it) == Passing::Symbols => {
                        self.form_of_all(&arg)
                    }
                    _ => Form::General,
                };
                return self.bind_results(call, value, form);
            }
        };
        // These only put symbols before their argument, which therefore stays where it is.
        if !is_one_term {
            arg = self.rejoined(&arg, true);
            if !matches!(arg[..], [Item::Var(var)] if self.vars.kind(var) == Kind::Expr) {
                arg = vec![self.bound(Hole::Expr, &arg, Some("terms".into()))];
            }
        }
        let names = prefix.iter().map(|&name| Some(name.into())).collect();
        let value = self.builtin_call(call, &arg);
        [self.bind_all(&vec![Hole::Symbol; prefix.len()], names, value), arg].concat()
    }

    /// The call itself, on the evaluated `arg`.
    pub(super) fn builtin_call(&self, call: &Call, arg: &[Item]) -> Value {
        use Builtin as B;
        let (site, rules) = (Op::Site(call.site).into(), Op::Rules.into());
        let (owned, borrowed) = (|| self.expr(arg), || self.slice(arg));
        match call.callee {
            Callee::Operation(Operation::MuName) => RuntimeFn::FunctionName.on([borrowed(), site]),
            Callee::Operation(Operation::MuBuiltin) => {
                self.counted(RuntimeFn::ByName.on([owned(), site]))
            }
            Callee::Operation(Operation::MuAt) => RuntimeFn::MuAt.on([site]),
            Callee::Operation(Operation::UpPlan) => {
                self.counted(RuntimeFn::UpPlan.on([rules, borrowed(), site]))
            }
            Callee::Operation(Operation::MayFork) => {
                let [Item::Symbol(place)] = arg else { unreachable!("a fork has a place") };
                let place = place.as_number().expect("a place has a number") as usize;
                RuntimeFn::MayFork.on([Op::Count(place).into()])
            }
            Callee::Operation(Operation::Join) => RuntimeFn::Join.on([]),
            Callee::Operation(Operation::Defer) => RuntimeFn::Defer.on([owned()]),
            Callee::Operation(Operation::DeferPlain) => RuntimeFn::DeferPlain.on([owned()]),
            Callee::Operation(Operation::Assemble) => RuntimeFn::Assemble.on([owned()]),
            Callee::Operation(Operation::Build(variant)) => self.variant(variant, arg),
            Callee::Operation(Operation::ToText) => self.text(arg, false),
            Callee::Operation(Operation::FromText) => self.terms(arg),
            // These two count their own steps.
            Callee::Builtin(B::Step) => RuntimeFn::Builtin(B::Step).on([borrowed(), site]),
            Callee::Builtin(B::EvMet) => RuntimeFn::Builtin(B::EvMet).on([rules, owned(), site]),
            Callee::Builtin(builtin) => self.passed_to(builtin, call, arg),
            Callee::Function(_) => unreachable!("not a built-in"),
        }
    }

    fn passed_to(&self, builtin: Builtin, call: &Call, arg: &[Item]) -> Value {
        let function = match builtin {
            Builtin::Type if self.has_text(arg) => RuntimeFn::OnText(TextBuiltin::Type),
            Builtin::Numb if self.has_text(arg) => RuntimeFn::OnText(TextBuiltin::Numb),
            Builtin::SplitSymbol if self.has_text(arg) => {
                RuntimeFn::OnText(TextBuiltin::SplitSymbol)
            }
            Builtin::SplitBlanks if self.has_text(arg) => {
                RuntimeFn::OnText(TextBuiltin::SplitBlanks)
            }
            _ => RuntimeFn::Builtin(builtin),
        };
        let site = Op::Site(call.site).into();
        let is_symbol = self.shapes().of_call(call) == Output::Format(vec![Hole::Symbol]);
        self.counted(match Passing::of(builtin) {
            Passing::Unsupported => {
                return function.on([
                    Op::Name(builtin.name().into()).into(),
                    self.slice(arg),
                    site,
                ]);
            }
            Passing::Borrowed => function.on([self.slice(arg), site]),
            Passing::Owned => function.on([self.expr(arg), site]),
            Passing::Prefix => function.on([self.slice(arg)]),
            Passing::Symbols if is_symbol => function.on([self.piece(&arg[0]), site]),
            // Rust could not tell an empty slice of terms from one of letters.
            Passing::Symbols if arg.is_empty() => function.on([exact(self.expr(arg)), site]),
            Passing::Symbols => function.on([exact(self.slice(arg)), site]),
            Passing::Operands => {
                let [first, second] = self.operands(arg);
                let value = function.on([first, second, site]);
                let is_narrowed = is_symbol && builtin != Builtin::Compare;
                if is_narrowed { Method::IntoSymbol.on([value]) } else { value }
            }
            Passing::KeyAndValue(apart) => {
                match arg.iter().position(|item| *item == Item::Symbol(Symbol::char('='))) {
                    Some(equals) => {
                        let value = self.fill(Hole::SmallExpr, &arg[equals + 1..], false);
                        apart.on([self.slice(&arg[..equals]), value, site])
                    }
                    None => function.on([self.expr(arg), site]),
                }
            }
            Passing::CountAndTerms(side) => match arg {
                [count, terms @ ..]
                    if matches!(self.hole_of(count), Hole::Symbol | Hole::SmallExpr) =>
                {
                    let count = self.fill(Hole::SmallExpr, &arg[..1], false);
                    RuntimeFn::TermsAt(side).on([count, self.expr(terms), site])
                }
                _ => function.on([self.expr(arg), site]),
            },
        })
    }

    /// A call of `Card` or `Get`, on the evaluated `arg`, that gives a text.
    pub(super) fn read_text(&mut self, call: &Call, arg: &[Item]) -> Item {
        let is_card = call.callee == Callee::Builtin(Builtin::Card);
        let builtin = if is_card { TextBuiltin::Card } else { TextBuiltin::Get };
        let value = RuntimeFn::OnText(builtin).on([self.slice(arg), Op::Site(call.site).into()]);
        self.bind_one((Hole::Expr, Form::Text), Some("line".into()), self.counted(value))
    }

    fn counted(&self, value: Value) -> Value {
        if self.conventions.program.counts_steps { RuntimeFn::Counted.on([value]) } else { value }
    }

    /// The argument of arithmetic, cut where its operands most likely meet.
    fn operands(&self, items: &[Item]) -> [Value; 2] {
        let is_sign = |symbol: &Symbol| matches!(symbol.as_char(), Some('+' | '-'));
        match items {
            [Item::Parens(first), second @ ..] => {
                [Constructor::Parens.on([self.operand(first)]), self.operand(second)]
            }
            [Item::Symbol(sign), _, second @ ..] if is_sign(sign) => {
                [self.operand(&items[..2]), self.operand(second)]
            }
            [_, second @ ..] if !second.is_empty() => {
                [self.operand(&items[..1]), self.operand(second)]
            }
            _ => [self.operand(items), Op::Tuple.into()],
        }
    }

    fn operand(&self, items: &[Item]) -> Value {
        match items {
            [item] if matches!(self.hole_of(item), Hole::Symbol | Hole::SmallExpr) => {
                self.piece(item)
            }
            _ => exact(self.slice(items)),
        }
    }
}
