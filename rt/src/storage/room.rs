//! The unused slots at the ends of a buffer: finding, making and filling them.
//!
//! A buffer gains room in proportion to its length, so that growth at either end takes amortised
//! constant time.

use std::ops::RangeInclusive;
use std::ptr::NonNull;

use super::{Expr, MAX_CAPACITY, SLOT, Take, chunks, note_copies};
use crate::Term;
use crate::failure::out_of_memory;

/// Up to so many terms are moved one by one.
const SHORT: usize = 16;
/// From this length on, a buffer is extended rather than replaced. A fuzzer makes none so long.
const LARGE: usize = if cfg!(fuzzing) { 4 } else { 2 * super::pool::MEDIUM };
/// An expression of such a length that is made of pieces is most often a line of text: it will
/// soon be complete, and many are kept. So it gets little room to grow.
const LINE: RangeInclusive<usize> = 24..=128;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Front,
    Back,
}

impl Expr {
    /// The same terms in a buffer of their own, with this much room around them.
    #[inline]
    pub(super) fn moved(self, before: usize, after: usize) -> Expr {
        let mut moved = Expr::with_room(before, self.length() + after);
        // SAFETY: the new buffer is ours and has the room.
        unsafe {
            if self.length() <= SHORT && self.is_movable() {
                moved.grown_back(self.length());
                self.move_to(moved.first);
            } else {
                moved.fill_back(self);
            }
        }
        moved
    }

    /// The same buffer, with at least this much room after the slice.
    ///
    /// # Safety
    /// This is the buffer's sole reference, and it is none of the pool's small ones.
    unsafe fn enlarged(mut self, after: usize) -> Expr {
        self.trim();
        // SAFETY: nothing else points into the buffer, and `self` is set to its new place at once.
        unsafe {
            let capacity = (*self.header()).capacity as usize;
            let more = after.saturating_sub(self.room(Side::Back));
            if more > MAX_CAPACITY - capacity {
                out_of_memory();
            }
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
        unsafe {
            match side {
                Side::Front => self.trim_front(),
                Side::Back => self.trim_back(),
            }
        }
        self.room(side) >= count
    }

    /// The same terms in a buffer of their own, with room for `count` more at one side.
    #[inline(never)]
    pub(super) fn regrown(self, side: Side, count: usize) -> Expr {
        if count > MAX_CAPACITY {
            out_of_memory();
        }
        let needed = self.length() + count;
        let slack = match self.is_unique() {
            true if count > 1 && LINE.contains(&needed) => needed / 4,
            true => needed + 2,
            false if self.is_counted() || needed > *LINE.end() => needed / 2 + 2,
            false => 4,
        };
        // The other end keeps its slack, or growth at both ends would copy at every turn.
        let other = if self.is_unique() {
            // SAFETY: the buffer is alive.
            let capacity = unsafe { (*self.header()).capacity };
            match side {
                Side::Front => capacity + 1 - self.end(),
                Side::Back => self.start() - 1,
            }
        } else {
            0
        };
        let is_in_place =
            self.is_unique() && self.length() >= LARGE && other as usize <= needed / 2;
        let other = (other as usize).min(needed / 2);
        match side {
            // SAFETY: the buffer is ours, and too large for the pool.
            Side::Back if is_in_place => unsafe { self.enlarged(count + slack) },
            Side::Front => self.moved(count + slack, other),
            Side::Back => self.moved(other, count + slack),
        }
    }

    /// Takes in `count` terms just written after the slice.
    ///
    /// # Safety
    /// They were written to the room that `room(Side::Back)` reported.
    #[inline(always)]
    pub(super) unsafe fn grown_back(&mut self, count: usize) {
        // SAFETY: there is room only in a buffer.
        unsafe { (*self.header()).high += count as u32 };
        self.span += count as u64;
    }

    /// Takes in `count` slots before the slice.
    ///
    /// # Safety
    /// `room(Side::Front)` reported them, and the caller fills them at once.
    #[inline(always)]
    pub(super) unsafe fn grow_front(&mut self, count: usize) {
        // SAFETY: the slots are within the buffer.
        unsafe {
            (*self.header()).low -= count as u32;
            self.widen(Side::Front, count);
        }
    }

    /// # Safety
    /// The buffer has `count` terms at that side of the slice.
    #[inline(always)]
    pub(super) unsafe fn widen(&mut self, side: Side, count: usize) {
        if side == Side::Front {
            // SAFETY: the slots are within the buffer.
            self.first = unsafe { self.first.sub(count) };
            self.span -= count as u64 * SLOT;
        }
        self.span += count as u64;
    }

    /// # Safety
    /// There is room for `back`, and its terms do not lead to this buffer.
    #[inline]
    pub(super) unsafe fn fill_back(&mut self, back: Expr) {
        note_copies(back.length());
        // SAFETY: unused slots overlap no slice. `disown_terms` accounts for the copies.
        unsafe {
            self.first.add(self.length()).copy_from_nonoverlapping(back.first, back.length());
            self.grown_back(back.length());
        }
        back.disown_terms();
    }

    /// # Safety
    /// There is room for `front`, and its terms do not lead to this buffer.
    #[inline]
    pub(super) unsafe fn fill_front(&mut self, front: Expr) {
        note_copies(front.length());
        // SAFETY: unused slots overlap no slice. `disown_terms` accounts for the copies.
        unsafe {
            self.grow_front(front.length());
            self.first.copy_from_nonoverlapping(front.first, front.length());
        }
        front.disown_terms();
    }
}
