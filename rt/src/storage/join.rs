//! Putting expressions together, at the costs that programs written for linked lists assume.
//!
//! The shorter operand is added to the longer one. That needs no copy of the longer one if its
//! buffer has one reference, if the slice ends where the used slots do, or if the buffer already
//! holds the same terms at that place. Otherwise it moves to a buffer with more `room`.

use std::mem::{self, MaybeUninit};
use std::ops::Range;
use std::ptr;
use std::slice;

use super::collector;
use super::copies::note_copies;
use super::expr::Term::{self, Br, Sym};
use super::expr::{Expr, SLOT};
use super::header::{self, Header, Side};
use super::symbol::Symbol;
use super::take::Take;
use crate::system::budget;

/// A shared expression up to this long is copied rather than checked for cycles.
const CHEAP_COPY: usize = 8;

/// A term as two words. Rust passes these in registers, and a `Term` through memory: a fast path
/// that may hand its term on would build it on the stack, and stall as it reads it back whole.
#[repr(C)]
struct Words(MaybeUninit<u64>, MaybeUninit<u64>);

impl Words {
    #[inline(always)]
    fn of(term: Term) -> Words {
        // SAFETY: the sizes are equal, and `MaybeUninit` keeps any bytes, those of a pointer too.
        unsafe { mem::transmute(term) }
    }

    #[inline(always)]
    fn term(self) -> Term {
        // SAFETY: `of` alone makes `Words`, and they cannot be copied.
        unsafe { mem::transmute(self) }
    }
}

impl Expr {
    /// Adds bitwise copies of `terms` to a shared buffer, if its unused slots are next to the slice.
    ///
    /// # Safety
    /// If it does, the caller leaves each of the terms a reference for its copy.
    #[inline(always)]
    unsafe fn takes_copies(&mut self, side: Side, terms: &[Term]) -> bool {
        if !self.is_counted() {
            return false;
        }
        let (buffer, count) = (self.header(), terms.len() as u32);
        // SAFETY: the buffer is alive. The slots are within it, and no slice can see them.
        unsafe {
            let (used, capacity) = (header::used(buffer), (*buffer).capacity);
            let (from, to) = match side {
                Side::Front if self.start() == used.start && used.start > count => {
                    (used.start, used.start - count)
                }
                Side::Back if self.end() == used.end && capacity + 1 - used.end >= count => {
                    (used.end, used.end + count)
                }
                _ => return false,
            };
            let place = buffer.cast::<Term>().add(from.min(to) as usize);
            let fill = || place.copy_from_nonoverlapping(terms.as_ptr(), terms.len());
            if !self.stays_acyclic(terms) || !header::move_edge(buffer, side, (from, to), fill) {
                return false;
            }
            self.widen(side, terms.len());
        }
        true
    }

    /// Whether `terms` certainly do not lead back to this buffer, which would then never be freed.
    /// It gives up after as much work as a copy of the expression would take. Two threads that
    /// join each other's buffers at one moment can still make a cycle, which only stays unfreed.
    #[inline(always)]
    fn stays_acyclic(&self, terms: &[Term]) -> bool {
        terms.iter().all(is_symbol) || (self.length() > CHEAP_COPY && self.is_out_of_reach(terms))
    }

    #[inline(never)]
    fn is_out_of_reach(&self, terms: &[Term]) -> bool {
        // The other slices will not see them, and may live longer.
        collector::note_hidden_terms();
        let mut work = self.length() + terms.len();
        let mut pending: Vec<*mut Header> = Vec::new();
        let mut terms = terms;
        loop {
            let Some(left) = work.checked_sub(terms.len()) else { return false };
            work = left;
            if !budget::try_reserve(&mut pending, terms.len()) {
                return false;
            }
            pending.extend(terms.iter().filter_map(|term| match term {
                Br(inner) if inner.is_counted() => Some(inner.header()),
                _ => None,
            }));
            match pending.pop() {
                None => return true,
                Some(buffer) if buffer == self.header() => return false,
                // SAFETY: the buffer is reachable from the argument, and `low..high` hold terms.
                Some(buffer) => unsafe {
                    let used = header::used(buffer);
                    let first = buffer.cast::<Term>().add(used.start as usize);
                    terms = slice::from_raw_parts(first, used.len());
                },
            }
        }
    }

    /// Takes in the buffer's neighbouring terms if they are `terms`, as when a pattern's parts
    /// are put back together.
    #[inline(always)]
    fn widen_over(&mut self, side: Side, terms: &[Term]) -> bool {
        if !self.is_counted() {
            return false;
        }
        let count = terms.len();
        // SAFETY: the buffer is alive, and the neighbours are checked to lie within `low..high`.
        unsafe {
            let Range { start: low, end: high } = header::used(self.header());
            let first = match side {
                Side::Front if (self.start() - low) as usize >= count => self.first.sub(count),
                Side::Back if (high - self.end()) as usize >= count => {
                    self.first.add(self.length())
                }
                _ => return false,
            };
            let neighbours = slice::from_raw_parts(first.as_ptr(), count);
            let identical = |pair: (&Term, &Term)| match pair {
                (Sym(a), Sym(b)) => a == b,
                (Br(a), Br(b)) => ptr::eq(&a[..], &b[..]),
                _ => false,
            };
            if !ptr::eq(neighbours, terms) && !neighbours.iter().zip(terms).all(identical) {
                return false;
            }
            self.widen(side, count);
        }
        true
    }

    /// This expression, then `term`.
    #[inline]
    pub(crate) fn with_last(mut self, term: Term) -> Expr {
        if self.is_unique() {
            // SAFETY: this is the sole reference. The slot is within the buffer, and is either
            // the first unused one or holds a symbol that nothing can see.
            unsafe {
                let header = &mut *self.header();
                let slot = self.first.add(self.length());
                let at_edge = self.end() == header.high;
                if if at_edge { header.high <= header.capacity } else { is_symbol(slot.as_ref()) } {
                    header.high += u32::from(at_edge);
                    slot.write(term);
                    self.span += 1;
                    return self;
                }
            }
        }
        self.with_last_slowly(Words::of(term))
    }

    /// `term`, then this expression.
    #[inline]
    pub(crate) fn with_first(mut self, term: Term) -> Expr {
        if self.is_unique() && self.start() > 1 {
            // SAFETY: this is the sole reference. The slot is not the header, and is either the
            // last unused one or holds a symbol that nothing can see.
            unsafe {
                let header = &mut *self.header();
                let slot = self.first.sub(1);
                let at_edge = self.start() == header.low;
                if at_edge || is_symbol(slot.as_ref()) {
                    header.low -= u32::from(at_edge);
                    slot.write(term);
                    self.first = slot;
                    self.span -= SLOT - 1;
                    return self;
                }
            }
        }
        self.with_first_slowly(Words::of(term))
    }

    #[inline(never)]
    fn with_last_slowly(self, term: Words) -> Expr {
        self.with_term(Side::Back, term.term())
    }

    #[inline(never)]
    fn with_first_slowly(self, term: Words) -> Expr {
        self.with_term(Side::Front, term.term())
    }

    #[inline(always)]
    fn with_term(mut self, side: Side, term: Term) -> Expr {
        let terms = slice::from_ref(&term);
        if !self.is_counted() && self.is_empty() {
            self = Expr::with_room(
                3 * usize::from(side == Side::Front),
                3 * usize::from(side == Side::Back),
            );
        } else if self.widen_over(side, terms) {
            return self;
        } else if !(self.is_unique() && self.has_own_room(side, 1)) {
            // SAFETY: the term's reference goes to its copy.
            if unsafe { self.takes_copies(side, terms) } {
                mem::forget(term);
                return self;
            }
            self = self.regrown(side, 1);
        }
        // SAFETY: each branch above has left room at that side.
        unsafe { self.grow(side, 1).write(term) };
        self
    }

    /// This expression, then `count` copies of `symbol`.
    #[inline(never)]
    pub(crate) fn with_run_last(self, count: usize, symbol: Symbol) -> Expr {
        self.with_run(Side::Back, count, symbol)
    }

    /// `count` copies of `symbol`, then this expression.
    #[inline(never)]
    pub(crate) fn with_run_first(self, count: usize, symbol: Symbol) -> Expr {
        self.with_run(Side::Front, count, symbol)
    }

    #[inline(always)]
    fn with_run(mut self, side: Side, mut count: usize, symbol: Symbol) -> Expr {
        // One by one, a shared buffer may take them with no copy.
        while count > 0 && (count <= CHEAP_COPY || !self.is_unique()) {
            self = match side {
                Side::Front => self.with_first(Sym(symbol)),
                Side::Back => self.with_last(Sym(symbol)),
            };
            count -= 1;
        }
        if count == 0 {
            return self;
        }
        if !self.has_own_room(side, count) {
            self = self.regrown(side, count);
        }
        // SAFETY: the buffer is ours, and has `count` unused slots at that side.
        unsafe {
            let first = self.grow(side, count);
            (0..count).for_each(|index| first.add(index).write(Sym(symbol)));
        }
        self
    }

    /// This expression, then `back`.
    #[inline]
    pub(crate) fn joined(self, back: Expr) -> Expr {
        if back.is_empty() {
            self
        } else if self.is_empty() {
            back
        } else {
            self.joined_nonempty(back)
        }
    }

    /// This expression, then `back`: in this buffer if it has the room, however short it is.
    pub(crate) fn filled_with(mut self, back: Expr) -> Expr {
        if !self.has_own_room(Side::Back, back.length()) {
            return self.joined(back);
        }
        // SAFETY: there is room, and nothing else leads to a buffer with one reference.
        unsafe { self.fill(Side::Back, back) };
        self
    }

    #[inline(never)]
    fn joined_nonempty(mut self, mut back: Expr) -> Expr {
        // Most often a few new or constant terms are put at one end of a list.
        let fits = |short: &Expr, list: &Expr, side| {
            short.length() <= CHEAP_COPY
                && list.is_unique()
                && list.room(side) >= short.length()
                && short.is_movable()
        };
        // SAFETY: `fits` has found the room in a buffer of our own, and that the terms can move.
        unsafe {
            if fits(&back, &self, Side::Back) {
                back.move_into(&mut self, Side::Back);
                return self;
            }
            if fits(&self, &back, Side::Front) {
                self.move_into(&mut back, Side::Front);
                return back;
            }
        }
        if self.length() >= back.length() {
            self.with_shorter_last(back)
        } else {
            back.with_shorter_first(self)
        }
    }

    #[inline(never)]
    fn with_shorter_last(self, short: Expr) -> Expr {
        Expr::joined_at(Side::Back, self, short)
    }

    #[inline(never)]
    fn with_shorter_first(self, short: Expr) -> Expr {
        Expr::joined_at(Side::Front, self, short)
    }

    #[inline(always)]
    fn joined_at(side: Side, mut long: Expr, mut short: Expr) -> Expr {
        let opposite = if side == Side::Back { Side::Front } else { Side::Back };
        if long.widen_over(side, &short) {
            return long;
        }
        if !long.has_own_room(side, short.length()) {
            // SAFETY: `disown_terms` accounts for the copies.
            if unsafe { long.takes_copies(side, &short) } {
                note_copies(short.length());
                short.disown_terms();
                return long;
            }
            if !long.is_unique() && short.has_own_room(opposite, long.length()) {
                // SAFETY: it has the room, and nothing else leads to a buffer with one reference.
                unsafe { short.fill(opposite, long) };
                return short;
            }
            long = long.regrown(side, short.length());
        }
        // SAFETY: the buffer is ours, and has the room.
        unsafe { long.fill(side, short) };
        long
    }

    /// The same terms in a buffer of our own, with room for `count` more at the end.
    #[inline(always)]
    fn with_room_for(mut self, count: usize) -> Expr {
        match self.has_own_room(Side::Back, count) {
            true => self,
            false if self.is_empty() => Expr::with_room(0, count),
            false => self.regrown(Side::Back, count),
        }
    }

    /// One symbol for each of `items`.
    #[inline(always)]
    pub(crate) fn from_symbols<T: Copy>(items: &[T], symbol: impl Fn(T) -> Symbol) -> Expr {
        let mut expr = Expr::with_room(0, items.len());
        // SAFETY: the new buffer has the room, and is out of the reach of `symbol`.
        unsafe {
            for (index, item) in items.iter().enumerate() {
                expr.first.add(index).write(Sym(symbol(*item)));
            }
            expr.grow(Side::Back, items.len());
        }
        expr
    }

    /// This expression, then clones of `terms`.
    pub(crate) fn with_clones(self, terms: &[Term]) -> Expr {
        if terms.is_empty() {
            return self;
        }
        let mut expr = self.with_room_for(terms.len());
        // SAFETY: the room has just been made.
        unsafe { expr.fill_with_clones(Side::Back, terms) };
        expr
    }

    /// Adds a character for each byte, if all are ASCII. Either way it makes room for them.
    #[inline(always)]
    pub(crate) fn push_ascii(&mut self, text: &[u8]) -> bool {
        if text.is_empty() {
            return true;
        }
        let (mut expr, mut all_bits) = (mem::take(self).with_room_for(text.len()), 0);
        // SAFETY: the buffer is ours and has the room. Symbols need no drop if they stay unused.
        unsafe {
            let place = expr.first.add(expr.length());
            for (index, &code) in text.iter().enumerate() {
                place.add(index).write(Sym(Symbol::char(code.into())));
                all_bits |= code;
            }
            if all_bits.is_ascii() {
                expr.grow(Side::Back, text.len());
            }
        }
        // What it replaces is empty, and needs no drop.
        mem::forget(mem::replace(self, expr));
        all_bits.is_ascii()
    }

    /// Adds terms at the end, making room for them once.
    #[inline]
    pub(crate) fn push_all(&mut self, mut terms: impl Iterator<Item = Term>) {
        let mut expr = mem::take(self);
        let count = terms.size_hint().0;
        if count > 0 {
            expr = expr.with_room_for(count);
            let mut written = 0;
            for term in terms.by_ref().take(count) {
                // SAFETY: the buffer is ours, out of the iterator's reach, and has this much room.
                unsafe { expr.first.add(expr.length() + written).write(term) };
                written += 1;
            }
            // SAFETY: they have just been written.
            unsafe { expr.grow(Side::Back, written) };
        }
        *self = terms.fold(expr, Expr::with_last);
    }

    /// This expression, then the terms of each group.
    #[inline]
    pub(crate) fn with_groups<const N: usize>(
        mut self,
        groups: impl ExactSizeIterator<Item = [Term; N]>,
    ) -> Expr {
        let count = groups.len();
        if !self.has_own_room(Side::Back, count.saturating_mul(N)) {
            return groups.flatten().fold(self, Expr::with_last);
        }
        let mut written = 0;
        for group in groups.take(count) {
            // SAFETY: the buffer is ours, out of the iterator's reach, and has this much room.
            unsafe { self.first.add(self.length() + written).cast().write(group) };
            written += N;
        }
        // SAFETY: they have just been written.
        unsafe { self.grow(Side::Back, written) };
        self
    }

    /// This expression with the `count` terms at `at` replaced by `term`.
    #[inline]
    pub(crate) fn with_term_at(self, at: usize, count: usize, term: Term) -> Expr {
        if count == 1 && at < self.length() && self.is_unique() {
            // SAFETY: the index is in range, and this is the sole reference.
            drop(unsafe { self.first.add(at).replace(term) });
            return self;
        }
        self.spliced(at, count, Expr::from([term]))
    }

    /// This expression with the `count` terms at `at` replaced by `new`. The shorter side moves.
    pub(crate) fn spliced(mut self, at: usize, count: usize, new: Expr) -> Expr {
        let after = self[at..][count..].len();
        if new.length() > self.length() {
            let before = self.split_front(at);
            self.skip(count);
            return before.joined(new).joined(self);
        }
        let side = if at < after { Side::Front } else { Side::Back };
        let extra = new.length().saturating_sub(count);
        let fewer = count.saturating_sub(new.length());
        if !self.has_own_room(side, extra) {
            self = self.regrown(side, extra);
        }
        note_copies(new.length() + if extra == fewer { 0 } else { at.min(after) });
        // SAFETY: the buffer is ours, and the slice reaches its used edge at `side`, beyond which
        // there is room for `extra`. The gap is filled before anything else can run.
        unsafe {
            let gap = self.first.add(at);
            ptr::slice_from_raw_parts_mut(gap.as_ptr(), count).drop_in_place();
            if side == Side::Front {
                let before = self.first;
                self.grow(Side::Front, extra);
                self.skip(fewer);
                (*self.header()).low = self.start();
                if extra != fewer {
                    self.first.copy_from(before, at);
                }
            } else if extra != fewer {
                gap.add(new.length()).copy_from(gap.add(count), after);
                self.span = self.span + extra as u64 - fewer as u64;
                (*self.header()).high = self.end();
            }
            self.first.add(at).copy_from_nonoverlapping(new.first, new.length());
        }
        new.disown_terms();
        self
    }
}

#[inline(always)]
fn is_symbol(term: &Term) -> bool {
    matches!(term, Sym(_))
}

impl FromIterator<Term> for Expr {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Expr {
        let mut expr = Expr::new();
        expr.push_all(terms.into_iter());
        expr
    }
}

impl From<&[Term]> for Expr {
    fn from(terms: &[Term]) -> Expr {
        Expr::new().with_clones(terms)
    }
}
