//! What all driving for one equation shares: the program, new variables, and the budget.

use std::cell::Cell;

use super::definitions::Definitions;
use crate::equations::terms::{Kind, Term, Terms, Var};
use crate::graph::{Callee, Hole};

/// Those below are an equation's own, or have been numbered anew.
const FIRST_FRESH: u32 = 1 << 16;

/// How much work a question may take. A unit is about one term built or looked at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Effort(pub u64);

impl Effort {
    /// For one of many questions.
    pub const QUICK: Effort = Effort(3_000_000);
    pub const FULL: Effort = Effort(60_000_000);
}

/// The work that may still be done.
#[derive(Default)]
pub struct Budget(Cell<u64>);

impl Budget {
    pub fn set(&self, units: u64) {
        self.0.set(units);
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn spend(&self, units: usize) {
        self.0.set(self.0.get().saturating_sub(units as u64));
    }

    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }

    /// Lets `work` spend at most `units`.
    pub fn lend<T>(&self, units: u64, work: impl FnOnce() -> T) -> T {
        let kept = self.left().saturating_sub(units);
        self.set(self.left() - kept);
        let result = work();
        self.set(self.left() + kept);
        result
    }
}

pub struct Driver<'d> {
    pub definitions: &'d Definitions,
    pub budget: Budget,
    next: Cell<u32>,
    /// How many the program's functions have taken. A built-in's may only be a change of form.
    pub steps: Cell<u64>,
    /// What has effects, if the equation calls such a thing, or once `Mu` has found one.
    pub effect: Cell<Option<Callee>>,
    /// Whether it has met a product that is too long to compute.
    pub has_long_products: Cell<bool>,
}

impl<'d> Driver<'d> {
    pub fn new(definitions: &'d Definitions, budget: u64) -> Driver<'d> {
        let (budget, effect) = (Budget(budget.into()), definitions.effect.into());
        Driver {
            definitions,
            budget,
            next: FIRST_FRESH.into(),
            steps: 0.into(),
            effect,
            has_long_products: false.into(),
        }
    }

    pub fn fresh(&self, kind: Kind) -> Term {
        Term::Var(Var { number: self.next.replace(self.next.get() + 1), kind })
    }

    /// Any expression that has the format.
    pub fn any_of(&self, format: &[Hole]) -> Terms {
        let term = |hole: &Hole| match hole {
            Hole::Symbol => self.fresh(Kind::Symbol),
            Hole::Term => self.fresh(Kind::Term),
            Hole::Parens => Term::parens(vec![self.fresh(Kind::Expr)]),
            Hole::SmallExpr | Hole::Expr => self.fresh(Kind::Expr),
        };
        format.iter().map(term).collect()
    }
}
