//! Large constants. rustc would spend minutes and gigabytes on a megabyte of terms, so generated
//! code holds them as source text, and they are read once, when they are first needed.

use std::sync::OnceLock;

use super::{Expr, constant};
use crate::Term::{self, Br, Sym};
use crate::term::{Token, tokens};

pub struct LargeConstant {
    text: &'static [&'static str],
    terms: OnceLock<Terms>,
}

/// All parentheses in them are constants too.
struct Terms(&'static [Term]);

// SAFETY: a constant has no count of references, and nothing writes to its terms.
unsafe impl Send for Terms {}
// SAFETY: as above.
unsafe impl Sync for Terms {}

impl LargeConstant {
    /// Each line ends between two symbols or parentheses.
    pub const fn new(text: &'static [&'static str]) -> LargeConstant {
        LargeConstant { text, terms: OnceLock::new() }
    }

    pub fn value(&self) -> Expr {
        // Reading may stop a thread for good, so no other is made to wait for it.
        let terms = self.terms.get().unwrap_or_else(|| {
            let terms = self.read();
            self.terms.get_or_init(|| terms)
        });
        constant(terms.0)
    }

    fn read(&self) -> Terms {
        let parsed: Expr = self.text.join(" ").parse().expect("the compiler has read it back");
        let (mut current, mut outer) = (Vec::new(), Vec::new());
        for token in tokens(&parsed) {
            match token {
                Token::Symbol(symbol) => current.push(Sym(symbol)),
                Token::Open => outer.push(std::mem::take(&mut current)),
                Token::Close => {
                    let inner = std::mem::replace(&mut current, outer.pop().unwrap_or_default());
                    current.push(Br(constant(Box::leak(inner.into_boxed_slice()))));
                }
            }
        }
        Terms(Box::leak(current.into_boxed_slice()))
    }
}
