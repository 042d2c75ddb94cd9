//! The system's allocator on Linux, with whole huge pages for each block that fills one.
//!
//! They spare a large heap most of its page faults and TLB misses, and a buffer grows by moving
//! pages. `malloc` would copy it into small ones, and it aligns no block so that all of it is huge.

use std::alloc::{self, Layout};
use std::ffi::{c_int, c_void};
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicPtr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::exhaustion::out_of_memory;
use super::{address_space, reserved_stack};

const HUGE_PAGE: usize = 2 << 20;
/// The most bytes that are kept for the next turn of a loop, which would else clear new pages.
const KEPT: usize = 16 * HUGE_PAGE;

const MAY_MOVE: c_int = 1;

unsafe extern "C" {
    fn mremap(start: *mut c_void, size: usize, new_size: usize, flags: c_int, ...) -> *mut c_void;
}

/// Mappings that nothing uses, with their sizes, oldest first.
type Spare = Vec<(AtomicPtr<u8>, usize)>;

static SPARE: Mutex<Spare> = Mutex::new(Vec::new());

fn spare() -> MutexGuard<'static, Spare> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn bytes_of(spare: &Spare) -> usize {
    spare.iter().map(|(_, size)| size).sum()
}

/// Gives the oldest back to the system, until at most `most` bytes are left.
fn trim(spare: &mut Spare, most: usize) {
    while bytes_of(spare) > most {
        let (start, size) = spare.remove(0);
        // SAFETY: nothing uses a spare mapping.
        unsafe { address_space::unmap(start.into_inner(), size) };
        reserved_stack::note_freed(size);
    }
}

/// Gives all back, and says whether there were any. The caller may be in the middle of a change.
pub(super) fn free_spare() -> bool {
    let Ok(mut spare) = SPARE.try_lock() else { return false };
    let has_any = !spare.is_empty();
    trim(&mut spare, 0);
    has_any
}

/// Comes before `size` new bytes are mapped, so that spare ones do not add to the peak.
fn make_way(spare: &mut Spare, size: usize) {
    trim(spare, bytes_of(spare).saturating_sub(size));
}

/// Maps `size` more bytes, for which the stack gives way if need be. Null if the system refuses.
fn obtain(size: usize, map: impl Fn() -> Option<NonNull<u8>>) -> *mut u8 {
    loop {
        match map() {
            Some(start) => return start.as_ptr(),
            None if reserved_stack::give_way(size) || free_spare() => {}
            None => return ptr::null_mut(),
        }
    }
}

/// Null if the system refuses.
fn map(size: usize) -> *mut u8 {
    {
        let mut spare = spare();
        if let Some(index) = spare.iter().rposition(|mapping| mapping.1 == size) {
            return spare.remove(index).0.into_inner();
        }
        make_way(&mut spare, size);
    }
    // Older kernels align no mapping, so a longer one is cut to size.
    let start = obtain(size + HUGE_PAGE, || address_space::map(size + HUGE_PAGE));
    if start.is_null() {
        return start;
    }
    let before = start.addr().wrapping_neg() % HUGE_PAGE;
    // SAFETY: both ends lie within the new mapping, and outside the part that is kept.
    unsafe {
        if before > 0 {
            address_space::unmap(start, before);
        }
        address_space::unmap(start.add(before + size), HUGE_PAGE - before);
    }
    address_space::prefer_huge_pages(start.wrapping_add(before), size);
    start.wrapping_add(before)
}

pub(crate) fn rounded(layout: Layout) -> Layout {
    match layout.align_to(HUGE_PAGE) {
        Ok(huge) if layout.size() >= HUGE_PAGE => huge.pad_to_align(),
        Ok(_) => layout,
        Err(_) => out_of_memory(),
    }
}

/// # Safety
/// Here and below, as for the function of `std::alloc`, and each size has been `rounded`.
pub(crate) unsafe fn alloc(layout: Layout) -> *mut u8 {
    // SAFETY: by the caller's promise.
    if layout.size() < HUGE_PAGE { unsafe { alloc::alloc(layout) } } else { map(layout.size()) }
}

pub(crate) unsafe fn realloc(start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
    // SAFETY: by the caller's promise. The old size tells where the memory came from.
    unsafe {
        if size < HUGE_PAGE {
            return alloc::realloc(start, layout, size);
        }
        if layout.size() >= HUGE_PAGE {
            make_way(&mut spare(), size - layout.size());
            return obtain(size - layout.size(), || {
                let moved = mremap(start.cast(), layout.size(), size, MAY_MOVE);
                NonNull::new(moved.cast()).filter(|_| moved.addr() != usize::MAX)
            });
        }
        let mapped = map(size);
        if !mapped.is_null() {
            mapped.copy_from_nonoverlapping(start, layout.size());
            alloc::dealloc(start, layout);
        }
        mapped
    }
}

pub(crate) unsafe fn dealloc(start: *mut u8, layout: Layout) {
    if layout.size() < HUGE_PAGE {
        // SAFETY: by the caller's promise.
        return unsafe { alloc::dealloc(start, layout) };
    }
    let mut spare = spare();
    spare.push((start.into(), layout.size()));
    trim(&mut spare, KEPT);
}
