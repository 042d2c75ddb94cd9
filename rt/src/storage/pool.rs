//! Memory for buffers: small ones come from per-thread free lists, one for each capacity, and
//! large ones from the system allocator.

use std::alloc::{self, Layout};
use std::cell::{Cell, RefCell};
use std::ptr::{self, NonNull};

use super::{Header, MAX_CAPACITY, budget};
use crate::failure::out_of_memory;

/// The largest capacity that has a free list.
const POOLED: usize = 32;
/// Small buffers are cut from chunks of this many slots.
const CHUNK_SLOTS: usize = 4096;

/// Otherwise the budget counts what is asked of the system.
const COUNTS_EACH_BUFFER: bool = !cfg!(refal_standalone);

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

/// Owns the chunks, to free them when the thread ends.
struct Chunks(RefCell<Vec<NonNull<Header>>>);

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; POOLED + 1],
            next: Cell::new(ptr::null_mut()),
            slots_left: Cell::new(0),
            cut: Cell::new(0),
        }
    };
    static CHUNKS: Chunks = const { Chunks(RefCell::new(Vec::new())) };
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
        return allocate_slots(slots);
    }
    POOL.with(|pool| {
        if pool.slots_left.get() < slots {
            let chunk = allocate_slots(CHUNK_SLOTS);
            // While the thread ends the owner may be gone; the chunk then stays allocated.
            _ = CHUNKS.try_with(|chunks| chunks.0.borrow_mut().push(chunk));
            pool.next.set(chunk.as_ptr());
            pool.slots_left.set(CHUNK_SLOTS);
        }
        let buffer = pool.next.get();
        pool.next.set(buffer.wrapping_add(slots));
        pool.slots_left.set(pool.slots_left.get() - slots);
        pool.cut.set(pool.cut.get() + 1);
        // SAFETY: it points into a chunk.
        unsafe { NonNull::new_unchecked(buffer) }
    })
}

#[inline(always)]
fn bytes(slots: usize) -> usize {
    slots.saturating_mul(size_of::<Header>())
}

fn layout(slots: usize) -> Layout {
    Layout::array::<Header>(slots).unwrap_or_else(|_| out_of_memory())
}

fn allocate_slots(slots: usize) -> NonNull<Header> {
    if !COUNTS_EACH_BUFFER {
        budget::request(bytes(slots));
    }
    // SAFETY: there is always a slot for the header, so the size is not zero.
    let memory = unsafe { alloc::alloc(layout(slots)) };
    NonNull::new(memory.cast()).unwrap_or_else(|| out_of_memory())
}

/// Takes back a buffer whose terms are all gone.
///
/// # Safety
/// The buffer came from `allocate` on this thread, its header has that capacity, and it is not
/// used again.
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
            alloc::dealloc(buffer.cast(), layout(capacity + 1));
        }
    }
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

impl Drop for Chunks {
    fn drop(&mut self) {
        POOL.with(|pool| {
            // Another thread-local may still hold an expression; then the chunks must stay.
            if pool.in_use() > 0 {
                return;
            }
            pool.free.iter().for_each(|list| list.set(ptr::null_mut()));
            pool.slots_left.set(0);
            pool.cut.set(0);
            for chunk in self.0.take() {
                // SAFETY: no buffer of any chunk is in use, and the pool has forgotten them.
                unsafe { alloc::dealloc(chunk.as_ptr().cast(), layout(CHUNK_SLOTS)) }
            }
        });
    }
}
