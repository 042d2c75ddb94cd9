//! A notation that keeps the functions and marks of Refal-5λ, for formats that hold text.

use std::fmt;

use crate::storage::symbol::is_reserved;
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Term};
use crate::values::notation::{read, write_terms};
use crate::values::opaque::is_mark;

/// Writes terms so that `read_exact` reads them back. A mark or a function of Refal-5λ is written
/// as its name, which begins with `&` and has no quotes, so that no word is taken for one.
pub(super) struct Exact<'a>(pub &'a [Term]);

impl fmt::Display for Exact<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_terms(self.0, usize::MAX, true, f)
    }
}

/// Reads what `Exact` has written.
pub(super) fn read_exact(text: &str) -> Result<Expr, String> {
    let misplaced = || "a mark must begin parentheses, before a function".into();
    Some(read(text, true)?).filter(|it| are_marks_in_place(it)).ok_or_else(misplaced)
}

/// Whether each mark is one that a program's values can hold: it begins parentheses, and a
/// function follows it.
fn are_marks_in_place(terms: &[Term]) -> bool {
    let mut tokens = tokens(terms);
    while let Some(token) = tokens.next() {
        let is_in_place = match token {
            Token::Open if tokens.take_mark().is_some() => {
                matches!(tokens.next(), Some(Token::Symbol(it)) if is_reserved(it) && !is_mark(it))
            }
            Token::Symbol(symbol) => !is_mark(symbol),
            Token::Open | Token::Close => true,
        };
        if !is_in_place {
            return false;
        }
    }
    true
}
