//! Lemmas that a goal may need, and is no instance of. Most are false, and are left to the tests.

use super::knowledge::Knowledge;
use super::slots::{Opening, Slots};
use crate::equations::driving::{Driver, Goal};
use crate::equations::terms::{
    Kind, Term, Terms, calls, has_call, has_var, outer_calls, replaced, vars,
};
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
            let first = all.len();
            for call in calls(side) {
                let Some(slots) = Slots::of(&call, self.driver) else { continue };
                for place in (0..slots.values.len()).filter(|_| slots.values.len() > 1) {
                    if has_var(&slots.values[place]) {
                        all.extend(self.continued(&slots, place, value));
                        continue;
                    }
                    for Opening { value: opened, var } in slots.openings(place, self.driver) {
                        let general = slots.with(place, opened);
                        let left = replaced(side, call.alone(), &[general.call()]);
                        let rights = self.joins(value, &var).into_iter();
                        all.extend(rights.map(|right| equality(left.clone(), right)));
                        all.extend(self.continued(&general, place, value));
                    }
                }
            }
            // It assumes of its sides what the goal does.
            for conjecture in &mut all[first..] {
                let sides = [(&conjecture.left, side), (&conjecture.right, value)].into_iter();
                let assumed = sides.filter(|(_, original)| self.has_value(original, goal));
                conjecture.given = assumed.flat_map(|(own, _)| outer_calls(own)).collect();
            }
        }
        self.driver.budget.spend(all.iter().map(Goal::size).sum());
        all
    }

    /// For each slot of a call that has terms around a variable, or two parts of unknown length: some
    /// ways in which the function might pass that on to its value.
    pub fn laws(&self, goal: &Goal) -> Vec<Vec<Goal>> {
        let mut all = Vec::new();
        for call in calls(&[&goal.left[..], &goal.right].concat()) {
            let is_plain = |id: &FnId| !self.driver.definitions.is_continuation(*id);
            let Some(id) = call.function().filter(is_plain) else { continue };
            let slots =
                [&call, &general_call(id, self.driver)].map(|it| Slots::of(it, self.driver));
            let [Some(slots), Some(general)] = slots else { continue };
            if self.driver.definitions.is_search(id) {
                all.extend(self.laws_of_search(&slots));
                continue;
            }
            for (place, value) in slots.values.iter().enumerate() {
                let of = |value: &[Term]| vec![general.with(place, value.to_vec()).call()];
                let value = outer_calls(value).iter().fold(value.clone(), |value, call| {
                    replaced(&value, call.alone(), &[self.driver.fresh(call.kind())])
                });
                let mut holes = Vec::from_iter(vars(&value).into_iter().map(Term::Var));
                holes.retain(|var| var.kind() == slots.kind(place));
                let mut add = |left: Terms, rights: Vec<Terms>| {
                    let law = |right| Goal { given: left.clone(), ..equality(left.clone(), right) };
                    all.push(rights.into_iter().map(law).collect())
                };
                if slots.kind(place) == Kind::Expr
                    && slots.values.len() > 1
                    && value.iter().any(|it| !it.is_open())
                {
                    let (var, bare) = (general.values[place].clone(), of(&[]));
                    add(of(&var), vec![[&bare[..], &var].concat(), [var.clone(), bare].concat()]);
                }
                let (left, rights) = match &holes[..] {
                    [hole] if value != hole.alone() => {
                        (of(&value), vec![replaced(&value, hole.alone(), &of(hole.alone()))])
                    }
                    [_, _, ..] if value.iter().filter(|it| it.is_open()).count() > 1 => {
                        let [a, b] = [(); 2].map(|()| self.driver.fresh(Kind::Expr));
                        (of(&[a.clone(), b.clone()]), self.joins(&of(a.alone()), &of(b.alone())[0]))
                    }
                    _ => continue,
                };
                add(left, rights);
            }
        }
        all
    }

    /// That what a search has skipped only stands before its value, or does not matter.
    fn laws_of_search(&self, slots: &Slots) -> Option<Vec<Goal>> {
        let [others @ .., before, rest] = &slots.values[..] else { return None };
        let (whole, place) = ([&before[..], rest].concat(), others.len());
        let [skipped, left] = [(); 2].map(|()| vec![self.driver.fresh(Kind::Expr)]);
        let after = |before: &[Term]| {
            let mut general = slots.with(place, before.to_vec()).with(place + 1, left.clone());
            for value in &mut general.values[..place] {
                *value = replaced(value, &whole, &[before, &left].concat());
            }
            vec![general.call()]
        };
        let rights =
            (!before.is_empty()).then(|| [[skipped.clone(), after(&[])].concat(), after(&[])])?;
        Some(rights.into_iter().map(|right| equality(after(&skipped), right)).collect())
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
        stacks.extend([value.to_vec(), below.clone()]);
        for place in
            (0..slots.values.len()).filter(|it| *it != stack && has_call(&slots.values[*it]))
        {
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
