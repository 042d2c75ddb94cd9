//! Memory for buffers: small ones come from per-thread free lists, one for each capacity, and
//! large ones from the system allocator.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::chunks::{self, COUNTS_EACH_BUFFER, bytes};
use super::{Header, MAX_CAPACITY, budget};
use crate::failure::out_of_memory;

/// The largest capacity that has a free list. A checker of memory must see every buffer.
pub(super) const POOLED: usize = if cfg!(fuzzing) { 0 } else { 32 };

/// It has no destructor, so that reaching it costs no check.
struct Pool {
    /// A free buffer begins with a pointer to the next one of its capacity.
    free: [Cell<*mut Header>; POOLED + 1],
    /// The uncut part of the newest chunk.
    next: Cell<*mut Header>,
    slots_left: Cell<usize>,
    /// The number of buffers ever cut.
    cut: Cell<usize>,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; POOLED + 1],
            next: Cell::new(ptr::null_mut()),
            slots_left: Cell::new(0),
            cut: Cell::new(0),
        }
    };
}

/// Uninitialised memory for a header and `capacity` terms, where `capacity` is not zero.
#[inline]
pub(super) fn allocate(capacity: usize) -> NonNull<Header> {
    if COUNTS_EACH_BUFFER {
        budget::request(bytes(capacity.min(MAX_CAPACITY) + 1));
    }
    if capacity <= POOLED
        && let Some(buffer) = NonNull::new(POOL.with(|pool| pool.free[capacity].get()))
    {
        // SAFETY: `free` wrote the link when it put the buffer on the list.
        let next = unsafe { buffer.cast::<*mut Header>().read() };
        POOL.with(|pool| pool.free[capacity].set(next));
        return buffer;
    }
    allocate_fresh(capacity)
}

#[inline(never)]
fn allocate_fresh(capacity: usize) -> NonNull<Header> {
    if capacity > MAX_CAPACITY {
        out_of_memory();
    }
    let slots = capacity + 1;
    if capacity > POOLED {
        return chunks::allocate_large(slots);
    }
    #[cfg(refal_parallel)]
    if let Some(buffer) = super::depot::draw(capacity) {
        return buffer;
    }
    POOL.with(|pool| {
        if pool.slots_left.get() < slots {
            let (chunk, slots) = chunks::new_chunk();
            pool.next.set(chunk.as_ptr());
            pool.slots_left.set(slots);
        }
        let buffer = pool.next.get();
        pool.next.set(buffer.wrapping_add(slots));
        pool.slots_left.set(pool.slots_left.get() - slots);
        pool.cut.set(pool.cut.get() + 1);
        // SAFETY: it points into a chunk.
        unsafe { NonNull::new_unchecked(buffer) }
    })
}

/// Takes back a buffer whose terms are all gone.
///
/// # Safety
/// The buffer came from `allocate` on this thread, or in a parallel program on any. Its header has
/// that capacity, and it is not used again.
#[inline]
pub(super) unsafe fn free(buffer: *mut Header) {
    // SAFETY: the caller gives the buffer up.
    unsafe {
        let capacity = (*buffer).capacity as usize;
        if COUNTS_EACH_BUFFER || capacity > POOLED {
            budget::release(bytes(capacity + 1));
        }
        if capacity <= POOLED {
            let next = POOL.with(|pool| pool.free[capacity].replace(buffer));
            buffer.cast::<*mut Header>().write(next);
        } else {
            chunks::free_large(buffer, capacity + 1);
        }
    }
}

/// Makes `first` begin the thread's free list for this capacity, and gives the old one.
#[cfg(refal_parallel)]
pub(super) fn swap_free_list(capacity: usize, first: *mut Header) -> *mut Header {
    POOL.with(|pool| pool.free[capacity].replace(first))
}

impl Pool {
    /// The number of small buffers that are in use.
    fn in_use(&self) -> usize {
        let mut in_use = self.cut.get();
        for list in &self.free {
            let mut buffer = list.get();
            while !buffer.is_null() {
                in_use -= 1;
                // SAFETY: a buffer on a free list begins with its link.
                buffer = unsafe { buffer.cast::<*mut Header>().read() };
            }
        }
        in_use
    }
}

#[cfg(test)]
pub(super) fn buffers_in_use() -> usize {
    POOL.with(Pool::in_use)
}

/// Empties the pool if none of its buffers is in use, and says whether it did.
pub(super) fn forget_if_unused() -> bool {
    POOL.with(|pool| {
        let is_unused = pool.in_use() == 0;
        if is_unused {
            pool.free.iter().for_each(|list| list.set(ptr::null_mut()));
            pool.slots_left.set(0);
            pool.cut.set(0);
        }
        is_unused
    })
}
