//! The words for the names of types and variants. Each thread remembers those it has met, so that
//! a large value takes no lock and hashes no name twice.

use std::cell::Cell;
use std::ptr;

use crate::host::mismatch::Mismatch;
use crate::storage::symbol::word;
use crate::storage::{Symbol, Term};

const SLOTS: usize = 128;

/// Each pair has one slot, which another may take from it.
type Cache = [Cell<Option<(&'static str, Symbol)>>; SLOTS];

thread_local! {
    static BY_ADDRESS: Cache = const { [const { Cell::new(None) }; SLOTS] };
    static BY_WORD: Cache = const { [const { Cell::new(None) }; SLOTS] };
}

#[inline]
pub(super) fn word_for(name: &'static str) -> Result<Symbol, Mismatch> {
    let slot = (name.as_ptr().addr() + name.len()) % SLOTS;
    match BY_ADDRESS.with(|cache| cache[slot].get()) {
        Some((known, word)) if ptr::eq(known, name) => Ok(word),
        _ => {
            let word = Symbol::try_word(name).map_err(Mismatch::because)?;
            BY_ADDRESS.with(|cache| cache[slot].set(Some((name, word))));
            Ok(word)
        }
    }
}

#[inline]
pub(super) fn name_for(word: Symbol) -> Option<&'static str> {
    let slot = word.bits() as usize % SLOTS;
    match BY_WORD.with(|cache| cache[slot].get()) {
        Some((name, known)) if known == word => Some(name),
        _ => {
            let name = word.as_word()?;
            BY_WORD.with(|cache| cache[slot].set(Some((name, word))));
            Some(name)
        }
    }
}

/// The word in the place of a field that `skip_serializing_if` has left out.
pub(super) const SKIPPED: &str = "Skipped__";

#[inline]
pub(super) fn is_skipped(term: &Term) -> bool {
    matches!(term, Term::Sym(symbol) if *symbol == const { word(SKIPPED.as_bytes()) })
}
