//! Makes a slice that may live long let go of the rest of its buffer.
//!
//! That is done where it is put in parentheses or in the store, where it leaves a condition, and
//! where it waits for a recursive call. A buffer with one reference is trimmed, and left if it is
//! far too large. A shared one can only be left, by a copy. A loop could ask for that copy at every
//! turn, so copies are paid for by the memory that the program takes. What stays shared is left to
//! the `collector`.

use std::cell::Cell;
use std::thread::LocalKey;

use super::expr::Expr;
use super::expr::Term::{self, Br};
use super::schedule::{self, FOR_SLOTS, FOR_TERMS};
use super::{collector, header};

/// A slice up to this long leaves a far larger buffer at no charge.
const SHORT: usize = 16;
/// So many terms beside a shared slice are looked at. More are taken to hold parentheses.
const LOOKED_AT: usize = 8;

/// The term `(expr)`.
#[inline]
pub fn bracket(expr: Expr) -> Term {
    let can_shrink = expr.is_counted()
        && (expr.is_in_far_larger_buffer() || (schedule::is_recent() && expr.hidden() > 0));
    Br(if can_shrink { expr.shrunk_if_possible() } else { expr })
}

impl Expr {
    /// It must be counted.
    #[inline(always)]
    fn is_in_far_larger_buffer(&self) -> bool {
        // SAFETY: a counted expression keeps its buffer alive.
        u64::from(unsafe { (*self.header()).capacity }) > 4 * self.length() as u64 + 32
    }

    /// Whether it holds on to anything that it could let go of.
    #[inline(always)]
    pub(super) fn can_shrink(&self) -> bool {
        self.is_counted() && (self.hidden() > 0 || self.is_in_far_larger_buffer())
    }

    #[inline(never)]
    pub(super) fn shrunk_if_possible(self) -> Expr {
        schedule::count_look();
        if self.can_shrink() { self.shrunk() } else { self }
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
            self.trim_ends();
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
