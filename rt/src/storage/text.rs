//! Takes texts apart and joins them, by the rules of `take`, `join` and `shrink`. Letters own
//! nothing, so no change looks at them.

use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};
use std::slice;

use super::allocate::allocate;
use super::copies::note_copies;
use super::expr::{COUNTED, Expr, SLOT, Term};
use super::header::{self, Header, Side, TYPED};
use super::letters::{Enclosure, InnerText, Letter, Text};
use super::sizes::{MAX_CAPACITY, MEDIUM, capacity_for};
use super::{chunks, collector, schedule};
use crate::system::exhaustion::out_of_memory;

const IN_SLOT: usize = size_of::<Header>() / size_of::<Letter>();
/// After the header stands the number of letters that slices may yet copy, to leave the buffer.
const CREDIT: usize = IN_SLOT;
const FIRST: usize = CREDIT + 1;
/// A slice up to this long leaves a far larger buffer at no charge.
const SHORT: usize = 64;
/// A large buffer begins with so much room at each end, since it gains none while it is shared.
const MARGIN: usize = 16;

/// The place after its last letter.
///
/// # Safety
/// It is the buffer of a text that is alive.
#[inline(always)]
unsafe fn limit(buffer: *mut Header) -> u32 {
    // SAFETY: by the caller's promise.
    (unsafe { (*buffer).capacity } - TYPED + 1) * IN_SLOT as u32
}

impl Text {
    /// An empty slice of a new buffer.
    #[inline]
    pub(crate) fn with_room(before: usize, after: usize) -> Text {
        let wanted = before.saturating_add(after);
        if wanted > MAX_CAPACITY {
            out_of_memory();
        }
        let margin = if wanted > MEDIUM * IN_SLOT { MARGIN } else { 0 };
        let capacity = capacity_for((FIRST + wanted + 2 * margin).div_ceil(IN_SLOT) - 1);
        let (buffer, start) = (allocate(capacity), (FIRST + margin + before) as u32);
        // SAFETY: the buffer has room for the header, the credit and all the letters.
        unsafe {
            let capacity = TYPED | capacity as u32;
            buffer.write(Header { refs: 1, capacity, low: start, high: start });
            buffer.cast::<u32>().add(CREDIT).write(wanted as u32);
            Text { first: buffer.cast().add(start as usize), span: u64::from(start) * SLOT }
        }
    }

    #[inline(always)]
    fn end(&self) -> u32 {
        self.start() + self.span as u32
    }

    #[inline(always)]
    fn is_unique(&self) -> bool {
        // SAFETY: this text keeps its buffer alive.
        self.buffer().is_some_and(|buffer| unsafe { header::has_one_reference(buffer) })
    }

    /// The places at one side that it may write: those that no other slice can see.
    #[inline(always)]
    fn room(&self, side: Side) -> usize {
        let Some(buffer) = self.buffer() else { return 0 };
        // SAFETY: this text keeps its buffer alive.
        unsafe {
            let (is_at_edge, room) = match side {
                Side::Front => (self.start() == (*buffer).low, self.start() - FIRST as u32),
                Side::Back => (self.end() == (*buffer).high, limit(buffer) - self.end()),
            };
            if is_at_edge || self.is_unique() { room as usize } else { 0 }
        }
    }

    /// Takes in `count` places at one side, and gives the first.
    ///
    /// # Safety
    /// The buffer has so many. Those that hold no letters get them before anything else can run.
    #[inline(always)]
    unsafe fn widen(&mut self, side: Side, count: usize) -> NonNull<Letter> {
        // SAFETY: by the caller's promise.
        unsafe {
            let after = self.first.add(self.len());
            self.span += count as u64;
            if side == Side::Back {
                return after;
            }
            (self.first, self.span) = (self.first.sub(count), self.span - count as u64 * SLOT);
            self.first
        }
    }

    /// # Safety
    /// As for `widen`, and it has that `room`, which is not 0.
    #[inline(always)]
    unsafe fn grow(&mut self, side: Side, count: usize) -> NonNull<Letter> {
        // SAFETY: by the caller's promise. No other slice sees beyond this edge.
        unsafe {
            let (buffer, place) = (self.buffer().unwrap_unchecked(), self.widen(side, count));
            match side {
                Side::Front => (*buffer).low = self.start(),
                Side::Back => (*buffer).high = self.end(),
            }
            place
        }
    }

    /// The same letters in a buffer of their own, with room for `count` more at one side.
    #[inline(never)]
    fn regrown(mut self, side: Side, count: usize) -> Text {
        let needed = self.len().saturating_add(count).min(MAX_CAPACITY + 1);
        let is_unique = self.is_unique();
        let slack = match self.buffer() {
            None => 8_usize.saturating_sub(count),
            Some(_) => if is_unique { needed } else { needed / 2 }.saturating_add(8),
        };
        let more = count.saturating_add(slack.min(MAX_CAPACITY.saturating_sub(needed)));
        // The other end keeps its slack, or growth at both ends would copy at every turn.
        let opposite = if side == Side::Back { Side::Front } else { Side::Back };
        let other = if is_unique { self.room(opposite) } else { 0 };
        if let Some(buffer) = self.buffer().filter(|_| is_unique && side == Side::Back)
            && self.len() > 2 * MEDIUM * IN_SLOT
            && other <= needed / 2
            && more <= MAX_CAPACITY.saturating_sub(self.end() as usize)
        {
            collector::collect_if_due();
            // SAFETY: the buffer is ours and too large for the pool, and `self` follows it at once.
            unsafe {
                let (slots, more) = (limit(buffer) as usize / IN_SLOT, more.div_ceil(IN_SLOT));
                let buffer = chunks::enlarge(NonNull::new_unchecked(buffer), slots, more);
                (*buffer.as_ptr()).capacity += more as u32;
                *buffer.cast::<u32>().add(CREDIT).as_ptr() = needed as u32;
                self.first = buffer.cast().add(self.start() as usize);
            }
            return self;
        }
        match side {
            Side::Front => Text::copied(&self, more, other.min(needed / 2)),
            Side::Back => Text::copied(&self, other.min(needed / 2), more),
        }
    }

    pub(crate) fn copied(letters: &[Letter], before: usize, after: usize) -> Text {
        if before == 0 && letters.is_empty() && after == 0 {
            return Text::new();
        }
        Text::with_room(before, letters.len().saturating_add(after)).with(Side::Back, letters)
    }

    /// Takes in the buffer's neighbouring letters if they are `letters`.
    fn widen_over(&mut self, side: Side, letters: &[Letter]) -> bool {
        let (Some(buffer), count) = (self.buffer(), letters.len()) else { return false };
        // SAFETY: the buffer is alive, and the neighbours are checked to lie within `low..high`.
        unsafe {
            let first = match side {
                Side::Front if (self.start() - (*buffer).low) as usize >= count => {
                    self.first.sub(count)
                }
                Side::Back if ((*buffer).high - self.end()) as usize >= count => {
                    self.first.add(self.len())
                }
                _ => return false,
            };
            let neighbours = slice::from_raw_parts(first.as_ptr(), count);
            let are_same = ptr::eq(neighbours, letters) || neighbours == letters;
            if are_same {
                self.widen(side, count);
            }
            are_same
        }
    }

    #[inline(always)]
    fn with(mut self, side: Side, letters: &[Letter]) -> Text {
        if letters.is_empty() {
            return self;
        } else if self.room(side) < letters.len() {
            if self.widen_over(side, letters) {
                return self;
            }
            self = self.regrown(side, letters.len());
        }
        note_copies(letters.len());
        // SAFETY: there is the room, and no slice sees it, so `letters` lie elsewhere.
        unsafe {
            let place = self.grow(side, letters.len());
            place.as_ptr().copy_from_nonoverlapping(letters.as_ptr(), letters.len());
        }
        self
    }

    #[inline(never)]
    pub(crate) fn with_back(self, letters: &[Letter]) -> Text {
        self.with(Side::Back, letters)
    }

    #[inline(never)]
    pub(crate) fn with_front(self, letters: &[Letter]) -> Text {
        self.with(Side::Front, letters)
    }

    #[inline]
    pub(crate) fn with_last(mut self, letter: Letter) -> Text {
        if self.room(Side::Back) == 0 {
            return self.with_back(&[letter]);
        }
        // SAFETY: there is the room.
        unsafe { self.grow(Side::Back, 1).write(letter) };
        self
    }

    #[inline]
    pub(crate) fn with_first(mut self, letter: Letter) -> Text {
        if self.room(Side::Front) == 0 {
            return self.with_front(&[letter]);
        }
        // SAFETY: there is the room.
        unsafe { self.grow(Side::Front, 1).write(letter) };
        self
    }

    /// One letter for each of `items`.
    #[inline(always)]
    pub(crate) fn from_each<T>(items: &[T], letter: impl Fn(&T) -> Letter) -> Text {
        if items.is_empty() {
            return Text::new();
        }
        let mut text = Text::with_room(0, items.len());
        // SAFETY: the new buffer has the room, and is out of the reach of `letter`.
        unsafe {
            for (index, item) in items.iter().enumerate() {
                text.first.add(index).write(letter(item));
            }
            text.grow(Side::Back, items.len());
        }
        text
    }

    /// This text, then `back`.
    #[inline]
    pub(crate) fn joined(self, back: Text) -> Text {
        if self.len() >= back.len() { self.with_back(&back) } else { back.with_front(&self) }
    }

    #[inline(always)]
    pub fn skip(&mut self, count: usize) {
        assert!(count <= self.len());
        // SAFETY: the pointer stays within the slice, or one past its end.
        self.first = unsafe { self.first.add(count) };
        self.span += count as u64 * (SLOT - 1);
    }

    #[inline(always)]
    pub fn skip_back(&mut self, count: usize) {
        assert!(count <= self.len());
        self.span -= count as u64;
    }

    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        self.skip_back(self.len().wrapping_sub(count));
    }

    #[inline(always)]
    pub fn keep_last(&mut self, count: usize) {
        self.skip(self.len().wrapping_sub(count));
    }

    #[inline]
    pub fn pop_front(&mut self) -> Term {
        let term = Term::Sym(self[0].symbol());
        self.skip(1);
        term
    }

    #[inline]
    pub fn pop_back(&mut self) -> Term {
        let term = Term::Sym(self[self.len().wrapping_sub(1)].symbol());
        self.skip_back(1);
        term
    }

    /// Removes and returns the first `count` letters. The shorter part is copied, which costs no
    /// more than the search that found the place.
    pub fn split_front(&mut self, count: usize) -> Text {
        let (front, back) = self.split_at(count);
        if front.len() <= back.len() {
            let front = Text::copied(front, 0, 0);
            self.skip(count);
            return front;
        }
        let back = Text::copied(back, 0, 0);
        self.keep(count);
        mem::replace(self, back)
    }

    /// Gives up the letters beside the slice, if no other can see them.
    #[inline]
    pub fn trim(&self) {
        if let Some(buffer) = self.buffer().filter(|_| self.is_unique()) {
            // SAFETY: the buffer is alive, and nothing refers to its header.
            unsafe { ((*buffer).low, (*buffer).high) = (self.start(), self.end()) };
        }
    }

    /// A clone that either may extend in place.
    #[inline]
    pub fn shared(&self) -> Text {
        self.trim();
        self.clone()
    }

    /// Likewise `part`, a subslice of this text.
    #[inline]
    pub fn share(&self, part: &[Letter]) -> Text {
        if part.is_empty() {
            return Text::new();
        }
        let mut text = self.shared();
        text.skip(part.as_ptr().addr().wrapping_sub(self.first.addr().get()) / size_of::<Letter>());
        text.keep(part.len());
        text
    }

    /// Like `share`, but a small part is copied.
    pub fn duplicate(&self, part: &[Letter]) -> Text {
        if part.len() < self.len() / 4 { Text::copied(part, 0, 0) } else { self.share(part) }
    }

    /// Leaves a far larger buffer. All the copies out of a shared one are no longer than it.
    #[inline]
    pub fn shrink(&mut self) {
        let Some(buffer) = self.buffer() else { return };
        // SAFETY: the buffer is alive, and has a credit.
        unsafe {
            if limit(buffer) as usize / 4 <= self.len() + 8 {
                return;
            }
            let credit = buffer.cast::<u32>().add(CREDIT);
            if self.len() > SHORT && !self.is_unique() {
                let Some(left) = credit.read().checked_sub(self.len() as u32) else { return };
                credit.write(left);
            }
        }
        *self = Text::copied(self, 0, 0);
    }

    /// Comes before a call that it may have to outlive.
    #[inline(always)]
    pub fn wait(&mut self) {
        if schedule::is_recent() {
            schedule::count_look();
            self.shrink();
        }
    }

    /// A term that leads to it. It is not empty.
    pub(crate) fn into_enclosure(self, is_bare: bool) -> Term {
        let block = allocate(Enclosure::CAPACITY).cast::<Enclosure>();
        // SAFETY: the memory is new, and large enough. The expression begins just after `empty`.
        unsafe {
            block.write(Enclosure {
                block: [1, TYPED | Enclosure::CAPACITY as u32],
                is_bare,
                text: ManuallyDrop::new(self),
                empty: Header { refs: 1, capacity: 0, low: 1, high: 1 },
            });
            let empty = NonNull::new_unchecked(&raw mut (*block.as_ptr()).empty);
            Term::Br(Expr { first: empty.add(1).cast(), span: COUNTED | SLOT })
        }
    }
}

/// The term `(text)`.
#[inline]
pub fn enclose(mut text: Text) -> Term {
    text.shrink();
    if text.is_empty() { Term::Br(Expr::new()) } else { text.into_enclosure(false) }
}

/// Opens parentheses that `enclose` has made.
pub trait IntoText {
    fn into_text(self) -> Text;
}

impl IntoText for Term {
    #[inline]
    fn into_text(self) -> Text {
        let Term::Br(inner) = self else { unreachable!() };
        inner.text().shared()
    }
}
