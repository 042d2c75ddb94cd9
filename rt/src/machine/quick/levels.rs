//! Takes the steps of a pattern, on borrowed slices.

use std::slice;

use super::pattern::{
    At, Filter, Known, Length, NEXT_SENTENCE, Operand, Pattern, Range, Search, Step,
};
use crate::Term::{self, Br, Sym};
use crate::builtins::arithmetic::of_digits;
use crate::failure::Result;
use crate::machine::rules::{Function, Side};
use crate::machine::{Part, count_step_in};
use crate::opaque::{is_closure, is_marked};
use crate::piece::Few;
use crate::program::tick;
use crate::{Expr, Symbol};

/// The terms of each level, and the expression that they lie in. `N` is a power of two.
pub(super) struct Levels<'e, const N: usize> {
    terms: [&'e [Term]; N],
    owners: [&'e Expr; N],
    /// The frame's slots, and what they refer to.
    slots: &'e [Part],
    held: &'e [Expr],
}

pub(super) enum Outcome {
    Holds,
    Misses,
    /// A condition needs more than macrodigits. Nothing has been counted.
    Undecided,
}

impl Length {
    #[inline(always)]
    pub(super) fn fits(self, terms: &[Term]) -> bool {
        (terms.len() as u32).wrapping_sub(self.least) <= self.spare
    }
}

impl<'e, const N: usize> Levels<'e, N> {
    #[inline(always)]
    pub(super) fn new(subject: &'e Expr, slots: &'e [Part], held: &'e [Expr]) -> Levels<'e, N> {
        Levels { terms: [subject; N], owners: [subject; N], slots, held }
    }

    #[inline(always)]
    pub(super) fn owner(&self, level: u8) -> &'e Expr {
        self.owners[level as usize % N]
    }

    #[inline(always)]
    pub(super) fn term(&self, At { level, index }: At) -> &'e Term {
        let terms = self.terms[level as usize % N];
        terms
            .get(index as usize)
            .unwrap_or_else(|| &terms[terms.len().wrapping_add(index as usize)])
    }

    #[inline(always)]
    fn part(&self, Range { level, left, right }: Range) -> &'e [Term] {
        let terms = self.terms[level as usize % N];
        &terms[left as usize..terms.len() - right as usize]
    }

    #[inline(always)]
    pub(super) fn known(&self, known: Known) -> (&'e [Term], &'e Expr) {
        match known {
            Known::Term(at) => (slice::from_ref(self.term(at)), self.owner(at.level)),
            Known::Terms(range) => (self.part(range), self.owner(range.level)),
            Known::Outer(slot) => {
                let Part { holder, start, end } = self.slots[slot as usize];
                let owner = &self.held[holder as usize];
                (&owner[start as usize..end as usize], owner)
            }
        }
    }

    #[inline(always)]
    fn set(&mut self, level: u8, terms: &'e [Term], owner: &'e Expr) -> bool {
        self.terms[level as usize % N] = terms;
        self.owners[level as usize % N] = owner;
        true
    }

    #[inline(always)]
    pub(super) fn take_steps(&mut self, pattern: &Pattern, function: &Function) -> Result<Outcome> {
        let (mut steps, mut is_back, mut ticks) = (pattern.steps.iter(), false, 0_u32);
        let outcome = loop {
            let Some((step, on_miss)) = steps.next() else { break Outcome::Holds };
            let holds = match *step {
                Step::Is(at, symbol) => matches!(self.term(at), Sym(own) if *own == symbol),
                Step::Symbol(at) => matches!(self.term(at), Sym(_)) || is_closure(self.term(at)),
                Step::Parens { at, inner, length, is_named } => match self.term(at) {
                    Br(terms) if length.fits(terms) && (!is_marked(terms) || is_named) => {
                        self.set(inner, terms, terms)
                    }
                    _ => false,
                },
                Step::SameTerm(at, other) => self.term(at) == self.term(other),
                Step::Search(ref search) => {
                    if search.is_outer {
                        count_step_in(function)?;
                    }
                    self.search(search, std::mem::take(&mut is_back))
                }
                _ => match self.take_rarer(step, &mut ticks) {
                    Some(holds) => holds,
                    None => return Ok(Outcome::Undecided),
                },
            };
            match *on_miss {
                _ if holds => {}
                NEXT_SENTENCE => break Outcome::Misses,
                search => (steps, is_back) = (pattern.steps[search as usize..].iter(), true),
            }
        };
        if ticks > 0 {
            tick(ticks);
        }
        Ok(outcome)
    }

    /// Whether the step holds. `ticks` counts Refal's steps.
    #[inline(never)]
    fn take_rarer(&mut self, step: &Step, ticks: &mut u32) -> Option<bool> {
        Some(match *step {
            Step::Same(own, known) => self.known(own).0 == self.known(known).0,
            Step::Strip { from, side, known, rest, length } => {
                let (terms, known) = (self.part(from), self.known(known).0);
                let left = match side {
                    Side::Left => terms.strip_prefix(known),
                    Side::Right => terms.strip_suffix(known),
                };
                let owner = self.owner(from.level);
                left.is_some_and(|left| length.fits(left) && self.set(rest, left, owner))
            }
            Step::Examine { value, level, length } => {
                let (terms, owner) = self.known(value);
                *ticks = ticks.wrapping_add(1);
                length.fits(terms) && self.set(level, terms, owner)
            }
            Step::Compute(ref computed) => {
                let (builtin, [a, b, wanted]) = **computed;
                let value = of_digits(builtin, self.symbol(a)?, self.symbol(b)?)?;
                *ticks = ticks.wrapping_add(2);
                matches!(value, Few::One(Sym(own)) if Some(own) == self.symbol(wanted))
            }
            _ => unreachable!("it is a usual step"),
        })
    }

    #[inline(always)]
    fn symbol(&self, operand: Operand) -> Option<Symbol> {
        match operand {
            Operand::Symbol(symbol) => Some(symbol),
            Operand::Known(known) if let [Sym(symbol)] = self.known(known).0 => Some(*symbol),
            Operand::Known(_) => None,
        }
    }

    /// Goes to the first place that may do, or if it `is_back` to the next.
    #[inline(never)]
    fn search(&mut self, search: &Search, is_back: bool) -> bool {
        let (terms, owner) = (self.part(search.from), self.owner(search.from.level));
        let Some(last) = terms.len().checked_sub(search.length.least as usize) else {
            return false;
        };
        let start = if is_back { self.terms[search.skipped as usize % N].len() + 1 } else { 0 };
        let start = start.max(last.saturating_sub(search.length.spare as usize));
        let passed = match (&search.filter, terms.get(start..)) {
            (Some(filter), Some(terms)) => self.scan(terms, filter),
            _ => Some(0),
        };
        passed.map(|passed| start + passed).filter(|place| *place <= last).is_some_and(|place| {
            let (skipped, rest) = terms.split_at(place);
            self.set(search.skipped, skipped, owner) && self.set(search.skipped + 1, rest, owner)
        })
    }

    #[inline(always)]
    fn scan(&self, terms: &[Term], filter: &Filter) -> Option<usize> {
        let own;
        let wanted = match filter.wanted {
            Operand::Known(known) => self.known(known).0,
            Operand::Symbol(symbol) => {
                own = [Sym(symbol)];
                &own
            }
        };
        match wanted {
            _ if filter.is_enclosed => first_with(
                terms,
                filter.inside,
                |term| matches!(term, Br(own) if own[..] == *wanted),
            ),
            [] => Some(0),
            [Sym(first), ..] => {
                first_with(terms, filter.inside, |term| matches!(term, Sym(own) if own == first))
            }
            [first, ..] => first_with(terms, filter.inside, |term| term == first),
        }
    }
}

/// The first of `terms` that passes `test`, or whose term at `inside` does.
#[inline(always)]
fn first_with(terms: &[Term], inside: Option<u32>, test: impl Fn(&Term) -> bool) -> Option<usize> {
    let Some(index) = inside else { return terms.iter().position(test) };
    let holds = |term: &Term| matches!(term, Br(own) if own.get(index as usize).is_some_and(&test));
    terms.iter().position(holds)
}
