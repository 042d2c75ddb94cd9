//! The tests that patterns make on slices and strings.

use std::rc::Rc;
use std::sync::Arc;

use crate::run::failure::Result;
use crate::storage::list::{List, Utf8};

/// A slice, or a string as the sequence of its characters.
pub trait Sequence {
    type Item<'a>
    where
        Self: 'a;

    fn front(&self) -> Option<(Self::Item<'_>, &Self)>;
    fn back(&self) -> Option<(Self::Item<'_>, &Self)>;
    /// The place of the second item, or `None` if there is no first.
    fn stride(&self) -> Option<usize>;
    fn halves(&self, at: usize) -> (&Self, &Self);
}

impl<T> Sequence for [T] {
    type Item<'a>
        = &'a T
    where
        T: 'a;

    #[inline(always)]
    fn front(&self) -> Option<(&T, &[T])> {
        self.split_first()
    }

    #[inline(always)]
    fn back(&self) -> Option<(&T, &[T])> {
        self.split_last()
    }

    #[inline(always)]
    fn stride(&self) -> Option<usize> {
        self.first().map(|_| 1)
    }

    #[inline(always)]
    fn halves(&self, at: usize) -> (&[T], &[T]) {
        self.split_at(at)
    }
}

impl Sequence for str {
    type Item<'a> = char;

    #[inline(always)]
    fn front(&self) -> Option<(char, &str)> {
        let mut letters = self.chars();
        Some((letters.next()?, letters.as_str()))
    }

    #[inline(always)]
    fn back(&self) -> Option<(char, &str)> {
        let mut letters = self.chars();
        Some((letters.next_back()?, letters.as_str()))
    }

    #[inline(always)]
    fn stride(&self) -> Option<usize> {
        self.chars().next().map(char::len_utf8)
    }

    #[inline(always)]
    fn halves(&self, at: usize) -> (&str, &str) {
        self.split_at(at)
    }
}

/// The first item and the rest.
#[inline(always)]
pub fn front<S: Sequence + ?Sized>(all: &S) -> Option<(S::Item<'_>, &S)> {
    all.front()
}

/// The last item and the rest.
#[inline(always)]
pub fn back<S: Sequence + ?Sized>(all: &S) -> Option<(S::Item<'_>, &S)> {
    all.back()
}

/// Each way to cut a sequence in two, from the shortest first part on: an open e-variable.
#[inline(always)]
pub fn cuts<S: Sequence + ?Sized>(all: &S) -> Cuts<'_, S> {
    Cuts { all, next: Some(0) }
}

/// It has no destructor, so a loop over it may move the sequence before it returns.
pub struct Cuts<'a, S: ?Sized> {
    all: &'a S,
    next: Option<usize>,
}

impl<'a, S: Sequence + ?Sized> Iterator for Cuts<'a, S> {
    type Item = (&'a S, &'a S);

    #[inline(always)]
    fn next(&mut self) -> Option<(&'a S, &'a S)> {
        let at = self.next?;
        let (before, after) = self.all.halves(at);
        self.next = after.stride().map(|stride| at + stride);
        Some((before, after))
    }
}

/// The first `length` places of a sequence and the rest, if it can be cut there.
pub trait Cut {
    fn cut_at(&self, length: usize) -> Option<(&Self, &Self)>;
}

impl<T> Cut for [T] {
    #[inline(always)]
    fn cut_at(&self, length: usize) -> Option<(&[T], &[T])> {
        self.split_at_checked(length)
    }
}

impl Cut for str {
    #[inline(always)]
    fn cut_at(&self, length: usize) -> Option<(&str, &str)> {
        self.split_at_checked(length)
    }
}

#[inline(always)]
pub fn cut_at<S: Cut + ?Sized>(all: &S, length: usize) -> Option<(&S, &S)> {
    all.cut_at(length)
}

/// `First` and `Last`, which leave the second part in place.
impl<T> List<T> {
    pub fn cut_first(&mut self, count: usize) -> List<T> {
        self.cut_front(count.min(self.len()))
    }

    pub fn cut_all_but_last(&mut self, count: usize) -> List<T> {
        self.cut_front(self.len().saturating_sub(count))
    }
}

impl Utf8 {
    pub fn cut_first(&mut self, count: usize) -> Utf8 {
        self.cut_front(self.chars().take(count).map(char::len_utf8).sum())
    }

    pub fn cut_all_but_last(&mut self, count: usize) -> Utf8 {
        let last: usize = self.chars().rev().take(count).map(char::len_utf8).sum();
        self.cut_front(self.len() - last)
    }
}

/// What a shared pointer holds. It is copied only if another pointer holds it too.
pub trait Shared<T>: Sized + std::ops::Deref<Target = T> {
    fn sole(self) -> Result<T, Self>;
}

impl<T> Shared<T> for Rc<T> {
    #[inline(always)]
    fn sole(self) -> Result<T, Self> {
        Rc::try_unwrap(self)
    }
}

impl<T> Shared<T> for Arc<T> {
    #[inline(always)]
    fn sole(self) -> Result<T, Self> {
        Arc::try_unwrap(self)
    }
}

#[inline(always)]
pub fn sole<T, P: Shared<T>>(pointer: P) -> Result<T, P> {
    pointer.sole()
}

#[inline(always)]
pub fn clone<T: Clone>(value: &T) -> T {
    value.clone()
}

/// Stands where a value is taken apart again that a pattern has just matched.
#[cold]
pub fn matched_before() -> ! {
    unreachable!("the value has been matched")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_cut_between_its_characters_and_at_both_ends() {
        assert!(cuts("añ").eq([("", "añ"), ("a", "ñ"), ("añ", "")]));
        assert_eq!((cuts(&[1, 2][..]).count(), cut_at("añ", 2)), (3, None));
    }
}
