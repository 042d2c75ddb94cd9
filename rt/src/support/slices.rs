//! What generated code does with the slices that it matches.

use crate::storage::Term::{self, Sym};
use crate::storage::{Letter, Symbol, fingerprint};

/// What a slice holds: a `Term` or a `Letter`.
pub trait Element {
    fn is(&self, symbol: Symbol) -> bool;
    /// Equal symbols have the same.
    fn fingerprint(&self) -> u64;
    fn is_symbol(&self) -> bool;
}

impl Element for Term {
    #[inline(always)]
    fn is(&self, symbol: Symbol) -> bool {
        matches!(self, Sym(own) if *own == symbol)
    }

    #[inline(always)]
    fn fingerprint(&self) -> u64 {
        fingerprint(self)
    }

    #[inline(always)]
    fn is_symbol(&self) -> bool {
        matches!(self, Sym(_))
    }
}

impl Element for Letter {
    #[inline(always)]
    fn is(&self, symbol: Symbol) -> bool {
        Letter::plain(symbol).map_or_else(|| self.symbol() == symbol, |letter| *self == letter)
    }

    #[inline(always)]
    fn fingerprint(&self) -> u64 {
        self.as_ascii().into()
    }

    #[inline(always)]
    fn is_symbol(&self) -> bool {
        true
    }
}

/// Generated code could index for this, but a user's crate may forbid that.
pub trait Trim {
    /// All but the first `left` terms and the last `right`.
    fn trimmed(&self, left: usize, right: usize) -> &Self;
}

impl<T> Trim for [T] {
    #[inline(always)]
    fn trimmed(&self, left: usize, right: usize) -> &[T] {
        &self[left..self.len() - right]
    }
}

/// The tests for the ASCII strings of patterns.
pub trait Strings {
    fn is_text(&self, text: &str) -> bool;
    /// What follows `text`, if the terms begin with it.
    fn strip_text(&self, text: &str) -> Option<&Self>;
    fn strip_text_back(&self, text: &str) -> Option<&Self>;
}

impl<T: Element> Strings for [T] {
    /// Most misses show in the length or the first term.
    #[inline(always)]
    fn is_text(&self, text: &str) -> bool {
        #[inline(never)]
        fn are_same<T: Element>(terms: &[T], text: &[u8]) -> bool {
            terms.iter().zip(text).all(|(term, &code)| term.is(Symbol::char(code.into())))
        }
        let (text, first) = (text.as_bytes(), self.first());
        self.len() == text.len()
            && first
                .zip(text.first())
                .is_none_or(|(term, &code)| term.is(Symbol::char(code.into())))
            && are_same(self, text)
    }

    #[inline(always)]
    fn strip_text(&self, text: &str) -> Option<&[T]> {
        let (front, rest) = self.split_at_checked(text.len())?;
        front.is_text(text).then_some(rest)
    }

    #[inline(always)]
    fn strip_text_back(&self, text: &str) -> Option<&[T]> {
        let (rest, back) = self.split_at(self.len().checked_sub(text.len())?);
        back.is_text(text).then_some(rest)
    }
}

/// The places in `terms` where `part` may begin: a search need not try the others.
#[inline]
pub fn likely_places<'a, T: Element>(terms: &'a [T], part: &[T]) -> LikelyPlaces<'a, T> {
    let ends = part.first().zip(part.last()).filter(|(a, b)| a.is_symbol() && b.is_symbol());
    let ends = ends.map(|(first, last)| (first.fingerprint(), last.fingerprint()));
    let places = 0..(terms.len() + 1).saturating_sub(part.len());
    LikelyPlaces { terms, ends, distance: part.len().saturating_sub(1), places }
}

/// A named type, so that rustc knows that it has no destructor and lets the loop move `terms`.
pub struct LikelyPlaces<'a, T> {
    terms: &'a [T],
    /// The first and the last term of the part, if they are symbols, and how far apart they are.
    ends: Option<(u64, u64)>,
    distance: usize,
    places: std::ops::Range<usize>,
}

impl<T: Element> Iterator for LikelyPlaces<'_, T> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let Some((first, last)) = self.ends else { return self.places.next() };
        let starts = self.terms.get(self.places.clone())?;
        let ends = self.terms.get(self.places.start + self.distance..)?;
        // One branch for both ends, since one end alone matches too often to be predicted.
        let is_likely = |(start, end): (&T, &T)| {
            (start.fingerprint() ^ first) | (end.fingerprint() ^ last) == 0
        };
        let in_four =
            |(starts, ends): (&[T; 4], &[T; 4])| starts.iter().zip(ends).position(is_likely);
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
