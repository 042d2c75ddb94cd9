//! Looks for values on which the sides do something in particular, runs them, and makes them small.

use refal_rt::Symbol;

use super::driving::{Driver, Goal};
use super::notation::Values;
use super::running::{Run, Runner};
use super::search::{Leaf, Narrowing, instance};
use super::terms::{Term, Terms};
use super::theory::Equation;
use super::verdict::Example;

/// The most that is spent on making one example small.
const SHRINKING: u64 = 300_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    DifferentValues,
    /// The side at this place fails, and the other has a value.
    FailureOf(usize),
    AnyFailure,
    BothValues,
}

pub struct Refuter<'a> {
    equation: &'a Equation,
    driver: &'a Driver<'a>,
    runner: Runner<'a>,
    /// The first values on which a side has been stopped.
    pub endless: Option<Example>,
}

impl<'a> Refuter<'a> {
    pub fn new(equation: &'a Equation, driver: &'a Driver<'a>) -> Refuter<'a> {
        let runner = Runner::new(equation, driver.budget.left());
        Refuter { equation, driver, runner, endless: None }
    }

    /// What such values would break.
    fn goal(&self, wanted: Wanted) -> Goal {
        let both = self.equation.calls().to_vec();
        let side = |place: usize| both[place].alone().to_vec();
        let mut goal = Goal { origin: self.equation.parameters(), ..Goal::default() };
        match wanted {
            Wanted::DifferentValues => {
                (goal.left, goal.right, goal.given) = (side(0), side(1), both)
            }
            Wanted::FailureOf(place) => (goal.given, goal.owed) = (side(1 - place), side(place)),
            Wanted::AnyFailure => goal.owed = both,
            Wanted::BothValues => {
                goal.given = both;
                goal.claim_nothing()
            }
        }
        goal
    }

    /// It spends at most `units`, a third of them on large values.
    pub fn find(&mut self, wanted: Wanted, units: u64) -> Option<Example> {
        let (driver, goal) = (self.driver, self.goal(wanted));
        let mut fair = Narrowing::of_some(driver, goal.clone());
        let mut found = driver.budget.lend(units * 2 / 3, || self.follow(&mut fair, wanted));
        if found.is_none() && fair.waiting().len() > 0 {
            found = driver.budget.lend(units / 3, || {
                let mut seeds = (0..).take_while(|_| !driver.budget.is_spent());
                seeds.find_map(|seed| {
                    self.follow(&mut Narrowing::dive(driver, goal.clone(), seed), wanted)
                })
            });
        }
        let (found, left) = (found?, driver.budget.left());
        driver.budget.set(if wanted == Wanted::BothValues { 0 } else { SHRINKING });
        let small = self.shrunk(found, wanted);
        driver.budget.set(left);
        Some(small)
    }

    /// For an equation with no variables.
    pub fn run_once(&mut self) -> [Run; 2] {
        self.runner.run(&[], self.driver)
    }

    fn follow(&mut self, search: &mut Narrowing, wanted: Wanted) -> Option<(Terms, Example)> {
        loop {
            let (Leaf::Broken(goal) | Leaf::Unclear(goal)) = search.next_leaf()?;
            let values = instance(&goal, self.driver.definitions);
            if let Some(example) = self.tried(&values, wanted) {
                return Some((values, example));
            }
        }
    }

    fn tried(&mut self, values: &[Term], wanted: Wanted) -> Option<Example> {
        let [left, right] = self.runner.run(values, self.driver);
        let is_wanted = match (wanted, &left, &right) {
            (Wanted::DifferentValues, Run::Value(a), Run::Value(b)) => a != b,
            (Wanted::FailureOf(0), Run::Fails(_), Run::Value(_))
            | (Wanted::FailureOf(1), Run::Value(_), Run::Fails(_))
            | (Wanted::AnyFailure, Run::Fails(_), _)
            | (Wanted::AnyFailure, _, Run::Fails(_))
            | (Wanted::BothValues, Run::Value(_), Run::Value(_)) => true,
            _ => false,
        };
        let is_stopped = [&left, &right].iter().any(|it| matches!(it, Run::Stopped(_)));
        let values = Values::new(self.equation, values, &[]);
        let example = Example { values, left, right, holds_partially: false };
        if is_stopped {
            self.endless.get_or_insert_with(|| example.clone());
        }
        is_wanted.then_some(example)
    }

    fn shrunk(&mut self, (mut values, mut example): (Terms, Example), wanted: Wanted) -> Example {
        let (variables, budget) = (&self.equation.variables, &self.driver.budget);
        let fits = |values: &Terms| {
            variables.iter().zip(values).all(|((var, _), value)| var.kind.takes(value.inner()))
        };
        while !budget.is_spent() {
            let places = 0..values.len();
            let candidates = places.flat_map(|at| within(&values, at)).filter(fits);
            let found = candidates
                .take_while(|_| !budget.is_spent())
                .find_map(|smaller| self.tried(&smaller, wanted).map(|it| (smaller, it)));
            let Some(found) = found else { break };
            (values, example) = found;
        }
        example
    }
}

/// `terms` with something less in the parentheses at this place.
fn within(terms: &[Term], at: usize) -> Vec<Terms> {
    let inner = terms[at].inner();
    let with = |place: usize, new: &[Term]| [&inner[..place], new, &inner[place + 1..]].concat();
    let mut smaller = Vec::new();
    if inner.len() > 3 {
        let (front, back) = inner.split_at(inner.len() / 2);
        smaller.extend([front.to_vec(), back.to_vec()]);
    }
    for (place, term) in inner.iter().enumerate() {
        smaller.push(with(place, &[]));
        smaller.extend(inner.get(place + 2..).map(|rest| [&inner[..place], rest].concat()));
        if let Term::Symbol(symbol) = term
            && let Some(number @ 1..) = symbol.as_number()
        {
            let less = [0, number.min(2) - 1].map(|it| Term::Symbol(Symbol::number(it)));
            smaller.extend(less.iter().map(|it| with(place, it.alone())));
        }
        let children = term.inner().iter().filter(|it| matches!(it, Term::Parens(_)));
        smaller.extend(children.map(|child| with(place, child.alone())));
        smaller.extend(within(inner, place));
    }
    let whole = |inner: Terms| [&terms[..at], &[Term::parens(inner)], &terms[at + 1..]].concat();
    smaller.into_iter().map(whole).collect()
}
