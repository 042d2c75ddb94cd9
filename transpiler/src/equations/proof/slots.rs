//! The argument of a call, in the parts that its function's patterns tell apart.

use crate::equations::driving::Driver;
use crate::equations::terms::{Head, Kind, Term, Terms, has_var};
use crate::graph::Hole;

#[derive(Clone)]
pub struct Slots {
    head: Head,
    format: Vec<Hole>,
    pub values: Vec<Terms>,
}

/// A slot that has been given a new variable.
pub struct Opening {
    pub value: Terms,
    pub var: Term,
}

impl Slots {
    /// `None` unless it is a call of a function, and plainly has its format.
    pub fn of(call: &Term, driver: &Driver) -> Option<Slots> {
        let (mut format, mut rest) =
            (driver.definitions.input(call.function()?).to_vec(), call.inner());
        let mut values = Vec::new();
        for (later, hole) in (0..format.len()).rev().zip(&mut format) {
            let length = if hole.is_one_term() { 1 } else { rest.len().checked_sub(later)? };
            let own;
            (own, rest) = rest.split_at_checked(length)?;
            if *hole == Hole::Parens && !matches!(own, [Term::Parens(_)]) {
                *hole = Hole::Term;
            }
            values.push(match (hole, own) {
                (Hole::Parens, [Term::Parens(group)]) => group.terms.clone(),
                (Hole::Symbol | Hole::Term, [term]) if term.is_open() => return None,
                _ => own.to_vec(),
            });
        }
        rest.is_empty().then_some(Slots { head: call.head()?, format, values })
    }

    pub fn kind(&self, place: usize) -> Kind {
        match self.format[place] {
            Hole::Symbol => Kind::Symbol,
            Hole::Term => Kind::Term,
            Hole::Parens | Hole::SmallExpr | Hole::Expr => Kind::Expr,
        }
    }

    pub fn with(&self, place: usize, value: Terms) -> Slots {
        let mut other = self.clone();
        other.values[place] = value;
        other
    }

    pub fn call(&self) -> Term {
        let slot = |(hole, value): (&Hole, &Terms)| match hole {
            Hole::Parens => vec![Term::parens(value.clone())],
            _ => value.clone(),
        };
        Term::call(self.head, self.format.iter().zip(&self.values).flat_map(slot).collect())
    }

    /// A constant becomes a variable, and a sequence gets one at either end.
    pub fn openings(&self, place: usize, driver: &Driver) -> Vec<Opening> {
        let (own, var) = (&self.values[place], driver.fresh(self.kind(place)));
        let mut all = Vec::new();
        let mut add = |value| all.push(Opening { value, var: var.clone() });
        if !has_var(own) {
            add(vec![var.clone()]);
        }
        if var.is_open() && !own.is_empty() {
            add([own, var.alone()].concat());
            add([var.alone(), own].concat());
        }
        all
    }
}
