//! Plans the ways out of a function: a value, a tail call, a call that never returns, or failure.

use super::build::fail;
use super::planner::Planner;
use super::runs::Run;
use super::take::Needs;
use crate::graph::shape::dealt;
use crate::graph::tails::open_hole;
use crate::graph::{Call, Callee, Failure, FnId, Hole, Item, Output, for_each_item};
use crate::rust::code::{
    Constructor, Method, Mode, Op, Pat, RuntimeFn, Stmt, Type, Value, falls_through,
};

impl Planner<'_> {
    pub(super) fn result(&mut self, items: &[Item]) -> Vec<Stmt> {
        if let Some(stmts) = self.run(items) {
            return stmts;
        }
        let owners = self.owners();
        self.join_tail_of_argument();
        self.leave(items);
        let stmts = std::mem::take(&mut self.stmts);
        let jump = self.conventions.jump(self.id, items).map(|(_, call)| call);
        let taken = self.take(&owners, &Needs::of(&stmts), self.recurses(items, jump));
        self.resolved(taken, stmts)
    }

    pub(super) fn failure(&mut self, failure: &Failure) -> Vec<Stmt> {
        let argument = self.evaluate(&failure.argument);
        self.join_tail_of_argument();
        let mut stmts = std::mem::take(&mut self.stmts);
        stmts.push(Stmt::Return(fail(&failure.function, failure.site, self.shown(&argument))));
        self.resolved(Vec::new(), stmts)
    }

    /// `taken`, then `stmts` with their variables resolved. Intermediate values go out of scope.
    pub(super) fn resolved(&mut self, mut taken: Vec<Stmt>, mut stmts: Vec<Stmt>) -> Vec<Stmt> {
        stmts.iter_mut().flat_map(Stmt::values_mut).for_each(|value| self.resolve(value));
        let own = self.function.vars.count();
        self.scope.places.retain(|var, _| (var.0 as usize) < own);
        taken.append(&mut stmts);
        taken
    }

    /// Whether `items` make a recursive call, other than `jump`.
    pub(super) fn recurses(&self, items: &[Item], jump: Option<&Call>) -> bool {
        let mut found = false;
        for_each_item(items, &mut |item| {
            found |= matches!(item, Item::Call(call) if !jump.is_some_and(|jump| std::ptr::eq(jump, &**call))
                && matches!(call.callee, Callee::Function(id) if self.conventions.is_recursive(self.id, id)));
        });
        found
    }

    /// Ends the function with the value of `items`.
    fn leave(&mut self, items: &[Item]) {
        let format = match &self.function.output {
            Output::Format(format) if !self.shapes().never_returns(items) => format,
            _ => return self.diverge(items, true),
        };
        let tail_call = self.conventions.tail_call(self.id, items);
        let before = &items[..items.len() - usize::from(tail_call.is_some())];
        let defers = self.conventions.defers_tail(self.id) && tail_call.is_none();
        if let Some(out) = self.out {
            self.push_all(before, &mut Some(out), defers);
        } else if tail_call.is_some() {
            self.evaluate(before);
        }
        if let Some((callee, call)) = tail_call {
            return self.tail_call(callee, call);
        }
        let values = match format[..] {
            _ if self.out.is_some() => Vec::new(),
            [hole @ (Hole::Expr | Hole::SmallExpr)] => {
                let items = self.evaluate_joined(items, defers);
                vec![self.fill_typed((hole, self.data().output(self.id, 0)), &items, false)]
            }
            _ => {
                let items = self.evaluate(items);
                let mut parts: Vec<_> = dealt(format, &items).into_iter().map(Vec::from).collect();
                if let Some(open) = open_hole(format).filter(|_| defers) {
                    parts[open] = self.with_deferred_tail(&parts[open], false);
                }
                let places =
                    format.iter().zip(0..).map(|(&it, at)| (it, self.data().output(self.id, at)));
                places
                    .zip(parts)
                    .map(|(place, part)| self.fill_typed(place, &part, false))
                    .collect()
            }
        };
        self.stmts.push(Stmt::Return(Value::group(values)));
    }

    /// Makes the calls of `items` up to the first that never returns.
    pub(super) fn diverge(&mut self, items: &[Item], is_result: bool) {
        let jump = self.conventions.jump(self.id, items).filter(|_| is_result);
        let mut waiting = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let (inner, call) = match item {
                Item::Call(call) => (&call.arg, Some(call)),
                Item::Parens(inner) => (inner, None),
                Item::Symbol(_) | Item::Var(_) => {
                    waiting.push(item.clone());
                    continue;
                }
            };
            let is_inside = self.shapes().never_returns(inner);
            if jump.is_some() && self.shapes().never_returns(std::slice::from_ref(item)) {
                self.leave_pending(&waiting, usize::from(is_inside) + items.len() - index - 1);
            }
            if is_inside {
                return self.diverge(inner, jump.is_some());
            }
            match (call, jump) {
                (Some(call), Some((callee, jump))) if std::ptr::eq(&**call, jump) => {
                    return self.tail_call(callee, call);
                }
                (Some(call), _) if self.shapes().of_call(call) == Output::Never => {
                    let never = self.invocation(call, None);
                    return self.stmts.push(Stmt::Return(Method::Diverge.on([never])));
                }
                _ => waiting.extend(self.evaluate(std::slice::from_ref(item))),
            }
        }
        debug_assert!(!falls_through(&self.stmts), "the result never returns");
    }

    /// A recursion that never returns is a loop, which builds nothing. It still counts the memory
    /// of what would wait around it, so that it ends at the limit and does not hang.
    fn leave_pending(&mut self, before: &[Item], others: usize) {
        let certain = others + before.iter().filter(|it| self.hole_of(it).is_one_term()).count();
        let count = match certain {
            0 if before.is_empty() => return,
            0 => Method::Len.on([self.slice(before)]),
            _ => Op::Count(certain).into(),
        };
        self.stmts.push(Stmt::Do(RuntimeFn::LeavePending.on([count])));
    }

    fn tail_call(&mut self, callee: FnId, call: &Call) {
        if !self.conventions.loops.together(self.id, callee) {
            let value = self.invocation(call, self.out);
            return self.stmts.push(Stmt::Return(value));
        }
        let args = self.arguments(callee, &call.arg);
        if callee == self.id {
            let params = Pat::Tuple(self.params.iter().copied().map(Pat::bind).collect());
            self.stmts.extend([Stmt::Set(params, Op::Tuple.on(args)), Stmt::Continue]);
        } else {
            self.stmts.push(Stmt::Jump(callee, args));
        }
    }

    /// All the iterations of the sentence that has just been chosen, if it walks along a run.
    fn run(&mut self, result: &[Item]) -> Option<Vec<Stmt>> {
        let is_chosen = |run: &&Run| run.result == result && self.scope.facts.contains(&&run.test);
        let run = self.runs.iter().find(is_chosen)?;
        let length = self.locals.add(Type::Index, Some("length".into()));
        let symbol = Op::Symbol(run.symbol).into();
        let skip = self.params[run.param].call(Method::SkipRun(run.side), [symbol]);
        if run.pushed.is_none() && run.added.iter().all(Option::is_none) {
            return Some(vec![Stmt::Do(skip), Stmt::Continue]);
        }
        let times =
            |symbol| Constructor::Times.on([length.used(Mode::Move), Op::Symbol(symbol).into()]);
        let mut stmts = vec![Stmt::Let(Pat::bind(length), skip)];
        if let Some((symbol, out)) = run.pushed.zip(self.out) {
            stmts.push(Stmt::Do(out.call(Method::Push, [times(symbol)])));
        }
        let values = self.params.iter().zip(&run.added).map(|(param, added)| match *added {
            Some((side, symbol)) => param.call(Method::Extend(side), [times(symbol)]),
            None => param.used(Mode::Move),
        });
        let params = Pat::Tuple(self.params.iter().copied().map(Pat::bind).collect());
        stmts.extend([
            Stmt::Set(params, Op::Tuple.on(values.collect::<Vec<Value>>())),
            Stmt::Continue,
        ]);
        Some(stmts)
    }
}
