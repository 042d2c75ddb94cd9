//! A thread's free lists, one for each capacity of small buffer, and the extent that it cuts new ones from.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::extents::FreeExtents;
use super::header::{self, Header};
use super::heap::Extent;
use super::sizes::{LISTS, MEDIUM, SMALL, capacity_of, list_for};
#[cfg(refal_parallel)]
use super::threads::shared_lists;
use crate::system::budget;

/// It has no destructor, so that reaching it costs no check.
struct Pool {
    /// A free buffer begins with a pointer to the next one of its capacity.
    free: [Cell<*mut Header>; LISTS],
    /// The uncut part of the newest extent, which is one free block.
    next: Cell<*mut Header>,
    slots_left: Cell<usize>,
    extents: FreeExtents,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; LISTS],
            next: Cell::new(ptr::null_mut()),
            slots_left: Cell::new(0),
            extents: FreeExtents::new(),
        }
    };
}

#[inline(always)]
pub(super) fn pop(list: usize) -> Option<NonNull<Header>> {
    let buffer = NonNull::new(POOL.with(|pool| pool.free[list].get()))?;
    // SAFETY: `push` wrote the link when it put the buffer on the list.
    let next = unsafe { buffer.cast::<*mut Header>().read() };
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

/// Goes on to another extent, and gives its slots.
pub(super) fn begin_extent() -> usize {
    POOL.with(|pool| {
        if pool.extents.is_merge_due() {
            pool.merge();
        }
        let Extent { start, slots } = pool.extents.take();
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
        buffer.cast::<*mut Header>().write(next);
        header::mark_free(buffer, capacity_of(list) + 1);
    }
}

impl Pool {
    fn merge(&self) {
        let mut free = Vec::new();
        for list in 0..LISTS {
            while budget::try_reserve(&mut free, 1)
                && let Some(start) = any_free(list)
            {
                free.push(Extent { start, slots: capacity_of(list) + 1 });
            }
        }
        // SAFETY: the buffers are off their lists, and each that comes back goes to its own.
        unsafe {
            self.extents.merge(&mut free, MEDIUM + 1, |buffer| {
                push(list_for(buffer.slots - 1), buffer.start.as_ptr());
            });
        }
    }
}

/// Makes extents of the free buffers that lie side by side.
pub(super) fn merge() {
    POOL.with(Pool::merge);
}

/// Afterwards the pool refers to no memory.
#[cfg(not(refal_standalone))]
pub(super) fn forget_free_blocks() {
    POOL.with(|pool| {
        pool.free.iter().for_each(|list| list.set(ptr::null_mut()));
        pool.slots_left.set(0);
        pool.extents.forget();
    });
}

/// # Safety
/// It is a part of a chunk of this thread, and nothing refers to it.
#[cfg(not(refal_standalone))]
pub(super) unsafe fn add_extent(extent: Extent) {
    // SAFETY: by the caller's promise.
    POOL.with(|pool| unsafe { pool.extents.add(extent) });
}
