//! The header of a buffer, and the ways to change it when the buffer may have other references.
//!
//! Those are plain reads and writes, but in a parallel program while threads share buffers.
//! Through a sole reference the fields are always used directly.

use std::ops::Range;
use std::ptr::NonNull;

#[cfg(refal_parallel)]
use super::threads::atomic;
use crate::system::exhaustion::out_of_memory;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Front,
    Back,
}

/// Slot 0 of a buffer. Slots `1..=capacity` are for terms.
#[repr(C, align(8))]
pub(super) struct Header {
    /// The number of expressions that are slices of this buffer.
    pub refs: u32,
    pub capacity: u32,
    /// Exactly the slots `low..high` hold terms. Every slice lies within them.
    pub low: u32,
    pub high: u32,
}

/// Marks the `capacity` of a block that holds no terms, but a `Counted` value or a text.
pub(super) const TYPED: u32 = 1 << 31;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Contents {
    Terms,
    Typed,
    /// Its `capacity` is 0, which no buffer's is, and its `refs` is the number of its slots.
    Nothing,
}

/// Slots of a chunk that belong together.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub start: NonNull<Header>,
    pub slots: usize,
    pub contents: Contents,
}

impl Block {
    pub fn is_free(&self) -> bool {
        self.contents == Contents::Nothing
    }
}

/// # Safety
/// Nothing uses the slots, of which there is at least one.
#[inline(always)]
pub(super) unsafe fn mark_free(start: *mut Header, slots: usize) {
    // SAFETY: by the caller's promise.
    unsafe { ((*start).refs, (*start).capacity) = (slots as u32, 0) }
}

/// Where a free block has the pointer to the next one of its list: in place of `low` and `high`.
#[inline(always)]
pub(super) fn link(block: *mut Header) -> *mut *mut Header {
    block.wrapping_byte_add(std::mem::offset_of!(Header, low)).cast()
}

/// # Safety
/// A block begins there, and no other thread is changing it.
#[inline(always)]
pub(super) unsafe fn block_at(start: NonNull<Header>) -> Block {
    // SAFETY: by the caller's promise. Every kind of block has these two fields.
    let (contents, slots) = match unsafe { (*start.as_ptr()).capacity } {
        // SAFETY: likewise.
        0 => (Contents::Nothing, unsafe { (*start.as_ptr()).refs }),
        capacity @ ..TYPED => (Contents::Terms, capacity + 1),
        marked => (Contents::Typed, marked - TYPED + 1),
    };
    Block { start, slots: slots as usize, contents }
}

/// In a library, a count of references that passes 2^31 is set to this whenever it falls or would
/// wrap, so it never comes to 0. A host that forgets so many clones only leaks the buffer.
const SATURATED: u32 = 3 << 30;

/// # Safety
/// Here and below, a reference that the caller can reach keeps the buffer alive.
#[inline(always)]
unsafe fn edge(buffer: *mut Header, side: Side) -> *mut u32 {
    // SAFETY: the buffer is alive.
    unsafe { if side == Side::Front { &raw mut (*buffer).low } else { &raw mut (*buffer).high } }
}

/// The slots that hold terms.
#[inline(always)]
pub(super) unsafe fn used(buffer: *mut Header) -> Range<u32> {
    // SAFETY: the buffer is alive.
    unsafe {
        #[cfg(refal_parallel)]
        return atomic::read_edge(edge(buffer, Side::Front))
            ..atomic::read_edge(edge(buffer, Side::Back));
        (*buffer).low..(*buffer).high
    }
}

/// Moves an edge of the used slots `from` one number `to` another, once `fill` has written the
/// slots between. Does neither if another thread has been there first.
#[inline(always)]
pub(super) unsafe fn move_edge(
    buffer: *mut Header,
    side: Side,
    (from, to): (u32, u32),
    fill: impl FnOnce(),
) -> bool {
    // SAFETY: the buffer is alive.
    unsafe {
        #[cfg(refal_parallel)]
        return atomic::move_edge(edge(buffer, side), (from, to), fill);
        debug_assert_eq!(*edge(buffer, side), from);
        fill();
        *edge(buffer, side) = to;
        true
    }
}

/// Gives up one of the caller's references, and says whether it was the last.
#[inline(always)]
pub(super) unsafe fn remove_reference(buffer: *mut Header) -> bool {
    // SAFETY: the buffer is alive, and unless buffers are shared no other thread can reach it.
    unsafe {
        #[cfg(refal_parallel)]
        if atomic::are_buffers_shared() {
            return has_one_reference(buffer) || atomic::decrement(&raw mut (*buffer).refs);
        }
        (*buffer).refs -= 1;
        if cfg!(refal_standalone) || (*buffer).refs.cast_signed() >= 0 {
            return (*buffer).refs == 0;
        }
        (*buffer).refs = SATURATED;
        false
    }
}

/// Ends a program. Nothing may unwind from here, since terms may have been copied already.
#[cold]
extern "C" fn too_many_references() -> ! {
    out_of_memory()
}

#[inline(always)]
pub(super) unsafe fn has_one_reference(buffer: *mut Header) -> bool {
    // SAFETY: the buffer is alive.
    unsafe {
        #[cfg(refal_parallel)]
        return atomic::is_one(&raw mut (*buffer).refs);
        (*buffer).refs == 1
    }
}

#[inline(always)]
pub(super) unsafe fn add_reference(buffer: *mut Header) {
    // SAFETY: the buffer is alive.
    unsafe {
        // Other threads may add theirs before this one has ended the program, so half the range is spare.
        #[cfg(refal_parallel)]
        return if atomic::increment(&raw mut (*buffer).refs).cast_signed() < 0 {
            too_many_references()
        };
        (*buffer).refs = (*buffer).refs.wrapping_add(1);
        if (*buffer).refs == 0 {
            if cfg!(refal_standalone) {
                too_many_references();
            }
            (*buffer).refs = SATURATED;
        }
    }
}
