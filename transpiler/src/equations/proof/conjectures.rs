//! Lemmas that a goal may need, and is no instance of. Most are false, and are left to the tests.

use super::knowledge::Knowledge;
use super::slots::{Opening, Slots};
use crate::equations::driving::{Driver, Goal};
use crate::equations::terms::{Kind, Term, Terms, calls, has_call, has_var, outer_calls, replaced};
use crate::graph::FnId;

/// The most functions that are tried for joining a value to an accumulator.
const MAX_JOINS: usize = 4;

/// That the two are equal where both have values.
fn equality(left: Terms, right: Terms) -> Goal {
    Goal { given: outer_calls(&[&left[..], &right].concat()), left, right, ..Goal::default() }
}

/// A call of the function on any argument that has its format.
pub fn general_call(function: FnId, driver: &Driver) -> Term {
    let definitions = driver.definitions;
    Term::call(definitions.head(function), driver.any_of(definitions.input(function)))
}

impl Knowledge<'_> {
    /// That a call only gives back a slot of its argument, or joins the two that it has.
    pub fn plain_meanings(&self, call: &Term) -> Vec<Terms> {
        match Slots::of(call, self.driver).as_ref().map(|it| &it.values[..]) {
            Some([only]) => vec![only.clone()],
            Some([a, b]) => {
                let joined = [[&a[..], b].concat(), [&b[..], a].concat()];
                joined.iter().flat_map(|it| [it.clone(), vec![Term::parens(it.clone())]]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// What one side would be if an accumulator in it did not begin as a constant.
    pub fn conjectures(&self, goal: &Goal) -> Vec<Goal> {
        let mut all = Vec::new();
        for (side, value) in [(&goal.left, &goal.right), (&goal.right, &goal.left)] {
            for call in calls(side) {
                let Some(slots) = Slots::of(&call, self.driver) else { continue };
                let places = 0..slots.values.len();
                for place in
                    places.filter(|it| !has_var(&slots.values[*it]) && slots.values.len() > 1)
                {
                    for Opening { value: opened, var } in slots.openings(place, self.driver) {
                        let general = slots.with(place, opened);
                        let left = replaced(side, call.alone(), &[general.call()]);
                        let rights = self.joins(value, &var).into_iter();
                        all.extend(rights.map(|right| equality(left.clone(), right)));
                        all.extend(self.continued(&general, place, value));
                    }
                }
            }
        }
        self.driver.budget.spend(all.iter().map(Goal::size).sum());
        all
    }

    /// Ways to put a value together with an accumulator.
    fn joins(&self, value: &[Term], var: &Term) -> Vec<Terms> {
        let both = |value: &[Term]| [[value, var.alone()].concat(), [var.alone(), value].concat()];
        let mut all = Vec::from(both(value));
        if let [Term::Parens(group)] = value {
            all.extend(both(&group.terms).map(|it| vec![Term::parens(it)]));
        }
        let definitions = self.driver.definitions;
        let is_binary = |id: &&FnId| {
            definitions.cycles.is_cyclic(**id)
                && !definitions.is_continuation(**id)
                && definitions.input(**id).len() == 2
        };
        for id in definitions.used.iter().filter(is_binary).take(MAX_JOINS) {
            let Some(slots) = Slots::of(&general_call(*id, self.driver), self.driver) else {
                continue;
            };
            for place in [0, 1] {
                let call = slots.with(place, value.to_vec()).with(1 - place, vec![var.clone()]);
                all.push(vec![call.call()]);
            }
        }
        all
    }

    /// For a machine whose code is computed: with more code after that, it goes on to this with the
    /// value on its stack, which is the slot at `stack`.
    fn continued(&self, slots: &Slots, stack: usize, value: &[Term]) -> Vec<Goal> {
        let mut all = Vec::new();
        let below = &slots.values[stack];
        let tops = [value.to_vec(), vec![Term::parens(value.to_vec())]];
        let mut stacks = Vec::from_iter(
            tops.iter().flat_map(|it| [[&it[..], below].concat(), [&below[..], it].concat()]),
        );
        if slots.kind(stack) != Kind::Expr {
            stacks = stacks.into_iter().map(|it| vec![Term::parens(it)]).collect();
        }
        for place in (0..slots.values.len()).filter(|it| has_call(&slots.values[*it])) {
            let code = &slots.values[place];
            let mut longer = slots.openings(place, self.driver);
            // A compiler may take the code that is to follow.
            if let Some(inner) = code.first().and_then(|it| Slots::of(it, self.driver)) {
                for own in (0..inner.values.len()).filter(|it| !has_var(&inner.values[*it])) {
                    longer.extend(inner.openings(own, self.driver).into_iter().map(|it| Opening {
                        value: [&[inner.with(own, it.value).call()], &code[1..]].concat(),
                        ..it
                    }));
                }
            }
            for Opening { value, var } in longer {
                let (left, rest) = (slots.with(place, value), slots.with(place, vec![var]));
                let rights = stacks.iter().map(|it| rest.with(stack, it.clone()).call());
                all.extend(rights.map(|right| equality(vec![left.call()], vec![right])));
            }
        }
        all
    }
}
