//! How values cross threads, although references are counted without atomics.
//!
//! No buffer is ever shared. An argument is lent: its thread keeps it unchanged, while another
//! copies it and touches none of its counts. A result is made of that copy and of new buffers
//! alone, so it moves as it is.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, TryLockError};
use std::{mem, ptr};

use super::{Expr, budget, stack};
use crate::Term::{self, Br, Sym};
use crate::failure::Result;
use crate::vocabulary::Table;

/// A part of this many terms is copied once, however often it occurs.
const WORTH_SHARING: usize = 64;

/// An expression that other threads may copy, until it is recalled.
pub(crate) struct Lent {
    expr: Expr,
    loan: Option<Arc<Loan>>,
}

pub(crate) struct Loan {
    /// The lock is held while they are read.
    terms: Mutex<Option<Terms>>,
    is_recalled: AtomicBool,
}

struct Terms(*const [Term]);

// SAFETY: the terms are only read, and no count of references is.
unsafe impl Send for Terms {}

/// A value on its way to another thread.
pub(crate) struct Parcel(Expr);

// SAFETY: nothing outside the value refers to its buffers, and any thread may free a buffer.
unsafe impl Send for Parcel {}

impl Parcel {
    pub(crate) fn open(self) -> Expr {
        self.0
    }
}

impl Lent {
    pub(crate) fn new(expr: Expr) -> Lent {
        Lent { expr, loan: None }
    }

    pub(crate) fn loan(&mut self) -> Arc<Loan> {
        let terms = Mutex::new(Some(Terms(ptr::from_ref(&self.expr[..]))));
        let loan = || Arc::new(Loan { terms, is_recalled: AtomicBool::new(false) });
        self.loan.get_or_insert_with(loan).clone()
    }

    /// The expression, once no thread reads it, or one that does `may_be_stuck` for ever.
    pub(crate) fn recall(mut self, may_be_stuck: fn() -> bool) -> Expr {
        self.end(may_be_stuck);
        mem::take(&mut self.expr)
    }

    fn end(&mut self, may_be_stuck: fn() -> bool) {
        let Some(loan) = self.loan.take() else { return };
        loan.is_recalled.store(true, Ordering::Relaxed);
        loop {
            match loan.terms.try_lock() {
                Ok(mut terms) => return *terms = None,
                Err(TryLockError::WouldBlock) if !may_be_stuck() => std::thread::yield_now(),
                // With a reference that is never given up, the terms stay as they are.
                Err(_) => return mem::forget(self.expr.clone()),
            }
        }
    }
}

impl Drop for Lent {
    fn drop(&mut self) {
        self.end(|| true);
    }
}

impl Loan {
    /// Calls `task` on a copy of the expression, if that can be made and `may_start` then agrees.
    /// The task must keep no part of a value, as a function without effects cannot.
    pub(crate) fn call(
        &self,
        may_start: impl FnOnce() -> bool,
        task: fn(Expr) -> Result<Expr>,
    ) -> Option<Parcel> {
        let argument = self.copy().filter(|_| may_start())?;
        task(argument).ok().map(Parcel)
    }

    fn copy(&self) -> Option<Expr> {
        let lock = self.terms.lock().ok()?;
        // SAFETY: while the lock is held, `Lent` keeps a reference to the buffer. So its terms,
        // and all that they lead to, are neither changed nor freed.
        let terms = unsafe { &*lock.as_ref()?.0 };
        let left = budget::room() as usize / 4 / size_of::<Term>();
        let mut copier =
            Copier { loan: self, copies: Table::default(), left, unshared: 0, is_cut: false };
        let copy = copier.copy(terms);
        // The owner may be waiting, and must not wait for a part of a copy to be freed.
        drop(lock);
        (!copier.is_cut).then_some(copy)
    }
}

/// The terms are in another core's cache, or in none, and a copy mostly waits for them.
#[inline(always)]
fn prefetch(_term: &Term) {
    #[cfg(target_arch = "x86_64")]
    if let Br(inner) = _term {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch reads nothing, and any address will do.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(inner.as_ptr().cast());
            _mm_prefetch::<_MM_HINT_T0>(inner.as_ptr().wrapping_sub(4).cast());
            _mm_prefetch::<_MM_HINT_T0>(inner.as_ptr().wrapping_add(2).cast());
        }
    }
}

struct Copier<'l> {
    loan: &'l Loan,
    /// The large parts, by their address and length.
    copies: Table<(usize, usize), Expr>,
    /// How many more slots the copy may take.
    left: usize,
    /// The terms that have been copied and are in none of those parts.
    unshared: usize,
    /// Whether the copy has been broken off.
    is_cut: bool,
}

impl Copier<'_> {
    fn copy(&mut self, terms: &[Term]) -> Expr {
        let (key, before) = ((terms.as_ptr().addr(), terms.len()), self.unshared);
        if let Some(copy) = self.copies.get(&key) {
            return copy.clone();
        }
        let Some(left) = self.left.checked_sub(terms.len() + 1).filter(|_| !stack::stack_low())
        else {
            self.is_cut = true;
            return Expr::new();
        };
        self.left = left;
        terms.iter().take(4).for_each(prefetch);
        let mut copy = Expr::with_room(0, terms.len());
        for term in terms {
            self.is_cut |= self.loan.is_recalled.load(Ordering::Relaxed);
            if self.is_cut {
                return copy;
            }
            copy = copy.with_last(match term {
                Sym(symbol) => Sym(*symbol),
                Br(inner) if inner.is_counted() => Br(self.copy(inner)),
                // A constant has no count.
                Br(constant) => Br(constant.clone()),
            });
        }
        self.unshared += terms.len();
        if self.unshared - before >= WORTH_SHARING {
            self.unshared = before;
            self.copies.insert(key, copy.clone());
        }
        copy
    }
}
