//! Takes all the steps that need no split. Where the original has a value, the result has the same;
//! and where the result and the dropped calls have values, so has the original.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use rustc_hash::FxHashMap;

use super::comparison::Need;
use super::driver::Driver;
use super::matching::first_match;
use super::step::Outcome;
use super::sums::operands;
use crate::equations::terms::{
    Pair, Term, Terms, add_new, contains, depth, has_call, outer_calls, size, substituted,
};
use crate::graph::Callee;

/// The limits on an expression. The first keeps all recursion over terms within a small stack.
const MAX_DEPTH: usize = 100;
const MAX_SIZE: usize = 20_000;

/// A call, and what all its instances give. They all have values.
pub type Rule = (Term, Terms);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    /// It has no value, whatever the variables are.
    Fails,
    TooLarge,
}

pub struct Evaluation<'a> {
    driver: &'a Driver<'a>,
    unequal: &'a [Pair],
    pub rules: &'a [Rule],
    /// Calls with their values.
    pub facts: Vec<(Term, Terms)>,
    /// The calls that take no step.
    stuck: FxHashMap<Term, Need>,
    /// The calls that were in an argument, and are in no result.
    pub dropped: Terms,
    /// How many more steps it may take.
    fuel: usize,
}

impl<'a> Evaluation<'a> {
    pub fn new(driver: &'a Driver<'a>, unequal: &'a [Pair], fuel: usize) -> Evaluation<'a> {
        let (facts, stuck, dropped) = Default::default();
        Evaluation { driver, unequal, rules: &[], facts, stuck, dropped, fuel }
    }

    pub fn add_fact(&mut self, call: Term, value: Terms) {
        self.stuck.clear();
        self.facts.push((call, value));
    }

    pub fn evaluate(&mut self, terms: &[Term]) -> Result<Terms, Halt> {
        let result = self.at_depth(terms, 0)?;
        if is_too_large(&result, 0) { Err(Halt::TooLarge) } else { Ok(result) }
    }

    fn at_depth(&mut self, terms: &[Term], depth: usize) -> Result<Terms, Halt> {
        if is_too_large(terms, depth) {
            return Err(Halt::TooLarge);
        }
        self.driver.budget.spend(2 + terms.len() / 2);
        let (mut waiting, mut result) = (Vec::from_iter(terms.iter().rev().cloned()), Vec::new());
        while let Some(mut term) = waiting.pop() {
            if !has_call(term.alone()) || self.stuck.contains_key(&term) {
                result.push(term);
                continue;
            }
            if has_call(term.inner()) {
                term = term.with_inner(self.at_depth(term.inner(), depth + 1)?);
            }
            match self.outcome(&term) {
                None => result.push(term),
                Some(Outcome::Fails) => return Err(Halt::Fails),
                Some(Outcome::Needs(need)) => {
                    self.stuck.insert(term.clone(), need);
                    result.push(term);
                }
                Some(Outcome::Gives(value)) if value == term.alone() => return Err(Halt::Fails),
                Some(Outcome::Gives(value)) => {
                    if is_too_large(&value, depth) || result.len() + waiting.len() > MAX_SIZE {
                        return Err(Halt::TooLarge);
                    }
                    self.fuel = self.fuel.saturating_sub(1);
                    self.driver.steps.update(|count| count + u64::from(term.function().is_some()));
                    for call in outer_calls(term.inner()) {
                        self.driver.budget.spend(2 + size(&value) / 4);
                        if !contains(&value, &call) {
                            add_new(&mut self.dropped, call);
                        }
                    }
                    waiting.extend(value.into_iter().rev());
                }
            }
        }
        Ok(result)
    }

    /// `None` for parentheses.
    fn outcome(&self, term: &Term) -> Option<Outcome> {
        let Term::Call(head, argument) = term else { return None };
        let budget = &self.driver.budget;
        if let Some((_, value)) = self.facts.iter().find(|(call, _)| call == term) {
            return Some(Outcome::Gives(value.clone()));
        } else if let Some(sign) = self.opposite_comparison(term) {
            return Some(Outcome::Gives(vec![sign]));
        } else if self.fuel == 0 || budget.is_spent() {
            return Some(Outcome::Needs(Need::Fuel));
        }
        for (call, value) in self.rules.iter().filter(|(call, _)| call.head() == Some(*head)) {
            if let Some(values) = first_match(call.alone(), term.alone(), budget) {
                return Some(Outcome::Gives(substituted(value, &values)));
            }
        }
        Some(match head.callee {
            Callee::Function(id) => self.driver.step(id, argument, self.unequal),
            Callee::Builtin(builtin) => {
                self.driver.step_of_builtin(builtin, *head, &argument.terms)
            }
            Callee::Operation(_) => Outcome::Needs(Need::Run),
        })
    }

    /// The value of a `Compare`, from a fact about the same operands in the other order.
    fn opposite_comparison(&self, call: &Term) -> Option<Term> {
        let head = call.head().filter(|it| it.callee == Callee::Builtin(Builtin::Compare))?;
        let [a, b] = operands(call.inner())?;
        let is_opposite =
            |it: &Term| it.head() == Some(head) && operands(it.inner()) == Some([b, a]);
        let (_, value) = self.facts.iter().find(|(other, _)| is_opposite(other))?;
        let signs = ['-', '0', '+'].map(|sign| Term::Symbol(Symbol::char(sign)));
        Some(signs[2 - signs.iter().position(|sign| value == sign.alone())?].clone())
    }

    /// What a call that it has left needs.
    pub fn need(&self, call: &Term) -> Need {
        self.stuck.get(call).cloned().unwrap_or(Need::Fuel)
    }

    /// Follows a need for calls to one that needs something else, and gives that call too.
    pub fn innermost(&self, mut need: Need) -> (Need, Option<Term>) {
        let mut last = None;
        while let Need::Call(call) = need {
            need = self.need(&call);
            last = Some(call);
        }
        (need, last)
    }
}

fn is_too_large(terms: &[Term], outer: usize) -> bool {
    outer + depth(terms) > MAX_DEPTH || size(terms) > MAX_SIZE
}
