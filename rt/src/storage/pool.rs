//! A thread's free lists, one for each capacity of small buffer, and the extents that it cuts new
//! buffers from.
//!
//! A free buffer serves only its own capacity. So before the heap grows, free buffers that lie side
//! by side are merged into extents, which serve any.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::chunks;
use super::header::{self, Header};
use super::heap::Extent;
use super::sizes::{LISTS, MEDIUM, SMALL, capacity_of, list_for};
#[cfg(refal_parallel)]
use super::threads::shared_lists;
use crate::system::budget;

/// So many slots are handed out between one merge and the next.
const PAUSE: usize = 1 << 16;

/// For so many slots of the heap, merging may look at one buffer, once. So a program that goes to
/// and fro between sizes soon has buffers of each, and merges no more.
const SLOTS_FOR_A_LOOK: usize = 2;

/// It has no destructor, so that reaching it costs no check.
struct Pool {
    /// A free buffer has a `link` to the next one of its capacity.
    free: [Cell<*mut Header>; LISTS],
    /// The uncut part of the newest extent, which is one free block.
    next: Cell<*mut Header>,
    slots_left: Cell<usize>,
    /// The other extents. Each is a free block with a `link` to the next.
    spare: Cell<*mut Header>,
    /// The slots of the extents that have been begun since the last merge.
    handed_out: Cell<usize>,
    /// The buffers that merging may yet look at. A merge looks at all, and may leave a debt.
    looks: Cell<isize>,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; LISTS],
            next: Cell::new(ptr::null_mut()),
            slots_left: Cell::new(0),
            spare: Cell::new(ptr::null_mut()), handed_out: Cell::new(0), looks: Cell::new(0),
        }
    };
}

#[cfg(test)]
thread_local! {
    /// The buffers that all merges have looked at.
    pub(super) static LOOKED_AT: Cell<usize> = const { Cell::new(0) };
}

#[inline(always)]
pub(super) fn pop(list: usize) -> Option<NonNull<Header>> {
    let buffer = NonNull::new(POOL.with(|pool| pool.free[list].get()))?;
    // SAFETY: `push` wrote the link when it put the buffer on the list.
    let next = unsafe { header::link(buffer.as_ptr()).read() };
    POOL.with(|pool| pool.free[list].set(next));
    Some(buffer)
}

/// In a parallel program, also one that another thread has freed.
#[inline(always)]
pub(super) fn any_free(list: usize) -> Option<NonNull<Header>> {
    let buffer = pop(list);
    #[cfg(refal_parallel)]
    let buffer = buffer.or_else(|| {
        let batch = shared_lists::take(list)?;
        POOL.with(|pool| pool.free[list].set(batch.as_ptr()));
        pop(list)
    });
    buffer
}

/// Hands all the thread's free buffers to whichever thread needs them.
#[cfg(refal_parallel)]
pub(crate) fn share_free_buffers() {
    for list in 0..LISTS {
        let first = POOL.with(|pool| pool.free[list].replace(ptr::null_mut()));
        // SAFETY: the buffers were on this list, which has forgotten them.
        unsafe { shared_lists::give(list, NonNull::new(first)) };
    }
}

/// So many slots of the present extent, if it has them. There is at least one.
#[inline(always)]
pub(super) fn cut(slots: usize) -> Option<NonNull<Header>> {
    POOL.with(|pool| {
        let left = pool.slots_left.get().checked_sub(slots)?;
        let rest = pool.next.get().wrapping_add(slots);
        pool.slots_left.set(left);
        // SAFETY: these are the slots that stay uncut, and both pointers are into a chunk.
        unsafe {
            if left > 0 {
                header::mark_free(rest, left);
            }
            Some(NonNull::new_unchecked(pool.next.replace(rest)))
        }
    })
}

/// Makes free buffers of what is left of the present extent, so that its neighbours can be merged.
pub(super) fn retire_extent() {
    loop {
        let capacity = POOL.with(|pool| pool.slots_left.get()).saturating_sub(1).min(SMALL);
        let Some(buffer) = cut(capacity + 1) else { return };
        // SAFETY: it has just been cut to that size.
        unsafe { push(capacity, buffer.as_ptr()) };
    }
}

/// Goes on to a spare extent, or else to a new chunk, and gives its slots.
pub(super) fn begin_extent() -> usize {
    POOL.with(|pool| {
        if pool.spare.get().is_null() && pool.handed_out.get() >= PAUSE && pool.looks.get() > 0 {
            merge();
        }
        let Extent { start, slots } = match NonNull::new(pool.spare.get()) {
            // SAFETY: `add_extent` wrote the link and the size.
            Some(start) => unsafe {
                pool.spare.set(header::link(start.as_ptr()).read());
                Extent { start, slots: header::block_at(start).slots }
            },
            None => {
                let chunk = chunks::new_chunk();
                pool.looks
                    .update(|looks| looks.saturating_add_unsigned(chunk.slots / SLOTS_FOR_A_LOOK));
                chunk
            }
        };
        pool.handed_out.update(|so_far| so_far.saturating_add(slots));
        pool.next.set(start.as_ptr());
        pool.slots_left.set(slots);
        slots
    })
}

/// # Safety
/// The buffer has the list's capacity, and is not used again.
#[inline(always)]
pub(super) unsafe fn push(list: usize, buffer: *mut Header) {
    let next = POOL.with(|pool| pool.free[list].replace(buffer));
    // SAFETY: the caller gives the buffer up.
    unsafe {
        header::link(buffer).write(next);
        header::mark_free(buffer, capacity_of(list) + 1);
    }
}

/// Makes extents of the free buffers that lie side by side, where they could hold any small one.
pub(super) fn merge() {
    let mut free = Vec::new();
    for list in 0..LISTS {
        while budget::try_reserve(&mut free, 1)
            && let Some(start) = any_free(list)
        {
            free.push(Extent { start, slots: capacity_of(list) + 1 });
        }
    }
    POOL.with(|pool| {
        pool.handed_out.set(0);
        pool.looks.update(|looks| looks.saturating_sub_unsigned(free.len()));
    });
    #[cfg(test)]
    LOOKED_AT.set(LOOKED_AT.get() + free.len());
    free.sort_unstable_by_key(|buffer| buffer.start);
    for neighbours in free.chunk_by(Extent::adjoins).rev() {
        let slots = neighbours.iter().map(|buffer| buffer.slots).sum();
        // SAFETY: the buffers are off their lists, and each that goes back goes to its own.
        unsafe {
            if slots > MEDIUM {
                add_extent(Extent { start: neighbours[0].start, slots });
            } else {
                neighbours
                    .iter()
                    .rev()
                    .for_each(|it| push(list_for(it.slots - 1), it.start.as_ptr()));
            }
        }
    }
}

/// Afterwards the pool refers to no memory.
#[cfg(not(refal_standalone))]
pub(super) fn forget_free_blocks() {
    POOL.with(|pool| {
        pool.free.iter().for_each(|list| list.set(ptr::null_mut()));
        pool.slots_left.set(0);
        pool.spare.set(ptr::null_mut());
    });
}

/// # Safety
/// It is at least one slot of a chunk that this thread may use, and nothing refers to it.
pub(super) unsafe fn add_extent(Extent { start, slots }: Extent) {
    // SAFETY: by the caller's promise.
    unsafe {
        header::link(start.as_ptr()).write(POOL.with(|pool| pool.spare.replace(start.as_ptr())));
        header::mark_free(start.as_ptr(), slots);
    }
}
