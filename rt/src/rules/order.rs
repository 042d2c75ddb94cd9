//! The order in which a pattern is matched, and the places in it at which a match can stop.

use crate::storage::{Expr, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

impl Side {
    /// The element at this end, and the others.
    pub fn split<T>(self, slice: &[T]) -> Option<(&T, &[T])> {
        match self {
            Side::Left => slice.split_first(),
            Side::Right => slice.split_last(),
        }
    }
}

/// A term of a pattern, by numbers in the order of the text.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// The number of its sentence.
    pub sentence: u32,
    /// 0 for the sentence's own pattern, and then those of its conditions.
    pub pattern: u32,
    /// At any depth, from 1. For a test that nothing is left, it is that of the parentheses, or 0.
    pub term: u32,
    /// Whether an open variable comes before it, so that it may be tried many times.
    pub is_searched: bool,
}

/// What turns patterns into tests. A `Level` is what is left to match of a pattern, or of some
/// parentheses in it. Levels are always listed in the order of the text.
pub trait Matcher<Level> {
    /// Tests all of the level that needs no search, and adds what is left of it to `open`.
    fn narrow(&mut self, level: Level, open: &mut Vec<Level>);
    /// Searches for the end of the e-variable that the level begins with, and likewise.
    fn search(&mut self, level: Level, open: &mut Vec<Level>);
    /// A number that grows with each test that is made, and each variable that is bound.
    fn progress(&self) -> usize;

    /// A search comes only when nothing else can be done, and is for the leftmost open variable.
    /// That is Refal's rule for a pattern that can match in several ways.
    fn match_levels(&mut self, mut levels: Vec<Level>) {
        while !levels.is_empty() {
            let (before, mut open) = (self.progress(), Vec::new());
            levels.drain(..).for_each(|level| self.narrow(level, &mut open));
            if self.progress() == before {
                self.search(open.remove(0), &mut levels);
            }
            levels.append(&mut open);
        }
    }
}

/// The value of an open variable. It is a copy, or else it would share a buffer with what follows
/// it. That costs no more than the search did.
#[inline]
pub fn open_value(terms: &[Term]) -> Expr {
    Expr::from_each(terms, Term::clone)
}
