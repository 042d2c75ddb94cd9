//! Proves that two sides are related wherever both have values, by a finite set of configurations
//! that driving never leaves. That is how a supercompiler verifies a protocol.
//!
//! Each configuration is driven for at least one step, and each case then ends as it should, or is
//! an instance of one in the set. So by induction on the steps of a run, all runs end as they should.
//! The whistle proposes generalisations. One that leads to a wrong end is noted, and all begins anew.

use super::whistle::{embeds, generalised};
use crate::equations::driving::{
    Driver, Evaluation, Goal, Halt, Need, Rule, Split, Truth, compare, first_match,
};
use crate::equations::terms::{
    Kind, Pair, Term, Terms, calls, contains, for_each, has_call, replaced, size, substituted, vars,
};

const FUEL: usize = 2000;
const MAX_CONFIGURATIONS: usize = 400;
const MAX_SIZE: usize = 600;

#[derive(Clone, Copy, PartialEq)]
pub enum Relation {
    Equal,
    Different,
}

/// Why a set was not completed.
enum Setback {
    /// This instance of a configuration in it may end wrongly.
    Wrong(Terms),
    TooLarge,
}

struct Invariant<'a> {
    driver: &'a Driver<'a>,
    rules: &'a [Rule],
    relation: Relation,
    /// Each has the two sides in parentheses.
    configurations: Vec<Terms>,
    wrong: Vec<Terms>,
}

/// The `rules` need hold only where their calls have values.
pub fn holds_everywhere(driver: &Driver, rules: &[Rule], sides: Pair, relation: Relation) -> bool {
    let first = vec![Term::parens(sides.0), Term::parens(sides.1)];
    let mut invariant =
        Invariant { driver, rules, relation, configurations: vec![], wrong: vec![] };
    loop {
        invariant.configurations = vec![first.clone()];
        match invariant.complete() {
            Ok(()) => return true,
            Err((1.., Setback::Wrong(instance))) => invariant.wrong.push(instance),
            Err(_) => return false,
        }
    }
}

impl Invariant<'_> {
    fn covers(&self, general: &[Term], instance: &[Term]) -> bool {
        first_match(general, instance, &self.driver.budget).is_some()
    }

    /// An error has the place of the configuration that it was met in.
    fn complete(&mut self) -> Result<(), (usize, Setback)> {
        let mut place = 0;
        while let Some((own, later)) = self.configurations[place..].split_first() {
            if !later.iter().any(|other| self.covers(other, own)) {
                self.drive(own.clone()).map_err(|setback| (place, setback))?;
            }
            place += 1;
        }
        Ok(())
    }

    fn drive(&mut self, origin: Terms) -> Result<(), Setback> {
        let (driver, [left, right]) = (self.driver, [0, 1].map(|it| origin[it].inner().to_vec()));
        let mut waiting = vec![(Goal { left, right, origin, ..Goal::default() }, false)];
        while let Some((mut goal, mut has_stepped)) = waiting.pop() {
            let (unequal, steps) = (goal.unequal.clone(), driver.steps.get());
            let mut evaluation = Evaluation::new(driver, &unequal, FUEL);
            evaluation.rules = self.rules;
            (goal.left, goal.right) =
                match [&goal.left, &goal.right].map(|it| evaluation.evaluate(it)) {
                    [Err(Halt::Fails), _] | [_, Err(Halt::Fails)] => continue,
                    [Ok(left), Ok(right)] if !driver.budget.is_spent() => (left, right),
                    _ => return Err(Setback::TooLarge),
                };
            has_stepped |= driver.steps.get() > steps;
            goal.cancel();
            goal.owed.clear();
            let sides = vec![Term::parens(goal.left.clone()), Term::parens(goal.right.clone())];
            let split = match (self.relation, compare(&goal.left, &goal.right, &unequal)) {
                (Relation::Equal, Truth::Yes) | (Relation::Different, Truth::No) => continue,
                (Relation::Different, Truth::Needs(Need::Split(split @ Split::Equal(..)))) => split,
                _ => {
                    let all = calls(&sides);
                    let Some(call) = all.iter().find(|call| !has_call(call.inner())) else {
                        return Err(wrong(&goal.origin, &sides));
                    };
                    match evaluation.need(call) {
                        Need::Split(_) | Need::Fuel if has_stepped && self.is_loop(call) => {
                            self.add(merged(&sides), &goal.origin, &sides)?;
                            continue;
                        }
                        Need::Split(split) => split,
                        Need::Known(_) => {
                            let value = self.any_value(call);
                            let general = goal.mapped(|it| replaced(it, call.alone(), &value));
                            waiting.push((Goal { origin: goal.origin, ..general }, has_stepped));
                            continue;
                        }
                        _ => return Err(Setback::TooLarge),
                    }
                }
            };
            let cases = goal.cases(&split, driver).into_iter().rev().flatten();
            waiting.extend(cases.map(|case| (case, has_stepped)));
            if waiting.len() > MAX_SIZE || size(&sides) > MAX_SIZE {
                return Err(Setback::TooLarge);
            }
        }
        Ok(())
    }

    fn is_loop(&self, call: &Term) -> bool {
        let definitions = self.driver.definitions;
        call.function().is_some_and(|id| definitions.cycles.is_cyclic(id))
    }

    fn any_value(&self, call: &Term) -> Terms {
        let callee = call.head().expect("it is a call").callee;
        self.driver.any_of(self.driver.definitions.output(callee))
    }

    /// Sees that some configuration of the set covers `new`, which `origin` has led to as `sides`.
    fn add(&mut self, new: Terms, origin: &[Term], sides: &[Term]) -> Result<(), Setback> {
        let (driver, budget) = (self.driver, &self.driver.budget);
        if let Some(values) = self.wrong.iter().find_map(|it| first_match(sides, it, budget)) {
            return Err(wrong(&substituted(origin, &values), &[]));
        } else if self.configurations.iter().any(|old| self.covers(old, &new)) {
            return Ok(());
        }
        let earlier = self.configurations.iter().rev().filter(|old| embeds(old, &new, driver));
        let mut proposed =
            Vec::from_iter(earlier.map(|old| generalised(old, &new, &mut vec![], driver)));
        proposed.sort_by_key(|it| std::cmp::Reverse(size(it)));
        // The value of an inner loop may not matter.
        let all = calls(&new);
        let inner = all.iter().find(|call| !has_call(call.inner()));
        let inner = inner.filter(|call| all.iter().any(|outer| contains(outer.inner(), call)));
        let without =
            inner.map(|call| merged(&replaced(&new, call.alone(), &self.any_value(call))));
        let is_safe = |general: &Terms| !self.wrong.iter().any(|it| self.covers(general, it));
        let chosen = without.into_iter().chain(proposed).chain([new]).find(is_safe);
        self.configurations.push(chosen.unwrap_or_else(|| sides.to_vec()));
        if self.configurations.len() > MAX_CONFIGURATIONS { Err(Setback::TooLarge) } else { Ok(()) }
    }
}

/// The least instance of `origin` in which the variables of `end` are as they were.
fn wrong(origin: &[Term], end: &[Term]) -> Setback {
    let is_idle = |var: &_| !contains(end, &Term::Var(*var));
    let idle = vars(origin).into_iter().filter(|var| var.kind == Kind::Expr).filter(is_idle);
    Setback::Wrong(substituted(origin, &Vec::from_iter(idle.map(|var| (var, Terms::new())))))
}

/// The same expressions, with one e-variable for neighbours that are nowhere else.
fn merged(terms: &[Term]) -> Terms {
    fn within(terms: &[Term], is_alone: &dyn Fn(&Term) -> bool) -> Terms {
        let mut result = Terms::from_iter(terms.iter().map(|term| match term.inner() {
            [] => term.clone(),
            inner => term.with_inner(within(inner, is_alone)),
        }));
        result.dedup_by(|a, b| is_alone(a) && is_alone(b));
        result
    }
    let mut open = Vec::new();
    for_each(terms, &mut |term| {
        open.extend(matches!(term, Term::Var(_) if term.is_open()).then_some(term))
    });
    within(terms, &|term| open.iter().filter(|it| **it == term).count() == 1)
}
