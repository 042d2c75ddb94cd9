//! Homeomorphic embedding: whether one expression is what is left of another when some terms and
//! parentheses are struck out.

use std::cell::Cell;

use crate::graph::{Controls, Vars};
use crate::supercompile::configuration::term::size;
use crate::supercompile::configuration::{Pending, Term};
use crate::supercompile::limits::{MAX_COMPARISONS, SMALL_NUMBER};

/// How the calls of an earlier task stand among those of a later one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    /// One for one.
    Same,
    /// At its start: they have come back with more calls waiting for their value.
    Recursion,
    /// As some other subsequence.
    Scattered,
}

pub struct Embedding<'a> {
    controls: &'a Controls,
    /// The variables of the later task.
    vars: &'a Vars,
    comparisons: Cell<u32>,
}

impl<'a> Embedding<'a> {
    pub fn new(controls: &'a Controls, vars: &'a Vars) -> Embedding<'a> {
        Embedding { controls, vars, comparisons: Cell::new(0) }
    }

    pub fn comparisons(&self) -> usize {
        self.comparisons.get() as usize
    }

    /// Where each of the `earlier` calls is embedded among the `later` ones, in order.
    pub fn places(&self, earlier: &[Pending], later: &[Pending]) -> Option<Vec<usize>> {
        let mut candidates = later.iter().enumerate();
        let place = |own| candidates.find(|(_, it)| self.holds(own, it)).map(|(place, _)| place);
        earlier.iter().map(place).collect()
    }

    pub fn likeness(&self, earlier: &[Pending], later: &[Pending]) -> Option<Likeness> {
        (earlier.len() <= later.len() && self.holds(&earlier[0], &later[0])).then_some(())?;
        let places = self.places(&earlier[1..], &later[1..])?;
        Some(match places.iter().copied().eq(0..places.len()) {
            true if earlier.len() == later.len() => Likeness::Same,
            true => Likeness::Recursion,
            false => Likeness::Scattered,
        })
    }

    fn holds(&self, earlier: &Pending, later: &Pending) -> bool {
        earlier.has_same_callee(later)
            && (self.controls.ignores_arguments || self.sequence_embeds(&earlier.arg, &later.arg))
    }

    fn sequence_embeds(&self, small: &[Term], large: &[Term]) -> bool {
        if small.len() == large.len() && small.iter().zip(large).all(|(a, b)| self.couples(a, b)) {
            return true;
        }
        let mut candidates = large.iter();
        small.len() <= large.len()
            && small.iter().all(|term| candidates.any(|other| self.embeds(term, other)))
    }

    fn embeds(&self, small: &Term, large: &Term) -> bool {
        let dives = |inner: &[Term]| {
            size(std::slice::from_ref(small)) <= size(inner)
                && inner.iter().any(|term| self.embeds(small, term))
        };
        self.couples(small, large)
            || matches!(large, Term::Parens(it) if !are_of_program(small, large) && dives(&it.terms))
    }

    fn couples(&self, small: &Term, large: &Term) -> bool {
        self.comparisons.update(|count| count + 1);
        match (small, large) {
            _ if self.comparisons.get() > MAX_COMPARISONS => true,
            _ if small == large => true,
            // A number that has become unknown is not worth a version of its own.
            (Term::Symbol(symbol), Term::Var(_)) | (Term::Var(_), Term::Symbol(symbol)) => {
                symbol.as_number().is_some()
            }
            (Term::Var(_), Term::Var(_)) => true,
            (Term::Symbol(a), Term::Symbol(b)) => {
                a.as_number().zip(b.as_number()).is_some_and(|(a, b)| a <= b || a > SMALL_NUMBER)
            }
            (Term::Parens(a), Term::Parens(b)) if a.terms.is_empty() => self.has_grown(&b.terms),
            _ if are_of_program(small, large) => false,
            (Term::Parens(a), Term::Parens(b)) => {
                size(&a.terms) <= size(&b.terms) && self.sequence_embeds(&a.terms, &b.terms)
            }
            _ => false,
        }
    }

    /// Whether `terms` count as the empty expression grown.
    fn has_grown(&self, terms: &[Term]) -> bool {
        let is_long = match self.controls.length {
            Some(length) => terms.iter().filter(|term| !term.is_open(self.vars)).count() >= length,
            // Whether a list is empty is too often what a program turns on.
            None => terms.len() > 1,
        };
        is_long && is_as_deep(terms, self.controls.depth.unwrap_or(0))
    }
}

/// The parts of a program are a finite set, so none counts as another grown.
fn are_of_program(a: &Term, b: &Term) -> bool {
    [a, b].iter().all(|it| matches!(it, Term::Parens(group) if group.is_program.get()))
}

fn is_as_deep(terms: &[Term], depth: usize) -> bool {
    let is_deep =
        |term: &Term| matches!(term, Term::Parens(group) if is_as_deep(&group.terms, depth - 1));
    depth == 0 || terms.iter().any(is_deep)
}

#[cfg(test)]
mod tests {
    use refal_rt::Symbol;

    use super::*;

    #[test]
    fn deep_terms_are_not_compared_for_ever() {
        let nested = |depth, letter| {
            (0..depth).fold(Term::Symbol(Symbol::char(letter)), |it, _| Term::parens(vec![it]))
        };
        let (controls, vars) = (Controls::default(), Vars::default());
        let embedding = Embedding::new(&controls, &vars);
        assert!(!embedding.embeds(&nested(2, 'a'), &nested(8, 'b')));
        assert!(embedding.embeds(&nested(40, 'a'), &nested(160, 'b')));
        assert!(embedding.comparisons.get() < 2 * MAX_COMPARISONS);
    }
}
