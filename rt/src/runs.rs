//! Runs of one symbol, for loops that generated code makes all at once.

use crate::Term::{self, Sym};
use crate::piece::Piece;
use crate::storage::Take;
use crate::{Expr, Symbol};

/// Each method forgets the run of `symbol` at one end, and gives its length.
pub trait Runs {
    fn skip_run(&mut self, symbol: Symbol) -> usize;
    fn skip_run_back(&mut self, symbol: Symbol) -> usize;
}

#[inline(always)]
fn length_of_run<'a>(terms: impl Iterator<Item = &'a Term>, symbol: Symbol) -> usize {
    terms.take_while(|term| matches!(term, Sym(own) if *own == symbol)).count()
}

impl Runs for Expr {
    #[inline]
    fn skip_run(&mut self, symbol: Symbol) -> usize {
        let length = length_of_run(self[..].iter(), symbol);
        self.skip(length);
        length
    }

    #[inline]
    fn skip_run_back(&mut self, symbol: Symbol) -> usize {
        let length = length_of_run(self[..].iter().rev(), symbol);
        self.skip_back(length);
        length
    }
}

impl Runs for &[Term] {
    #[inline]
    fn skip_run(&mut self, symbol: Symbol) -> usize {
        let length = length_of_run(self.iter(), symbol);
        *self = &self[length..];
        length
    }

    #[inline]
    fn skip_run_back(&mut self, symbol: Symbol) -> usize {
        let length = length_of_run(self.iter().rev(), symbol);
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
