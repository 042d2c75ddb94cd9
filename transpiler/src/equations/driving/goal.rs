//! A claim about all values of some variables, and its cases.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::comparison::{Split, Truth, cancelled, compare};
use super::driver::Driver;
use crate::equations::terms::{
    Kind, Pair, Substitution, Term, Terms, Var, add_new, add_outer_calls, add_vars, size,
    substituted, vars,
};
use crate::graph::Side;

/// Where all the assumptions hold, both sides and the calls that are owed have values, and the
/// sides have the same.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Goal {
    /// It is assumed that these calls have values,
    pub given: Terms,
    /// that the two of each pair have the same value,
    pub equal: Vec<Pair>,
    /// and that these, which have no calls, differ.
    pub unequal: Vec<Pair>,
    pub left: Terms,
    pub right: Terms,
    pub owed: Terms,
    /// What the splits so far have made of earlier variables. It is no part of the claim.
    pub origin: Terms,
}

impl Goal {
    /// Makes the claim one that never holds, so that the assumptions must be refuted.
    pub fn claim_nothing(&mut self) {
        (self.left, self.right, self.owed) =
            (vec![Term::parens(Vec::new())], Vec::new(), Vec::new());
    }

    /// The expressions of the claim, and then those of the assumptions that may have calls.
    pub fn parts(&self) -> impl Iterator<Item = &[Term]> {
        let equal = self.equal.iter().flat_map(|(a, b)| [a, b]);
        [&self.left, &self.right, &self.owed, &self.given]
            .into_iter()
            .chain(equal)
            .map(|it| &it[..])
    }

    pub fn size(&self) -> usize {
        self.parts().map(size).sum::<usize>() + self.unequal.len()
    }

    pub fn vars(&self) -> Vec<Var> {
        let mut all = Vec::new();
        self.parts().for_each(|part| add_vars(part, &mut all));
        all
    }

    /// The same with `change` made to each expression, but for the origin.
    pub fn mapped(&self, mut change: impl FnMut(&[Term]) -> Terms) -> Goal {
        let (left, right) = (change(&self.left), change(&self.right));
        let (owed, given) = (change(&self.owed), change(&self.given));
        let mut pairs = |all: &[Pair]| all.iter().map(|(a, b)| (change(a), change(b))).collect();
        let (equal, unequal) = (pairs(&self.equal), pairs(&self.unequal));
        Goal { given, equal, unequal, left, right, owed, origin: Vec::new() }
    }

    /// `None` if the values break a restriction. They have no calls.
    pub fn substituted(&self, values: &Substitution) -> Option<Goal> {
        let mut goal = self.mapped(|terms| substituted(terms, values));
        goal.origin = substituted(&self.origin, values);
        for (a, b) in std::mem::take(&mut goal.unequal) {
            match compare(&a, &b, &[]) {
                Truth::Yes => return None,
                Truth::No => {}
                Truth::Needs(_) => {
                    let (a, b) = cancelled(&a, &b);
                    add_new(&mut goal.unequal, (a.to_vec(), b.to_vec()));
                }
            }
        }
        Some(goal)
    }

    /// The two cases, of which the first has the smaller values.
    pub fn cases(&self, split: &Split, driver: &Driver) -> [Option<Goal>; 2] {
        driver.budget.spend(16 + 2 * (self.size() + size(&self.origin)));
        let with = |var: &Var, value| self.substituted(&vec![(*var, value)]);
        match split {
            Split::Ends(var, side) => {
                let (end, rest) = (driver.fresh(Kind::Term), driver.fresh(Kind::Expr));
                [
                    with(var, Vec::new()),
                    with(var, side.unwrap_or(Side::Left).order(end, rest).into()),
                ]
            }
            Split::Sort(var) => {
                let parens = Term::parens(vec![driver.fresh(Kind::Expr)]);
                [with(var, vec![driver.fresh(Kind::Symbol)]), with(var, vec![parens])]
            }
            Split::Equal(var, value) => {
                let mut other = self.clone();
                other.unequal.push((vec![Term::Var(*var)], value.clone()));
                [with(var, value.clone()), Some(other)]
            }
        }
    }

    /// Drops the restrictions on variables that are nowhere else, since those can always meet them.
    pub fn drop_idle_restrictions(&mut self) {
        let used = self.vars();
        let is_used = |terms: &[Term]| vars(terms).iter().all(|var| used.contains(var));
        self.unequal.retain(|(a, b)| is_used(a) && is_used(b));
    }

    /// The same claim with its variables numbered from 0, and no origin.
    pub fn canonical(&self) -> Goal {
        let mut goal = Goal { origin: Vec::new(), ..self.clone() };
        goal.drop_idle_restrictions();
        let renamed = |(number, var): (u32, Var)| (var, vec![Term::Var(Var { number, ..var })]);
        let values = Vec::from_iter((0..).zip(goal.vars()).map(renamed));
        goal = goal.mapped(|terms| substituted(terms, &values));
        goal.given.sort_by_cached_key(|call| FxBuildHasher.hash_one(call));
        goal
    }

    /// Takes from the sides what they begin and end with alike. Its calls are then owed.
    pub fn cancel(&mut self) {
        let (left, right) = cancelled(&self.left, &self.right);
        if left.len() < self.left.len() {
            let start = self.left.iter().zip(&self.right).take_while(|(a, b)| a == b).count();
            for part in [&self.left[..start], &self.left[start + left.len()..]] {
                add_outer_calls(part, &mut self.owed);
            }
            (self.left, self.right) = (left.to_vec(), right.to_vec());
        }
    }
}
