//! The unused slots at the ends of a buffer: finding, making and filling them.
//!
//! A buffer gains room in proportion to its length, so that growth at either end takes amortised
//! constant time.

use std::mem::{self, ManuallyDrop};
use std::ops::RangeInclusive;
use std::ptr::{self, NonNull};
use std::slice;

use super::copies::note_copies;
use super::expr::{Expr, Term, add_references, for_each_inner};
use super::header::Side;
use super::sizes::{MAX_CAPACITY, MEDIUM};
use super::{chunks, collector, destroy};
use crate::system::exhaustion::out_of_memory;

/// From this length on, a buffer is extended rather than replaced. A fuzzer makes none so long.
const LARGE: usize = if cfg!(fuzzing) { 4 } else { 2 * MEDIUM };
/// An expression of such a length that is made of pieces is most often a line of text: it will
/// soon be complete, and many are kept. So it gets little room to grow.
const LINE: RangeInclusive<usize> = 24..=128;

impl Expr {
    /// The same terms in a buffer of their own, with this much room around them.
    #[inline(always)]
    pub(super) fn moved(self, before: usize, after: usize) -> Expr {
        let mut moved = Expr::with_room(before, self.length() + after);
        // SAFETY: the new buffer is ours and has the room.
        unsafe { moved.fill(Side::Back, self) };
        moved
    }

    /// The same buffer, with at least this much room after the slice.
    ///
    /// # Safety
    /// This is the buffer's sole reference, and it is none of the pool's small ones.
    unsafe fn enlarged(mut self, after: usize) -> Expr {
        self.trim_ends();
        // SAFETY: nothing else points into the buffer, and `self` is set to its new place at once.
        unsafe {
            let capacity = (*self.header()).capacity as usize;
            let more = after.saturating_sub(self.room(Side::Back));
            if more > MAX_CAPACITY - capacity {
                out_of_memory();
            }
            collector::collect_if_due();
            let buffer = chunks::enlarge(NonNull::new_unchecked(self.header()), capacity + 1, more);
            (*buffer.as_ptr()).capacity += more as u32;
            self.first = buffer.cast::<Term>().add(self.start() as usize);
        }
        self
    }

    /// The unused slots at one side of a buffer of our own, if the slice reaches the last used one.
    #[inline(always)]
    pub(super) fn room(&self, side: Side) -> usize {
        if !self.is_counted() {
            return 0;
        }
        // SAFETY: a counted expression keeps its buffer alive.
        let header = unsafe { &*self.header() };
        match side {
            Side::Front if self.start() == header.low => header.low as usize - 1,
            Side::Back if self.end() == header.high => (header.capacity + 1 - header.high) as usize,
            _ => 0,
        }
    }

    /// Whether the buffer is ours and has `count` unused slots next to the slice.
    #[inline]
    pub(super) fn has_own_room(&mut self, side: Side, count: usize) -> bool {
        if !self.is_unique() {
            return false;
        }
        // SAFETY: this is the sole reference.
        unsafe { self.trim_at(side) };
        self.room(side) >= count
    }

    /// The same terms in a buffer of their own, with room for `count` more at one side.
    #[inline(always)]
    pub(super) fn regrown(self, side: Side, count: usize) -> Expr {
        if self.is_unique() { self.outgrown(side, count) } else { self.unshared(side, count) }
    }

    /// For terms that are constants, or in a shared buffer.
    #[inline(never)]
    fn unshared(self, side: Side, count: usize) -> Expr {
        let (length, needed) = (self.length(), self.length_with(count));
        let slack = if self.is_counted() || needed > *LINE.end() { needed / 2 + 2 } else { 4 };
        let (before, after) = match side {
            Side::Front => (count + slack, length),
            Side::Back => (0, needed + slack),
        };
        let mut copy = Expr::with_room(before, after);
        // SAFETY: the new buffer is ours and has the room.
        unsafe { copy.fill_with_clones(Side::Back, &self) };
        copy
    }

    #[inline(always)]
    fn length_with(&self, count: usize) -> usize {
        if count > MAX_CAPACITY {
            out_of_memory();
        }
        self.length() + count
    }

    /// For the sole reference of a buffer.
    #[inline(never)]
    fn outgrown(self, side: Side, count: usize) -> Expr {
        let needed = self.length_with(count);
        let slack = if count > 1 && LINE.contains(&needed) { needed / 4 } else { needed + 2 };
        // The other end keeps its slack, or growth at both ends would copy at every turn.
        let other = match side {
            // SAFETY: the buffer is alive.
            Side::Front => unsafe { (*self.header()).capacity + 1 - self.end() },
            Side::Back => self.start() - 1,
        } as usize;
        let (before, after) = match side {
            Side::Back if self.length() >= LARGE && other <= needed / 2 => {
                // SAFETY: the buffer is ours, and too large for the pool.
                return unsafe { self.enlarged(count + slack) };
            }
            Side::Front => (count + slack, other.min(needed / 2)),
            Side::Back => (other.min(needed / 2), count + slack),
        };
        self.moved(before, after)
    }

    /// # Safety
    /// The buffer is ours, and has room for `terms` at that side.
    #[inline(always)]
    pub(super) unsafe fn fill_with_clones(&mut self, side: Side, terms: &[Term]) {
        note_copies(terms.len());
        add_references(terms);
        // SAFETY: unused slots overlap no slice, and each copy has its reference.
        unsafe {
            self.grow(side, terms.len())
                .as_ptr()
                .copy_from_nonoverlapping(terms.as_ptr(), terms.len())
        };
    }

    /// # Safety
    /// There is room for `terms` at that side, and they do not lead to this buffer.
    #[inline(always)]
    pub(super) unsafe fn fill(&mut self, side: Side, terms: Expr) {
        note_copies(terms.length());
        // SAFETY: unused slots overlap no slice. `disown_terms` accounts for the copies.
        unsafe {
            self.grow(side, terms.length()).copy_from_nonoverlapping(terms.first, terms.length())
        };
        if terms.is_whole() {
            // SAFETY: the buffer is ours, and all its terms have gone.
            unsafe { destroy::free(ManuallyDrop::new(terms).header()) }
        } else {
            terms.disown_terms();
        }
    }
}

/// # Safety
/// So many terms are there, and nothing uses them again.
#[inline(never)]
unsafe fn drop_terms(first: *mut Term, count: usize) {
    // SAFETY: each reference is given up once.
    unsafe { for_each_inner(slice::from_raw_parts(first, count), |inner| drop(ptr::read(inner))) }
}

impl Expr {
    /// Drops the terms beside the slice, if the buffer is ours.
    #[inline]
    pub(super) fn trim_ends(&mut self) {
        if self.is_unique() {
            // SAFETY: this is the sole reference.
            unsafe {
                self.trim_at(Side::Front);
                self.trim_at(Side::Back);
            }
        }
    }

    /// Drops the buffer's terms at one side of this slice.
    ///
    /// # Safety
    /// This is the buffer's sole reference.
    #[inline(always)]
    unsafe fn trim_at(&mut self, side: Side) {
        // SAFETY: the used slots beside the slice hold terms that nothing can see.
        unsafe {
            let (header, start, end) = (self.header(), self.start(), self.end());
            let (from, to) = match side {
                Side::Front => (mem::replace(&mut (*header).low, start), start),
                Side::Back => (end, mem::replace(&mut (*header).high, end)),
            };
            let terms = header.cast::<Term>().add(from as usize);
            if from != to {
                drop_terms(terms, (to - from) as usize);
            }
        }
    }

    /// Drops the expression, but leaves each of its terms one reference for the bitwise copy that
    /// the caller has made.
    #[inline(never)]
    pub(super) fn disown_terms(mut self) {
        if self.is_unique() {
            self.trim_ends();
            // SAFETY: the buffer is ours, and its remaining terms now belong to the caller.
            unsafe { destroy::free(ManuallyDrop::new(self).header()) }
        } else {
            add_references(&self);
        }
    }

    /// Whether its terms can go elsewhere and leave no buffer behind.
    #[inline(always)]
    pub(super) fn is_movable(&self) -> bool {
        !self.is_counted() || self.is_whole()
    }

    /// Adds a few terms to `other`, and frees their buffer, if they have one.
    ///
    /// # Safety
    /// It `is_movable`, and the buffer of `other` is ours and has the room.
    #[inline(always)]
    pub(super) unsafe fn move_into(self, other: &mut Expr, side: Side) {
        note_copies(self.length());
        // SAFETY: by the caller's promise.
        unsafe {
            let place = other.grow(side, self.length());
            if self.is_counted() {
                (0..self.length()).for_each(|at| place.add(at).write(self.first.add(at).read()));
                destroy::free(self.header());
            } else {
                self.iter().enumerate().for_each(|(at, term)| place.add(at).write(term.clone()));
            }
        }
        mem::forget(self);
    }
}
