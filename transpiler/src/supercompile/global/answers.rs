//! Finds calls that only repeat the answer of a function that has few: `Yes = Yes; s.Other = No;`
//! on what is either `Yes` or `No`. A backtracking matcher leaves many, and without them its calls
//! are tail calls.

use super::analyser::Analyser;
use crate::graph::fixpoint::reachable;
use crate::graph::{Call, FnId, Item, Kind, Linkage, Program, has_call};
use crate::supercompile::configuration::{Configuration, Pending, Term, term};
use crate::supercompile::driving::Path;
use crate::supercompile::limits::MAX_ANSWERS;

impl Analyser<'_> {
    pub(super) fn drop_echoes(&self, program: &mut Program) -> bool {
        let mut has_found = false;
        for id in self.source.ids() {
            program[id].body.for_each_value_mut(&mut |items| {
                for item in items {
                    if let Item::Call(call) = item
                        && let Some(inner) = self.echoed(id, call)
                    {
                        (*item, has_found) = (inner, true);
                    }
                }
            });
        }
        has_found
    }

    /// The call that ends the argument of `call`, if `call` gives its value and does nothing else.
    fn echoed(&self, id: FnId, call: &Call) -> Option<Item> {
        let (last, before) = call.arg.split_last().filter(|(_, before)| !has_call(before))?;
        let answers = call.callee.function().and(self.answers(last.called()?))?;
        self.driver.budget.begin(0, 0);
        let mut path = Path::new(self.source[id].vars.clone());
        for answer in answers {
            let (value, arg) = (path.vars.fresh(Kind::Expr), term::from_items(before)?);
            let calls = vec![Pending::new(
                Some(value),
                call.callee,
                [arg, answer.clone()].concat(),
                call.site,
            )];
            let normal = self
                .driver
                .normalise(&mut path, Configuration { calls, result: vec![Term::Var(value)] });
            normal.ok().filter(|it| it.calls.is_empty() && it.result == answer)?;
        }
        Some(last.clone())
    }

    /// All the values that the function can give, if they are a few constants.
    fn answers(&self, id: FnId) -> Option<Vec<Vec<Term>>> {
        let (mut answers, mut are_all) = (Vec::new(), true);
        reachable([id], |id, next| {
            are_all &= self.source[id].linkage != Linkage::Extern;
            for items in self.source[id].body.results() {
                match (items, term::from_items(items).filter(|it| term::is_known(it))) {
                    (_, Some(answer)) if answers.contains(&answer) => {}
                    (_, Some(answer)) => answers.push(answer),
                    ([only], _) if only.called().is_some() => next.extend(only.called()),
                    _ => are_all = false,
                }
            }
            are_all &= answers.len() <= MAX_ANSWERS;
            next.retain(|_| are_all);
        });
        are_all.then_some(answers)
    }
}
