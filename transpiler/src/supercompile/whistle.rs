//! The whistle: it says when a task looks like an earlier one grown, so that driving on from it
//! might never end. It is homeomorphic embedding on the arguments, and subsequence on the calls.

use super::configuration::Pending;
use super::term::{Term, size};

/// A count down from a larger number than this is a loop, not something to unroll.
const SMALL: u32 = 8;

/// Whether `earlier` is what is left of `later` when some calls and terms are struck out.
pub fn blows(earlier: &[Pending], later: &[Pending]) -> bool {
    let embeds = |a: &Pending, b: &Pending| a.has_same_callee(b) && sequence_embeds(&a.arg, &b.arg);
    let mut candidates = later[1..].iter();
    embeds(&earlier[0], &later[0])
        && earlier[1..].iter().all(|call| candidates.any(|other| embeds(call, other)))
}

fn sequence_embeds(small: &[Term], large: &[Term]) -> bool {
    if small.len() == large.len() && small.iter().zip(large).all(|(a, b)| couples(a, b)) {
        return true;
    }
    let mut candidates = large.iter();
    small.len() <= large.len()
        && small.iter().all(|term| candidates.any(|other| embeds(term, other)))
}

fn embeds(small: &Term, large: &Term) -> bool {
    let dives = |inner: &[Term]| {
        size(std::slice::from_ref(small)) <= size(inner)
            && inner.iter().any(|term| embeds(small, term))
    };
    couples(small, large) || matches!(large, Term::Parens(group) if dives(&group.terms))
}

fn couples(small: &Term, large: &Term) -> bool {
    match (small, large) {
        _ if small == large => true,
        // A number that has become unknown is not worth a version of its own.
        (Term::Symbol(symbol), Term::Var(_)) => symbol.as_number().is_some(),
        (Term::Var(_), Term::Var(_)) => true,
        (Term::Symbol(a), Term::Symbol(b)) => {
            a.as_number().zip(b.as_number()).is_some_and(|(a, b)| a <= b || a > SMALL)
        }
        // Whether a list is empty is too often what a program turns on.
        (Term::Parens(a), Term::Parens(b)) if a.terms.is_empty() && b.terms.len() == 1 => false,
        (Term::Parens(a), Term::Parens(b)) => {
            size(&a.terms) <= size(&b.terms) && sequence_embeds(&a.terms, &b.terms)
        }
        _ => false,
    }
}
