//! Entries that agree up to their first `'='`, and are looked up by more than that.
//!
//! What a key has after that `'='` is its tail. The entries are indexed by their tails of each
//! length that has been asked for, so a long value is read no further than the longest key.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault};

use crate::storage::symbol::ch;
use crate::storage::{Expr, SymbolHasher, Term};
use crate::system::budget::{self, expect};

pub(super) const EQUALS: Term = Term::Sym(ch!('='));
/// The memory of an item of either tree, whose nodes may be half empty.
const ITEM: usize = 2 * size_of::<(u64, Expr)>();

#[derive(Default)]
pub(super) struct Indexed {
    /// What follows the first `'='`, by when it was buried.
    values: BTreeMap<u64, Expr>,
    lengths: BTreeSet<usize>,
    /// The hash of a tail, and when an entry with that tail was buried.
    tails: BTreeSet<(u64, u64)>,
}

fn hash(tail: &[Term]) -> u64 {
    BuildHasherDefault::<SymbolHasher>::new().hash_one(tail)
}

/// The tail of this length that `value` answers to.
fn tail_of(value: &[Term], length: usize) -> Option<&[Term]> {
    (*value.get(length)? == EQUALS).then(|| &value[..length])
}

fn hashes(value: &[Term], lengths: &BTreeSet<usize>) -> impl Iterator<Item = u64> {
    lengths.range(..value.len()).filter_map(|&length| tail_of(value, length)).map(hash)
}

impl Indexed {
    fn footprint(&self) -> usize {
        ITEM * (self.values.len() + self.lengths.len() + self.tails.len())
    }

    /// Makes a change, and counts the memory that it takes or frees.
    fn change<T>(&mut self, change: impl FnOnce(&mut Indexed) -> T) -> T {
        budget::release(self.footprint());
        let value = change(self);
        budget::charge(self.footprint());
        value
    }

    pub(super) fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub(super) fn insert(&mut self, buried: u64, value: Expr) {
        // A tree cannot report a refusal, so the room for its next nodes is asked for in advance.
        if self.values.len() % 1024 == 1023 {
            expect(1 << 20);
        }
        self.change(|it| {
            it.tails.extend(hashes(&value, &it.lengths).map(|hash| (hash, buried)));
            it.values.insert(buried, value);
        });
    }

    #[inline(never)]
    pub(super) fn replace_newest(&mut self, value: Expr) {
        if let Some(buried) = self.newest(None) {
            self.value(buried, true);
            self.insert(buried, value);
        }
    }

    /// The value of an entry that `newest` has found.
    pub(super) fn value(&mut self, buried: u64, remove: bool) -> Option<Expr> {
        if !remove {
            return self.values.get(&buried).cloned();
        }
        self.change(|it| {
            let value = it.values.remove(&buried)?;
            hashes(&value, &it.lengths).for_each(|hash| _ = it.tails.remove(&(hash, buried)));
            Some(value)
        })
    }

    /// When the newest entry with this tail was buried, or the newest of all.
    pub(super) fn newest(&mut self, tail: Option<&[Term]>) -> Option<u64> {
        let Some(tail) = tail else { return self.values.keys().next_back().copied() };
        if !self.lengths.contains(&tail.len()) {
            expect(ITEM * self.values.len());
            let item =
                |(&buried, value): (&u64, &Expr)| Some((hash(tail_of(value, tail.len())?), buried));
            self.change(|it| {
                it.tails.extend(it.values.iter().filter_map(item));
                it.lengths.insert(tail.len());
            });
        }
        let hash = hash(tail);
        let candidates = self.tails.range((hash, 0)..=(hash, u64::MAX)).map(|(_, buried)| *buried);
        candidates.rev().find(|buried| tail_of(&self.values[buried], tail.len()) == Some(tail))
    }

    pub(super) fn into_values(mut self) -> BTreeMap<u64, Expr> {
        self.change(std::mem::take).values
    }
}
