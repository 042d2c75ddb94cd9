//! The whistle: it says when a task looks like an earlier one grown, so that driving on from it
//! might never end. It is homeomorphic embedding on the arguments, and subsequence on the calls.

use std::cell::Cell;

use super::configuration::Pending;
use super::term::{Group, Term, size};
use crate::graph::{Controls, Vars};

/// A count down from a larger number than this is a loop, not something to unroll.
const SMALL: u32 = 8;
/// A known tree has grown only once it is this many times as large.
const UNROLLED: usize = 3;
/// Embedding is exponential in the depth of terms. After this many comparisons the whistle blows.
const MAX_COMPARISONS: u32 = 50_000;

pub struct Whistle<'a> {
    controls: &'a Controls,
    /// The variables of the later task.
    vars: &'a Vars,
    comparisons: Cell<u32>,
}

impl<'a> Whistle<'a> {
    pub fn new(controls: &'a Controls, vars: &'a Vars) -> Whistle<'a> {
        Whistle { controls, vars, comparisons: Cell::new(0) }
    }

    /// Whether `earlier` is what is left of `later` when some calls and terms are struck out.
    pub fn blows(&self, earlier: &[Pending], later: &[Pending]) -> bool {
        self.comparisons.set(0);
        let embeds = |a: &Pending, b: &Pending| {
            a.has_same_callee(b)
                && (self.controls.ignores_arguments || self.sequence_embeds(&a.arg, &b.arg))
        };
        let mut candidates = later[1..].iter();
        embeds(&earlier[0], &later[0])
            && earlier[1..].iter().all(|call| candidates.any(|other| embeds(call, other)))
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
        self.couples(small, large) || matches!(large, Term::Parens(group) if dives(&group.terms))
    }

    fn couples(&self, small: &Term, large: &Term) -> bool {
        self.comparisons.update(|count| count + 1);
        match (small, large) {
            _ if self.comparisons.get() > MAX_COMPARISONS => true,
            _ if small == large => true,
            // A number that has become unknown is not worth a version of its own.
            (Term::Symbol(symbol), Term::Var(_)) => symbol.as_number().is_some(),
            (Term::Var(_), Term::Var(_)) => true,
            (Term::Symbol(a), Term::Symbol(b)) => {
                a.as_number().zip(b.as_number()).is_some_and(|(a, b)| a <= b || a > SMALL)
            }
            (Term::Parens(a), Term::Parens(b)) if a.terms.is_empty() => self.has_grown(&b.terms),
            (Term::Parens(a), Term::Parens(b)) if is_unrolled(a, b) => false,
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

/// Whether both are known trees, and the second is larger by no more than a few copies of the first.
/// So an interpreter's list of things to do grows when it puts the body of a loop before that loop.
fn is_unrolled(small: &Group, large: &Group) -> bool {
    let (own, grown) = (size(&small.terms), size(&large.terms));
    let is_tree = own > small.terms.len();
    small.is_known && large.is_known && is_tree && own < grown && grown <= UNROLLED * own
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
        let whistle = Whistle::new(&controls, &vars);
        assert!(!whistle.embeds(&nested(2, 'a'), &nested(8, 'b')));
        assert!(whistle.embeds(&nested(40, 'a'), &nested(160, 'b')));
        assert!(whistle.comparisons.get() < 2 * MAX_COMPARISONS);
    }
}
