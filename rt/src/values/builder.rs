//! Builds nested expressions with no recursion.

use std::mem;

use super::opaque::is_closure;
use super::piece::Build;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Inner, Symbol, Take};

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
