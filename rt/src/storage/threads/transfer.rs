//! How values cross threads, although references are mostly counted without atomics.
//!
//! An argument moves to the thread that makes its call, and the result moves back. If nothing else
//! leads to the argument's buffers, it is apart. Otherwise it shares them: until it is apart or its
//! call has ended, all threads change headers atomically.
//!
//! That is sound only if a task keeps no value on its thread, which no type can say of a `fn`. So
//! nothing crosses until `trust_tasks`, which is `unsafe`, and which only the `start` of a program
//! that the compiler has written calls.

use std::collections::VecDeque;
use std::mem::{self, ManuallyDrop};
use std::sync::atomic::{AtomicBool, Ordering};

use super::atomic::SHARING;
use crate::storage::expr::Expr;
use crate::storage::expr::Term::{self, Br};
use crate::storage::header;
use crate::storage::table::Table;
use crate::storage::take::Take;
use crate::storage::walk::tokens;
use crate::system::{budget, stack};

/// The most slots that are looked at to set an argument apart.
const SET_APART: usize = 1024;
/// A part of this many terms is copied once, however often it occurs.
const WORTH_SHARING: usize = 64;

static ARE_TASKS_TRUSTED: AtomicBool = AtomicBool::new(false);

/// Lets forked calls go to other threads. Without it, each is made at its `join`.
///
/// # Safety
/// No task that is given to `fork` leaves a value in a thread-local or a context, or takes one from
/// there. A Refal function without effects does neither.
pub unsafe fn trust_tasks() {
    ARE_TASKS_TRUSTED.store(true, Ordering::Relaxed);
}

pub(crate) fn are_tasks_trusted() -> bool {
    ARE_TASKS_TRUSTED.load(Ordering::Relaxed)
}

/// An argument that any thread may take. If none does, it stays for ever, and so does its sharing.
pub(crate) struct SentArgument {
    /// It is a buffer of its own, with one term for each input.
    expr: ManuallyDrop<Expr>,
    shares_buffers: bool,
}

// SAFETY: either nothing else leads to its buffers, or buffers count as shared. Any thread may free
// a buffer.
unsafe impl Send for SentArgument {}

/// The result of a call, on its way back.
pub(crate) struct SentResult(ManuallyDrop<Expr>);

// SAFETY: by the promise of `trust_tasks`, only the sender of the argument has other references to
// its buffers, and it alone opens the reply.
unsafe impl Send for SentResult {}

impl SentArgument {
    /// Takes `expr` if it is small enough to be set apart, or if it `may_share` buffers.
    pub(crate) fn new(expr: &mut Expr, may_share: bool) -> Option<SentArgument> {
        assert!(are_tasks_trusted());
        let shares_buffers = !set_apart([&mut *expr]);
        if shares_buffers && !may_share {
            return None;
        }
        if shares_buffers {
            SHARING.0.fetch_add(1, Ordering::Relaxed);
        }
        Some(SentArgument { expr: ManuallyDrop::new(mem::take(expr)), shares_buffers })
    }

    pub(crate) fn shares_buffers(&self) -> bool {
        self.shares_buffers
    }

    /// For the sender, when no other thread has taken it.
    pub(crate) fn take_back(self) -> Expr {
        let Ok(reply) = self.call(Ok::<_, std::convert::Infallible>);
        reply.open()
    }

    /// Copies what the sender goes on using, for as long as it `has_time`. Threads that change the
    /// same counts spend their time waiting for each other.
    ///
    /// That is all of the first `common` inputs. Of the others it is the slices of shared buffers,
    /// such as one half of a list, since each further split changes the count of the whole.
    pub(crate) fn copy_shared_parts(&mut self, common: usize, has_time: &dyn Fn() -> bool) {
        if !self.shares_buffers || !self.expr.is_whole() {
            return;
        }
        let (common, own) = self.expr.own_terms().split_at_mut(common);
        let left = budget::room() as usize / 4 / size_of::<Term>();
        let mut copier = Copier { has_time, copies: Table::default(), left, unshared: 0 };
        let copies: Vec<Term> = common.iter().map(|input| copier.term(input)).collect();
        let left = copier.left;
        drop(copier);
        common.iter_mut().zip(copies).for_each(|(input, copy)| *input = copy);
        for part in own.iter_mut().filter_map(counted).filter(|part| !part.is_unique()) {
            if part.length() < left && 4 * part.length() <= 3 * part.used_slots() {
                *part = Expr::from(&part[..]);
            }
        }
        if left > 0 && set_apart(own.iter_mut().filter_map(counted)) {
            self.end_sharing();
        }
    }

    /// The task keeps no part of a value, by the promise that `new` has checked.
    pub(crate) fn call<E>(mut self, task: fn(Expr) -> Result<Expr, E>) -> Result<SentResult, E> {
        let value = task(mem::take(&mut *self.expr))?;
        self.end_sharing();
        Ok(SentResult(ManuallyDrop::new(value)))
    }

    fn end_sharing(&mut self) {
        if mem::take(&mut self.shares_buffers) {
            SHARING.0.fetch_sub(1, Ordering::Release);
        }
    }
}

impl SentResult {
    /// Whether it has more terms than an argument that is set apart.
    pub(crate) fn is_large(&self) -> bool {
        tokens(&self.0).nth(SET_APART).is_some()
    }

    /// For the call that sent the argument, before that call has ended.
    pub(crate) fn open(self) -> Expr {
        ManuallyDrop::into_inner(self.0)
    }
}

fn counted(term: &mut Term) -> Option<&mut Expr> {
    if let Br(inner) = term { Some(inner).filter(|inner| inner.is_counted()) } else { None }
}

/// Replaces shared parts by copies, and says whether none is left. It goes level by level, since
/// the parts nearest the top are those whose counts all threads would change most often.
fn set_apart<'e>(parts: impl IntoIterator<Item = &'e mut Expr>) -> bool {
    let (mut pending, mut left, mut is_apart) = (VecDeque::from_iter(parts), SET_APART, true);
    while let Some(part) = pending.pop_front() {
        let is_unique = part.is_unique();
        let slots = if is_unique { part.used_slots() } else { part.length() };
        let Some(fewer) = left.checked_sub(slots + 1) else {
            is_apart = false;
            continue;
        };
        left = fewer;
        if !is_unique {
            *part = Expr::from(&mem::take(part)[..]);
        }
        part.trim();
        pending.extend(part.own_terms().iter_mut().filter_map(counted));
    }
    is_apart
}

impl Expr {
    /// None, if the buffer is shared.
    fn own_terms(&mut self) -> &mut [Term] {
        let length = if self.is_unique() { self.length() } else { 0 };
        // SAFETY: this is the sole reference to any such terms, and it stays borrowed.
        unsafe { std::slice::from_raw_parts_mut(self.first.as_ptr(), length) }
    }

    /// The terms of its buffer, with those outside the slice.
    fn used_slots(&self) -> usize {
        // SAFETY: a counted expression keeps its buffer alive.
        if self.is_counted() { unsafe { header::used(self.header()).len() } } else { 0 }
    }
}

/// Copies values at all depths. What it does not come to stays shared.
struct Copier<'t> {
    has_time: &'t dyn Fn() -> bool,
    /// The large parts, by their address and length.
    copies: Table<(usize, usize), Expr>,
    /// How many more slots the copies may take. It is 0 once any part has stayed shared.
    left: usize,
    /// The terms that have been copied and are in none of the large parts.
    unshared: usize,
}

impl Copier<'_> {
    fn term(&mut self, term: &Term) -> Term {
        match term {
            Br(inner) if inner.is_counted() => Br(self.expr(inner)),
            _ => term.clone(),
        }
    }

    fn expr(&mut self, expr: &Expr) -> Expr {
        let (key, before) = ((expr.as_ptr().addr(), expr.length()), self.unshared);
        if let Some(copy) = self.copies.get(&key) {
            return copy.clone();
        }
        let goes_on = (self.has_time)() && !stack::stack_low();
        self.left = if goes_on { self.left.saturating_sub(expr.length() + 1) } else { 0 };
        if self.left == 0 {
            return expr.clone();
        }
        let copy = Expr::from_each(expr, |term| self.term(term));
        self.unshared += expr.length();
        if self.unshared - before >= WORTH_SHARING {
            self.unshared = before;
            self.copies.insert(key, copy.clone());
        }
        copy
    }
}
