//! Makes a slice that may live long let go of the rest of its buffer.
//!
//! That is done where it is put in parentheses or in the store, where it leaves a condition, and
//! where it waits for a recursive call. A buffer with one reference is trimmed, and left if it is
//! far too large. A shared one can only be left, by a copy. A loop could ask for that copy at every
//! turn, so copies are paid for by the memory that the program takes. What stays shared is left to
//! the `collector`.

use std::cell::Cell;
use std::thread::LocalKey;

use super::{Expr, Take, collector, growth, header};
use crate::Term::{self, Br};

/// A slice up to this long leaves a far larger buffer at no charge.
const SHORT: usize = 16;
/// So many terms beside a shared slice are looked at. More are taken to hold parentheses.
const LOOKED_AT: usize = 8;

thread_local! {
    /// The terms that may be copied to leave far larger buffers.
    static FOR_SLOTS: Cell<usize> = const { Cell::new(0) };
    /// Those that may be copied to leave parentheses behind. That is asked for far more often, and
    /// is seldom needed, so it must not use up the other. It earns little, or the growth of one
    /// copy would pay for the next.
    static FOR_TERMS: Cell<usize> = const { Cell::new(0) };
    static TAKEN: Cell<u64> = const { Cell::new(0) };
}

/// The least number of slots that are taken between two walks of an evaluator's stacks.
const PAUSE: u64 = 1 << 15;

/// An evaluator can reach all that waits in its stacks. So it shrinks nothing as it goes, and
/// shrinks it all each time that the thread has taken as much memory as the stacks have.
#[derive(Default)]
pub(crate) struct Waiting {
    due_at: u64,
}

impl Waiting {
    #[inline(always)]
    pub fn is_due(&self) -> bool {
        TAKEN.get() > self.due_at
    }

    #[cold]
    pub fn shrink<'e>(&mut self, values: impl Iterator<Item = Option<&'e mut Expr>>) {
        let mut count = 0;
        values.inspect(|_| count += 1).flatten().for_each(Take::shrink);
        self.due_at = TAKEN.get() + PAUSE.max(count);
    }
}

/// The term `(expr)`.
#[inline]
pub fn bracket(expr: Expr) -> Term {
    let is_loose = expr.is_counted()
        && (expr.is_in_far_larger_buffer() || (growth::is_recent() && expr.hidden() > 0));
    Br(if is_loose { expr.looked_at() } else { expr })
}

/// Slots have been taken, from the system or from a stretch.
pub(super) fn note_taken(slots: usize) {
    TAKEN.set(TAKEN.get() + slots as u64);
    FOR_SLOTS.set(FOR_SLOTS.get().saturating_add(2 * slots));
    FOR_TERMS.set(FOR_TERMS.get().saturating_add(slots / 16));
}

impl Expr {
    /// The number of terms in its buffer that it cannot see. It must be counted.
    #[inline(always)]
    pub(super) fn hidden(&self) -> usize {
        // SAFETY: a counted expression keeps its buffer alive.
        let used = unsafe { header::used(self.header()) };
        (used.end - used.start) as usize - self.length()
    }

    /// It must be counted.
    #[inline(always)]
    fn is_in_far_larger_buffer(&self) -> bool {
        // SAFETY: a counted expression keeps its buffer alive.
        u64::from(unsafe { (*self.header()).capacity }) > 4 * self.length() as u64 + 32
    }

    /// Whether it holds on to anything that it could let go of.
    #[inline(always)]
    pub(super) fn is_loose(&self) -> bool {
        self.is_counted() && (self.hidden() > 0 || self.is_in_far_larger_buffer())
    }

    #[inline(never)]
    pub(super) fn looked_at(self) -> Expr {
        growth::count_look();
        if self.is_loose() { self.shrunk() } else { self }
    }

    /// It must be counted.
    #[inline(never)]
    pub(super) fn shrunk(mut self) -> Expr {
        let (length, is_far_larger) = (self.length(), self.is_in_far_larger_buffer());
        if length == 0 {
            Expr::new()
        } else if is_far_larger && (length <= SHORT || self.is_unique()) {
            self.moved(0, 0)
        } else if self.is_unique() {
            self.trim();
            self
        } else if is_far_larger {
            self.copied_if_paid(&FOR_SLOTS, length)
        } else if self.may_hide_parentheses() {
            self.copied_if_paid(&FOR_TERMS, length + SHORT)
        } else {
            self
        }
    }

    fn may_hide_parentheses(&self) -> bool {
        // SAFETY: a counted expression keeps its buffer alive, and the used slots hold terms.
        unsafe {
            let (used, slots) = (header::used(self.header()), self.header().cast::<Term>());
            let mut hidden = (used.start..self.start()).chain(self.end()..used.end);
            self.hidden() > LOOKED_AT
                || hidden.any(|slot| matches!(*slots.add(slot as usize), Br(_)))
        }
    }

    #[inline(always)]
    fn copied_if_paid(self, account: &'static LocalKey<Cell<usize>>, price: usize) -> Expr {
        let Some(left) = account.get().checked_sub(price) else {
            collector::note_hidden_terms();
            return self;
        };
        let copy = self.moved(0, 0);
        // The memory of the copy pays for nothing.
        account.set(left);
        copy
    }
}
