//! Throws out false goals before a proof is tried, and assumptions that a goal does not need.
//! Nothing is concluded from a test that passes.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::equations::driving::{Driver, Goal};
use crate::equations::search::{Leaf, Narrowing};
use crate::equations::terms::{Term, calls, contains, has_call, outer_calls};

/// The budget of one test, and its part that is by the size of the goal.
const TEST: u64 = 6000;
const BY_TERM: u64 = 400;

pub struct Tester<'a> {
    driver: &'a Driver<'a>,
    results: FxHashMap<Goal, bool>,
    /// Whether it only guesses, so that a test of the prover can show it false goals.
    pub is_blind: bool,
}

impl<'a> Tester<'a> {
    pub fn new(driver: &'a Driver<'a>) -> Tester<'a> {
        Tester { driver, results: FxHashMap::default(), is_blind: false }
    }

    pub fn passes(&mut self, goal: &Goal) -> bool {
        let (driver, goal) = (self.driver, goal.canonical());
        driver.budget.spend(10 + 3 * goal.size());
        if let Some(passes) = self.results.get(&goal) {
            return *passes;
        } else if self.is_blind {
            return FxBuildHasher.hash_one(&goal).count_ones() % 3 > 0;
        }
        let units = TEST + BY_TERM * goal.size().min(100) as u64;
        let breaks = |search: &mut Narrowing, units| {
            let mut leaves = std::iter::from_fn(|| search.next_leaf());
            driver.budget.lend(units, || leaves.any(|leaf| matches!(leaf, Leaf::Broken(_))))
        };
        let mut fair = Narrowing::of_some(driver, goal.clone());
        let dives = |seed| breaks(&mut Narrowing::dive(driver, goal.clone(), seed), units / 3);
        let is_broken = breaks(&mut fair, units)
            || (fair.waiting().len() > 0 && [0, 1, 2].into_iter().any(dives));
        if !driver.budget.is_spent() {
            self.results.insert(goal, !is_broken);
        }
        !is_broken && !driver.budget.is_spent()
    }

    /// Makes the change if the goal passes with it.
    fn attempt(&mut self, goal: &mut Goal, change: impl FnOnce(&mut Goal)) -> bool {
        let mut next = goal.clone();
        change(&mut next);
        let is_better = next != *goal && self.passes(&next);
        if is_better {
            *goal = next;
        }
        is_better
    }

    /// A goal that passes, without the assumptions that it does not need, unless they are of its claim.
    pub fn focused(&mut self, mut goal: Goal) -> Goal {
        let claim = [&goal.left[..], &goal.right, &goal.owed].concat();
        let assumed = goal.equal.iter().flat_map(|(call, _)| call).chain(&goal.given);
        let mut own = calls(&Vec::from_iter(assumed.cloned()));
        own.retain(|call| contains(&claim, call));
        let bare = |it: &mut Goal| (it.given, it.equal, it.unequal) = (own.clone(), vec![], vec![]);
        if self.attempt(&mut goal, bare) {
            return goal;
        }
        self.attempt(&mut goal, |it| it.unequal.clear());
        for place in (0..goal.equal.len()).rev() {
            self.attempt(&mut goal, |it| {
                let (call, _) = it.equal.remove(place);
                it.given.extend(outer_calls(&call));
            });
        }
        goal.given.extend_from_slice(&own);
        self.without_given(goal, &own)
    }

    /// The same, but the outer calls of the claim are also assumed to have values only if they must
    /// be. Those within, which are given the variables themselves, say what types these have.
    pub fn strengthened(&mut self, goal: Goal) -> Goal {
        let mut inner = calls(&Vec::from_iter(goal.given.iter().flat_map(Term::inner).cloned()));
        inner.retain(|call| !has_call(call.inner()));
        self.without_given(goal, &inner)
    }

    fn without_given(&mut self, mut goal: Goal, kept: &[Term]) -> Goal {
        // The last go first, and those of the left side are the most likely to be split.
        let left = goal.left.clone();
        goal.given.sort_by_key(|call| !contains(&left, call));
        let mut place = goal.given.len();
        while let Some(last) = place.checked_sub(1) {
            let mut inner = outer_calls(goal.given[last].inner());
            inner.retain(|call| !goal.given.contains(call));
            let (count, is_kept) = (inner.len(), kept.contains(&goal.given[last]));
            let drop = |it: &mut Goal| _ = it.given.splice(last..=last, inner);
            place = if !is_kept && self.attempt(&mut goal, drop) { last + count } else { last };
        }
        goal
    }
}
