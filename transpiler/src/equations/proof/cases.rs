//! Which calls of a goal can be made to take a step, and the cases in which they do.

use super::knowledge::Knowledge;
use super::simplification::Simplified;
use crate::equations::driving::{Evaluation, Goal, Need, Split, Truth, compare};
use crate::equations::terms::{Kind, Term, calls, has_call};
use crate::graph::{Callee, Side};

/// The most splits on the way to one step.
const MAX_SPLITS: usize = 30;
const MAX_CASES: usize = 300;

/// What a goal can be split for.
#[derive(Clone)]
pub enum Focus {
    Split(Split),
    Call(Term),
}

pub struct Options {
    /// One that will have to be taken anyway, and leads to no recursion.
    pub forced: Option<Focus>,
    /// One that leads to no recursion either, but hides a call from hypotheses.
    pub free: Option<Focus>,
    pub others: Vec<Focus>,
}

impl Knowledge<'_> {
    pub fn is_recursive(&self, call: &Term) -> bool {
        call.function().is_some_and(|id| self.driver.definitions.cycles.is_cyclic(id))
    }

    /// Whether the value of `inner`, which `outer` needs, is better taken apart than computed.
    fn is_worth_naming(&self, outer: &Term, inner: &Term, evaluation: &Evaluation) -> bool {
        let definitions = self.driver.definitions;
        let is_opaque =
            !matches!(evaluation.innermost(Need::Call(inner.clone())).0, Need::Split(_));
        let has_few = |callee: Callee| definitions.range(callee).is_some();
        outer.function().is_some_and(|id| {
            is_opaque
                || definitions.is_continuation(id)
                || !self.is_recursive(outer)
                || inner.head().is_some_and(|head| has_few(head.callee))
        })
    }

    /// Whether `inner` is a condition of `outer` with a few values, and one of them for certain.
    fn is_test(&self, outer: &Term, inner: &Term, goal: &Goal) -> bool {
        let definitions = self.driver.definitions;
        outer.function().is_some_and(|id| definitions.is_continuation(id))
            && inner.head().is_some_and(|head| definitions.range(head.callee).is_some())
            && self.has_value(inner.alone(), goal)
    }

    /// The goal has been simplified. Less is forced on one that may still be generalised.
    pub fn options(&self, goal: &Goal, is_fresh: bool) -> Options {
        let passive = goal.equal.iter().filter(|(a, _)| !has_call(a));
        let forced = { passive }.find_map(|(a, b)| match compare(a, b, &goal.unequal) {
            Truth::Needs(Need::Split(split)) => Some(Focus::Split(split)),
            _ => None,
        });
        let mut options = Options { forced, free: None, others: Vec::new() };
        let (mut evaluation, mut needs) = (self.evaluation(&goal.unequal), Vec::new());
        let in_claim = calls(&[&goal.left[..], &goal.right, &goal.owed].concat()).len();
        let mut found = Vec::new();
        for (place, call) in
            calls(&goal.parts().collect::<Vec<_>>().concat()).into_iter().enumerate()
        {
            _ = evaluation.evaluate(call.alone());
            let need = evaluation.need(&call);
            let rank = match &need {
                Need::Split(_) if !self.is_recursive(&call) => {
                    options.forced.get_or_insert(Focus::Call(call));
                    continue;
                }
                Need::Split(split @ Split::Equal(var, value))
                    if !is_fresh
                        && (var.kind == Kind::Symbol || matches!(value[..], [Term::Var(_)])) =>
                {
                    options.forced.get_or_insert(Focus::Split(split.clone()));
                    continue;
                }
                Need::Call(inner) if !is_fresh && self.is_test(&call, inner, goal) => {
                    options.forced.get_or_insert(Focus::Call(call));
                    continue;
                }
                Need::Call(inner)
                    if !self.is_recursive(&call)
                        && call.function().is_some()
                        && inner.kind() == Kind::Symbol
                        && self.is_recursive(inner)
                        && self.has_value(inner.alone(), goal) =>
                {
                    options.free.get_or_insert(Focus::Call(call));
                    continue;
                }
                Need::Split(_) => 1,
                Need::Call(inner) if self.is_worth_naming(&call, inner, &evaluation) => {
                    let head = inner.head().expect("it is a call");
                    if self.driver.definitions.range(head.callee).is_some() { 0 } else { 2 }
                }
                _ => continue,
            };
            let key = match need {
                Need::Split(Split::Ends(var, None)) => {
                    Need::Split(Split::Ends(var, Some(Side::Left)))
                }
                need => need,
            };
            if !needs.contains(&key) {
                needs.push(key);
                found.push((place >= in_claim, rank, call));
            }
        }
        found.sort_by_key(|(is_assumed, rank, _)| (*is_assumed, *rank));
        options.others = found.into_iter().map(|(.., call)| Focus::Call(call)).collect();
        options
    }

    /// `None` if there are too many, or nothing can be split.
    pub fn cases(&self, goal: &Goal, focus: &Focus) -> Option<Vec<Goal>> {
        let call = match focus {
            Focus::Split(split) => {
                return Some(goal.cases(split, self.driver).into_iter().flatten().collect());
            }
            Focus::Call(call) => call,
        };
        // In the origin the call follows the splits.
        let mut first = goal.clone();
        first.origin.push(call.clone());
        let (mut waiting, mut cases) = (vec![(first, 0)], Vec::new());
        while let Some((goal, count)) = waiting.pop() {
            let mut goal = match self.simplify(goal) {
                Simplified::Holds => continue,
                Simplified::Open(goal) if cases.len() < MAX_CASES => goal,
                _ => return None,
            };
            match self.finer(&goal, count == 0).filter(|_| count < MAX_SPLITS) {
                Some(finer) => waiting.extend(finer.into_iter().rev().map(|it| (it, count + 1))),
                None if count == 0 => return None,
                None => {
                    goal.origin.pop();
                    cases.push(goal);
                }
            }
        }
        Some(cases)
    }

    /// `None` if the call that ends the origin has taken its step, or cannot be helped to.
    fn finer(&self, goal: &Goal, is_first: bool) -> Option<Vec<Goal>> {
        let call = goal.origin.last()?;
        let call = call.with_inner(self.within(goal).evaluate(call.inner()).ok()?);
        let mut evaluation = self.evaluation(&goal.unequal);
        let steps = self.driver.steps.get();
        evaluation.evaluate(call.alone()).ok().filter(|_| self.driver.steps.get() == steps)?;
        match evaluation.need(&call) {
            Need::Split(split) => {
                Some(goal.cases(&split, self.driver).into_iter().flatten().collect())
            }
            Need::Call(inner) if is_first && self.has_value(inner.alone(), goal) => {
                let (definitions, callee) = (self.driver.definitions, inner.head()?.callee);
                let any = || vec![self.driver.any_of(definitions.output(callee))];
                let with = |value| {
                    let mut case = goal.clone();
                    case.equal.push((vec![inner.clone()], value));
                    case
                };
                Some(definitions.range(callee).unwrap_or_else(any).into_iter().map(with).collect())
            }
            _ => None,
        }
    }

    /// The call whose value the focus would take apart, unless that is known to have one.
    pub fn owed_by(&self, goal: &Goal, focus: &Focus) -> Option<Term> {
        let Focus::Call(call) = focus else { return None };
        let mut evaluation = self.evaluation(&goal.unequal);
        evaluation.evaluate(call.alone()).ok()?;
        let Need::Call(inner) = evaluation.need(call) else { return None };
        (!self.has_value(inner.alone(), goal)).then_some(inner)
    }
}

/// Two goals that are as true as this one, if its sides begin or end with single terms.
pub fn components(goal: &Goal) -> Option<[Goal; 2]> {
    [Side::Left, Side::Right].into_iter().find_map(|side| {
        let ((a, left), (b, right)) = (side.split(&goal.left)?, side.split(&goal.right)?);
        let with = |left: &[Term], right: &[Term], owed: &[Term]| Goal {
            left: left.to_vec(),
            right: right.to_vec(),
            owed: owed.to_vec(),
            ..goal.clone()
        };
        (!a.is_open() && !b.is_open() && left.len() + right.len() > 0)
            .then(|| [with(a.alone(), b.alone(), &[]), with(left, right, &goal.owed)])
    })
}
