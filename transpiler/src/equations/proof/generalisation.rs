//! Goals of which the one in hand is an instance. Most are false, and are left to the tests.

use super::knowledge::Knowledge;
use super::slots::Slots;
use crate::equations::driving::Goal;
use crate::equations::terms::{
    Kind, Substitution, Term, Terms, add_new, calls, contains, depth, for_each, has_call, has_var,
    outer_calls, replaced, size, substituted, vars,
};

/// The most places of one variable on a side that are tried apart.
const MAX_PLACES: usize = 4;

impl Knowledge<'_> {
    /// With variables for calls: for all that the sides have in common, and for each that is nested.
    pub fn without_calls(&self, goal: &Goal) -> Vec<Goal> {
        let claim = [&goal.left[..], &goal.right, &goal.owed].concat();
        let mut all = calls(
            &[&claim[..], &goal.equal.iter().flat_map(|it| it.0.clone()).collect::<Terms>()]
                .concat(),
        );
        all.retain(|call| self.has_value(call.alone(), goal));
        let is_common =
            |call: &Term| goal.parts().filter(|part| contains(part, call)).take(3).count() > 1;
        let on_both = |call: &&Term| contains(&goal.left, call) && contains(&goal.right, call);
        let is_nested = |call: &Term| {
            goal.parts().any(|part| calls(part).iter().any(|outer| contains(outer.inner(), call)))
        };
        let shared = Vec::from_iter(all.iter().filter(on_both).cloned());
        let nested = Vec::from_iter(all.iter().filter(|it| is_nested(it)).cloned());
        let innermost = nested.iter().filter(|it| !has_call(it.inner())).cloned().collect();
        let mut sets = vec![shared.clone(), nested.clone(), innermost];
        let singles = shared.iter().chain(nested.iter().filter(|it| is_common(it))).chain(&nested);
        sets.extend(singles.map(|call| vec![call.clone()]));
        let mut goals = Vec::new();
        for set in sets.iter().filter(|set| !set.is_empty()) {
            let mut general = goal.clone();
            for call in set {
                let callee = call.head().expect("it is a call").callee;
                let value = self.driver.any_of(self.driver.definitions.output(callee));
                self.driver.budget.spend(10 + 2 * goal.size());
                general = general.mapped(|terms| replaced(terms, call.alone(), &value));
            }
            (general.given, general.owed) =
                (outer_calls(&general.given), outer_calls(&general.owed));
            add_new(&mut goals, general);
        }
        goals
    }

    /// With a new variable for a constant, for one of a narrower kind, for some places of a variable, or at the end of a slot.
    pub fn with_variables(&self, goal: &Goal) -> Vec<Goal> {
        let claim = [&goal.left, &goal.right, &goal.owed].map(|part| Term::parens(part.clone()));
        let mut goals = Vec::new();
        let mut add = |claim: Terms, var: &Term, original: &[Term]| {
            let Term::Var(var) = var else { return };
            goals.push(self.with_claim(goal, &claim, &vec![(*var, original.to_vec())]));
        };
        for constant in constants(&claim) {
            for kind in [Kind::Term, Kind::Expr] {
                let var = self.driver.fresh(kind);
                let inside = |part: &Term| {
                    part.with_inner(replaced(part.inner(), constant.alone(), var.alone()))
                };
                add(claim.iter().map(inside).collect(), &var, constant.alone());
            }
        }
        // What a search has skipped is at first one term.
        let is_search =
            |call: &Term| call.function().is_some_and(|it| self.driver.definitions.is_search(it));
        let searches = Vec::from_iter(calls(&claim).into_iter().filter(is_search));
        for old in vars(&searches).into_iter().filter(|var| var.kind != Kind::Expr) {
            let new = self.driver.fresh(Kind::Expr);
            add(substituted(&claim, &[(old, vec![new.clone()])]), &new, &[Term::Var(old)]);
        }
        for old in vars(&claim).into_iter().map(Term::Var) {
            let new = self.driver.fresh(old.kind());
            let [left, right, owed] =
                claim.each_ref().map(|part| with_one_renamed(part, &old, &new));
            let counts = [&left, &right, &owed].map(|ways| ways.len() - 1);
            // Of a variable that stands once on each side, both places would only rename it.
            if counts.iter().any(|count| *count > 1) || (counts[2] > 0 && !goal.given.is_empty()) {
                for (a, b, c) in triples(&left, &right, &owed).skip(1) {
                    add(vec![a.clone(), b.clone(), c.clone()], &new, old.alone());
                }
            }
        }
        for (claim, var) in self.with_open_slots(&claim) {
            add(claim, &var, &[]);
        }
        goals
    }

    /// For a goal that only says that calls have values: with only the outline of their arguments,
    /// since that is often all that they need. The words that parentheses begin with may be tags.
    pub fn outlines(&self, goal: &Goal) -> Vec<Goal> {
        let is_bare = goal.left == goal.right && goal.given.is_empty() && goal.equal.is_empty();
        let ways = [(false, false), (true, false), (true, true)].into_iter().filter(|_| is_bare);
        let outline = |kept| Goal { owed: self.outline(&goal.owed, kept), ..Goal::default() };
        let own = goal.canonical();
        ways.map(outline).take_while(|it| it.canonical() != own).collect()
    }

    fn outline(&self, terms: &[Term], kept @ (keeps_tags, keeps_symbols): (bool, bool)) -> Terms {
        let term = |term: &Term| match (term, term.inner()) {
            (Term::Symbol(_), _) if !keeps_symbols => self.driver.fresh(Kind::Symbol),
            (Term::Symbol(_) | Term::Var(_), _) => term.clone(),
            (Term::Parens(_), inner) if depth(inner) == 0 => {
                let tag = inner.first().filter(|it| keeps_tags && matches!(it, Term::Symbol(_)));
                Term::parens(
                    tag.cloned().into_iter().chain([self.driver.fresh(Kind::Expr)]).collect(),
                )
            }
            (_, inner) => term.with_inner(self.outline(inner, kept)),
        };
        terms.iter().map(term).collect()
    }

    /// For each slot of a function that is called more than once, one variable at its end in all.
    fn with_open_slots(&self, claim: &[Term]) -> Vec<(Terms, Term)> {
        let (all, mut ways) = (calls(claim), Vec::new());
        for (at, call) in all.iter().enumerate().rev() {
            let is_alike = |other: &Term| other.head() == call.head();
            let Some(slots) = Slots::of(call, self.driver) else { continue };
            if all[..at].iter().any(is_alike) || !all[at + 1..].iter().any(is_alike) {
                continue;
            }
            for place in (0..slots.values.len()).filter(|it| slots.kind(*it) == Kind::Expr) {
                for is_at_back in [true, false] {
                    let var = self.driver.fresh(Kind::Expr);
                    let mut changed = claim.to_vec();
                    for call in all.iter().filter(|it| is_alike(it)) {
                        let Some(own) = Slots::of(call, self.driver) else { continue };
                        let mut value = own.values[place].clone();
                        value.insert(if is_at_back { value.len() } else { 0 }, var.clone());
                        changed =
                            replaced(&changed, call.alone(), &[own.with(place, value).call()]);
                    }
                    ways.push((changed, var));
                }
            }
        }
        ways
    }

    /// The goal with a claim that `values` turn into its own. A call has a value if it has so.
    fn with_claim(&self, goal: &Goal, claim: &[Term], values: &Substitution) -> Goal {
        self.driver.budget.spend(10 + 3 * goal.size());
        let [left, right, owed] = [0, 1, 2].map(|place| claim[place].inner().to_vec());
        let mut given = calls(claim);
        given.retain(|call| self.has_value(&substituted(call.alone(), values), goal));
        given.extend_from_slice(&goal.given);
        Goal { left, right, owed, given, origin: Vec::new(), ..goal.clone() }
    }
}

/// The terms with no variables or calls that are in more than one argument.
fn constants(claim: &[Term]) -> Terms {
    let (mut seen, mut repeated) = (Terms::new(), Terms::new());
    for call in outer_calls(claim) {
        let mut own = Terms::new();
        for_each(call.inner(), &mut |term| {
            if !has_var(term.alone()) && !has_call(term.alone()) && size(term.alone()) < 8 {
                add_new(&mut own, term.clone());
            }
        });
        own.iter().filter(|it| seen.contains(it)).for_each(|it| add_new(&mut repeated, it.clone()));
        seen.extend(own);
    }
    repeated
}

/// `term` itself, and then with `new` in each one place of `old`.
fn with_one_renamed(term: &Term, old: &Term, new: &Term) -> Terms {
    let mut ways = vec![term.clone()];
    if term == old {
        ways.push(new.clone());
    }
    let inner = term.inner();
    for (place, child) in inner.iter().enumerate().filter(|(_, it)| contains(it.alone(), old)) {
        let with = |way: &Term| {
            term.with_inner([&inner[..place], way.alone(), &inner[place + 1..]].concat())
        };
        ways.extend(with_one_renamed(child, old, new)[1..].iter().map(with));
    }
    ways.truncate(MAX_PLACES + 1);
    ways
}

fn triples<'t>(
    a: &'t [Term],
    b: &'t [Term],
    c: &'t [Term],
) -> impl Iterator<Item = (&'t Term, &'t Term, &'t Term)> {
    a.iter().flat_map(move |a| b.iter().flat_map(move |b| c.iter().map(move |c| (a, b, c))))
}
