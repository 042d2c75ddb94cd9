//! Plans the deferred tails of values: see `graph::tails`.
//!
//! A call of a function that may defer is followed by a statement that joins the tail. The few
//! places that can use the value as it is take that statement back, so no other can be wrong.

use super::build::owned;
use super::planner::Planner;
use crate::graph::{Call, Callee, Hole, Item, Var};
use crate::rust::code::{Local, Method, Op, Pat, Stmt, Value, for_each_op};

fn join_of(local: Local) -> Value {
    local.call(Method::JoinTail, [])
}

impl Planner<'_> {
    /// `local` holds the open part of the value of `call`.
    pub(super) fn join_tail(&mut self, call: &Call, local: Local) {
        if matches!(call.callee, Callee::Function(id) if self.conventions.defers_tail(id)) {
            self.stmts.push(Stmt::Do(join_of(local)));
        }
    }

    /// Begins a result of a function whose argument may have a deferred tail.
    pub(super) fn join_tail_of_argument(&mut self) {
        let local = self.params.last().filter(|_| self.conventions.takes_deferred_tail(self.id));
        self.stmts.extend(local.map(|&local| Stmt::Do(join_of(local))));
    }

    /// Says whether the tail was to be joined, and nothing has used the value since.
    pub(super) fn leave_deferred(&mut self, local: Local) -> bool {
        let join = join_of(local);
        let is_join = |stmt: &Stmt| matches!(stmt, Stmt::Do(value) if *value == join);
        let Some(index) = self.stmts.iter().rposition(is_join) else { return false };
        let (mut later, mut is_used) = (self.stmts.split_off(index + 1), false);
        for_each_op(&later, &mut |op| match *op {
            Op::Local(own, _) => is_used |= own == local,
            Op::Var(var, _) => is_used |= self.local(var) == Some(local),
            _ => {}
        });
        self.stmts.truncate(index + usize::from(is_used));
        self.stmts.append(&mut later);
        !is_used
    }

    /// Evaluated `items`, with the last deferred if it is open. Something else `is_before` them.
    pub(super) fn with_deferred_tail(&mut self, items: &[Item], is_before: bool) -> Vec<Item> {
        let mut items = self.rejoined(items, true);
        let (is_joined, is_splice) = (is_before || items.len() > 1, self.splice(&items).is_some());
        if let Some(Item::Var(last)) = items.last_mut()
            && let hole @ (Hole::Expr | Hole::SmallExpr) = self.vars.kind(*last).hole()
            && let Some(local) = self.local(*last)
            && !is_splice
            && !self.locals[local].is_number
        {
            self.leave_deferred(local);
            if is_joined {
                let (var, pat) = self.temporary(hole, self.vars.name(*last).cloned());
                self.stmts.push(Stmt::Let(pat, Method::DeferTail.on([owned(*last)])));
                *last = var;
            }
        }
        items
    }

    /// The first `count` terms of a value that may have a deferred tail, and the rest if that
    /// `is_used`.
    pub(super) fn cut_front(&mut self, var: Var, count: usize, is_used: bool) -> Vec<Item> {
        let name = self.local(var).and_then(|local| self.locals[local].name.clone());
        let (mut vars, terms): (Vec<Var>, Vec<Pat>) =
            (0..count).map(|_| self.temporary(Hole::SmallExpr, Some("first".into()))).unzip();
        let ((rest, pat), terms) = (self.temporary(Hole::Expr, name), Pat::Slice(terms, None));
        self.stmts.push(if is_used {
            Stmt::Let(Pat::Tuple(vec![terms, pat]), Method::CutFront.on([owned(var)]))
        } else {
            Stmt::Let(terms, Method::IntoFront.on([owned(var)]))
        });
        vars.push(rest);
        vars.into_iter().map(Item::Var).collect()
    }
}
