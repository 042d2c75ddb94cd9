//! The names of words. A word is a hash of its name, so this table is needed only to spell it,
//! and to notice two names with one hash. It is shared by all threads, and never shrinks.

use std::cell::Cell;
use std::collections::HashMap;
use std::hash::BuildHasherDefault;
use std::sync::{PoisonError, RwLock};

use crate::storage::symbol::{reserved, word};
use crate::storage::{Symbol, Table};
use crate::system::budget::{self, must_reserve};

static NAMES: RwLock<Table<Symbol, &'static [u8]>> =
    RwLock::new(HashMap::with_hasher(BuildHasherDefault::new()));

const RECENT: usize = 256;

/// A word, its name, and whether that is an identifier.
type Known = (Symbol, &'static [u8], bool);

thread_local! {
    /// The words that the thread has looked up last, which it finds again without the lock.
    static RECENT_WORDS: [Cell<Option<Known>>; RECENT] = const { [const { Cell::new(None) }; RECENT] };
}

#[inline]
fn known(symbol: Symbol) -> Option<Known> {
    RECENT_WORDS.with(|words| {
        let recent = &words[symbol.bits() as usize % RECENT];
        recent.get().filter(|known| known.0 == symbol).or_else(|| {
            recent.set(look_up(symbol));
            recent.get()
        })
    })
}

#[inline(never)]
fn look_up(symbol: Symbol) -> Option<Known> {
    let name = *NAMES.read().unwrap_or_else(PoisonError::into_inner).get(&symbol)?;
    Some((symbol, name, is_identifier(name)))
}

pub(crate) fn name(symbol: Symbol) -> Option<&'static [u8]> {
    known(symbol).map(|known| known.1)
}

/// The name of a word; empty for any other symbol.
pub fn name_of(symbol: Symbol) -> &'static [u8] {
    name(symbol).unwrap_or_default()
}

pub fn is_name_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-'
}

/// Whether a word with this name needs no quotes.
pub fn is_identifier(name: &[u8]) -> bool {
    name.first().is_some_and(u8::is_ascii_alphabetic) && name.iter().copied().all(is_name_byte)
}

#[inline]
pub(crate) fn has_plain_name(word: Symbol) -> bool {
    known(word).is_some_and(|known| known.2)
}

/// The word with this name, which can be spelt from now on.
///
/// # Errors
/// Another name has the same 63-bit hash; the message names both.
pub fn intern(text: &[u8]) -> Result<Symbol, String> {
    register(word(text), text)
}

/// As `intern`, for a mark or a function of Refal-5λ.
pub fn intern_reserved(name: &str) -> Result<Symbol, String> {
    register(reserved(name.as_bytes()), name.as_bytes())
}

/// A symbol of generated code, with its name.
pub struct Spelling(Symbol, &'static [u8]);

pub const fn spelling(symbol: Symbol, name: &'static [u8]) -> Spelling {
    Spelling(symbol, name)
}

/// Lets a symbol of generated code be spelt from now on.
pub(crate) fn declare(&Spelling(symbol, name): &Spelling) -> Result<Symbol, String> {
    register(symbol, name)
}

pub(crate) fn register(symbol: Symbol, text: &[u8]) -> Result<Symbol, String> {
    let known = name(symbol).unwrap_or_else(|| {
        budget::charge(text.len() + 5 * size_of::<(Symbol, &[u8])>());
        let mut names = NAMES.write().unwrap_or_else(PoisonError::into_inner);
        let mut name = Vec::new();
        must_reserve(|| names.try_reserve(1).and(name.try_reserve_exact(text.len())));
        name.extend_from_slice(text);
        names.entry(symbol).or_insert_with(|| name.leak())
    });
    if known == text {
        return Ok(symbol);
    }
    let (known, text) = (known.escape_ascii(), text.escape_ascii());
    Err(format!("the words \"{known}\" and \"{text}\" have the same hash; rename one of them"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_names_with_one_hash_are_refused() {
        let symbol = intern(b"First-name").unwrap();
        let message = register(symbol, b"Second-name").unwrap_err();
        assert!(message.contains("\"First-name\" and \"Second-name\""));
        assert_eq!(name(symbol), Some(&b"First-name"[..]));
    }
}
