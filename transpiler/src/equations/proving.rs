//! The order in which counterexamples and proofs are looked for, and the shares of the budget.

use super::driving::{Driver, Effort, Goal};
use super::proof::{Prover, Relation, holds_everywhere};
use super::refutation::{Refuter, Wanted};
use super::terms::Term;
use super::theory::Equation;
use super::verdict::{Doubt, Example, Proof, Verdict};

/// One question. Its shares of the budget are in thousandths.
struct Attempt<'a> {
    driver: &'a Driver<'a>,
    units: u64,
    sides: [Term; 2],
    refuter: Refuter<'a>,
    prover: Prover<'a>,
}

impl Equation {
    /// The claim is that for all values both sides have the same value, or neither has one.
    pub fn prove(&self, Effort(units): Effort) -> Verdict {
        Attempt::new(self, &Driver::new(&self.definitions, units)).exactly()
    }

    /// The claim is that wherever both sides have a value it is the same, and that somewhere they do.
    pub fn prove_partially(&self, Effort(units): Effort) -> Verdict {
        Attempt::new(self, &Driver::new(&self.definitions, units)).partially()
    }

    /// For tests of soundness, with nothing that looks for counterexamples. Whether it is proved that
    /// the sides are equal where both have values, that neither has one alone, and that both always do.
    pub fn prove_blindly(&self, Effort(units): Effort) -> [bool; 3] {
        let driver = Driver::new(&self.definitions, units);
        let mut attempt = Attempt::new(self, &driver);
        attempt.prover.blindfold();
        [attempt.are_equal(), attempt.fail_together(100), attempt.are_total(100)]
    }
}

impl<'a> Attempt<'a> {
    fn new(equation: &'a Equation, driver: &'a Driver<'a>) -> Attempt<'a> {
        let (refuter, prover) = (Refuter::new(equation, driver), Prover::new(driver));
        Attempt { driver, units: driver.budget.left(), sides: equation.calls(), refuter, prover }
    }

    fn exactly(mut self) -> Verdict {
        if let Some(example) = self.find(Wanted::DifferentValues, 5) {
            return Verdict::Refuted(example);
        } else if let Some(proof) = self.by_running() {
            return Verdict::Proved(proof);
        }
        let (failure, are_equal) = (self.find_lone_failure(3), self.are_equal());
        if are_equal && failure.is_none() {
            let is_total = [(10, 30), (60, 200)].into_iter().find_map(|(total, together)| {
                self.are_total(total)
                    .then_some(true)
                    .or_else(|| self.fail_together(together).then_some(false))
            });
            if let Some(is_total) = is_total {
                let exception = (!is_total).then(|| self.find(Wanted::AnyFailure, 5)).flatten();
                let is_vacuous = !is_total && self.find(Wanted::BothValues, 30).is_none();
                return Verdict::Proved(Proof { exception, is_vacuous, ..self.proof(is_total) });
            }
        }
        let share = if failure.is_some() { 120 } else { 250 };
        let different = (!are_equal).then(|| self.find(Wanted::DifferentValues, share)).flatten();
        let example = different.or(failure).or_else(|| self.find_lone_failure(80));
        let holds_partially = are_equal && self.find(Wanted::BothValues, 30).is_some();
        match example {
            Some(example) => Verdict::Refuted(Example { holds_partially, ..example }),
            None => {
                self.unknown(if holds_partially { Doubt::OnlyPartial } else { Doubt::OutOfBudget })
            }
        }
    }

    fn partially(mut self) -> Verdict {
        if let Some(example) = self.find(Wanted::DifferentValues, 5) {
            return Verdict::Refuted(example);
        } else if let Some(proof) = self.by_running() {
            return Verdict::Proved(proof);
        } else if !self.are_equal() {
            let different = self.find(Wanted::DifferentValues, 300);
            return different.map_or_else(|| self.unknown(Doubt::OutOfBudget), Verdict::Refuted);
        }
        let exception = self.find(Wanted::AnyFailure, 3);
        let is_total = exception.is_none() && self.are_total(30);
        if !is_total && self.find(Wanted::BothValues, 50).is_none() {
            return self.unknown(Doubt::NoValue);
        }
        Verdict::Proved(Proof { is_exact: is_total, exception, ..self.proof(is_total) })
    }

    /// With no variables and no effects, one run that gives equal values is a proof.
    fn by_running(&mut self) -> Option<Proof> {
        let is_decisive = self.sides[0].inner().is_empty() && self.driver.effect.get().is_none();
        let [left, right] = is_decisive.then(|| self.refuter.run_once())?;
        (left.value()? == right.value()?).then(|| {
            let is_followed = !self.driver.definitions.uses_mu || self.are_total(20);
            Proof { is_total: true, ..self.proof(is_followed) }
        })
    }

    fn proof(&self, is_total: bool) -> Proof {
        let trusts_mu = !is_total && self.driver.definitions.uses_mu;
        Proof { is_total, is_exact: true, is_vacuous: false, exception: None, trusts_mu }
    }

    fn unknown(self, otherwise: Doubt) -> Verdict {
        Verdict::Unknown(match (self.driver.effect.get(), self.refuter.endless) {
            (Some(callee), _) => Doubt::Effect(self.driver.definitions.name(callee).into()),
            (None, Some(example)) => Doubt::Endless(example),
            (None, None) => otherwise,
        })
    }

    fn find(&mut self, wanted: Wanted, share: u64) -> Option<Example> {
        self.refuter.find(wanted, self.units / 1000 * share)
    }

    fn find_lone_failure(&mut self, share: u64) -> Option<Example> {
        [0, 1].into_iter().find_map(|side| self.find(Wanted::FailureOf(side), share))
    }

    /// No proof counts if the program has effects.
    fn proves(&mut self, share: u64, work: impl FnOnce(&mut Prover) -> bool) -> bool {
        let Attempt { driver, units, prover, .. } = self;
        let is_pure = || driver.effect.get().is_none();
        is_pure() && driver.budget.lend(*units / 1000 * share, || work(prover)) && is_pure()
    }

    fn equality(&self, given: &[Term]) -> Goal {
        let [left, right] = self.sides.clone().map(|side| vec![side]);
        Goal { given: given.to_vec(), left, right, ..Goal::default() }
    }

    /// Where both have a value. Each way has a short turn first, since most proofs are short.
    fn are_equal(&mut self) -> bool {
        let (driver, goal) = (self.driver, self.equality(&self.sides));
        let has_invariant = |prover: &mut Prover| {
            let sides = (goal.left.clone(), goal.right.clone());
            holds_everywhere(driver, prover.rules_for_values(), sides, Relation::Equal)
        };
        driver.budget.lend(self.units / 20, || self.prover.prepare());
        [(10, 10), (100, 400)].into_iter().any(|(for_invariants, for_induction)| {
            self.proves(for_invariants, has_invariant)
                || self.proves(for_induction, |it| it.prove(&goal))
        })
    }

    fn are_total(&mut self, share: u64) -> bool {
        let goal = Goal { owed: self.sides.to_vec(), ..Goal::default() };
        self.proves(share, |prover| prover.prove(&goal))
    }

    /// Whether each has a value if the other has. To say that it is the same may help the induction.
    fn fail_together(&mut self, share: u64) -> bool {
        self.sides.clone().iter().all(|side| {
            let equality = self.equality(side.alone());
            let bare =
                Goal { given: vec![side.clone()], owed: self.sides.to_vec(), ..Goal::default() };
            [equality, bare].iter().any(|goal| self.proves(share / 2, |prover| prover.prove(goal)))
        })
    }
}
