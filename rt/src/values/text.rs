//! Text as characters, and characters as text.

use crate::storage::Term::{self, Sym};
use crate::storage::symbol::byte;
use crate::storage::{Expr, Letter, Symbol, Text};
use crate::system::budget;

/// What a character is in a module: the setting of `*$CHARS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Chars {
    Bytes,
    /// Text is UTF-8; bytes that are not pass through as they are.
    Unicode,
}

impl Chars {
    /// The characters of `text`.
    pub fn decode(self, text: &[u8]) -> Expr {
        if self == Chars::Bytes || text.is_ascii() {
            return text.iter().map(|&value| Sym(byte(value))).collect();
        }
        unicode_symbols(text).map(Sym).collect()
    }

    pub(crate) fn decode_text(self, text: &[u8]) -> Text {
        if text.is_ascii() {
            // With the high bit known, the loop takes several bytes at a time.
            return Text::from_each(text, |&value| Letter::byte(value & 127));
        } else if self == Chars::Bytes {
            return Text::from_each(text, |&value| Letter::byte(value));
        }
        let room = Text::with_room(0, unicode_symbols(text).count());
        unicode_symbols(text).map(Letter::of).fold(room, Text::with_last)
    }
}

fn unicode_symbols(text: &[u8]) -> impl Iterator<Item = Symbol> {
    text.utf8_chunks().flat_map(|chunk| {
        let stray = chunk.invalid().iter().map(|&value| byte(value));
        chunk.valid().chars().map(Symbol::char).chain(stray)
    })
}

/// One character for each Unicode scalar value.
impl From<&str> for Expr {
    fn from(text: &str) -> Expr {
        Chars::Unicode.decode(text.as_bytes())
    }
}

/// The bytes of the characters that `terms` begin with, and whether those are all the terms.
#[inline]
pub(crate) fn leading_text(terms: &[Term]) -> (Vec<u8>, bool) {
    let mut text = Vec::new();
    budget::reserve(&mut text, terms.len());
    let is_whole = terms.iter().all(|term| {
        let Sym(symbol) = term else { return false };
        if symbol.ascii().is_none() {
            budget::reserve(&mut text, 4);
        }
        symbol.encode(&mut text)
    });
    (text, is_whole)
}

/// The bytes of `terms`, if all are characters.
pub(crate) fn text_of(terms: &[Term]) -> Option<Vec<u8>> {
    let (text, is_whole) = leading_text(terms);
    is_whole.then_some(text)
}
