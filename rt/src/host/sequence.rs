//! An expression as a Rust collection: iterating, collecting, joining and slicing.

use std::iter::FusedIterator;
use std::ops::{Add, AddAssign, RangeBounds};
use std::{mem, slice};

use crate::storage::{Expr, Symbol, Take, Term};

impl Expr {
    /// Some of the terms, in constant time. They share this expression's memory.
    ///
    /// # Panics
    ///
    /// If the range is out of bounds, as indexing does.
    #[track_caller]
    pub fn slice(&self, range: impl RangeBounds<usize>) -> Expr {
        self.share(&self[(range.start_bound().cloned(), range.end_bound().cloned())])
    }
}

impl AsRef<[Term]> for Expr {
    fn as_ref(&self) -> &[Term] {
        self
    }
}

/// Concatenation. It takes amortised time in proportion to the shorter side.
impl<T: Into<Expr>> Add<T> for Expr {
    type Output = Expr;

    fn add(self, back: T) -> Expr {
        self.joined(back.into())
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, back: T) {
        let back = back.into();
        *self = mem::take(self).joined(back);
    }
}

impl Extend<Term> for Expr {
    fn extend<I: IntoIterator<Item = Term>>(&mut self, terms: I) {
        *self += terms.into_iter().collect::<Expr>();
    }
}

impl FromIterator<Symbol> for Expr {
    fn from_iter<I: IntoIterator<Item = Symbol>>(symbols: I) -> Expr {
        symbols.into_iter().map(Term::Sym).collect()
    }
}

impl FromIterator<char> for Expr {
    fn from_iter<I: IntoIterator<Item = char>>(chars: I) -> Expr {
        chars.into_iter().map(Symbol::char).collect()
    }
}

/// Concatenation.
impl FromIterator<Expr> for Expr {
    fn from_iter<I: IntoIterator<Item = Expr>>(parts: I) -> Expr {
        parts.into_iter().fold(Expr::new(), Expr::joined)
    }
}

impl<'a> IntoIterator for &'a Expr {
    type Item = &'a Term;
    type IntoIter = slice::Iter<'a, Term>;

    fn into_iter(self) -> slice::Iter<'a, Term> {
        self.iter()
    }
}

impl IntoIterator for Expr {
    type Item = Term;
    type IntoIter = IntoIter;

    fn into_iter(self) -> IntoIter {
        IntoIter(self)
    }
}

/// Moves the terms out of an [`Expr`].
#[derive(Clone, Debug)]
pub struct IntoIter(Expr);

impl Iterator for IntoIter {
    type Item = Term;

    #[inline]
    fn next(&mut self) -> Option<Term> {
        (!self.0.is_empty()).then(|| self.0.pop_front())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.0.len(), Some(self.0.len()))
    }
}

impl DoubleEndedIterator for IntoIter {
    #[inline]
    fn next_back(&mut self) -> Option<Term> {
        (!self.0.is_empty()).then(|| self.0.pop_back())
    }
}

impl ExactSizeIterator for IntoIter {}
impl FusedIterator for IntoIter {}
