//! One node of the process tree: the steps that need no split, and what is to be done next.

use crate::equations::driving::{
    Driver, Evaluation, Goal, Halt, Need, Split, Truth, cancelled, compare,
};
use crate::equations::terms::{Term, Terms, add_outer_calls, contains, outer_calls};

/// How many steps a node takes before others have their turn.
const FUEL: usize = 300;

pub enum Finding {
    /// It has no calls left, and is false wherever its variables have unlike values.
    IsBroken,
    /// With the call that has the need, if one has.
    Needs(Need, Option<Term>),
    TooLarge,
}

/// `None` if the goal holds.
pub fn examine(goal: &mut Goal, driver: &Driver) -> Option<Finding> {
    let unequal = goal.unequal.clone();
    let mut evaluation = Evaluation::new(driver, &unequal, FUEL);
    let mut next =
        Goal { origin: goal.origin.clone(), unequal: unequal.clone(), ..Goal::default() };
    let mut needs = Vec::new();
    match assume(goal, &mut next, &mut evaluation, &mut needs) {
        Ok(()) => {}
        Err(Halt::Fails) => return None,
        Err(Halt::TooLarge) => return Some(Finding::TooLarge),
    }
    let assumed = needs.len();
    match claim(goal, &mut next, &mut evaluation, &mut needs) {
        Ok(()) if next.left == next.right && next.owed.is_empty() => return None,
        Ok(()) => {}
        Err(Halt::Fails) => next.claim_nothing(),
        Err(Halt::TooLarge) => return Some(Finding::TooLarge),
    }
    needs.extend(next.owed.iter().chain(&next.given).cloned().map(Need::Call));
    *goal = next;
    // An assumed equality has only one case. A built-in may get its values from the other splits.
    let rank = |(place, (need, call)): &(usize, (Need, Option<Term>))| match need {
        Need::Split(Split::Equal(..)) if *place < assumed && call.is_none() => 0,
        Need::Fuel => 1,
        Need::Split(_) => 2,
        Need::Known(_) => 3,
        Need::Call(_) | Need::Run => 4,
    };
    let needs = needs.into_iter().map(|need| evaluation.innermost(need)).enumerate();
    let first = needs.min_by_key(rank);
    Some(first.map_or(Finding::IsBroken, |(_, (need, call))| Finding::Needs(need, call)))
}

/// `Halt::Fails` if the assumptions cannot hold.
fn assume(
    goal: &Goal,
    next: &mut Goal,
    evaluation: &mut Evaluation,
    needs: &mut Vec<Need>,
) -> Result<(), Halt> {
    let mut given: Terms = evaluation.evaluate(&goal.given)?;
    for (a, b) in &goal.equal {
        let (a, b) = (evaluation.evaluate(a)?, evaluation.evaluate(b)?);
        let (own_a, own_b) = cancelled(&a, &b);
        match compare(own_a, own_b, &goal.unequal) {
            Truth::No => return Err(Halt::Fails),
            Truth::Yes => {}
            Truth::Needs(need) => {
                needs.push(need);
                next.equal.push((own_a.to_vec(), own_b.to_vec()));
            }
        }
        given.extend(a.into_iter().chain(b));
    }
    given.append(&mut evaluation.dropped);
    next.given = outer_calls(&given);
    Ok(())
}

/// `Halt::Fails` if the claim cannot hold.
fn claim(
    goal: &Goal,
    next: &mut Goal,
    evaluation: &mut Evaluation,
    needs: &mut Vec<Need>,
) -> Result<(), Halt> {
    (next.left, next.right) = (evaluation.evaluate(&goal.left)?, evaluation.evaluate(&goal.right)?);
    add_outer_calls(&evaluation.evaluate(&goal.owed)?, &mut next.owed);
    add_outer_calls(&evaluation.dropped, &mut next.owed);
    next.cancel();
    match compare(&next.left, &next.right, &goal.unequal) {
        Truth::No => return Err(Halt::Fails),
        Truth::Needs(need @ Need::Call(_)) => needs.push(need),
        Truth::Needs(_) | Truth::Yes => {}
    }
    needs.extend(
        [&next.left, &next.right].into_iter().flat_map(|it| outer_calls(it)).map(Need::Call),
    );
    let given = &next.given;
    next.owed.retain(|call| !contains(given, call));
    Ok(())
}
