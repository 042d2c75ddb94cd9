//! The way from Rust into a module whose characters are bytes.
//!
//! Rust's text is Unicode. Such a module would match none of it beyond ASCII with its own
//! literals, so it gets each of those characters as its UTF-8 bytes.

use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::byte;
use crate::storage::{Expr, Symbol, Table};
use crate::system::budget;
use crate::values::text::Chars;

fn wide(symbol: Symbol) -> Option<char> {
    symbol.as_char().filter(|c| !c.is_ascii())
}

/// A part that occurs many times is looked at once.
fn has_wide(mut terms: &[Term]) -> bool {
    let (mut pending, mut seen) = (Vec::new(), Table::default());
    loop {
        for term in terms {
            match term {
                Sym(symbol) if wide(*symbol).is_some() => return true,
                Br(inner)
                    if budget::insert(&mut seen, (inner.as_ptr(), inner.len()), ()).is_none() =>
                {
                    budget::push(&mut pending, &inner[..]);
                }
                _ => {}
            }
        }
        let Some(next) = pending.pop() else { return false };
        terms = next;
    }
}

impl Chars {
    /// A value from Rust, as a module with these characters is to see it.
    pub(crate) fn admit(self, value: Expr) -> Expr {
        if self == Chars::Unicode || !has_wide(&value) {
            return value;
        }
        value.to_send().rebuilt(|symbol, terms| match wide(symbol) {
            Some(c) => {
                c.encode_utf8(&mut [0; 4]).bytes().for_each(|it| budget::push(terms, Sym(byte(it))))
            }
            None => budget::push(terms, Sym(symbol)),
        })
    }
}
