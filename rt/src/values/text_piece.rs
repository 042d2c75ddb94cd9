//! The pieces that generated code builds a `Text` from, and a text as a piece of general terms.

use std::mem;

use super::piece::{Piece, SmallExpr};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Letter, Symbol, Text, enclose};

/// No format takes more terms than this from an end of an argument.
const MOST_HOLES: usize = 12;

/// Anything that stands for a sequence of symbols. The compiler has shown that it has no parentheses.
pub trait TextPiece: Sized {
    /// `front`, then this piece.
    fn after_text(self, front: Text) -> Text;

    /// This piece, then `back`.
    #[inline]
    fn before_text(self, back: Text) -> Text {
        Text::of(self).joined(back)
    }
}

/// These are the methods of `Build`.
impl Text {
    #[inline(always)]
    pub fn of(piece: impl TextPiece) -> Text {
        piece.after_text(Text::new())
    }

    #[inline(always)]
    pub fn append(self, piece: impl TextPiece) -> Text {
        piece.after_text(self)
    }

    #[inline(always)]
    pub fn prepend(self, piece: impl TextPiece) -> Text {
        piece.before_text(self)
    }

    #[inline]
    pub fn push(&mut self, piece: impl TextPiece) {
        let grown = piece.after_text(mem::take(self));
        // What it replaces is empty, and needs no drop.
        mem::forget(mem::replace(self, grown));
    }

    pub fn replace(mut self, at: usize, count: usize, piece: impl TextPiece) -> Text {
        let front = self.split_front(at);
        self.skip(count);
        front.append(piece).joined(self)
    }

    /// An expression that is printed as the text is, and is good for nothing else.
    pub fn printed(self) -> Expr {
        if self.is_empty() { Expr::new() } else { Expr::from([self.into_enclosure(true)]) }
    }
}

/// The same symbols as general terms.
pub fn to_terms(letters: &[Letter]) -> Expr {
    Expr::from_symbols(letters, Letter::symbol)
}

/// For a report, or for an argument that is to be split and made a text again. All but the ends of
/// a long text stay as they are.
impl Piece for Text {
    fn after(mut self, front: Expr) -> Expr {
        let Some(middle) = self.len().checked_sub(2 * MOST_HOLES) else {
            return front.joined(to_terms(&self));
        };
        let (first, last) = (to_terms(&self[..MOST_HOLES]), to_terms(&self[MOST_HOLES + middle..]));
        self.skip(MOST_HOLES);
        self.keep(middle);
        front.joined(first).joined(self.printed()).joined(last)
    }

    #[inline(always)]
    fn in_parens(self) -> Term {
        enclose(self)
    }
}

impl Piece for &[Letter] {
    fn after(self, front: Expr) -> Expr {
        Text::of(self).after(front)
    }
}

impl TextPiece for Text {
    #[inline(always)]
    fn after_text(self, front: Text) -> Text {
        front.joined(self)
    }
}

impl TextPiece for &[Letter] {
    #[inline]
    fn after_text(self, front: Text) -> Text {
        front.with_back(self)
    }
}

impl TextPiece for Symbol {
    #[inline(always)]
    fn after_text(self, front: Text) -> Text {
        front.with_last(Letter::of(self))
    }

    #[inline(always)]
    fn before_text(self, back: Text) -> Text {
        back.with_first(Letter::of(self))
    }
}

impl TextPiece for Term {
    #[inline(always)]
    fn after_text(self, front: Text) -> Text {
        SmallExpr::One(self).symbol().after_text(front)
    }

    #[inline(always)]
    fn before_text(self, back: Text) -> Text {
        SmallExpr::One(self).symbol().before_text(back)
    }
}

impl TextPiece for Expr {
    fn after_text(self, front: Text) -> Text {
        // Each is the middle of a text, as `Piece` has left it.
        let mut parts = Vec::new();
        let last = self.iter().fold(front, |text, term| match term {
            Sym(symbol) => text.append(*symbol),
            Br(inner) => {
                let Some((middle, true)) = inner.enclosed_text() else { unreachable!() };
                parts.extend([text, middle.clone()]);
                Text::new()
            }
        });
        drop(self);
        parts.into_iter().rfold(last, |back, part| part.joined(back))
    }
}

impl TextPiece for SmallExpr {
    #[inline]
    fn after_text(self, front: Text) -> Text {
        match self {
            SmallExpr::One(Sym(symbol)) => front.append(symbol),
            other => front.append(other.into_expr()),
        }
    }
}

/// One character for each Unicode scalar value.
impl TextPiece for &str {
    fn after_text(self, front: Text) -> Text {
        self.chars().map(Symbol::char).fold(front, Text::append)
    }

    fn before_text(self, back: Text) -> Text {
        self.chars().rev().map(Symbol::char).fold(back, Text::prepend)
    }
}

/// One character for each byte.
impl<const N: usize> TextPiece for &[u8; N] {
    fn after_text(self, front: Text) -> Text {
        front.with_back(&self.map(Letter::byte))
    }
}

macro_rules! impl_tuples {
    ($($first:ident $($rest:ident)*)?) => {
        #[allow(non_snake_case)]
        impl<$($first: TextPiece, $($rest: TextPiece),*)?> TextPiece for ($($first, $($rest,)*)?) {
            #[inline]
            fn after_text(self, front: Text) -> Text {
                let ($($first, $($rest,)*)?) = self;
                front$(.append($first)$(.append($rest))*)?
            }
        }
        $(impl_tuples!($($rest)*);)?
    };
}

impl_tuples!(A B C D E F G H I J K L);
