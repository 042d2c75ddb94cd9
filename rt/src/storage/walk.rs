//! The operations that go through nested expressions. None of them recurses natively beyond a
//! fixed depth.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::{mem, ptr, slice};

use super::expr::Term::{self, Br, Sym};
use super::expr::{Expr, address, fingerprint};
use super::letters::{InnerText, Letter};
use super::symbol::Symbol;
use crate::system::budget;
use crate::system::exhaustion::{self, out_of_memory};

/// The levels that a walk over a value has left open. They count as memory once they are many.
pub(crate) struct OpenLevels<T> {
    levels: Vec<T>,
    counted: usize,
}

impl<T> OpenLevels<T> {
    pub(crate) const fn new() -> OpenLevels<T> {
        OpenLevels { levels: Vec::new(), counted: 0 }
    }

    pub(crate) fn len(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub(crate) fn pop(&mut self) -> Option<T> {
        self.levels.pop()
    }

    /// With no memory the run ends. But a program cannot end while it prints, since it could not
    /// flush. Then this is `false`, the walk must stop, and the program ends just after.
    #[inline]
    #[must_use]
    pub(crate) fn push(&mut self, level: T) -> bool {
        let has_room = self.levels.len() < self.levels.capacity() || self.grow();
        if has_room {
            self.levels.push(level);
        }
        has_room
    }

    #[inline(never)]
    fn grow(&mut self) -> bool {
        let more = (self.levels.len() / 2).max(16);
        let is_printing = || cfg!(refal_standalone) && !exhaustion::can_end();
        if more > 1 << 10 {
            self.counted += more * size_of::<T>();
            budget::request(more * size_of::<T>());
            if budget::is_overdrawn() && is_printing() {
                self.counted = 0;
                return false;
            }
        }
        let is_granted = budget::is_granted(|| self.levels.try_reserve_exact(more));
        if !is_granted {
            if !is_printing() {
                out_of_memory();
            }
            budget::exhaust();
        }
        is_granted
    }
}

impl<T> Drop for OpenLevels<T> {
    #[inline]
    fn drop(&mut self) {
        if self.counted > 0 {
            budget::release(self.counted);
        }
    }
}

/// A step of a walk through an expression, in the order in which it is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Token {
    Symbol(Symbol),
    Open,
    Close,
}

pub(crate) struct Tokens<'a> {
    /// What is left of a text. It comes first.
    letters: slice::Iter<'a, Letter>,
    current: slice::Iter<'a, Term>,
    outer: OpenLevels<slice::Iter<'a, Term>>,
}

pub(crate) fn tokens(terms: &[Term]) -> Tokens<'_> {
    Tokens { letters: [].iter(), current: terms.iter(), outer: OpenLevels::new() }
}

impl<'a> Tokens<'a> {
    /// The number of parentheses that are open.
    pub(crate) fn depth(&self) -> usize {
        self.outer.len()
    }

    /// Takes the next term as a whole, if it passes `test`.
    #[inline]
    pub(crate) fn take_if(&mut self, test: impl Fn(&Term) -> bool) -> Option<&'a Term> {
        self.current.as_slice().first().filter(|term| test(term))?;
        self.current.next()
    }

    /// Appends the ASCII characters that come next to `text`, but not so many that it grows large.
    #[inline]
    pub(crate) fn take_ascii(&mut self, text: &mut Vec<u8>) {
        if self.letters.len() > 0 {
            return self.take_ascii_letters(text);
        }
        let terms = self.current.as_slice();
        // Zero just for an ASCII character.
        let misfit = |term: &Term| {
            address(term) as u64 | (fingerprint(term) ^ Symbol::char('\0').bits()) & !0x7f
        };
        let (most, before) = (&terms[..terms.len().min(1 << 16)], text.len());
        for chunk in most.as_chunks::<8>().0 {
            if chunk.iter().fold(0, |all, term| all | misfit(term)) != 0 {
                break;
            }
            text.extend_from_slice(&chunk.each_ref().map(|term| fingerprint(term) as u8));
        }
        for term in most[text.len() - before..].iter().take_while(|term| misfit(term) == 0) {
            text.push(fingerprint(term) as u8);
        }
        self.current = terms[text.len() - before..].iter();
    }

    fn take_ascii_letters(&mut self, text: &mut Vec<u8>) {
        let letters = self.letters.as_slice();
        let most = &letters[..letters.len().min(1 << 16)];
        let is_ascii =
            |chunk: &&[Letter; 8]| chunk.iter().fold(0, |all, it| all | it.as_ascii()) < 128;
        let passed = 8 * most.as_chunks().0.iter().take_while(is_ascii).count();
        let length = passed + most[passed..].iter().take_while(|it| it.as_ascii() < 128).count();
        text.extend(letters[..length].iter().map(|letter| letter.as_ascii() as u8));
        self.letters = letters[length..].iter();
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        if let Some(letter) = self.letters.next() {
            return Some(Token::Symbol(letter.symbol()));
        }
        match self.current.next() {
            Some(Sym(symbol)) => Some(Token::Symbol(*symbol)),
            Some(Br(inner)) => {
                if let Some((text, is_bare)) = inner.enclosed_text() {
                    self.letters = text.iter();
                    if is_bare {
                        return self.letters.next().map(|letter| Token::Symbol(letter.symbol()));
                    }
                }
                let around = mem::replace(&mut self.current, inner.iter());
                self.outer.push(around).then_some(Token::Open)
            }
            None => {
                self.current = self.outer.pop()?;
                Some(Token::Close)
            }
        }
    }
}

/// Compares what two pairs of parentheses hold.
#[inline(always)]
fn equal_inside(left: &Expr, right: &Expr, depth: u32) -> bool {
    left.len() == right.len()
        && if left.is_empty() {
            left.text()[..] == right.text()[..]
        } else {
            equal(left, right, depth)
        }
}

/// Compares two sequences of one length; `depth` more levels may use the native stack.
fn equal(left: &[Term], right: &[Term], depth: u32) -> bool {
    if ptr::eq(left, right) {
        return true;
    }
    if depth == 0 {
        return equal_deep(left, right);
    }
    left.iter().zip(right).all(|pair| match pair {
        (Sym(a), Sym(b)) => a == b,
        (Br(a), Br(b)) => equal_inside(a, b, depth - 1),
        _ => false,
    })
}

#[cold]
fn equal_deep(left: &[Term], right: &[Term]) -> bool {
    let (mut current, mut outer) = ((left.iter(), right.iter()), OpenLevels::new());
    loop {
        match current.0.next().zip(current.1.next()) {
            None => match outer.pop() {
                Some(rest) => current = rest,
                None => return true,
            },
            Some((Sym(a), Sym(b))) if a == b => {}
            Some((Br(a), Br(b))) if ptr::eq(&a[..], &b[..]) => {}
            Some((Br(a), Br(b))) if a.is_empty() && equal_inside(a, b, 0) => {}
            Some((Br(a), Br(b))) if a.len() == b.len() && !a.is_empty() => {
                let rest = mem::replace(&mut current, (a.iter(), b.iter()));
                // A list that is nested to the right leaves nothing to come back to.
                if rest.0.len() > 0 && !outer.push(rest) {
                    return false;
                }
            }
            Some(_) => return false,
        }
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        match (self, other) {
            (Sym(a), Sym(b)) => a == b,
            (Br(a), Br(b)) => a == b,
            _ => false,
        }
    }
}

impl PartialEq for Expr {
    #[inline]
    fn eq(&self, other: &Expr) -> bool {
        equal_inside(self, other, 24)
    }
}

impl Eq for Term {}
impl Eq for Expr {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Sym(symbol) => state.write_u64(symbol.bits()),
            Br(inner) => {
                state.write_usize(inner.len());
                tokens(inner).for_each(|token| match token {
                    Token::Symbol(symbol) => state.write_u64(symbol.bits()),
                    Token::Open => state.write_u64(3 << 32),
                    Token::Close => state.write_u64(4 << 32),
                });
            }
        }
    }
}

impl Hash for Expr {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self[..].hash(state);
    }
}

impl Borrow<[Term]> for Expr {
    #[inline]
    fn borrow(&self) -> &[Term] {
        self
    }
}
