//! Throws out false goals before a proof is tried, and assumptions that a goal does not need.
//! Nothing is concluded from a test that passes.

use rustc_hash::FxHashMap;

use crate::equations::driving::{Driver, Goal};
use crate::equations::search::{Leaf, Narrowing};
use crate::equations::terms::{contains, outer_calls};

/// The budget of one test, and its part that is by the size of the goal.
const TEST: u64 = 6000;
const BY_TERM: u64 = 400;

pub struct Tester<'a> {
    driver: &'a Driver<'a>,
    results: FxHashMap<Goal, bool>,
}

impl<'a> Tester<'a> {
    pub fn new(driver: &'a Driver<'a>) -> Tester<'a> {
        Tester { driver, results: FxHashMap::default() }
    }

    pub fn passes(&mut self, goal: &Goal) -> bool {
        let (driver, goal) = (self.driver, goal.canonical());
        driver.budget.spend(10 + 3 * goal.size());
        if let Some(passes) = self.results.get(&goal) {
            return *passes;
        }
        let mut search = Narrowing::of_some(driver, goal.clone());
        let units = TEST + BY_TERM * goal.size().min(100) as u64;
        let is_broken = driver.budget.lend(units, || {
            std::iter::from_fn(|| search.next_leaf()).any(|leaf| matches!(leaf, Leaf::Broken(_)))
        });
        if !driver.budget.is_spent() {
            self.results.insert(goal, !is_broken);
        }
        !is_broken && !driver.budget.is_spent()
    }

    /// A goal that passes, with as few assumptions as it needs for that. It implies the first.
    pub fn strengthened(&mut self, mut goal: Goal) -> Goal {
        let claim = [&goal.left[..], &goal.right, &goal.owed].concat();
        let mut attempt = |goal: &mut Goal, change: &dyn Fn(&mut Goal)| {
            let mut next = goal.clone();
            change(&mut next);
            let is_better = next != *goal && self.passes(&next);
            if is_better {
                *goal = next;
            }
            is_better
        };
        if attempt(&mut goal, &|it| (it.given, it.equal, it.unequal) = Default::default()) {
            return goal;
        }
        attempt(&mut goal, &|it| {
            it.given.retain(|call| contains(&claim, call));
            it.equal.clear();
            it.unequal.clear();
        });
        attempt(&mut goal, &|it| it.unequal.clear());
        for place in (0..goal.equal.len()).rev() {
            attempt(&mut goal, &|it| {
                let (call, _) = it.equal.remove(place);
                it.given.extend(outer_calls(&call));
            });
        }
        // The last go first: those that are not in the claim, and then those of the right side.
        let left = goal.left.clone();
        goal.given.sort_by_key(|call| (!contains(&claim, call), !contains(&left, call)));
        let mut place = goal.given.len();
        while let Some(last) = place.checked_sub(1) {
            let mut inner = outer_calls(goal.given[last].inner());
            inner.retain(|call| !goal.given.contains(call));
            let is_dropped =
                attempt(&mut goal, &|it| _ = it.given.splice(last..=last, inner.clone()));
            place = if is_dropped { last + inner.len() } else { last };
        }
        goal
    }
}
