//! Calls of built-ins, each with its argument in the form that the runtime takes it in.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use super::Planner;
use crate::graph::{Call, Callee, Hole, Item, Kind, Output};
use crate::rust::code::{Op, Value};
use crate::rust::conventions::only_reads;

/// The runtime's function for a built-in, if it has one.
fn runtime_name(builtin: Builtin) -> Option<&'static str> {
    let mut functions = crate::rust::names::BUILTIN_FUNCTIONS.iter();
    functions.find(|(own, _)| *own == builtin).map(|(_, name)| *name)
}

/// The argument as exactly `&[Term]`.
fn exact(slice: Value) -> Value {
    Op::Slice(0, 0).on([slice])
}

impl Planner<'_> {
    /// Makes the call, and gives the items that stand for its value.
    pub(super) fn builtin(&mut self, call: &Call) -> Vec<Item> {
        let (name, prefix) = match call.callee {
            Callee::Builtin(Builtin::Type) => {
                ("type_of", vec![Some("class".into()), Some("subclass".into())])
            }
            Callee::Builtin(Builtin::Lenw) => ("lenw", vec![Some("length".into())]),
            _ => {
                let value = self.plain_builtin(call);
                return self.bind_results(call, value);
            }
        };
        // These only put symbols before their argument, which therefore stays where it is.
        let single = self.shapes().single(&call.arg).filter(|_| name == "type_of");
        let mut items = self.evaluate_whole(&call.arg);
        if single.is_none() {
            items = self.rejoined(&items, true);
            if !matches!(items[..], [Item::Var(var)] if self.vars.kind(var) == Kind::Expr) {
                items = vec![self.bound(Hole::Expr, &items, Some("terms".into()))];
            }
        }
        let value = self.counted(Op::Pure(name).on([self.slice(&items)]));
        [self.bind_all(&vec![Hole::Symbol; prefix.len()], prefix, value, false), items].concat()
    }

    fn counted(&self, value: Value) -> Value {
        if self.conventions.program.counts_steps {
            Op::Runtime("counted").on([value])
        } else {
            value
        }
    }

    /// Evaluates the argument, and gives the call.
    pub(super) fn plain_builtin(&mut self, call: &Call) -> Value {
        use Builtin as B;
        let is_symbol = self.shapes().of_call(call) == Output::Format(vec![Hole::Symbol]);
        let is_split = matches!(
            call.callee,
            Callee::Builtin(
                B::Br | B::Rp | B::Add | B::Sub | B::Mul | B::Div | B::Mod | B::Divmod | B::Compare
            )
        );
        let has_count = matches!(call.callee, Callee::Builtin(B::First | B::Last));
        let items = if is_split || has_count {
            self.evaluate(&call.arg)
        } else {
            self.evaluate_whole(&call.arg)
        };
        let site: Value = Op::Site(call.site).into();
        let whole = || self.fill(Hole::Expr, &items, only_reads(call.callee));
        let builtin = match call.callee {
            Callee::Builtin(B::Join) => return Op::Runtime("join").into(),
            Callee::Builtin(B::MayFork) if let [Item::Symbol(place)] = items[..] => {
                let place = place.as_number().expect("a place has a number") as usize;
                return Op::Pure("may_fork").on([Op::Count(place).into()]);
            }
            Callee::Builtin(builtin) => builtin,
            Callee::MuName => return Op::Runtime("function_name").on([whole(), site]),
            Callee::MuBuiltin => return self.counted(Op::Runtime("by_name").on([whole(), site])),
            Callee::Function(_) => unreachable!("not a built-in"),
        };
        let Some(name) = runtime_name(builtin) else {
            return Op::Runtime("unsupported").on([
                Op::Name(builtin.name().into()).into(),
                whole(),
                site,
            ]);
        };
        let equals = items.iter().position(|item| *item == Item::Symbol(Symbol::char('=')));
        self.counted(match (builtin, equals) {
            (B::Step, _) => return Op::Runtime(name).on([whole(), site]),
            (B::Defer | B::DeferPlain | B::Assemble, _) => return Op::Pure(name).on([whole()]),
            (B::MuAt, _) => return Op::Runtime(name).on([site]),
            (B::EvMet, _) => return Op::Runtime(name).on([Op::Rules.into(), whole(), site]),
            (B::UpPlan, _) => Op::Runtime(name).on([Op::Rules.into(), whole(), site]),
            (B::Ord | B::Chr | B::Upper | B::Lower, _) => Op::Pure(name)
                .on([if is_symbol { self.piece(&items[0]) } else { exact(whole()) }, site]),
            (B::Br | B::Rp, Some(equals)) => {
                let (key, value) = (
                    self.slice(&items[..equals]),
                    self.fill(Hole::Few, &items[equals + 1..], false),
                );
                Op::Runtime(if builtin == B::Br { "bury" } else { "rebury" }).on([key, value, site])
            }
            (B::Br | B::Rp, None) => Op::Runtime(name).on([whole(), site]),
            _ if has_count
                && let [count, terms @ ..] = &items[..]
                && matches!(self.hole_of(count), Hole::Symbol | Hole::Few) =>
            {
                let count = self.fill(Hole::Few, std::slice::from_ref(count), false);
                let name = if builtin == B::First { "first_of" } else { "last_of" };
                Op::Runtime(name).on([count, self.fill(Hole::Expr, terms, false), site])
            }
            _ if is_split => {
                let [first, second] = self.operands(&items);
                let value = Op::Runtime(name).on([first, second, site]);
                if is_symbol && builtin != B::Compare {
                    Op::Method("symbol").on([value])
                } else {
                    value
                }
            }
            _ => Op::Runtime(name).on([whole(), site]),
        })
    }

    /// The argument of arithmetic, cut where its operands most likely meet.
    fn operands(&self, items: &[Item]) -> [Value; 2] {
        let is_sign = |symbol: &Symbol| matches!(symbol.as_char(), Some('+' | '-'));
        match items {
            [Item::Parens(first), second @ ..] => {
                [Op::Pure("Parens").on([self.operand(first)]), self.operand(second)]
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
            [item] if matches!(self.hole_of(item), Hole::Symbol | Hole::Few) => self.piece(item),
            _ => exact(self.slice(items)),
        }
    }
}
