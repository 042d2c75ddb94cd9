//! The store of buried expressions.
//!
//! An entry answers to every key that it begins with before a `'='`. All such keys agree up to the
//! entry's first `'='`, so entries are indexed by that part, and only the rest is ever searched.

use std::hash::Hash;
use std::mem;

use super::Builtin;
use crate::Term::{self, Br, Sym};
use crate::failure::Result;
use crate::opaque::SWAP;
use crate::piece::{Few, Piece};
use crate::program::Site;
use crate::storage::{Take, bracket, budget};
use crate::term::Inner;
use crate::vocabulary::Table;
use crate::{Expr, Symbol, ch, context};

const EQUALS: Term = Sym(ch!('='));

#[derive(Default)]
pub(crate) struct Store {
    short: Stacks<ShortKey>,
    long: Stacks<Expr>,
    /// The number of entries ever buried.
    clock: u64,
}

/// Most keys are one or two symbols, and these need no buffer. A lone symbol has a `'='` after it.
type ShortKey = (Symbol, Symbol);

struct Stacks<K> {
    /// Oldest first. An emptied stack stays for a while: its key is usually buried again.
    table: Table<K, Vec<Entry>>,
    /// The number of keys at which the empty stacks are swept away.
    sweep_at: usize,
}

struct Entry {
    buried: u64,
    /// What follows the first `'='`.
    value: Few,
}

#[inline]
fn first_equals(terms: &[Term]) -> Option<usize> {
    terms.iter().position(|term| matches!(term, Sym(ch!('='))))
}

#[inline(always)]
fn short(key: &[Term]) -> Option<ShortKey> {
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
        }
        let stack = vec![entry];
        budget::charge(footprint(&stack));
        self.table.insert(key, stack);
    }
}

#[inline(always)]
fn push(stack: &mut Vec<Entry>, entry: Entry, replace: bool) {
    if replace && let Some(newest) = stack.last_mut() {
        return newest.value = entry.value;
    }
    if stack.len() == stack.capacity() {
        stack.reserve_exact(stack.len());
        budget::charge(size_of_val(&stack[..]));
    }
    stack.push(entry);
}

#[inline(always)]
fn newest(stack: Option<&mut Vec<Entry>>, remove: bool) -> Option<Few> {
    if remove { Some(stack?.pop()?.value) } else { Some(stack?.last()?.value.clone()) }
}

impl Store {
    #[inline(always)]
    fn entry(&mut self, mut value: Few) -> Entry {
        if let Few::Many(expr) = &mut value {
            *expr = bracket(mem::take(expr)).into_inner();
        }
        self.clock += 1;
        Entry { buried: self.clock, value }
    }

    /// `key` holds no `'='`.
    fn stack(&mut self, key: &[Term]) -> Option<&mut Vec<Entry>> {
        match short(key) {
            Some(key) => self.short.table.get_mut(&key),
            None => self.long.table.get_mut(key),
        }
    }

    /// The value of the newest entry that answers to `key`.
    pub(crate) fn look_up(&mut self, key: &[Term], remove: bool) -> Option<Few> {
        let Some(split) = first_equals(key) else { return newest(self.stack(key), remove) };
        let (stack, tail) = (self.stack(&key[..split])?, &key[split + 1..]);
        let (index, mut value) = stack.iter().enumerate().rev().find_map(|(index, entry)| {
            let value = entry.value.clone().into_expr();
            (value.strip_prefix(tail)?.first() == Some(&EQUALS)).then_some((index, value))
        })?;
        if remove {
            stack.remove(index);
        }
        value.skip(tail.len() + 1);
        Some(value.into())
    }

    /// Buries `key '=' value`, in place of the newest entry with its key if `replace` is set.
    pub(crate) fn put(&mut self, mut key: &[Term], mut value: Few, replace: bool) {
        if let Some(split) = first_equals(key) {
            value = (&key[split + 1..], EQUALS).before(value.into_expr()).into();
            key = &key[..split];
        }
        if let Some(key) = short(key) {
            return self.put_short(key, value, replace);
        }
        let entry = self.entry(value);
        match self.long.table.get_mut(key) {
            Some(stack) => push(stack, entry, replace),
            None => self.long.add(key.into(), entry),
        }
    }

    #[inline(always)]
    fn put_short(&mut self, key: ShortKey, value: Few, replace: bool) {
        let entry = self.entry(value);
        match self.short.table.get_mut(&key) {
            Some(stack) => push(stack, entry, replace),
            None => self.short.add(key, entry),
        }
    }
}

/// Inline, so that the shape of a key that is written out is tested by rustc.
#[inline(always)]
fn put(key: &[Term], value: Few, replace: bool) {
    #[inline(never)]
    fn by_short(key: ShortKey, value: Few, replace: bool) {
        context::with(|run| run.store.put_short(key, value, replace));
    }
    #[inline(never)]
    fn by_any(key: &[Term], value: Few, replace: bool) {
        context::with(|run| run.store.put(key, value, replace));
    }
    match short(key) {
        Some(key) => by_short(key, value, replace),
        None => by_any(key, value, replace),
    }
}

#[inline(always)]
fn get(key: &[Term], remove: bool) -> Few {
    #[inline(never)]
    fn by_short(key: ShortKey, remove: bool) -> Few {
        context::with(|run| newest(run.store.short.table.get_mut(&key), remove).unwrap_or_default())
    }
    #[inline(never)]
    fn by_any(key: &[Term], remove: bool) -> Few {
        context::with(|run| run.store.look_up(key, remove).unwrap_or_default())
    }
    short(key).map_or_else(|| by_any(key, remove), |key| by_short(key, remove))
}

/// `<Br key '=' value>`
#[inline]
pub fn bury(key: &[Term], value: Few, _: Site) -> Result<()> {
    put(key, value, false);
    Ok(())
}

/// `<Rp key '=' value>`
#[inline]
pub fn rebury(key: &[Term], value: Few, _: Site) -> Result<()> {
    put(key, value, true);
    Ok(())
}

fn split_entry(function: Builtin, mut arg: Expr, at: Site) -> Result<(Expr, Few)> {
    let Some(split) = first_equals(&arg) else {
        return Err(function.expects("a key, '=' and a value", &arg, at));
    };
    let key = arg.split_front(split);
    arg.skip(1);
    Ok((key, arg.into()))
}

pub fn br(arg: Expr, at: Site) -> Result<()> {
    let (key, value) = split_entry(Builtin::Br, arg, at)?;
    bury(&key, value, at)
}

pub fn rp(arg: Expr, at: Site) -> Result<()> {
    let (key, value) = split_entry(Builtin::Rp, arg, at)?;
    rebury(&key, value, at)
}

#[inline]
pub fn dg(key: &[Term], _: Site) -> Result<Few> {
    Ok(get(key, true))
}

#[inline]
pub fn cp(key: &[Term], _: Site) -> Result<Few> {
    Ok(get(key, false))
}

pub fn dgall(_: &[Term], _: Site) -> Result<Expr> {
    let stacks: Vec<_> = context::with(|run| {
        let short = run.store.short.table.extract_if(|key, _| key.0 != SWAP);
        short.map(|(key, stack)| (spelt(key), stack)).chain(run.store.long.table.drain()).collect()
    });
    let mut entries = Vec::new();
    for (key, stack) in stacks {
        budget::release(footprint(&stack));
        let whole =
            |entry: Entry| (entry.buried, (&key[..], EQUALS).before(entry.value.into_expr()));
        entries.extend(stack.into_iter().map(whole));
    }
    entries.sort_unstable_by_key(|(buried, _)| *buried);
    Ok(entries.into_iter().rev().map(|(_, entry)| Br(entry)).collect())
}
