//! Runs a test. For a property that is the search for a counterexample, and for a small one.

use std::collections::HashSet;
use std::mem::discriminant;

use super::super::own::keeping_values;
use super::case::{Effort, Finding, Judgement, Trial};
use super::grammar::Sorts;
use super::report::{Outcome, Verdict};
use super::shrinking::{as_text, find_simpler, recast};
use super::values::{LARGE, Values, largest_number};
use crate::storage::Expr;

/// The steps of a call with random values, at first.
const BRIEF: u64 = 20_000;
/// A property whose cases take more on average has fewer of them.
const STEPS_PER_CASE: u64 = 5_000;
/// So many cases may be tried for each applicable one that is wanted.
const PATIENCE: usize = 10;
/// How many simpler values are tried, and how many steps they may take in all.
const SHRINKS: usize = 5_000;
const SHRINKING_STEPS: u64 = 50 * BRIEF;
/// So many costly cases are made small and run to their end, which tells them from endless ones.
const FINISHED: usize = 3;
/// A property with fewer different applicable cases must not have this many times as many others.
const ENOUGH: usize = 30;
const RARITY: usize = 20;

/// The different cases so far.
#[derive(Default)]
struct Counts {
    seen: HashSet<Vec<Expr>>,
    applicable: usize,
    outside: usize,
    too_long: usize,
    first_outside: Option<Vec<Expr>>,
}

impl Trial<'_> {
    pub fn run(&mut self) -> Outcome {
        keeping_values(|| {
            if !self.plan.variables.is_empty() {
                return self.search();
            }
            let case = self.judge(&[], Effort::Full);
            self.outcome("", &[], case)
        })
    }

    /// The failure that these values lead to, if they are a counterexample.
    pub fn refute(&mut self, values: Vec<Expr>, heading: &str) -> Option<Outcome> {
        let case = self.judge(&values, Effort::Full);
        // The search for them may have used up the time.
        (!matches!(case.finding, Finding::Ends(_))).then_some(())?;
        let (values, case) = self.counterexample(values, case, Effort::Brief(BRIEF))?;
        Some(self.outcome(heading, &values, case))
    }

    fn search(&mut self) -> Outcome {
        let (wanted, seed) = (self.setup.cases, self.setup.seed);
        let (mut random, mut counts) = (Values::new(self.plan, seed), Counts::default());
        let (mut budget, mut finished) = (BRIEF, 0);
        for number in 0..wanted.saturating_mul(PATIENCE) {
            let most_steps = STEPS_PER_CASE.saturating_mul(wanted as u64);
            if counts.applicable == wanted
                || (counts.applicable >= ENOUGH && self.steps > most_steps)
            {
                break;
            }
            let mut values = random.next(number);
            if !counts.seen.insert(values.clone()) {
                continue;
            }
            let mut case = self.judge(&values, Effort::Brief(budget));
            if matches!(case.finding, Finding::Costly) {
                random.lower(&values);
                if finished == FINISHED || largest_number(&values) > LARGE {
                    counts.too_long += 1;
                    continue;
                }
                finished += 1;
                (values, _) = self.shrink(values, case, Effort::Brief(budget));
                let before = self.steps;
                case = self.judge(&values, Effort::Full);
                budget = budget.max(2 * (self.steps - before));
            }
            let is_applicable = matches!(case.finding, Finding::Holds);
            if let Some((values, case)) =
                self.counterexample(values.clone(), case, Effort::Brief(budget))
            {
                let (tried, option) = (counts.seen.len(), self.setup.seed_option);
                let heading =
                    format!("a counterexample, shrunk from case {tried} of {option}{seed}:\n");
                return self.outcome(&heading, &values, case);
            }
            let is_of_its_type = random.note(is_applicable);
            if is_applicable {
                counts.applicable += 1;
            } else if is_of_its_type {
                counts.outside += 1;
                counts.first_outside.get_or_insert(values);
            }
        }
        self.summed_up(counts)
    }

    fn summed_up(
        &self,
        Counts { applicable, outside, too_long, first_outside, .. }: Counts,
    ) -> Outcome {
        let seed = self.setup.seed;
        let mut summary = format!("{applicable} case{}", if applicable == 1 { "" } else { "s" });
        for (count, what) in [(outside, "more outside the domain"), (too_long, "too long to run")] {
            summary.extend((count > 0).then(|| format!(", {count} {what}")));
        }
        summary += &format!(", seed {seed}");
        let enough = ENOUGH.min(self.setup.cases);
        if applicable >= enough || (applicable > 0 && outside + too_long < RARITY * applicable) {
            return Outcome::new(Verdict::Passed, summary);
        }
        let example = first_outside.map(|it| format!("one that was not:\n{}", self.listed(&it)));
        let report = format!(
            "it was hardly ever applicable: {summary}\n{}help: a case does not count if a function \
             fails on the values, or they are not of its type;\n      declare the types with `*$TYPE`, \
             and name each variable after one\n",
            example.unwrap_or_default()
        );
        Outcome { verdict: Verdict::Inapplicable, summary: String::new(), report }
    }

    /// The smallest form of the case, if it is one.
    fn counterexample(
        &mut self,
        values: Vec<Expr>,
        case: Judgement,
        effort: Effort,
    ) -> Option<(Vec<Expr>, Judgement)> {
        match case.finding {
            Finding::Holds | Finding::Outside | Finding::Costly => return None,
            Finding::Ends(_) => return Some((values, case)),
            _ => {}
        }
        let (mut values, mut case) = self.shrink(values, case, effort);
        // Characters are the easiest to read. For a failure they might be the wrong sort.
        if let (Finding::Differ(..), Some(text)) = (&case.finding, as_text(&values))
            && let other @ Judgement { finding: Finding::Differ(..), .. } =
                self.judge(&text, effort)
        {
            (values, case) = self.shrink(text, other, effort);
        }
        if matches!(case.finding, Finding::FailsLater(..))
            && self.holds_for_another_sort(&values, effort)
        {
            return None;
        }
        // A test that reads the clock may not fail again.
        let again = self.judge(&values, Effort::Full);
        let is_alike = discriminant(&again.finding) == discriminant(&case.finding);
        Some((values, if is_alike { again } else { case }))
    }

    /// So the failure is that of a sum of words, say, which no declaration has ruled out.
    fn holds_for_another_sort(&mut self, values: &[Expr], effort: Effort) -> bool {
        let mut others = [Sorts::Number, Sorts::Char, Sorts::Word].into_iter();
        others.any(|sort| {
            let judged = recast(values, sort).map(|values| self.judge(&values, effort));
            judged.is_some_and(|case| matches!(case.finding, Finding::Holds))
        })
    }

    /// Simpler values with the same kind of finding.
    fn shrink(
        &mut self,
        mut values: Vec<Expr>,
        mut case: Judgement,
        effort: Effort,
    ) -> (Vec<Expr>, Judgement) {
        let (mut left, most_steps) = (SHRINKS, self.steps + SHRINKING_STEPS);
        let mut takes = |values: &[Expr]| {
            if left == 0 || self.steps > most_steps {
                return false;
            }
            let simpler = self.judge(values, effort);
            left = if matches!(simpler.finding, Finding::Ends(_)) { 0 } else { left - 1 };
            let is_alike = discriminant(&simpler.finding) == discriminant(&case.finding);
            is_alike.then(|| case = simpler).is_some()
        };
        while let Some(simpler) = find_simpler(&values, &mut takes) {
            values = simpler;
        }
        (values, case)
    }
}
