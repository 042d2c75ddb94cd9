//! Large constants. rustc would spend minutes and gigabytes on a megabyte of terms, so generated
//! code holds them as source text, and they are read once, when they are first needed.

use std::sync::OnceLock;

use crate::storage::Expr;
use crate::storage::leak::Constant;
use crate::values::notation::read;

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
