//! The fields of a header, as several threads change them.
//!
//! A plain access needs a sole reference, or that no buffers are shared. What tells of either also
//! orders that access after all that other threads have done.
//!
//! Each pointer here is to a field of a buffer that the caller keeps alive.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU32, AtomicUsize};

/// Marks an edge beyond which a thread is writing. The number of a slot has 31 bits.
const CLAIMED: u32 = 1 << 31;

/// Every thread reads it all the time, so no other variable is to share its line of the cache.
#[repr(align(128))]
pub(super) struct Count(pub AtomicUsize);

/// The arguments that share buffers with the thread that has sent them.
pub(super) static SHARING: Count = Count(AtomicUsize::new(0));

/// If not, no buffer is in the reach of two threads, and none of the caller's comes to be unless
/// it sends it.
#[inline(always)]
pub(crate) fn are_buffers_shared() -> bool {
    #[cold]
    fn unlikely() {}
    let are_shared = SHARING.0.load(Acquire) != 0;
    if are_shared {
        unlikely();
    }
    are_shared
}

#[inline(always)]
pub(in crate::storage) unsafe fn is_one(count: *mut u32) -> bool {
    // SAFETY: the buffer is alive.
    unsafe { AtomicU32::from_ptr(count).load(Acquire) == 1 }
}

/// Gives the new count.
#[inline(always)]
pub(in crate::storage) unsafe fn increment(count: *mut u32) -> u32 {
    // SAFETY: the buffer is alive, and unless buffers are shared no other thread can reach it.
    unsafe {
        if are_buffers_shared() {
            return AtomicU32::from_ptr(count).fetch_add(1, Relaxed).wrapping_add(1);
        }
        *count += 1;
        *count
    }
}

/// Says whether the count has come to 0.
#[inline(always)]
pub(in crate::storage) unsafe fn decrement(count: *mut u32) -> bool {
    // SAFETY: the buffer is alive.
    unsafe { AtomicU32::from_ptr(count).fetch_sub(1, AcqRel) == 1 }
}

#[inline(always)]
pub(in crate::storage) unsafe fn read_edge(edge: *mut u32) -> u32 {
    // SAFETY: the buffer is alive.
    unsafe { AtomicU32::from_ptr(edge).load(Acquire) & !CLAIMED }
}

#[inline(always)]
pub(in crate::storage) unsafe fn move_edge(
    edge: *mut u32,
    (from, to): (u32, u32),
    fill: impl FnOnce(),
) -> bool {
    // SAFETY: the buffer is alive.
    let edge = unsafe { AtomicU32::from_ptr(edge) };
    let is_ours = if are_buffers_shared() {
        edge.compare_exchange(from, from | CLAIMED, Acquire, Relaxed).is_ok()
    } else {
        // The sharing may have ended only just now.
        edge.load(Relaxed) == from
    };
    if is_ours {
        fill();
        edge.store(to, Release);
    }
    is_ours
}
