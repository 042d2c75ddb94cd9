//! The store of buried expressions.
//!
//! An entry answers to every key that it begins with before a `'='`. All such keys agree up to the
//! entry's first `'='`, so entries are indexed by that part, and only the rest is ever searched.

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
use crate::{Expr, ch, context};

const EQUALS: Term = Sym(ch!('='));

#[derive(Default)]
pub(crate) struct Store {
    /// Oldest first. An emptied stack stays for a while: its key is usually buried again.
    stacks: Table<Expr, Vec<Entry>>,
    /// The number of entries ever buried.
    clock: u64,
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

/// The memory that a key takes, apart from expressions, at the moment that the table grows.
fn footprint(stack: &Vec<Entry>) -> usize {
    3 * size_of::<(Expr, Vec<Entry>)>() + stack.capacity() * size_of::<Entry>()
}

impl Store {
    fn push(&mut self, key: &[Term], value: Few) {
        self.clock += 1;
        let entry = Entry { buried: self.clock, value };
        if let Some(stack) = self.stacks.get_mut(key) {
            if stack.len() == stack.capacity() {
                stack.reserve_exact(stack.len());
                budget::charge(size_of_val(&stack[..]));
            }
            return stack.push(entry);
        }
        if self.stacks.len() >= self.sweep_at {
            let emptied = self.stacks.extract_if(|_, stack| stack.is_empty());
            emptied.for_each(|(_, stack)| budget::release(footprint(&stack)));
            self.sweep_at = 2 * self.stacks.len() + 1024;
        }
        let stack = vec![entry];
        budget::charge(footprint(&stack));
        self.stacks.insert(key.into(), stack);
    }

    /// The value of the newest entry that answers to `key`.
    pub(crate) fn look_up(&mut self, key: &[Term], remove: bool) -> Option<Few> {
        let Some(split) = first_equals(key) else {
            let stack = self.stacks.get_mut(key)?;
            return if remove {
                Some(stack.pop()?.value)
            } else {
                Some(stack.last()?.value.clone())
            };
        };
        let (stack, tail) = (self.stacks.get_mut(&key[..split])?, &key[split + 1..]);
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
        if let Few::Many(expr) = &mut value {
            *expr = bracket(mem::take(expr)).into_inner();
        }
        match replace.then(|| self.stacks.get_mut(key)?.last_mut()).flatten() {
            Some(entry) => entry.value = value,
            None => self.push(key, value),
        }
    }
}

/// `<Br key '=' value>`
pub fn bury(key: &[Term], value: Few, _: Site) -> Result<()> {
    context::with(|run| run.store.put(key, value, false));
    Ok(())
}

/// `<Rp key '=' value>`
pub fn rebury(key: &[Term], value: Few, _: Site) -> Result<()> {
    context::with(|run| run.store.put(key, value, true));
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

pub fn dg(key: &[Term], _: Site) -> Result<Few> {
    Ok(context::with(|run| run.store.look_up(key, true)).unwrap_or_default())
}

pub fn cp(key: &[Term], _: Site) -> Result<Few> {
    Ok(context::with(|run| run.store.look_up(key, false)).unwrap_or_default())
}

pub fn dgall(_: &[Term], _: Site) -> Result<Expr> {
    let mut entries = Vec::new();
    for (key, stack) in context::with(|run| mem::take(&mut run.store.stacks)) {
        if matches!(key[..], [Sym(SWAP), _]) {
            context::with(|run| run.store.stacks.insert(key, stack));
            continue;
        }
        budget::release(footprint(&stack));
        let whole =
            |entry: Entry| (entry.buried, (&key[..], EQUALS).before(entry.value.into_expr()));
        entries.extend(stack.into_iter().map(whole));
    }
    entries.sort_unstable_by_key(|(buried, _)| *buried);
    Ok(entries.into_iter().rev().map(|(_, entry)| Br(entry)).collect())
}
