//! Constants that are made while a program runs.

use super::expr::Term::{self, Br, Sym};
use super::expr::{Expr, constant};
use super::walk::{Token, tokens};

/// Terms that live for ever, and that any thread may use. All parentheses in them are constants too.
pub(crate) struct Constant(&'static [Term]);

// SAFETY: a constant has no count of references, and nothing writes to its terms.
unsafe impl Send for Constant {}
// SAFETY: as above.
unsafe impl Sync for Constant {}

impl Constant {
    pub(crate) fn copy_of(terms: &[Term]) -> Constant {
        let (mut current, mut outer) = (Vec::new(), Vec::new());
        for token in tokens(terms) {
            match token {
                Token::Symbol(symbol) => current.push(Sym(symbol)),
                Token::Open => outer.push(std::mem::take(&mut current)),
                Token::Close => {
                    let inner = std::mem::replace(&mut current, outer.pop().unwrap_or_default());
                    current.push(Br(constant(Box::leak(inner.into_boxed_slice()))));
                }
            }
        }
        Constant(Box::leak(current.into_boxed_slice()))
    }

    pub(crate) fn value(&self) -> Expr {
        constant(self.0)
    }
}
