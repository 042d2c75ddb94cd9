//! Constant expressions that generated code holds as text.

use std::mem;
use std::sync::OnceLock;

use crate::storage::Term::{self, Sym};
use crate::storage::leak::Constant;
use crate::storage::symbol::byte;
use crate::storage::{Expr, Symbol};
use crate::values::notation::read;

/// rustc would spend minutes and gigabytes on a megabyte of terms, so these are read once, when
/// they are first needed.
pub struct LargeConstant {
    text: &'static [&'static str],
    terms: OnceLock<Constant>,
}

impl LargeConstant {
    /// Each line ends between two symbols or parentheses.
    pub const fn new(text: &'static [&'static str]) -> LargeConstant {
        LargeConstant { text, terms: OnceLock::new() }
    }

    pub fn value(&self) -> Expr {
        // Reading may stop a thread for good, so no other is made to wait for it.
        let terms = self.terms.get().unwrap_or_else(|| {
            let terms = Constant::copy_of(
                &read(&self.text.join(" "), false).expect("the compiler has read it back"),
            );
            self.terms.get_or_init(|| terms)
        });
        terms.value()
    }
}

/// The terms of the ASCII text that a `text!` constant holds.
pub const fn ascii<const N: usize>(text: &str) -> [Term; N] {
    let mut terms = [const { Sym(Symbol::number(0)) }; N];
    let mut index = 0;
    while index < N {
        mem::forget(mem::replace(&mut terms[index], Sym(byte(text.as_bytes()[index]))));
        index += 1;
    }
    terms
}
