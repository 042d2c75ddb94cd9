//! Plans the value of a condition. It takes nothing out of the argument until no miss is left that
//! could come back for it.

use super::planner::{Clause, Place, Planner};
use super::rows::matches_as_small;
use super::take::Needs;
use crate::graph::shape::dealt;
use crate::graph::tails::open_hole;
use crate::graph::{Binding, Hole, Item, Kind, for_each_var};
use crate::rust::code::{Need, Op, Pat, Stmt, Type};

impl Planner<'_> {
    pub(super) fn assignment(
        &mut self,
        targets: &[Binding],
        value: &[Item],
        rest: &Clause,
    ) -> Vec<Stmt> {
        let mut owners = self.owners();
        if self.shapes().never_returns(value) {
            self.diverge(value, false);
        } else {
            self.assign(targets, value, rest);
        }
        let stmts = std::mem::take(&mut self.stmts);
        let locals: Vec<_> = targets.iter().filter_map(|it| self.local(it.var)).collect();
        if rest.can_miss() {
            let mut may_share = false;
            for_each_var(value, &mut |var| may_share |= self.vars.kind(var) != Kind::Symbol);
            self.scope.conditions.extend(locals.into_iter().filter(|_| may_share));
            return self.resolved(Vec::new(), stmts);
        }
        // Nothing can come back for the arguments now, so a value that this uses last may be moved.
        let (mut needs, mut later) = (Needs::of(&stmts), Needs::default());
        rest.steps
            .iter()
            .for_each(|step| step.for_each_input(&mut |var| later.add(var, Need::Owned)));
        rest.end.for_each_input(&mut |var| later.add(var, Need::Owned));
        let mut is_kept = false;
        for_each_var(value, &mut |var| {
            let root = self.local(var).map(|local| self.locals.root(local));
            is_kept |= needs.owns(var)
                && root.is_some_and(|root| self.parts_of(root).iter().any(|it| later.owns(*it)));
        });
        self.scope.conditions.extend(locals.into_iter().filter(|_| is_kept));
        let waits = self.recurses(value, None);
        let (facts, is_used) = (self.facts(), |part| later.owns(part) || needs.has(part));
        owners.retain(|(var, local)| {
            let parts = self.parts_of(*local);
            parts.iter().any(|part| needs.owns(*part) && !later.owns(*part))
                || (waits
                    && parts.iter().any(|part| is_used(*part))
                    && self.has_unused_part(&facts, *var, &is_used))
        });
        let kept: Vec<_> = owners.iter().flat_map(|(_, local)| self.parts_of(*local)).collect();
        kept.iter()
            .filter(|part| later.owns(**part))
            .for_each(|part| needs.add(*part, Need::Owned));
        let taken = self.take(&owners, &needs, waits);
        let stmts = self.resolved(taken, stmts);
        kept.iter()
            .filter(|part| !later.owns(**part))
            .for_each(|part| _ = self.scope.places.remove(part));
        stmts
    }

    fn assign(&mut self, targets: &[Binding], value: &[Item], rest: &Clause) {
        let format: Vec<Hole> = targets.iter().map(|target| target.hole).collect();
        let parts: Vec<Vec<Item>> = match format[..] {
            [Hole::Expr | Hole::Symbol | Hole::Term] => vec![self.evaluate_whole(value)],
            _ => {
                let mut items = self.evaluate(value);
                if let count @ 1.. = format.len().saturating_sub(items.len())
                    && let Some(open) = open_hole(&format).map(|rest| rest - count)
                    && let Item::Var(var) = items[open]
                {
                    self.local(var).into_iter().for_each(|local| _ = self.leave_deferred(local));
                    let (unsplit, mut is_used) = (targets[open + count].var, false);
                    let mut visit = |var| is_used |= var == unsplit;
                    rest.steps.iter().for_each(|step| step.for_each_input(&mut visit));
                    rest.end.for_each_input(&mut visit);
                    items.splice(open..=open, self.cut_front(var, count, is_used));
                }
                dealt(&format, &items).into_iter().map(<[Item]>::to_vec).collect()
            }
        };
        for (target, items) in targets.iter().zip(parts) {
            let is_matched_whole = target.hole == Hole::SmallExpr
                && !matches_as_small(target.var, &rest.steps, rest.end);
            let hole = if is_matched_whole { Hole::Expr } else { target.hole };
            let (form, name) = (self.form_of(target.var), self.vars.name(target.var).cloned());
            let value = self.fill_typed((hole, form), &items, false);
            if is_matched_whole {
                self.vars.set_kind(target.var, Kind::Expr);
            }
            let local = match value.op {
                Op::Var(var, _) if var.0 as usize >= self.function.vars.count() => {
                    self.local(var).expect("it has been bound")
                }
                _ => {
                    let local = self.locals.add_in(form, Type::of_typed(hole, form, false), None);
                    self.stmts.push(Stmt::Let(Pat::bind(local), value));
                    local
                }
            };
            let info = &mut self.locals[local];
            info.name = name.or(info.name.take());
            self.scope.places.insert(target.var, Place::Local(local));
        }
    }
}
