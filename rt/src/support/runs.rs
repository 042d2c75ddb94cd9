//! Runs of one symbol, for loops that generated code makes all at once.

use super::slices::Element;
use crate::storage::Term::Sym;
use crate::storage::{Expr, Symbol, Take, Text};
use crate::values::piece::Piece;
use crate::values::text_piece::TextPiece;

/// Each method forgets the run of `symbol` at one end, and gives its length.
pub trait Runs {
    fn skip_run(&mut self, symbol: Symbol) -> usize;
    fn skip_run_back(&mut self, symbol: Symbol) -> usize;
}

/// Long runs are passed several terms at a time.
const STRIDE: usize = 8;

#[inline(always)]
fn run_in_front<T: Element>(terms: &[T], symbol: Symbol) -> usize {
    let is_run = |chunk: &&[T; STRIDE]| chunk.iter().all(|term| term.is(symbol));
    let passed = terms.as_chunks().0.iter().take_while(is_run).count() * STRIDE;
    passed + terms[passed..].iter().take_while(|term| term.is(symbol)).count()
}

#[inline(always)]
fn run_at_back<T: Element>(terms: &[T], symbol: Symbol) -> usize {
    let is_run = |chunk: &&[T; STRIDE]| chunk.iter().rev().all(|term| term.is(symbol));
    let passed = terms.as_rchunks().1.iter().rev().take_while(is_run).count() * STRIDE;
    passed + terms.iter().rev().skip(passed).take_while(|term| term.is(symbol)).count()
}

macro_rules! impl_runs {
    ($($type:ty),*) => {$(
        impl Runs for $type {
            #[inline]
            fn skip_run(&mut self, symbol: Symbol) -> usize {
                let length = run_in_front(self, symbol);
                self.skip(length);
                length
            }

            #[inline]
            fn skip_run_back(&mut self, symbol: Symbol) -> usize {
                let length = run_at_back(self, symbol);
                self.skip_back(length);
                length
            }
        }
    )*};
}

impl_runs!(Expr, Text);

impl<T: Element> Runs for &[T] {
    #[inline]
    fn skip_run(&mut self, symbol: Symbol) -> usize {
        let length = run_in_front(self, symbol);
        *self = &self[length..];
        length
    }

    #[inline]
    fn skip_run_back(&mut self, symbol: Symbol) -> usize {
        let length = run_at_back(self, symbol);
        *self = &self[..self.len() - length];
        length
    }
}

/// So many copies of a symbol.
pub struct Times(pub usize, pub Symbol);

impl Piece for Times {
    #[inline]
    fn after(self, front: Expr) -> Expr {
        match self {
            Times(1, symbol) => front.with_last(Sym(symbol)),
            Times(count, symbol) => front.with_run_last(count, symbol),
        }
    }

    #[inline]
    fn before(self, back: Expr) -> Expr {
        match self {
            Times(1, symbol) => back.with_first(Sym(symbol)),
            Times(count, symbol) => back.with_run_first(count, symbol),
        }
    }
}

impl TextPiece for Times {
    #[inline]
    fn after_text(self, front: Text) -> Text {
        std::iter::repeat_n(self.1, self.0).fold(front, Text::append)
    }
}
