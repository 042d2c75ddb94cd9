//! The order in which counterexamples and proofs are looked for, and the shares of the budget.

use super::driving::{Driver, Effort, Goal};
use super::proof::{Prover, Relation, holds_everywhere};
use super::refutation::{Refuter, Wanted};
use super::theory::{Equation, Part};
use super::verdict::{Doubt, Example, Proof, Verdict};

const FAILURES: [Wanted; 2] = [Wanted::FailureOf(Part::Left), Wanted::FailureOf(Part::Right)];

impl Equation {
    pub fn prove(&self, Effort(units): Effort) -> Verdict {
        let driver = Driver::new(&self.definitions, units);
        let (mut refuter, mut prover) = (Refuter::new(self, &driver), Prover::new(&driver));
        let share = |thousandths: u64| units / 1000 * thousandths;
        let find_failure = |refuter: &mut Refuter, thousandths| -> Option<Example> {
            FAILURES.into_iter().find_map(|it| refuter.find(it, share(thousandths)))
        };
        if let Some(example) = refuter.find(Wanted::DifferentValues, share(5)) {
            return Verdict::Refuted(example);
        }
        let sides = [Part::Left, Part::Right].map(|part| self.call(part));
        let [left, right] = sides.clone().map(|side| vec![side]);
        let goal = Goal { given: sides.to_vec(), left, right, ..Goal::default() };
        // Each way has a short turn first, since most proofs are short.
        let mut is_proved = driver.effect.get().is_none() && {
            driver.budget.lend(share(50), || prover.prepare());
            [(10, 10), (100, 450)].into_iter().any(|(for_invariants, for_induction)| {
                let (sides, rules) =
                    ((goal.left.clone(), goal.right.clone()), prover.rules_for_values());
                let invariant = || holds_everywhere(&driver, rules, sides, Relation::Equal);
                driver.budget.lend(share(for_invariants), invariant)
                    || driver.budget.lend(share(for_induction), || prover.prove(&goal))
            })
        };
        let totality = Goal { owed: sides.to_vec(), ..Goal::default() };
        let is_total = is_proved && driver.budget.lend(share(30), || prover.prove(&totality));
        is_proved &= driver.effect.get().is_none();
        if is_proved && is_total {
            return Verdict::Proved(Proof { is_total, exception: None, trusts_mu: false });
        }
        let different = (!is_proved).then(|| refuter.find(Wanted::DifferentValues, share(250)));
        if let Some(example) = different.flatten().or_else(|| find_failure(&mut refuter, 30)) {
            return Verdict::Refuted(example);
        }
        let exception = refuter.find(Wanted::AnyFailure, share(10));
        let has_value = refuter.find(Wanted::BothValues, share(30)).is_some();
        Verdict::Unknown(match (driver.effect.get(), refuter.endless) {
            (Some(callee), _) => Doubt::Effect(self.definitions.name(callee).into()),
            (None, Some(example)) => Doubt::Endless(example),
            (None, None) if !has_value => Doubt::NoValue(exception),
            (None, None) if !is_proved => Doubt::OutOfBudget,
            (None, None) => {
                let trusts_mu = self.definitions.uses_mu;
                return Verdict::Proved(Proof { is_total, exception, trusts_mu });
            }
        })
    }
}
