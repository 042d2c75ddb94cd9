//! Takes the steps of a goal that need no choice. What is left implies the goal, for the same values.
//!
//! After it each assumed equality is a *fact*, a call with its value, or else has no calls at all.

use super::knowledge::Knowledge;
use crate::equations::driving::{Evaluation, Goal, Halt, Need, Split, Truth, cancelled, compare};
use crate::equations::terms::{Pair, Term, Terms, contains, has_call, outer_calls, size};

/// The most variables that the assumed equalities may bind.
const MAX_BINDINGS: usize = 50;

pub enum Simplified {
    Holds,
    Open(Goal),
    GivenUp,
}

impl Knowledge<'_> {
    pub fn simplify(&self, mut goal: Goal) -> Simplified {
        for _ in 0..MAX_BINDINGS {
            self.driver.budget.spend(10 + 2 * goal.size());
            let unequal = goal.unequal.clone();
            let mut evaluation = self.evaluation(&unequal);
            match self.assume(&mut goal, &mut evaluation) {
                Err(Halt::Fails) => return Simplified::Holds,
                Err(Halt::TooLarge) => break,
                Ok(()) => {}
            }
            let binding = goal.equal.iter().find_map(|(a, b)| match compare(a, b, &unequal) {
                Truth::Needs(Need::Split(Split::Equal(var, value))) if !has_call(a) => {
                    Some((var, value))
                }
                _ => None,
            });
            if let Some(binding) = binding {
                let Some(bound) = goal.substituted(&vec![binding]) else {
                    return Simplified::Holds;
                };
                goal = bound;
                continue;
            }
            match self.claim(&mut goal, &mut evaluation) {
                Err(Halt::TooLarge) => break,
                Err(Halt::Fails) => goal.claim_nothing(),
                Ok(()) if goal.left == goal.right && goal.owed.is_empty() => {
                    return Simplified::Holds;
                }
                Ok(()) => {}
            }
            goal.drop_idle_restrictions();
            return Simplified::Open(goal);
        }
        Simplified::GivenUp
    }

    /// `Halt::Fails` if the assumptions cannot hold.
    fn assume(&self, goal: &mut Goal, evaluation: &mut Evaluation) -> Result<(), Halt> {
        let (mut pairs, mut given) = (std::mem::take(&mut goal.equal), goal.given.clone());
        pairs.sort_by_key(|(a, _)| size(a));
        for (a, b) in pairs {
            let (a, b) = (evaluation.evaluate(&a)?, evaluation.evaluate(&b)?);
            given.extend(a.iter().chain(&b).cloned());
            let (a, b) = cancelled(&a, &b);
            match (compare(a, b, &goal.unequal), a, b) {
                (Truth::No, ..) => return Err(Halt::Fails),
                (Truth::Yes, ..) => {}
                (_, [call @ Term::Call(..)], value) | (_, value, [call @ Term::Call(..)])
                    if !has_call(value) =>
                {
                    add_fact(call, value.to_vec(), &mut goal.equal, evaluation)
                }
                _ => {
                    let sides = [a, b].map(|side| self.named(side, &mut goal.equal, evaluation));
                    let [a, b] = sides;
                    if compare(&a, &b, &goal.unequal) == Truth::No {
                        return Err(Halt::Fails);
                    }
                    goal.equal.push((a, b));
                }
            }
        }
        given = evaluation.evaluate(&given)?;
        given.append(&mut evaluation.dropped);
        let in_fact = |call: &Term| goal.equal.iter().any(|(fact, _)| contains(fact, call));
        let given = self.partial_calls(&given, &in_fact);
        let is_inner = |call: &Term| given.iter().any(|other| contains(other.inner(), call));
        goal.given = given.iter().filter(|call| !is_inner(call)).cloned().collect();
        Ok(())
    }

    /// `terms` with new variables for its calls, and a fact for each.
    fn named(&self, terms: &[Term], facts: &mut Vec<Pair>, evaluation: &mut Evaluation) -> Terms {
        let mut result = Vec::new();
        for term in terms {
            match term {
                Term::Call(head, _) => {
                    let value = self.driver.any_of(self.driver.definitions.output(head.callee));
                    result.extend_from_slice(&value);
                    add_fact(term, value, facts, evaluation);
                }
                _ if has_call(term.alone()) => {
                    result.push(Term::parens(self.named(term.inner(), facts, evaluation)))
                }
                _ => result.push(term.clone()),
            }
        }
        result
    }

    /// `Halt::Fails` if the claim cannot hold.
    fn claim(&self, goal: &mut Goal, evaluation: &mut Evaluation) -> Result<(), Halt> {
        (goal.left, goal.right) =
            (evaluation.evaluate(&goal.left)?, evaluation.evaluate(&goal.right)?);
        goal.owed = outer_calls(&evaluation.evaluate(&goal.owed)?);
        goal.owed.append(&mut evaluation.dropped);
        goal.cancel();
        while let ([Term::Parens(a)], [Term::Parens(b)]) = (&goal.left[..], &goal.right[..]) {
            (goal.left, goal.right) = (a.terms.clone(), b.terms.clone());
            goal.cancel();
        }
        if compare(&goal.left, &goal.right, &goal.unequal) == Truth::No {
            return Err(Halt::Fails);
        }
        let mut owed = self.owed_for(&goal.owed, goal);
        owed.retain(|call| !contains(&goal.left, call) && !contains(&goal.right, call));
        goal.owed = owed;
        Ok(())
    }
}

fn add_fact(call: &Term, value: Terms, facts: &mut Vec<Pair>, evaluation: &mut Evaluation) {
    evaluation.add_fact(call.clone(), value.clone());
    facts.push((vec![call.clone()], value));
}
