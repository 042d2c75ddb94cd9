//! Taking an expression apart, once a pattern has matched it.
//!
//! Parts are moved out of a buffer with one reference, and cloned out of a shared one. Moving
//! matters for complexity: a reference left behind would make the part look shared, and the next
//! change to it would copy it.

use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};

use super::copies::note_copies;
use super::expr::{Expr, FILLER, SLOT, Term};
use super::header::Side;
use super::{destroy, schedule};

/// The operations that follow a match. Each panics if the expression is too short for it.
pub trait Take {
    /// Forgets the first `count` terms.
    fn skip(&mut self, count: usize);
    /// Forgets the last `count` terms.
    fn skip_back(&mut self, count: usize);
    /// Forgets all but the first `count` terms.
    fn keep(&mut self, count: usize);
    /// Forgets all but the last `count` terms.
    fn keep_last(&mut self, count: usize);
    /// The term at `index`. What stays in its place is unspecified.
    fn take(&mut self, index: usize) -> Term;
    fn pop_front(&mut self) -> Term;
    fn pop_back(&mut self) -> Term;
    /// `pop_front`, never inlined: the time to optimise a row of them grows with its square.
    #[inline(never)]
    fn remove_first(&mut self) -> Term {
        self.pop_front()
    }
    /// `pop_back`, never inlined.
    #[inline(never)]
    fn remove_last(&mut self) -> Term {
        self.pop_back()
    }
    /// Removes and returns the first `count` terms. If the buffer was not shared, neither part is:
    /// the shorter one moves out, which costs no more than the search that found the place.
    fn split_front(&mut self, count: usize) -> Expr;
    /// The terms at these places, which must ascend. Parentheses at any other place are leaked.
    fn into_fields<const N: usize>(self, places: [usize; N]) -> [Term; N];
    /// A clone that either may extend in place: the terms that neither sees are released first.
    fn shared(&self) -> Expr;
    /// Likewise `part`, a subslice of this expression, as an expression.
    fn share(&self, part: &[Term]) -> Expr;
    /// Like `share`, for a part that may live long: a small one is copied, so that it does not
    /// make the next change to the whole copy all of it.
    fn duplicate(&self, part: &[Term]) -> Expr;
    /// Releases the terms of the buffer that no expression can see any more.
    fn trim(&mut self);
    /// Lets go of as much of the buffer as it can.
    fn shrink(&mut self);
    /// Comes before a call that it may have to outlive. It shrinks, if memory has lately grown.
    fn wait(&mut self);
    /// Like `skip`, and releases those terms if nothing else can see them.
    fn discard(&mut self, count: usize);
    /// Like `skip_back`, and releases them.
    fn discard_back(&mut self, count: usize);
}

impl Take for Expr {
    #[inline(always)]
    fn skip(&mut self, count: usize) {
        assert!(count <= self.length());
        // SAFETY: the pointer stays within the slice, or one past its end.
        self.first = unsafe { self.first.add(count) };
        self.span += count as u64 * (SLOT - 1);
    }

    #[inline(always)]
    fn skip_back(&mut self, count: usize) {
        assert!(count <= self.length());
        self.span -= count as u64;
    }

    #[inline(always)]
    fn keep(&mut self, count: usize) {
        self.skip_back(self.length().wrapping_sub(count));
    }

    #[inline(always)]
    fn keep_last(&mut self, count: usize) {
        self.skip(self.length().wrapping_sub(count));
    }

    #[inline]
    fn take(&mut self, index: usize) -> Term {
        match self[index] {
            Term::Sym(symbol) => Term::Sym(symbol),
            // SAFETY: the index is in range, and this is the buffer's sole reference.
            Term::Br(_) if self.is_unique() => unsafe { self.first.add(index).replace(FILLER) },
            Term::Br(ref inner) => Term::Br(inner.clone()),
        }
    }

    #[inline]
    fn pop_front(&mut self) -> Term {
        let term = self.take(0);
        self.skip(1);
        term
    }

    #[inline]
    fn pop_back(&mut self) -> Term {
        let term = self.take(self.length().wrapping_sub(1));
        self.skip_back(1);
        term
    }

    fn split_front(&mut self, count: usize) -> Expr {
        let rest = self[count..].len();
        if rest == 0 {
            return mem::take(self);
        }
        if count == 0 || !self.is_unique() {
            let mut front = self.part(0, count);
            // The other references may soon be gone, and it would then keep the rest shared.
            front.shrink();
            self.skip(count);
            return front;
        }
        if count <= rest {
            let front = self.move_out(0, count);
            self.skip(count);
            front
        } else {
            let back = self.move_out(count, rest);
            self.keep(count);
            mem::replace(self, back)
        }
    }

    #[inline(always)]
    fn into_fields<const N: usize>(self, places: [usize; N]) -> [Term; N] {
        assert!(places.is_sorted_by(|a, b| a < b));
        // SAFETY: each term is read once, and is given its reference before anything can unwind:
        // a buffer that is ours and holds just these terms is freed without them.
        unsafe {
            let fields = places.map(|place| ManuallyDrop::new(ptr::read(&self[place])));
            if self.is_whole() {
                destroy::free(ManuallyDrop::new(self).header());
            } else {
                self.disown_terms();
            }
            fields.map(ManuallyDrop::into_inner)
        }
    }

    #[inline]
    fn shared(&self) -> Expr {
        self.trim_for_sharing();
        self.clone()
    }

    #[inline]
    fn share(&self, part: &[Term]) -> Expr {
        self.trim_for_sharing();
        let bytes = part.as_ptr().addr().wrapping_sub(self.first.addr().get());
        self.part(bytes / size_of::<Term>(), part.len())
    }

    fn duplicate(&self, part: &[Term]) -> Expr {
        if part.len() * 4 < self.length() && self.is_counted() {
            part.into()
        } else {
            self.share(part)
        }
    }

    #[inline]
    fn trim(&mut self) {
        self.trim_ends()
    }

    #[inline(always)]
    fn shrink(&mut self) {
        if self.can_shrink() {
            let shrunk = mem::take(self).shrunk();
            // What it replaces is empty, and needs no drop.
            mem::forget(mem::replace(self, shrunk));
        }
    }

    #[inline(always)]
    fn wait(&mut self) {
        if schedule::is_recent() {
            let shrunk = mem::take(self).shrunk_if_possible();
            mem::forget(mem::replace(self, shrunk));
        }
    }

    #[inline(always)]
    fn discard(&mut self, count: usize) {
        (0..count).for_each(|index| self.release_term(index));
        self.skip(count);
    }

    #[inline(always)]
    fn discard_back(&mut self, count: usize) {
        (1..=count).for_each(|back| self.release_term(self.length().wrapping_sub(back)));
        self.skip_back(count);
    }
}

impl Expr {
    /// The terms `from..from + length`, sharing this buffer.
    #[inline]
    fn part(&self, from: usize, length: usize) -> Expr {
        if length == 0 {
            return Expr::new();
        }
        let mut part = self.clone();
        part.skip(from);
        part.keep(length);
        part
    }

    #[inline(always)]
    fn trim_for_sharing(&self) {
        #[inline(never)]
        fn trim(first: NonNull<Term>, span: u64) {
            ManuallyDrop::new(Expr { first, span }).trim();
        }
        // Through `&`, another thread could reach the same reference.
        #[cfg(refal_parallel)]
        if super::threads::atomic::are_buffers_shared() {
            return;
        }
        // It changes only the header, and terms that the one reference cannot see.
        if self.is_unique() && self.hidden() > 0 {
            trim(self.first, self.span);
        }
    }

    #[inline(always)]
    fn release_term(&mut self, index: usize) {
        if matches!(self[index], Term::Br(_)) && self.is_unique() {
            drop(self.take(index));
        }
    }

    /// Moves `count` terms to a buffer of their own.
    fn move_out(&mut self, from: usize, count: usize) -> Expr {
        assert!(self.is_unique() && count <= self[from..].len());
        note_copies(count);
        let mut moved = Expr::with_room(0, count);
        // SAFETY: both ranges are in bounds, and each term that is read is overwritten.
        unsafe {
            for index in 0..count {
                moved.first.add(index).write(self.first.add(from + index).replace(FILLER));
            }
            moved.grow(Side::Back, count);
        }
        moved
    }
}
