//! Makes the calls of a result in their order, and leaves items that hold none.

use refal_rt::compiler::Builtin;

use super::build::joined;
use super::builtins::takes_parts;
use super::planner::{Place, Planner};
use crate::graph::data::Form;
use crate::graph::{Call, Callee, FnId, Hole, Item, Kind, Linkage, Operation, has_call};
use crate::rust::code::{Local, Method, Mode, Op, Pat, RuntimeFn, Stmt, Type, Value};

impl Planner<'_> {
    /// The call itself, once its argument has been evaluated.
    pub(super) fn invocation(&mut self, call: &Call, out: Option<Local>) -> Value {
        let Callee::Function(callee) = call.callee else {
            let arg = self.builtin_argument(call);
            return self.builtin_call(call, &arg);
        };
        let mut args = self.arguments(callee, &call.arg);
        if self.conventions.program[callee].linkage == Linkage::Forked {
            args.insert(0, Op::Function(callee).into());
            return RuntimeFn::Fork.on(args);
        }
        args.extend(out.map(|out| out.used(Mode::Destination)));
        Op::Call(callee, call.site).on(args)
    }

    /// Evaluates `arg`, and gives the value of each parameter.
    pub(super) fn arguments(&mut self, callee: FnId, arg: &[Item]) -> Vec<Value> {
        let is_whole =
            matches!(self.conventions.program[callee].params[..], [it] if it.hole == Hole::Expr);
        let items = if is_whole { self.evaluate_whole(arg) } else { self.evaluate(arg) };
        self.parameters(callee, items)
    }

    fn builtin_argument(&mut self, call: &Call) -> Vec<Item> {
        if call.callee.prints() && self.data().has_texts {
            let mut items = self.evaluate(&call.arg);
            // The first term is the channel.
            let mut is_looked_at = call.callee != Callee::Builtin(Builtin::Prout);
            for item in &mut items {
                if let Some(value) = self.printed(item, is_looked_at) {
                    *item =
                        self.bind_one((Hole::Expr, Form::General), Some("printed".into()), value);
                }
                is_looked_at &= !self.hole_of(item).is_one_term();
            }
            items
        } else if takes_parts(call.callee) {
            self.evaluate(&call.arg)
        } else {
            self.evaluate_whole(&call.arg)
        }
    }

    fn pushing_call<'a>(&self, item: &'a Item) -> Option<&'a Call> {
        let Item::Call(call) = item else { return None };
        matches!(call.callee, Callee::Function(id) if self.conventions.pushes(id)).then_some(call)
    }

    /// Appends the value of `items` to `destination`, which is made when it is first needed.
    pub(super) fn push_all(
        &mut self,
        items: &[Item],
        destination: &mut Option<Local>,
        defers: bool,
    ) {
        let mut waiting = Vec::new();
        for item in items {
            let Some(call) = self.pushing_call(item) else {
                waiting.extend(self.evaluate(std::slice::from_ref(item)));
                continue;
            };
            let out = match *destination {
                Some(out) => self.push(&std::mem::take(&mut waiting), out),
                None => {
                    let form = call
                        .callee
                        .function()
                        .map(|id| self.data().output(id, 0))
                        .unwrap_or_default();
                    let start =
                        self.fill_typed((Hole::Expr, form), &std::mem::take(&mut waiting), false);
                    let local = self.locals.add_in(form, Type::Expr, self.callee_name(call));
                    self.stmts.push(Stmt::Let(Pat::bind(local), start));
                    *destination.insert(local)
                }
            };
            let value = self.invocation(call, Some(out));
            self.stmts.push(Stmt::Do(value));
            self.join_tail(call, out);
        }
        let out = destination.expect("it was given, or made for a call");
        if defers && waiting.is_empty() {
            self.leave_deferred(out);
        } else if defers {
            waiting = self.with_deferred_tail(&waiting, true);
        }
        self.push(&waiting, out);
    }

    fn push(&mut self, items: &[Item], out: Local) -> Local {
        assert!(self.locals[out].is_text() || !self.has_text(items), "a text has been converted");
        let mut pieces: Vec<Value> =
            self.pieces(items).into_iter().map(|(piece, _)| piece).collect();
        if pieces.len() > 3 {
            pieces = vec![joined(pieces)];
        }
        self.stmts
            .extend(pieces.into_iter().map(|piece| Stmt::Do(out.call(Method::Push, [piece]))));
        out
    }

    /// Like `evaluate`, for items that are to be one expression in any case.
    pub(super) fn evaluate_whole(&mut self, items: &[Item]) -> Vec<Item> {
        self.evaluate_joined(items, false)
    }

    /// The same, and if it `defers`, the tail may be left so.
    pub(super) fn evaluate_joined(&mut self, items: &[Item], defers: bool) -> Vec<Item> {
        if !items.iter().any(|item| self.pushing_call(item).is_some()) {
            let items = self.evaluate(items);
            return if defers { self.with_deferred_tail(&items, false) } else { items };
        }
        let (mut destination, var) = (None, self.vars.fresh(Kind::Expr));
        self.push_all(items, &mut destination, defers);
        self.scope.places.extend(destination.map(|local| (var, Place::Local(local))));
        vec![Item::Var(var)]
    }

    /// Makes the calls in `items`, and gives the items with variables in their places.
    pub(super) fn evaluate(&mut self, items: &[Item]) -> Vec<Item> {
        let mut result = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Symbol(_) => result.push(item.clone()),
                Item::Var(var) => result.push(match self.scope.places.get(var) {
                    Some(Place::Const(symbol)) => Item::Symbol(*symbol),
                    _ => item.clone(),
                }),
                Item::Parens(inner) => {
                    let inner = if has_call(inner) {
                        self.evaluate_whole(inner)
                    } else {
                        self.evaluate(inner)
                    };
                    result.push(Item::Parens(self.kept_shallow(inner)));
                }
                Item::Call(_) if self.pushing_call(item).is_some() => {
                    result.extend(self.evaluate_whole(std::slice::from_ref(item)))
                }
                Item::Call(call) if matches!(call.callee, Callee::Function(_)) => {
                    let value = self.invocation(call, None);
                    result.extend(self.bind_results(call, value, Form::General));
                }
                Item::Call(call) => {
                    if let (Callee::Operation(Operation::ToText), [Item::Call(read)]) =
                        (call.callee, &call.arg[..])
                        && let Callee::Builtin(Builtin::Card | Builtin::Get) = read.callee
                    {
                        let arg = self.builtin_argument(read);
                        result.push(self.read_text(read, &arg));
                        continue;
                    }
                    let arg = self.builtin_argument(call);
                    result.extend(self.builtin(call, arg));
                }
            }
        }
        result
    }
}
