//! The pieces that generated code builds results from, and the ways to join them.

use std::mem;

use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{byte, ch};
use crate::storage::{Expr, Symbol, Take, bracket};

/// Anything that stands for a sequence of terms. A tuple stands for its parts, side by side.
pub trait Piece: Sized {
    /// `front`, then this piece.
    fn after(self, front: Expr) -> Expr;

    /// Whether it can be a slice of a larger buffer.
    const MAY_BE_CUT: bool = false;

    /// How many terms it most likely has.
    #[inline(always)]
    fn likely_length(&self) -> usize {
        1
    }

    /// Whether it is certainly one term.
    #[inline(always)]
    fn is_term(&self) -> bool {
        false
    }

    /// Only after `is_term`.
    #[inline(always)]
    fn into_term(self) -> Term {
        unreachable!()
    }

    /// This piece, then `back`.
    #[inline]
    fn before(self, back: Expr) -> Expr {
        self.into_expr().joined(back)
    }

    #[inline]
    fn into_expr(self) -> Expr {
        self.after(Expr::new())
    }

    /// The term that has this piece in parentheses.
    #[inline(always)]
    fn in_parens(self) -> Term {
        if Self::MAY_BE_CUT { bracket(self.into_expr()) } else { Br(self.into_expr()) }
    }

    /// `whole` with its `count` terms at `at` replaced by this piece.
    #[inline]
    fn within(self, whole: Expr, at: usize, count: usize) -> Expr {
        whole.spliced(at, count, self.into_expr())
    }
}

/// Building an expression. Each operation works in place when it can.
pub trait Build {
    fn append(self, piece: impl Piece) -> Expr;
    fn prepend(self, piece: impl Piece) -> Expr;
    /// Appends to a destination.
    fn push<P: Piece>(&mut self, piece: P);
    /// Replaces the `count` terms at `at`.
    fn replace(self, at: usize, count: usize, piece: impl Piece) -> Expr;
}

impl Build for Expr {
    #[inline(always)]
    fn append(self, piece: impl Piece) -> Expr {
        piece.after(self)
    }

    #[inline(always)]
    fn prepend(self, piece: impl Piece) -> Expr {
        piece.before(self)
    }

    #[inline]
    fn push<P: Piece>(&mut self, piece: P) {
        let mut grown = piece.after(mem::take(self));
        if P::MAY_BE_CUT {
            grown.wait();
        }
        // What it replaces is empty, and needs no drop.
        mem::forget(mem::replace(self, grown));
    }

    #[inline(always)]
    fn replace(self, at: usize, count: usize, piece: impl Piece) -> Expr {
        piece.within(self, at, count)
    }
}

/// An expression whose parentheses have not been built: the `(e.X)` of a format.
pub struct Parens<P>(pub P);

/// A sequence that is usually one term, and then needs no buffer: the value of arithmetic, of the
/// store or of `Mu`.
#[derive(Clone, Default)]
pub enum SmallExpr {
    #[default]
    Nothing,
    One(Term),
    /// An integer that is not one macrodigit. A minus and one macrodigit other than 0 is always this.
    Wide(i64),
    /// Two or more terms. They are made ready to `wait` once, when it is made.
    Many(Expr),
}

impl SmallExpr {
    /// The value, which is known to be one symbol.
    #[inline(always)]
    pub fn symbol(self) -> Symbol {
        match *mem::ManuallyDrop::new(self) {
            SmallExpr::One(Sym(symbol)) => symbol,
            _ => unreachable!(),
        }
    }

    /// The value, which is known to be one term.
    #[inline(always)]
    pub fn term(self) -> Term {
        match self {
            SmallExpr::One(term) => term,
            _ => unreachable!(),
        }
    }

    #[inline(always)]
    pub(crate) fn integer(value: i64) -> SmallExpr {
        match u32::try_from(value) {
            Ok(digit) => SmallExpr::One(Sym(Symbol::number(digit))),
            Err(_) => SmallExpr::Wide(value),
        }
    }
}

impl From<Expr> for SmallExpr {
    #[inline]
    fn from(mut expr: Expr) -> SmallExpr {
        match expr[..] {
            [] => SmallExpr::Nothing,
            [_] => SmallExpr::One(expr.take(0)),
            [Sym(ch!('-')), Sym(digit)] => match digit.as_number() {
                Some(digit @ 1..) => SmallExpr::Wide(-i64::from(digit)),
                _ => SmallExpr::Many(expr),
            },
            _ => {
                expr.wait();
                SmallExpr::Many(expr)
            }
        }
    }
}

#[inline(never)]
fn spell_wide(value: i64) -> Expr {
    let digit = |digit: u64| Sym(Symbol::number(digit as u32));
    let (minus, size) = (Sym(Symbol::char('-')), value.unsigned_abs());
    match (value < 0, size >> 32) {
        (false, high) => Expr::from([digit(high), digit(size)]),
        (true, 0) => Expr::from([minus, digit(size)]),
        (true, high) => Expr::from([minus, digit(high), digit(size)]),
    }
}

impl Piece for SmallExpr {
    #[inline(always)]
    fn is_term(&self) -> bool {
        matches!(self, SmallExpr::One(_))
    }

    #[inline(always)]
    fn into_term(self) -> Term {
        self.term()
    }

    #[inline]
    fn after(self, front: Expr) -> Expr {
        match self {
            SmallExpr::One(term) => front.with_last(term),
            other => front.joined(other.into_expr()),
        }
    }

    #[inline]
    fn before(self, back: Expr) -> Expr {
        match self {
            SmallExpr::One(term) => back.with_first(term),
            other => other.into_expr().joined(back),
        }
    }

    #[inline]
    fn into_expr(self) -> Expr {
        match self {
            SmallExpr::Nothing => Expr::new(),
            SmallExpr::One(term) => Expr::from([term]),
            SmallExpr::Wide(value) => spell_wide(value),
            SmallExpr::Many(expr) => expr,
        }
    }
}

macro_rules! impl_term_piece {
    ($([$($generics:tt)*] $type:ty => |$value:pat_param| $term:expr;)*) => {$(
        impl<$($generics)*> Piece for $type {
            #[inline(always)]
            fn is_term(&self) -> bool {
                true
            }

            #[inline(always)]
            fn into_term(self) -> Term {
                let $value = self;
                $term
            }

            #[inline(always)]
            fn after(self, front: Expr) -> Expr {
                let $value = self;
                front.with_last($term)
            }

            #[inline(always)]
            fn before(self, back: Expr) -> Expr {
                let $value = self;
                back.with_first($term)
            }

            #[inline(always)]
            fn into_expr(self) -> Expr {
                let $value = self;
                Expr::from([$term])
            }

            #[inline(always)]
            fn within(self, whole: Expr, at: usize, count: usize) -> Expr {
                let $value = self;
                whole.with_term_at(at, count, $term)
            }
        }
    )*};
}

impl_term_piece! {
    [] Term => |term| term;
    [] &Term => |term| term.clone();
    [] Symbol => |symbol| Sym(symbol);
    [P: Piece] Parens<P> => |Parens(inner)| inner.in_parens();
}

impl Piece for Expr {
    const MAY_BE_CUT: bool = true;

    #[inline(always)]
    fn after(self, front: Expr) -> Expr {
        front.joined(self)
    }

    #[inline(always)]
    fn into_expr(self) -> Expr {
        self
    }
}

impl Piece for &[Term] {
    fn after(self, front: Expr) -> Expr {
        front.with_clones(self)
    }
}

const SHORT_TEXT: usize = 64;

#[inline(never)]
fn with_characters(mut front: Expr, text: &str) -> Expr {
    front.push_all(text.chars().map(|c| Sym(Symbol::char(c))));
    front
}

#[inline(never)]
fn with_bytes(mut front: Expr, text: &[u8]) -> Expr {
    front.push_all(text.iter().map(|&value| Sym(byte(value))));
    front
}

/// One character for each Unicode scalar value.
impl Piece for &str {
    #[inline(always)]
    fn likely_length(&self) -> usize {
        self.len()
    }

    fn after(self, mut front: Expr) -> Expr {
        // A long text is tested first, since it may have far fewer characters than bytes.
        let is_worth_trying = self.len() <= SHORT_TEXT || self.is_ascii();
        if !(is_worth_trying && front.push_ascii(self.as_bytes())) {
            return with_characters(front, self);
        }
        front
    }

    fn before(self, back: Expr) -> Expr {
        if self.len() > back.len() {
            return self.into_expr().joined(back);
        }
        self.chars().rev().fold(back, |back, c| back.with_first(Sym(Symbol::char(c))))
    }
}

/// One character for each byte.
impl Piece for &[u8] {
    fn after(self, mut front: Expr) -> Expr {
        if front.push_ascii(self) { front } else { with_bytes(front, self) }
    }
}

impl<const N: usize> Piece for &[u8; N] {
    #[inline(always)]
    fn after(self, front: Expr) -> Expr {
        self[..].after(front)
    }
}

impl Piece for () {
    #[inline(always)]
    fn after(self, front: Expr) -> Expr {
        front
    }
}

#[inline(never)]
fn joined_in(room: usize, pieces: impl Piece) -> Expr {
    pieces.after(Expr::with_room(0, room))
}

macro_rules! impl_tuple_piece {
    () => {};
    ($first:ident $($rest:ident)*) => {
        #[allow(non_snake_case)]
        impl<$first: Piece, $($rest: Piece),*> Piece for ($first, $($rest,)*) {
            const MAY_BE_CUT: bool = $first::MAY_BE_CUT $(|| $rest::MAY_BE_CUT)*;

            #[inline]
            fn after(self, front: Expr) -> Expr {
                let ($first, $($rest,)*) = self;
                front.append($first)$(.append($rest))*
            }

            #[inline]
            fn into_expr(self) -> Expr {
                let ($first, $($rest,)*) = self;
                if $first.is_term() $(&& $rest.is_term())* {
                    return Expr::from([$first.into_term() $(, $rest.into_term())*]);
                }
                let length = $first.likely_length() $(+ $rest.likely_length())*;
                joined_in(length, ($first, $($rest,)*))
            }
        }
        impl_tuple_piece!($($rest)*);
    };
}

impl_tuple_piece!(A B C D E F G H I J K L);
