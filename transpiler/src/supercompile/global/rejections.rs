//! Finds the constant results of a loop on which all its callers fail, and makes them failures of
//! the loop itself. This extends the domain.
//!
//! An interpreter often gives a mark of error that nothing then accepts. Without it the other
//! results may have a format in common.

use super::analyser::Analyser;
use crate::graph::fixpoint::reachable;
use crate::graph::{Call, End, FnId, Item, Kind, Program, Step};
use crate::supercompile::configuration::{Pending, Term, term};
use crate::supercompile::driving::{Obstacle, Path};
use crate::supercompile::limits::MAX_ANSWERS;
use crate::supercompile::report::{Finding, Report};

/// Where the value of a call goes.
#[derive(Clone, Copy)]
enum User<'p> {
    /// It is the whole result of this function.
    Result(FnId),
    /// It is that item, in the argument of that call, in this function.
    Argument(FnId, &'p Call, &'p Item),
    Other,
}

/// By function, where its values go.
fn users(program: &Program) -> Vec<Vec<User<'_>>> {
    type Users<'p> = Vec<Vec<User<'p>>>;
    fn note<'p>(id: FnId, items: &'p [Item], outer: Option<&'p Call>, users: &mut Users<'p>) {
        for item in items {
            if let Some(callee) = item.called() {
                let user = outer.map_or(User::Other, |outer| User::Argument(id, outer, item));
                users[callee.0 as usize].push(user);
            }
            match item {
                Item::Parens(inner) => note(id, inner, outer, users),
                Item::Call(call) => note(id, &call.arg, Some(call), users),
                Item::Symbol(_) | Item::Var(_) => {}
            }
        }
    }
    let mut users = vec![Vec::new(); program.functions.len()];
    for id in program.ids() {
        program[id].body.for_each_node(&mut |node| {
            for step in &node.steps {
                if let Step::Assign { value, .. } = step {
                    note(id, value, None, &mut users);
                }
            }
            let End::Return(items) = &node.end else { return };
            if let [Item::Call(call)] = &items[..]
                && let Some(callee) = call.callee.function()
            {
                users[callee.0 as usize].push(User::Result(id));
                note(id, &call.arg, Some(call), &mut users);
            } else {
                note(id, items, None, &mut users);
            }
        });
    }
    users
}

impl Analyser<'_> {
    pub(super) fn fail_rejected_results(
        &self,
        program: &mut Program,
        is_exposed: &[bool],
        report: &mut Report,
    ) -> bool {
        let (users, mut has_found) = (users(self.source), false);
        for id in self.source.ids().filter(|id| self.cycles.is_cyclic(*id)) {
            if self.source[self.source[id].site.module].controls.keeps_failures {
                continue;
            }
            let (failure, mut tries) = (program[id].failure(), 0..MAX_ANSWERS);
            program[id].body.for_each_node_mut(&mut |node| {
                if let End::Return(items) = &node.end
                    && let Some(value) = term::from_items(items).filter(|it| term::is_known(it))
                    && tries.next().is_some()
                    && self.is_rejected(id, &value, &users, is_exposed)
                {
                    (node.end, has_found) = (End::Fail(failure.clone()), true);
                    report.add(&self.source[id], Finding::Rejected);
                }
            });
        }
        has_found
    }

    /// Whether a failure always follows when the function gives `value`.
    fn is_rejected(
        &self,
        id: FnId,
        value: &[Term],
        users: &[Vec<User>],
        is_exposed: &[bool],
    ) -> bool {
        self.driver.budget.begin(0, 0);
        let mut is_rejected = true;
        reachable([id], |id, next| {
            let rejects = |user: &User| match *user {
                User::Result(caller) => {
                    next.push(caller);
                    true
                }
                User::Argument(caller, call, item) => self.fails_on(caller, call, (item, value)),
                User::Other => false,
            };
            let index = id.0 as usize;
            is_rejected = is_rejected && !is_exposed[index] && users[index].iter().all(rejects);
        });
        is_rejected
    }

    /// Whether `call`, which `caller` makes, is certain to fail if an item has the `known` value.
    fn fails_on(&self, caller: FnId, call: &Call, known: (&Item, &[Term])) -> bool {
        let mut path = Path::new(self.source[caller].vars.clone());
        self.supposed(&mut path, &call.arg, known).is_some_and(|arg| {
            let call = Pending::new(None, call.callee, arg, call.site);
            let obstacle = self.driver.obstacle(&mut path, &call);
            matches!(obstacle, Ok(Some(Obstacle::Miss | Obstacle::Fails)))
        })
    }

    /// `items` with a parameter for each other call. `None` if one of those may have an effect: it
    /// could end the program before the failure.
    fn supposed(
        &self,
        path: &mut Path,
        items: &[Item],
        known: (&Item, &[Term]),
    ) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for item in items {
            match item {
                _ if std::ptr::eq(item, known.0) => terms.extend_from_slice(known.1),
                Item::Symbol(symbol) => terms.push(Term::Symbol(*symbol)),
                Item::Var(var) => terms.push(Term::Var(*var)),
                Item::Parens(inner) => terms.push(Term::parens(self.supposed(path, inner, known)?)),
                Item::Call(_) if self.purity.holds_for(std::slice::from_ref(item)) => {
                    terms.push(Term::Var(path.vars.fresh(Kind::Expr)))
                }
                Item::Call(_) => return None,
            }
        }
        Some(terms)
    }
}
