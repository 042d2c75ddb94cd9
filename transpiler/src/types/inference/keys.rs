//! What is known of the keys in the store, and the type under each.

use refal_rt::Symbol;

use crate::types::rows::Type;

#[derive(Default)]
pub struct Store {
    pub holds_anything: bool,
    pub keys: Vec<Key>,
    pub values: Vec<Type>,
}

/// The symbols that a key is known to begin with.
#[derive(Default, PartialEq)]
pub struct Key {
    pub start: Vec<Symbol>,
    pub is_whole: bool,
}

impl Key {
    pub fn may_equal(&self, other: &Key) -> bool {
        let leads_to = |a: &Key, b: &Key| !a.is_whole && b.start.starts_with(&a.start);
        self.start == other.start || leads_to(self, other) || leads_to(other, self)
    }
}
