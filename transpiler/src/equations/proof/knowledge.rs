//! What has been proved so far.

use refal_rt::compiler::Builtin;

use crate::equations::driving::{Driver, Evaluation, Goal, Rule, first_match, takes_all};
use crate::equations::terms::{Term, Terms, add_new, calls, contains, outer_calls};
use crate::graph::{Callee, End};

/// The steps of one simplification.
const FUEL: usize = 5000;

pub struct Knowledge<'a> {
    pub driver: &'a Driver<'a>,
    pub rules: Vec<Rule>,
    /// Calls whose instances all have values.
    total: Terms,
    pub lemmas: Vec<Goal>,
}

impl<'a> Knowledge<'a> {
    pub fn new(driver: &'a Driver<'a>) -> Knowledge<'a> {
        Knowledge { driver, rules: Vec::new(), total: Vec::new(), lemmas: Vec::new() }
    }

    pub fn learn(&mut self, goal: Goal) {
        if goal.given.is_empty() && goal.equal.is_empty() && goal.unequal.is_empty() {
            goal.parts().flat_map(calls).for_each(|call| add_new(&mut self.total, call));
            if goal.left == goal.right {
                return;
            }
        }
        add_new(&mut self.lemmas, goal);
    }

    /// One that knows the restrictions of `goal`, and none of its facts.
    pub fn evaluation<'g>(&'g self, unequal: &'g [(Terms, Terms)]) -> Evaluation<'g> {
        let mut evaluation = Evaluation::new(self.driver, unequal, FUEL);
        evaluation.rules = &self.rules;
        evaluation
    }

    /// One that knows all that a simplified goal assumes.
    pub fn within<'g>(&'g self, goal: &'g Goal) -> Evaluation<'g> {
        let mut evaluation = self.evaluation(&goal.unequal);
        for (call, value) in &goal.equal {
            if let [call @ Term::Call(..)] = &call[..] {
                evaluation.add_fact(call.clone(), value.clone());
            }
        }
        evaluation
    }

    /// Whether it has a value wherever its argument has.
    fn is_total(&self, call: &Term) -> bool {
        use Builtin as B;
        let is_instance = |total: &Term| {
            total.head() == call.head()
                && first_match(total.alone(), call.alone(), &self.driver.budget).is_some()
        };
        match call.head().map(|it| it.callee) {
            Some(Callee::Builtin(B::Ord | B::Chr | B::Upper | B::Lower | B::Type | B::Lenw)) => {
                true
            }
            _ => takes_all(call, self.driver.definitions) || self.total.iter().any(is_instance),
        }
    }

    /// Whether its function plainly has a sentence for every argument, and calls nothing.
    pub fn cannot_fail(&self, call: &Term) -> bool {
        call.function().map(|id| &self.driver.definitions.program[id]).is_some_and(|function| {
            let mut may_fail = function.body.can_miss() || function.calls_any(|_| true);
            function.body.for_each_node(&mut |node| may_fail |= matches!(node.end, End::Fail(_)));
            !may_fail
        })
    }

    /// Calls that have values just where `terms` have one, but for those that `is_known` of.
    pub fn partial_calls(&self, terms: &[Term], is_known: &dyn Fn(&Term) -> bool) -> Terms {
        let mut partial = Vec::new();
        for call in outer_calls(terms).into_iter().filter(|call| !is_known(call)) {
            match self.is_total(&call) {
                true => partial.extend(self.partial_calls(call.inner(), is_known)),
                false => partial.push(call),
            }
        }
        outer_calls(&partial)
    }

    /// What would have to be shown, for `terms` to have a value under the goal's assumptions.
    pub fn owed_for(&self, terms: &[Term], goal: &Goal) -> Terms {
        self.driver.budget.spend(1 + goal.given.len());
        let is_assumed = |call: &Term| {
            contains(&goal.given, call) || goal.equal.iter().any(|(fact, _)| contains(fact, call))
        };
        self.partial_calls(terms, &is_assumed)
    }

    pub fn has_value(&self, terms: &[Term], goal: &Goal) -> bool {
        self.owed_for(terms, goal).is_empty()
    }
}
