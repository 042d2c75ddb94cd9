//! The instances of ancestors and lemmas that bear on a goal, and the goals that they turn it into.

use super::knowledge::Knowledge;
use super::measures::{Link, Path};
use crate::equations::driving::{Goal, Halt, Truth, cancelled, compare, for_each_match};
use crate::equations::terms::{
    Substitution, Term, Terms, Var, add_new, calls, contains, has_call, outer_calls, replaced,
    substituted, value_of, vars,
};

const MAX_SUBSTITUTIONS: usize = 30;
const MAX_MATCHES: usize = 4;

/// What an ancestor or a lemma says of some values, once the calls that are owed have values.
pub struct Instance {
    /// Those of one ancestor or lemma have the same.
    source: usize,
    link: Option<Link>,
    owed: Terms,
    left: Terms,
    right: Terms,
    /// They have values.
    given: Terms,
}

/// A goal that implies the one in hand, if the links are allowed and the calls have values.
pub struct Move {
    /// `None` if nothing is left to prove.
    pub goal: Option<Goal>,
    pub links: Vec<Link>,
    pub owed: Terms,
}

/// When it is shown that the calls which an instance owes have values.
#[derive(Clone, Copy, PartialEq)]
enum Debt {
    /// Only those are used that owe none.
    None,
    /// With the rest of the claim. Until then nothing that the instance says may be assumed.
    Later,
    First,
}

impl Knowledge<'_> {
    /// Those of the nearest ancestors come first.
    pub fn instances(&self, goal: &Goal, path: &Path) -> Vec<Instance> {
        let (mut all, targets) = (Vec::new(), calls(&goal.parts().collect::<Vec<_>>().concat()));
        for (place, ancestor) in path.ancestors.iter().enumerate().rev() {
            let (now, mut seen) = (goal.origin[place].inner(), Vec::new());
            for partial in self.substitutions(&ancestor.goal, goal, &targets) {
                for mut values in completions(partial, &ancestor.vars, now) {
                    values.sort_by_key(|(var, _)| *var);
                    if seen.contains(&values) {
                        continue;
                    }
                    seen.push(values.clone());
                    self.driver.budget.spend(20 + 4 * values.len() * (place + 1));
                    let Some(link) = path.link(place, &values, goal) else { continue };
                    let instance = self.instance(&ancestor.goal, &values, goal);
                    all.extend(instance.map(|it| Instance {
                        source: place,
                        link: Some(link),
                        ..it
                    }));
                }
            }
        }
        for (lemma, source) in self.lemmas.iter().zip(path.ancestors.len()..) {
            let count = lemma.vars().len();
            for values in self.substitutions(lemma, goal, &targets) {
                let instance = (values.len() == count).then(|| self.instance(lemma, &values, goal));
                all.extend(instance.flatten().map(|it| Instance { source, ..it }));
            }
        }
        all
    }

    /// Values for some variables of `general`, which make some of its calls those of the goal.
    fn substitutions(&self, general: &Goal, goal: &Goal, targets: &[Term]) -> Vec<Substitution> {
        let (mut all, budget) = (vec![Substitution::new()], &self.driver.budget);
        let fact =
            |(call, value): &(Terms, Terms)| [&call[..], &[Term::parens(value.clone())]].concat();
        let facts = Vec::from_iter(goal.equal.iter().map(fact));
        let targets = Vec::from_iter(targets.iter().map(|it| vec![it.clone()]));
        let own = calls(&general.parts().collect::<Vec<_>>().concat());
        let own = own.into_iter().map(|call| (vec![call], &targets));
        for (trigger, targets) in general.equal.iter().map(|it| (fact(it), &facts)).chain(own) {
            let (needed, mut longer) = (vars(&trigger), Vec::new());
            for values in &all {
                let is_bound = needed.iter().all(|var| value_of(values, *var).is_some());
                let is_alike =
                    |it: &&Terms| it.first().map(Term::head) == trigger.first().map(Term::head);
                for target in targets.iter().filter(is_alike).filter(|_| !is_bound) {
                    let most = longer.len() + MAX_MATCHES;
                    for_each_match((&trigger, target), values, budget, &mut |found| {
                        longer.push(found.clone());
                        longer.len() >= most
                    });
                }
            }
            for mut values in longer {
                values.sort_by_key(|(var, _)| *var);
                add_new(&mut all, values);
            }
            all.sort_by_key(|values| std::cmp::Reverse(values.len()));
            if all.len() > MAX_SUBSTITUTIONS {
                all.drain(MAX_SUBSTITUTIONS - 1..all.len() - 1);
            }
        }
        all
    }

    fn instance(&self, general: &Goal, values: &Substitution, goal: &Goal) -> Option<Instance> {
        self.driver.budget.spend(10 + 2 * general.size());
        let own = general.mapped(|terms| substituted(terms, values));
        let mut evaluation = self.within(goal);
        let mut needed = Vec::from_iter(values.iter().flat_map(|(_, value)| outer_calls(value)));
        needed.extend(own.given);
        needed = evaluation.evaluate(&needed).ok()?;
        let mut truth = |(a, b): &(Terms, Terms)| {
            let (a, b) = (evaluation.evaluate(a).ok()?, evaluation.evaluate(b).ok()?);
            let truth = compare(&a, &b, &goal.unequal);
            needed.extend(a.into_iter().chain(b));
            Some(truth)
        };
        let holds = own.equal.iter().all(|pair| truth(pair) == Some(Truth::Yes))
            && own.unequal.iter().all(|pair| truth(pair) == Some(Truth::No));
        needed.append(&mut evaluation.dropped);
        let owed = holds.then(|| self.owed_for(&needed, goal))?;

        let parts = [own.left, own.right, own.owed].map(|part| evaluation.evaluate(&part));
        let (left, right, given) = match parts {
            [Ok(left), Ok(right), Ok(owed)] => {
                let given = outer_calls(&[&left[..], &right, &owed, &evaluation.dropped].concat());
                let (left, right) = cancelled(&left, &right);
                (left.to_vec(), right.to_vec(), given)
            }
            _ if parts.contains(&Err(Halt::Fails)) => (vec![Term::parens(vec![])], vec![], vec![]),
            _ => return None,
        };
        Some(Instance { source: 0, link: None, owed, left, right, given })
    }

    /// The move by which instances close the goal, or show that calls of its claim have values.
    pub fn sure_move(&self, goal: &Goal, instances: &[Instance]) -> Option<Move> {
        let claim = [&goal.left[..], &goal.right, &goal.owed].concat();
        let mut lacking = calls(&claim);
        lacking.retain(|call| !self.has_value(call.alone(), goal));
        instances.iter().filter(|it| it.owed.is_empty()).find_map(|instance| {
            let mut next = Move::staying(goal);
            next.add(instance);
            if compare(&instance.left, &instance.right, &goal.unequal) == Truth::No {
                return Some(Move { goal: None, ..next });
            }
            // Where the assumptions must be refuted, all that follows from them may help.
            let is_new = !self.has_value(&instance.given, goal) && instance.link.is_some();
            (lacking.iter().any(|call| contains(&instance.given, call))
                || (is_new && !has_call(&claim)))
            .then_some(next)
        })
    }

    /// For each source, direction and side, the move that rewrites there with all the instances; and
    /// those that assume what instances say of one call.
    pub fn moves(&self, goal: &Goal, instances: &[Instance]) -> Vec<Move> {
        let mut moves: Vec<Move> = Vec::new();
        for own in instances.chunk_by(|a, b| a.source == b.source) {
            for debt in [Debt::None, Debt::Later, Debt::First] {
                let usable =
                    || own.iter().filter(move |it| debt != Debt::None || it.owed.is_empty());
                let ways = [(true, true), (false, false), (true, false), (false, true)];
                let mut found =
                    Vec::from_iter(ways.map(|way| self.rewritten(goal, usable(), way, debt)));
                if debt != Debt::Later {
                    found.push(self.with_facts(goal, usable()));
                    found.extend(usable().map(|it| self.with_values(goal, it)));
                }
                for next in found {
                    let is_new = |it: &Move| it.goal != next.goal;
                    if next.goal.as_ref() != Some(goal) && moves.iter().all(is_new) {
                        moves.push(next);
                    }
                }
            }
        }
        moves
    }

    fn rewritten<'i>(
        &self,
        goal: &Goal,
        instances: impl Iterator<Item = &'i Instance>,
        (is_forward, is_on_left): (bool, bool),
        debt: Debt,
    ) -> Move {
        let (mut next, mut made) = (Move::staying(goal), Terms::new());
        let mut side = if is_on_left { goal.left.clone() } else { goal.right.clone() };
        for instance in instances {
            let Instance { left, right, link, .. } = instance;
            let (old, new) = if is_forward { (left, right) } else { (right, left) };
            // It would undo or repeat what has been done.
            let is_idle = outer_calls(old).iter().any(|call| contains(&made, call))
                || matches!((&old[..], &new[..]), ([old], [new]) if contains(new.inner(), old) && contains(&side, new));
            if old.is_empty() || is_idle || (link.is_none() && !has_call(old)) {
                continue;
            }
            self.driver.budget.spend(4 + goal.size());
            let changed = replaced(&side, old, new);
            if changed == side {
                continue;
            } else if debt == Debt::Later && !instance.owed.is_empty() {
                next.links.extend(instance.link.clone());
                next.goal.iter_mut().for_each(|own| own.owed.extend_from_slice(&instance.owed));
            } else {
                let own = next.add(instance);
                // A call that has a value has it with equals put for equals.
                for call in calls(&side) {
                    if self.has_value(call.alone(), own) {
                        own.given.push(call.with_inner(replaced(call.inner(), old, new)));
                    }
                }
            }
            made.extend(outer_calls(new));
            side = changed;
        }
        if let Some(own) = &mut next.goal {
            *(if is_on_left { &mut own.left } else { &mut own.right }) = side;
        }
        next
    }

    fn with_facts<'i>(&self, goal: &Goal, instances: impl Iterator<Item = &'i Instance>) -> Move {
        let mut next = Move::staying(goal);
        let bears = |call: &Term| {
            let inner = calls(call.alone());
            goal.parts().any(|part| inner.iter().any(|it| contains(part, it)))
        };
        for instance in instances.filter(|it| it.link.is_some()) {
            if let ([call @ Term::Call(..)], value) | (value, [call @ Term::Call(..)]) =
                (&instance.left[..], &instance.right[..])
                && !has_call(value)
                && bears(call)
            {
                next.add(instance).equal.push((vec![call.clone()], value.to_vec()));
            } else if goal.left == goal.right && !self.has_value(&instance.given, goal) {
                next.add(instance);
            }
        }
        next
    }

    /// The move that takes from an instance only that calls which are owed have values.
    fn with_values(&self, goal: &Goal, instance: &Instance) -> Move {
        let mut next = Move::staying(goal);
        let owed = &goal.owed;
        if owed.iter().any(|it| contains(&instance.given, it))
            && !instance.owed.iter().any(|it| contains(owed, it))
        {
            next.add(instance);
        }
        next
    }
}

impl Move {
    fn staying(goal: &Goal) -> Move {
        Move { goal: Some(goal.clone()), links: Vec::new(), owed: Vec::new() }
    }

    fn add(&mut self, instance: &Instance) -> &mut Goal {
        self.links.extend(instance.link.clone());
        self.owed.extend_from_slice(&instance.owed);
        let goal = self.goal.as_mut().expect("it has begun with one");
        goal.given.extend(instance.given.iter().chain(&instance.owed).cloned());
        goal
    }
}

/// Ways to give values to all of `all`. One that has none keeps what it is `now`, or else one of
/// those is a variable within that.
fn completions(partial: Substitution, all: &[Var], now: &[Term]) -> Vec<Substitution> {
    let (mut whole, first) = (partial.clone(), partial.len());
    let free = all.iter().zip(now).filter(|(var, _)| value_of(&partial, **var).is_none());
    whole.extend(free.map(|(var, value)| (*var, value.inner().to_vec())));
    let mut ways = vec![whole.clone()];
    for (place, (var, value)) in whole.iter().enumerate().skip(first) {
        let is_smaller = |part: &Var| part.kind == var.kind && *value != [Term::Var(*part)];
        for part in vars(value).into_iter().filter(is_smaller).take(MAX_MATCHES) {
            let mut way = whole.clone();
            way[place].1 = vec![Term::Var(part)];
            ways.push(way);
        }
    }
    ways
}
