//! Terms, and the operations that go through nested expressions. None of them recurses natively
//! beyond a fixed depth.

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::{mem, ptr, slice};

use crate::opaque::{is_closure, is_marked};
use crate::piece::Build;
use crate::storage::budget::Trail;
use crate::storage::{Take, fingerprint};
use crate::symbol::Chars;
use crate::{Expr, Symbol};
use Term::{Br, Sym};

/// One element of an expression.
#[derive(Clone)]
#[repr(align(8))]
pub enum Term {
    /// A symbol.
    Sym(Symbol),
    /// An expression in parentheses.
    Br(Expr),
}

/// A step of a walk through an expression, in the order in which it is written.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Token {
    Symbol(Symbol),
    Open,
    Close,
}

pub(crate) struct Tokens<'a> {
    current: slice::Iter<'a, Term>,
    outer: Trail<slice::Iter<'a, Term>>,
}

pub(crate) fn tokens(terms: &[Term]) -> Tokens<'_> {
    Tokens { current: terms.iter(), outer: Trail::new() }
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
        let terms = self.current.as_slice();
        let is_ascii = |term: &&Term| matches!(term, Sym(symbol) if symbol.ascii().is_some());
        let length = terms[..terms.len().min(1 << 16)].iter().take_while(is_ascii).count();
        let (run, rest) = terms.split_at(length);
        text.extend(run.iter().map(|term| fingerprint(term) as u8));
        self.current = rest.iter();
    }

    /// Just after `Open`, takes the mark of a closure or of named brackets.
    #[inline]
    pub(crate) fn take_mark(&mut self) -> Option<&'a Term> {
        self.take_if(|term| is_marked(slice::from_ref(term)))
    }
}

impl Iterator for Tokens<'_> {
    type Item = Token;

    #[inline]
    fn next(&mut self) -> Option<Token> {
        match self.current.next() {
            Some(Sym(symbol)) => Some(Token::Symbol(*symbol)),
            Some(Br(inner)) => {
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

/// Builds an expression from its tokens.
#[derive(Default)]
pub(crate) struct Builder {
    current: Expr,
    /// What each open level held, in parentheses. As an expression it counts against the limit.
    outer: Expr,
}

impl Builder {
    /// Returns `false` for a `Close` that closes nothing.
    pub(crate) fn add(&mut self, token: Token) -> bool {
        let current = mem::take(&mut self.current);
        match token {
            Token::Symbol(symbol) => self.current = current.with_last(Sym(symbol)),
            Token::Open => self.outer.push(Br(current)),
            Token::Close if self.outer.is_empty() => return false,
            Token::Close => {
                self.current = self.outer.pop_back().into_inner().with_last(Br(current))
            }
        }
        true
    }

    pub(crate) fn push(&mut self, term: Term) {
        self.current = mem::take(&mut self.current).with_last(term);
    }

    pub(crate) fn append(&mut self, terms: Expr) {
        self.current = mem::take(&mut self.current).joined(terms);
    }

    /// `None` if a parenthesis is still open.
    pub(crate) fn finish(self) -> Option<Expr> {
        self.outer.is_empty().then_some(self.current)
    }
}

/// `terms` with `change` applied to each symbol, at any depth, but not within a closure.
pub(crate) fn map_symbols(terms: &[Term], change: impl Fn(Symbol) -> Symbol) -> Expr {
    if terms.iter().all(|term| matches!(term, Sym(_))) {
        let changed =
            |term: &Term| if let Sym(symbol) = term { Sym(change(*symbol)) } else { term.clone() };
        return terms.iter().map(changed).collect();
    }
    let mut builder = Builder { current: Expr::with_room(0, terms.len()), outer: Expr::new() };
    let mut tokens = tokens(terms);
    loop {
        while let Some(closure) = tokens.take_if(is_closure) {
            builder.push(closure.clone());
        }
        builder.add(match tokens.next() {
            Some(Token::Symbol(symbol)) => Token::Symbol(change(symbol)),
            Some(bracket) => bracket,
            None => return builder.current,
        });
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
        (Br(a), Br(b)) => a.len() == b.len() && equal(a, b, depth - 1),
        _ => false,
    })
}

#[cold]
fn equal_deep(left: &[Term], right: &[Term]) -> bool {
    let (mut current, mut outer) = ((left.iter(), right.iter()), Trail::new());
    loop {
        match current.0.next().zip(current.1.next()) {
            None => match outer.pop() {
                Some(rest) => current = rest,
                None => return true,
            },
            Some((Sym(a), Sym(b))) if a == b => {}
            Some((Br(a), Br(b))) if ptr::eq(&a[..], &b[..]) => {}
            Some((Br(a), Br(b))) if a.len() == b.len() => {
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
        self.len() == other.len() && equal(self, other, 24)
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

/// One character for each Unicode scalar value.
impl From<&str> for Expr {
    fn from(text: &str) -> Expr {
        Chars::Unicode.decode(text.as_bytes())
    }
}

impl From<&[Term]> for Expr {
    fn from(terms: &[Term]) -> Expr {
        crate::storage::note_copies(terms.len());
        terms.iter().cloned().collect()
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

/// Opens a term that a pattern has shown to be in parentheses.
pub trait Inner {
    fn into_inner(self) -> Expr;
}

impl Inner for Term {
    #[inline(always)]
    fn into_inner(self) -> Expr {
        match self {
            Br(inner) => inner,
            Sym(_) => unreachable!(),
        }
    }
}
