//! The header of a buffer, and the ways to change it when the buffer may have other references.
//!
//! Those are plain reads and writes, but in a parallel program while threads are tied by a
//! `parcel`. Through a sole reference the fields are always used directly.

use std::ops::Range;
use std::ptr::NonNull;

use super::room::Side;
use crate::Term;
pub(super) use access::*;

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

const _: () = assert!(size_of::<Header>() == size_of::<Term>());

/// A buffer, or slots of a chunk that nothing uses. The first of those begins with the link of a
/// list; then its `low` is 0, which no buffer's is, and its `high` is the number of the others.
#[derive(Clone, Copy)]
pub(super) struct Block {
    pub start: NonNull<Header>,
    pub slots: usize,
    pub is_free: bool,
}

/// # Safety
/// Nothing uses the slots, of which there is at least one.
#[inline(always)]
pub(super) unsafe fn mark_free(start: *mut Header, slots: usize) {
    // SAFETY: by the caller's promise.
    unsafe { ((*start).low, (*start).high) = (0, slots as u32 - 1) }
}

/// # Safety
/// A buffer or a free block begins there, and no other thread is changing it.
#[inline(always)]
pub(super) unsafe fn block_at(start: NonNull<Header>) -> Block {
    let header = start.as_ptr();
    // SAFETY: by the caller's promise.
    unsafe {
        let is_free = (*header).low == 0;
        let capacity = if is_free { (*header).high } else { (*header).capacity };
        Block { start, slots: capacity as usize + 1, is_free }
    }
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
    unsafe { read_edge(edge(buffer, Side::Front))..read_edge(edge(buffer, Side::Back)) }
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
        let is_ours = claim_edge(edge(buffer, side), from);
        if is_ours {
            fill();
            write_edge(edge(buffer, side), to);
        }
        is_ours
    }
}

/// Gives up one of the caller's references, and says whether it was the last.
#[inline(always)]
pub(super) unsafe fn remove_reference(buffer: *mut Header) -> bool {
    // SAFETY: the buffer is alive, and but for a tie no other thread can reach it.
    unsafe {
        #[cfg(refal_parallel)]
        if super::parcel::are_threads_tied() {
            return has_one_reference(buffer) || remove_atomically(buffer);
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
    crate::failure::out_of_memory()
}

#[cfg(not(refal_parallel))]
mod access {
    use super::{Header, too_many_references};

    #[inline(always)]
    pub unsafe fn has_one_reference(buffer: *mut Header) -> bool {
        // SAFETY: the buffer is alive.
        unsafe { (*buffer).refs == 1 }
    }

    #[inline(always)]
    pub unsafe fn add_reference(buffer: *mut Header) {
        // SAFETY: the buffer is alive.
        unsafe {
            (*buffer).refs = (*buffer).refs.wrapping_add(1);
            if (*buffer).refs == 0 {
                if cfg!(refal_standalone) {
                    too_many_references();
                }
                (*buffer).refs = super::SATURATED;
            }
        }
    }

    #[inline(always)]
    pub unsafe fn read_edge(edge: *mut u32) -> u32 {
        // SAFETY: the buffer is alive.
        unsafe { *edge }
    }

    #[inline(always)]
    pub unsafe fn claim_edge(_edge: *mut u32, _at: u32) -> bool {
        true
    }

    #[inline(always)]
    pub unsafe fn write_edge(edge: *mut u32, to: u32) {
        // SAFETY: the buffer is alive.
        unsafe { *edge = to }
    }
}

#[cfg(refal_parallel)]
mod access {
    use std::sync::atomic::AtomicU32;
    use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};

    use super::Header;
    use crate::storage::parcel::are_threads_tied;

    /// Marks an edge beyond which a thread is writing. The number of a slot has 31 bits.
    const CLAIMED: u32 = 1 << 31;

    #[inline(always)]
    unsafe fn refs<'b>(buffer: *mut Header) -> &'b AtomicU32 {
        // SAFETY: the buffer is alive. A plain access needs a sole reference, or no tie, and what
        // tells of either also orders it after all that other threads have done.
        unsafe { AtomicU32::from_ptr(&raw mut (*buffer).refs) }
    }

    #[inline(always)]
    pub unsafe fn has_one_reference(buffer: *mut Header) -> bool {
        // SAFETY: the buffer is alive.
        unsafe { refs(buffer).load(Acquire) == 1 }
    }

    #[inline(always)]
    pub unsafe fn add_reference(buffer: *mut Header) {
        // SAFETY: the buffer is alive, and but for a tie no other thread can reach it.
        let count = unsafe {
            if are_threads_tied() {
                refs(buffer).fetch_add(1, Relaxed).wrapping_add(1)
            } else {
                (*buffer).refs += 1;
                (*buffer).refs
            }
        };
        // Other threads may add theirs before this one has ended the program, so half the range is spare.
        if count.cast_signed() < 0 {
            super::too_many_references();
        }
    }

    #[inline(always)]
    pub unsafe fn remove_atomically(buffer: *mut Header) -> bool {
        // SAFETY: the buffer is alive.
        unsafe { refs(buffer).fetch_sub(1, AcqRel) == 1 }
    }

    #[inline(always)]
    pub unsafe fn read_edge(edge: *mut u32) -> u32 {
        // SAFETY: the buffer is alive, and a plain write needs its sole reference.
        unsafe { AtomicU32::from_ptr(edge).load(Acquire) & !CLAIMED }
    }

    #[inline(always)]
    pub unsafe fn claim_edge(edge: *mut u32, at: u32) -> bool {
        // SAFETY: as in `read_edge`.
        let edge = unsafe { AtomicU32::from_ptr(edge) };
        if are_threads_tied() {
            edge.compare_exchange(at, at | CLAIMED, Acquire, Relaxed).is_ok()
        } else {
            // The last tie may have ended only just now.
            edge.load(Relaxed) == at
        }
    }

    #[inline(always)]
    pub unsafe fn write_edge(edge: *mut u32, to: u32) {
        // SAFETY: as in `read_edge`.
        unsafe { AtomicU32::from_ptr(edge).store(to, Release) }
    }
}
