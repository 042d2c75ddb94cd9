//! What generated code does with the slices that it matches.

use crate::storage::Term::{self, Sym};
use crate::storage::{Symbol, fingerprint};

/// Generated code could index for this, but a user's crate may forbid that.
pub trait Trim {
    /// All but the first `left` terms and the last `right`.
    fn trimmed(&self, left: usize, right: usize) -> &[Term];
}

impl Trim for [Term] {
    #[inline(always)]
    fn trimmed(&self, left: usize, right: usize) -> &[Term] {
        &self[left..self.len() - right]
    }
}

/// The places in `terms` where `part` may begin: a search need not try the others.
#[inline]
pub fn likely_places<'a>(terms: &'a [Term], part: &[Term]) -> LikelyPlaces<'a> {
    let ends = match part {
        [Sym(only)] => Some((*only, *only)),
        [Sym(first), .., Sym(last)] => Some((*first, *last)),
        _ => None,
    };
    let places = 0..(terms.len() + 1).saturating_sub(part.len());
    LikelyPlaces { terms, ends, distance: part.len().saturating_sub(1), places }
}

/// A named type, so that rustc knows that it has no destructor and lets the loop move `terms`.
pub struct LikelyPlaces<'a> {
    terms: &'a [Term],
    /// The first and the last term of the part, if they are symbols, and how far apart they are.
    ends: Option<(Symbol, Symbol)>,
    distance: usize,
    places: std::ops::Range<usize>,
}

impl Iterator for LikelyPlaces<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let Some((first, last)) = self.ends else { return self.places.next() };
        let starts = self.terms.get(self.places.clone())?;
        let ends = self.terms.get(self.places.start + self.distance..)?;
        // One branch for both ends, since one end alone matches too often to be predicted.
        let is_likely = |(start, end): (&Term, &Term)| {
            (fingerprint(start) ^ first.bits()) | (fingerprint(end) ^ last.bits()) == 0
        };
        let in_four =
            |(starts, ends): (&[Term; 4], &[Term; 4])| starts.iter().zip(ends).position(is_likely);
        let mut passed = 0;
        for four in starts.as_chunks().0.iter().zip(ends.as_chunks().0) {
            if let Some(place) = in_four(four) {
                return self.places.nth(passed + place);
            }
            passed += 4;
        }
        let place = starts[passed..].iter().zip(&ends[passed..]).position(is_likely)?;
        self.places.nth(passed + place)
    }
}
