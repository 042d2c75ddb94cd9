//! The values for which the two sides have the same value.

use std::fmt;

use refal_rt::compiler::is_reserved;
use rustc_hash::FxHashSet;

use super::driving::{Driver, Effort, Goal};
use super::notation::Values;
use super::proof::{Relation, holds_everywhere};
use super::running::{Run, Runner};
use super::search::{Leaf, Narrowing, instance};
use super::terms::Term;
use super::theory::Equation;

/// It asks whether any waiting node can have an answer only if there are so few.
const MAX_DISMISSED: usize = 200;
/// The budget of the first turn of the search. Each further one has four times that of the last.
const FIRST_TURN: u64 = 20_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ending {
    /// There are no more answers.
    Complete,
    AtLimit,
    OutOfBudget,
    /// The search has ended, but it has passed over values that it could not decide.
    WithGaps,
}

/// How a search has ended, and after how many answers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Answers {
    pub count: usize,
    pub ending: Ending,
}

impl Equation {
    /// Gives `found` each answer, small ones first, for as long as it says `true`. No two have an
    /// instance in common, and one of each has been run. With a `limit`, the effort is for each.
    pub fn solve(
        &self,
        Effort(units): Effort,
        limit: Option<usize>,
        found: &mut dyn FnMut(Values) -> bool,
    ) -> Answers {
        let units = units / 3;
        let driver = Driver::new(&self.definitions, units);
        let sides = self.calls().map(|side| vec![side]).into();
        let mut goal = Goal { equal: vec![sides], origin: self.parameters(), ..Goal::default() };
        goal.claim_nothing();
        let (mut search, mut runner) = (Narrowing::of_all(&driver, goal), Runner::new(self, units));
        let (mut shown, mut turn, mut spent) = (FxHashSet::default(), FIRST_TURN, 0);
        let ending = loop {
            let (before, is_at_limit) = (driver.budget.left(), Some(shown.len()) == limit);
            let allowed = if is_at_limit { FIRST_TURN } else { turn.saturating_sub(spent) };
            let leaf = driver.budget.lend(allowed, || search.next_leaf());
            spent += before - driver.budget.left();
            match leaf {
                Some(_) if is_at_limit => break Ending::AtLimit,
                Some(leaf) => match self.answer(leaf, &driver, &mut runner) {
                    Ok(Some(values)) if shown.insert(values.clone()) => {
                        if limit.is_some() {
                            driver.budget.set(units);
                        }
                        if !found(values) {
                            break Ending::AtLimit;
                        }
                    }
                    Ok(_) => {}
                    Err(Undecided) => search.has_gaps = true,
                },
                None if driver.budget.lend(turn, || has_no_answers(&search, &driver)) => {
                    let has_gaps = search.has_gaps || driver.effect.get().is_some();
                    break if has_gaps { Ending::WithGaps } else { Ending::Complete };
                }
                None if is_at_limit => break Ending::AtLimit,
                None if driver.budget.is_spent() => break Ending::OutOfBudget,
                None => (turn, spent) = (turn.saturating_mul(4), 0),
            }
        };
        Answers { count: shown.len(), ending }
    }

    fn answer(
        &self,
        leaf: Leaf,
        driver: &Driver,
        runner: &mut Runner,
    ) -> Result<Option<Values>, Undecided> {
        let (is_certain, mut goal) = match leaf {
            Leaf::Broken(goal) => (true, goal),
            Leaf::Unclear(goal) if goal.vars().is_empty() => (false, goal),
            Leaf::Unclear(_) => return Err(Undecided),
        };
        let values = instance(&goal, &self.definitions);
        match runner.run(&values, driver) {
            [Run::Value(left), Run::Value(right)] if left == right => {
                let is_mark =
                    |terms: &[Term]| matches!(terms, [Term::Symbol(it)] if is_reserved(*it));
                goal.unequal.retain(|(a, b)| !is_mark(a) && !is_mark(b));
                Ok(Some(Values::new(self, &goal.origin, &goal.unequal)))
            }
            [Run::Stopped(_), _] | [_, Run::Stopped(_)] => Err(Undecided),
            _ if is_certain => Err(Undecided),
            _ => Ok(None),
        }
    }
}

struct Undecided;

/// Whether it can be proved that the nodes which still wait lead to no answer.
fn has_no_answers(search: &Narrowing, driver: &Driver) -> bool {
    let is_dismissed = |goal: &Goal| {
        let differ = |sides| holds_everywhere(driver, &[], sides, Relation::Different);
        goal.equal.iter().cloned().any(differ)
    };
    search.waiting().len() <= MAX_DISMISSED && search.waiting().all(is_dismissed)
}

impl fmt::Display for Answers {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let count = match self.count {
            0 => "0 answers".into(),
            1 => "1 answer".into(),
            count => format!("{count} answers"),
        };
        match self.ending {
            Ending::Complete if self.count == 0 => write!(out, "there are no answers"),
            Ending::Complete => write!(out, "no more answers: {count} in all"),
            Ending::AtLimit => write!(out, "stopped at the limit of {count}; there may be others"),
            Ending::OutOfBudget => {
                write!(out, "the budget is spent, with {count} found; there may be others")
            }
            Ending::WithGaps => {
                write!(out, "{count} found, but not all values could be tried; there may be others")
            }
        }
    }
}
