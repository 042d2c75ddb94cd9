//! The store of buried expressions.
//!
//! An entry answers to every key that it begins with before a `'='`. All such keys agree up to the
//! entry's first `'='`, so entries lie in stacks by that part. A key that goes on past its first
//! `'='` moves the entries of its stack to an index. They are older than any that the stack gets later.

use std::hash::Hash;
use std::mem;

use super::store_index::{EQUALS, Indexed};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::ch;
use crate::storage::{Expr, Inner, Symbol, Table, Take, bracket};
use crate::system::budget::{self, must_reserve};
use crate::values::opaque::is_box;
use crate::values::piece::{Piece, SmallExpr};

/// The most symbols in a key, and the most room in its stack, that are kept for no entry.
const KEPT: usize = 32;

#[derive(Default)]
pub(crate) struct Store {
    short: Stacks<ShortKey>,
    long: Stacks<Expr>,
    /// None of them is empty.
    indexed: Table<Expr, Indexed>,
    /// The number of entries ever buried.
    clock: u64,
}

/// Most keys are one or two symbols, and these need no buffer. A lone symbol has a `'='` after it.
pub(crate) type ShortKey = (Symbol, Symbol);

struct Stacks<K> {
    /// Oldest first. An emptied stack stays for a while: its key is usually buried again.
    table: Table<K, Vec<Entry>>,
    /// The number of keys at which the empty stacks are swept away.
    sweep_at: usize,
}

struct Entry {
    buried: u64,
    /// What follows the first `'='`.
    value: SmallExpr,
}

#[inline]
pub(crate) fn first_equals(terms: &[Term]) -> Option<usize> {
    terms.iter().position(|term| matches!(term, Sym(ch!('='))))
}

#[inline(always)]
pub(crate) fn short(key: &[Term]) -> Option<ShortKey> {
    match *key {
        [Sym(ch!('=')), ..] | [_, Sym(ch!('='))] => None,
        [Sym(only)] => Some((only, ch!('='))),
        [Sym(first), Sym(second)] => Some((first, second)),
        _ => None,
    }
}

fn spelt((first, second): ShortKey) -> Expr {
    if second == ch!('=') { first.into_expr() } else { (first, second).into_expr() }
}

/// The memory that a key takes, apart from expressions, at the moment that the table grows.
fn footprint(stack: &Vec<Entry>) -> usize {
    3 * size_of::<(Expr, Vec<Entry>)>() + stack.capacity() * size_of::<Entry>()
}

impl<K> Default for Stacks<K> {
    fn default() -> Stacks<K> {
        Stacks { table: Table::default(), sweep_at: 0 }
    }
}

impl<K: Hash + Eq> Stacks<K> {
    #[inline(never)]
    fn add(&mut self, key: K, entry: Entry) {
        if self.table.len() >= self.sweep_at {
            let emptied = self.table.extract_if(|_, stack| stack.is_empty());
            emptied.for_each(|(_, stack)| budget::release(footprint(&stack)));
            self.sweep_at = 2 * self.table.len() + 1024;
            self.table.shrink_to(self.sweep_at);
        }
        let mut stack = Vec::new();
        must_reserve(|| self.table.try_reserve(1).and(stack.try_reserve_exact(1)));
        stack.push(entry);
        budget::charge(footprint(&stack));
        self.table.insert(key, stack);
    }
}

#[inline(always)]
fn push(stack: &mut Vec<Entry>, entry: Entry) {
    if stack.len() == stack.capacity() {
        resize(stack);
    }
    stack.push(entry);
}

/// Leaves room for as many entries again.
#[cold]
fn resize(stack: &mut Vec<Entry>) {
    let before = footprint(stack);
    must_reserve(|| stack.try_reserve_exact(stack.len().max(1)));
    stack.shrink_to(2 * stack.len().max(1));
    budget::release(before);
    budget::charge(footprint(stack));
}

#[inline(always)]
fn top(stack: Option<&mut Vec<Entry>>, remove: bool) -> Option<SmallExpr> {
    let stack = stack?;
    if !remove {
        return Some(stack.last()?.value.clone());
    }
    if stack.capacity() > 4 * stack.len() + KEPT {
        resize(stack);
    }
    Some(stack.pop()?.value)
}

impl Store {
    /// `key` holds no `'='`.
    fn stack(&mut self, key: &[Term]) -> Option<&mut Vec<Entry>> {
        match short(key) {
            Some(key) => self.short.table.get_mut(&key),
            None => self.long.table.get_mut(key),
        }
    }

    /// Takes away the stack of `key`, which holds no `'='`.
    fn remove_stack(&mut self, key: &[Term]) -> Vec<Entry> {
        let stack = match short(key) {
            Some(key) => self.short.table.remove(&key),
            None => self.long.table.remove(key),
        };
        stack.inspect(|stack| budget::release(footprint(stack))).unwrap_or_default()
    }

    /// The value of the newest entry that answers to `key`.
    pub(crate) fn look_up(&mut self, key: &[Term], remove: bool) -> Option<SmallExpr> {
        if let Some(split) = first_equals(key) {
            let (key, tail) = (&key[..split], &key[split + 1..]);
            for Entry { buried, value } in self.remove_stack(key) {
                if !self.indexed.contains_key(key) {
                    must_reserve(|| self.indexed.try_reserve(1));
                    budget::charge(INDEX);
                    self.indexed.insert(key.into(), Indexed::default());
                }
                self.indexed.get_mut(key)?.insert(buried, value.into_expr());
            }
            return self.look_up_indexed(key, Some(tail), remove);
        }
        let stack = self.stack(key);
        let is_last = remove && stack.as_ref().is_some_and(|stack| stack.len() == 1);
        let value = top(stack, remove);
        if is_last && (key.len() > KEPT || key.iter().any(|term| matches!(term, Br(_)))) {
            self.remove_stack(key);
        }
        value.or_else(|| self.look_up_indexed(key, None, remove))
    }

    #[inline(always)]
    pub(crate) fn look_up_short(&mut self, key: ShortKey, remove: bool) -> Option<SmallExpr> {
        match top(self.short.table.get_mut(&key), remove) {
            None if !self.indexed.is_empty() => self.look_up_indexed(&spelt(key), None, remove),
            value => value,
        }
    }

    #[inline(never)]
    fn look_up_indexed(
        &mut self,
        key: &[Term],
        tail: Option<&[Term]>,
        remove: bool,
    ) -> Option<SmallExpr> {
        let indexed = self.indexed.get_mut(key)?;
        let buried = indexed.newest(tail)?;
        let mut value = indexed.value(buried, remove)?;
        if indexed.is_empty() {
            self.indexed.remove(key).map(values_of);
        }
        value.skip(tail.map_or(0, |tail| tail.len() + 1));
        Some(value.into())
    }

    /// Buries `key '=' value`, in place of the newest entry with its key if `replace` is set.
    pub(crate) fn put(&mut self, mut key: &[Term], mut value: SmallExpr, replace: bool) {
        if let Some(split) = first_equals(key) {
            value = (&key[split + 1..], EQUALS).before(value.into_expr()).into();
            key = &key[..split];
        }
        if let Some(key) = short(key) {
            return self.put_short(key, value, replace);
        }
        let entry = self.entry(value);
        let stack = self.long.table.get_mut(key);
        if let Some(entry) = place(stack, &mut self.indexed, || key.into(), entry, replace) {
            self.long.add(key.into(), entry);
        }
    }

    #[inline(always)]
    pub(crate) fn put_short(&mut self, key: ShortKey, value: SmallExpr, replace: bool) {
        let entry = self.entry(value);
        let stack = self.short.table.get_mut(&key);
        if let Some(entry) = place(stack, &mut self.indexed, || spelt(key), entry, replace) {
            self.short.add(key, entry);
        }
    }

    #[inline(always)]
    fn entry(&mut self, mut value: SmallExpr) -> Entry {
        if let SmallExpr::Many(expr) = &mut value {
            *expr = bracket(mem::take(expr)).into_inner();
        }
        self.clock += 1;
        Entry { buried: self.clock, value }
    }
}

/// Buries `entry`, or gives it back if it needs a stack and its key has none.
#[inline(always)]
fn place(
    mut stack: Option<&mut Vec<Entry>>,
    indexed: &mut Table<Expr, Indexed>,
    key: impl FnOnce() -> Expr,
    entry: Entry,
    replace: bool,
) -> Option<Entry> {
    if replace && let Some(newest) = stack.as_mut().and_then(|stack| stack.last_mut()) {
        newest.value = entry.value;
    } else if replace
        && !indexed.is_empty()
        && let Some(indexed) = indexed.get_mut(&key())
    {
        indexed.replace_newest(entry.value.into_expr());
    } else if let Some(stack) = stack {
        push(stack, entry);
    } else {
        return Some(entry);
    }
    None
}

/// The memory of an index, apart from its items.
const INDEX: usize = 3 * size_of::<(Expr, Indexed)>() + 512;

fn values_of(indexed: Indexed) -> impl Iterator<Item = (u64, Expr)> {
    budget::release(INDEX);
    indexed.into_values().into_iter()
}

impl Store {
    /// All but the boxes of `$SWAP`. The tables go too, or each later call would walk all the room
    /// that they have had.
    pub(crate) fn take_all(&mut self) -> Store {
        let boxes = self.short.table.extract_if(|key, _| is_box(key.0)).collect();
        let (short, clock) = (Stacks { table: boxes, sweep_at: 0 }, self.clock);
        mem::replace(self, Store { short, clock, ..Store::default() })
    }

    /// Each in parentheses, newest first.
    pub(crate) fn into_entries(self) -> Expr {
        let Store { short, long, indexed, .. } = self;
        let mut entries = Vec::new();
        let mut add = |key: &Expr, buried, value| {
            budget::reserve(&mut entries, 1);
            entries.push((buried, (&key[..], EQUALS).before(value)));
        };
        let short = short.table.into_iter().map(|(key, stack)| (spelt(key), stack));
        for (key, stack) in short.chain(long.table) {
            budget::release(footprint(&stack));
            stack.into_iter().for_each(|entry| add(&key, entry.buried, entry.value.into_expr()));
        }
        for (key, indexed) in indexed {
            values_of(indexed).for_each(|(buried, value)| add(&key, buried, value));
        }
        entries.sort_unstable_by_key(|(buried, _)| *buried);
        entries.into_iter().rev().map(|(_, entry)| Br(entry)).collect()
    }
}
