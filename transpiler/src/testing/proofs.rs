//! Asks `equations` about a property that random values have not refuted.
//!
//! It knows nothing of declared types, so an example that it finds is judged as a random one is.

use refal_rt::Expr;
use refal_rt::generated::refal_testing::{Outcome, Trial, Verdict};

use super::linking::Test;
use crate::equations::{self, Effort, Example, Proof, Theory};
use crate::load::Unit;
use crate::source::Source;

pub struct Prover<'u> {
    units: &'u [Unit],
    /// It is made for the first property.
    theory: Option<Option<Theory>>,
}

impl<'u> Prover<'u> {
    pub fn new(units: &'u [Unit]) -> Prover<'u> {
        Prover { units, theory: None }
    }

    fn verdict(&mut self, test: &Test) -> Option<equations::Verdict> {
        let (tested, syntax) = (test.of(self.units), &self.units[test.module].syntax);
        // A proof would be of plain Refal, which a module with `*$TYPES` is not.
        if tested.variables.is_empty() || tested.expects_failure || syntax.has_types() {
            return None;
        }
        let theory = self.theory.get_or_insert_with(|| Theory::new(self.units, syntax.chars).ok());
        let source = Source::new(&test.path, &tested.code);
        Some(
            theory
                .as_mut()?
                .equation(source, Some(test.module))
                .ok()?
                .prove_partially(Effort::QUICK),
        )
    }

    /// `sampled` is what `trial` has come to.
    pub fn improve(&mut self, test: &Test, trial: &mut Trial, sampled: Outcome) -> Outcome {
        if !matches!(sampled.verdict, Verdict::Passed | Verdict::Inapplicable) {
            return sampled;
        }
        let units = self.units;
        let mut refute = |Example { values, .. }: Example| {
            let value = |name: &str| values.values.iter().find(|it| it.0 == name)?.1.parse().ok();
            let names = test.of(units).variables.iter().map(|it| &*it.text);
            let values: Option<Vec<Expr>> = names.map(value).collect();
            trial.refute(values?, "a counterexample, shrunk from one that the prover has found:\n")
        };
        let improved = match self.verdict(test) {
            Some(equations::Verdict::Proved(Proof { is_total: true, .. })) => {
                let (summary, report) = ("proved".into(), String::new());
                Some(Outcome { verdict: Verdict::Passed, summary, report })
            }
            Some(equations::Verdict::Proved(Proof { exception, trusts_mu, .. })) => {
                exception.and_then(refute).or_else(|| {
                    let summary =
                        format!("proved where both sides have a value; {}", sampled.summary);
                    let is_passed = sampled.verdict == Verdict::Passed && !trusts_mu;
                    is_passed.then(|| Outcome {
                        verdict: Verdict::Passed,
                        summary,
                        report: String::new(),
                    })
                })
            }
            Some(equations::Verdict::Refuted(example)) => refute(example),
            Some(equations::Verdict::Unknown(_)) | None => None,
        };
        improved.unwrap_or(sampled)
    }
}
