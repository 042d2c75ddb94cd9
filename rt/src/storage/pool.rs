//! Memory for buffers: small ones come from per-thread free lists, one for each capacity, and
//! large ones from the system allocator.

use std::cell::Cell;
use std::ptr::{self, NonNull};

use super::chunks::{self, COUNTS_EACH_BUFFER, bytes};
use super::stretches::{Stretch, Stretches};
#[cfg(not(refal_standalone))]
use super::surplus;
use super::{Header, MAX_CAPACITY, budget, collector, header, note_taken};
use crate::failure::out_of_memory;

/// Each capacity up to this has a free list. A checker of memory must see every buffer.
const SMALL: usize = if cfg!(fuzzing) { 0 } else { 32 };
/// Above that and up to this, each multiple of `STEP` has one. Most lines of text fit.
pub(super) const MEDIUM: usize = 8 * SMALL;
const STEP: usize = 16;
pub(super) const LISTS: usize = list_for(MEDIUM) + 1;

const fn list_for(capacity: usize) -> usize {
    if capacity <= SMALL { capacity } else { SMALL + (capacity - SMALL) / STEP }
}

const fn capacity_of(list: usize) -> usize {
    if list <= SMALL { list } else { SMALL + (list - SMALL) * STEP }
}

/// The capacity of a buffer that is to hold so many terms.
#[inline(always)]
pub(super) fn capacity_for(terms: usize) -> usize {
    if SMALL < terms && terms <= MEDIUM { terms.next_multiple_of(STEP) } else { terms.max(1) }
}

/// It has no destructor, so that reaching it costs no check.
struct Pool {
    /// A free buffer begins with a pointer to the next one of its capacity.
    free: [Cell<*mut Header>; LISTS],
    /// The uncut part of the newest stretch, which is one free block.
    next: Cell<*mut Header>,
    slots_left: Cell<usize>,
    stretches: Stretches,
}

thread_local! {
    static POOL: Pool = const {
        Pool {
            free: [const { Cell::new(ptr::null_mut()) }; LISTS],
            next: Cell::new(ptr::null_mut()),
            slots_left: Cell::new(0),
            stretches: Stretches::new(),
        }
    };
}

/// Uninitialised memory for a header and `capacity` terms, where that comes from `capacity_for`.
/// The caller writes the header at once.
#[inline]
pub(super) fn allocate(capacity: usize) -> NonNull<Header> {
    if COUNTS_EACH_BUFFER {
        budget::request(bytes(capacity.min(MAX_CAPACITY) + 1));
    }
    if capacity <= SMALL
        && let Some(buffer) = pop(capacity)
    {
        #[cfg(not(refal_standalone))]
        surplus::note_taken(capacity + 1);
        return buffer;
    }
    allocate_slowly(capacity)
}

#[inline(always)]
fn pop(list: usize) -> Option<NonNull<Header>> {
    let buffer = NonNull::new(POOL.with(|pool| pool.free[list].get()))?;
    // SAFETY: `push` wrote the link when it put the buffer on the list.
    let next = unsafe { buffer.cast::<*mut Header>().read() };
    POOL.with(|pool| pool.free[list].set(next));
    Some(buffer)
}

/// In a parallel program, also one that another thread has freed.
#[inline(always)]
fn any_free(list: usize) -> Option<NonNull<Header>> {
    let buffer = pop(list);
    #[cfg(refal_parallel)]
    let buffer = buffer.or_else(|| super::depot::draw(list));
    buffer
}

/// # Safety
/// The buffer has the list's capacity, and is not used again.
#[inline(always)]
unsafe fn push(list: usize, buffer: *mut Header) {
    let next = POOL.with(|pool| pool.free[list].replace(buffer));
    // SAFETY: the caller gives the buffer up.
    unsafe {
        buffer.cast::<*mut Header>().write(next);
        header::mark_free(buffer, capacity_of(list) + 1);
    }
}

#[inline(never)]
fn allocate_slowly(capacity: usize) -> NonNull<Header> {
    if capacity > MAX_CAPACITY {
        out_of_memory();
    }
    let slots = capacity + 1;
    if capacity > MEDIUM {
        #[cfg(refal_parallel)]
        budget::note_large_buffer(slots);
        return chunks::allocate_large(slots);
    }
    let buffer = any_free(list_for(capacity)).unwrap_or_else(|| {
        POOL.with(|pool| {
            while pool.slots_left.get() < slots {
                pool.refill();
            }
            // SAFETY: it points into a chunk.
            unsafe { NonNull::new_unchecked(pool.cut_off(slots)) }
        })
    });
    #[cfg(not(refal_standalone))]
    surplus::note_taken(slots);
    buffer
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
        if COUNTS_EACH_BUFFER {
            budget::release(bytes(capacity + 1));
        }
        if capacity <= SMALL { recycle(capacity, buffer) } else { free_slowly(buffer, capacity) }
    }
}

/// # Safety
/// As for `free`.
#[inline(never)]
unsafe fn free_slowly(buffer: *mut Header, capacity: usize) {
    // SAFETY: the caller gives the buffer up.
    unsafe {
        match capacity {
            ..=MEDIUM => recycle(list_for(capacity), buffer),
            _ => chunks::free_large(NonNull::new_unchecked(buffer), capacity + 1),
        }
    }
}

/// # Safety
/// As for `push`.
#[inline(always)]
unsafe fn recycle(list: usize, buffer: *mut Header) {
    // SAFETY: by the caller's promise.
    unsafe { push(list, buffer) };
    #[cfg(not(refal_standalone))]
    surplus::note_freed(capacity_of(list) + 1);
}

/// Makes `first` begin one of the thread's free lists, and gives the old one.
#[cfg(refal_parallel)]
pub(super) fn swap_free_list(list: usize, first: *mut Header) -> *mut Header {
    POOL.with(|pool| pool.free[list].replace(first))
}

impl Pool {
    /// There must be so many slots left.
    #[inline(always)]
    fn cut_off(&self, slots: usize) -> *mut Header {
        let (left, rest) = (self.slots_left.get() - slots, self.next.get().wrapping_add(slots));
        if left > 0 {
            // SAFETY: these are the slots that stay uncut.
            unsafe { header::mark_free(rest, left) };
        }
        self.slots_left.set(left);
        self.next.replace(rest)
    }

    /// Goes on to another stretch. The end of the old one becomes free buffers,
    /// so that its neighbours can be merged.
    #[cold]
    fn refill(&self) {
        while let Some(most) = self.slots_left.get().checked_sub(1) {
            let capacity = most.min(SMALL);
            // SAFETY: it has just been cut to that size.
            unsafe { push(capacity, self.cut_off(capacity + 1)) };
        }
        collector::collect_if_due();
        if self.stretches.is_merge_due() {
            self.merge();
        }
        let Stretch { start, slots } = self.stretches.take();
        self.next.set(start.as_ptr());
        self.slots_left.set(slots);
        note_taken(slots);
        #[cfg(not(refal_standalone))]
        surplus::note_growth();
    }

    fn merge(&self) {
        let mut free = Vec::new();
        for list in 0..LISTS {
            while budget::try_reserve(&mut free, 1)
                && let Some(start) = any_free(list)
            {
                free.push(Stretch { start, slots: capacity_of(list) + 1 });
            }
        }
        // SAFETY: the buffers are off their lists, and each that comes back goes to its own.
        unsafe {
            self.stretches.merge(&mut free, MEDIUM + 1, |buffer| {
                push(list_for(buffer.slots - 1), buffer.start.as_ptr());
            });
        }
    }
}

/// Makes stretches of the free buffers that lie side by side.
pub(super) fn merge() {
    POOL.with(Pool::merge);
}

/// Afterwards the pool refers to no memory.
#[cfg(not(refal_standalone))]
pub(super) fn forget_free_blocks() {
    POOL.with(|pool| {
        pool.free.iter().for_each(|list| list.set(ptr::null_mut()));
        pool.slots_left.set(0);
        pool.stretches.forget();
    });
}

/// # Safety
/// It is a part of a chunk of this thread, and nothing refers to it.
#[cfg(not(refal_standalone))]
pub(super) unsafe fn add_stretch(stretch: Stretch) {
    // SAFETY: by the caller's promise.
    POOL.with(|pool| unsafe { pool.stretches.add(stretch) });
}
