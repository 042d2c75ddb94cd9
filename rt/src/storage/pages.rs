//! The system's allocator on Linux, with whole huge pages for each block that fills one.
//!
//! They spare a large heap most of its page faults and TLB misses, and a buffer grows by moving
//! pages. `malloc` would copy it into small ones, and it aligns no block so that all of it is huge.

use std::alloc::{self, Layout};
use std::ffi::{c_int, c_long, c_void};
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::failure::out_of_memory;

const HUGE_PAGE: usize = 2 << 20;
/// The most bytes that are kept for the next turn of a loop, which would else clear new pages.
const KEPT: usize = 16 * HUGE_PAGE;

const READ_AND_WRITE: c_int = 3;
const PRIVATE_AND_ANONYMOUS: c_int = if cfg!(target_arch = "mips64") { 0x802 } else { 0x22 };
const MAY_MOVE: c_int = 1;
const USE_HUGE_PAGES: c_int = 14;

unsafe extern "C" {
    fn mmap(at: *mut c_void, size: usize, _: c_int, _: c_int, _: c_int, _: c_long) -> *mut c_void;
    fn mremap(start: *mut c_void, size: usize, new_size: usize, flags: c_int, ...) -> *mut c_void;
    fn munmap(start: *mut c_void, size: usize) -> c_int;
    fn madvise(start: *mut c_void, size: usize, advice: c_int) -> c_int;
}

/// Mappings that nothing uses, with their sizes, oldest first.
type Spare = Vec<(AtomicPtr<u8>, usize)>;

fn spare() -> MutexGuard<'static, Spare> {
    static SPARE: Mutex<Spare> = Mutex::new(Vec::new());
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
        unsafe { munmap(start.into_inner().cast(), size) };
    }
}

/// Comes before `size` new bytes are mapped, so that spare ones do not add to the peak.
fn make_way(spare: &mut Spare, size: usize) {
    trim(spare, bytes_of(spare).saturating_sub(size));
}

fn or_null(start: *mut c_void) -> *mut u8 {
    if start.addr() == usize::MAX { ptr::null_mut() } else { start.cast() }
}

/// Null if the system refuses.
fn map(size: usize) -> *mut u8 {
    let mut spare = spare();
    if let Some(index) = spare.iter().rposition(|mapping| mapping.1 == size) {
        return spare.remove(index).0.into_inner();
    }
    make_way(&mut spare, size);
    // Older kernels align no mapping, so a longer one is cut to size.
    let (anywhere, longer) = (ptr::null_mut(), size + HUGE_PAGE);
    // SAFETY: the system chooses an unused place, all calls stay within it, and none writes.
    unsafe {
        let start = or_null(mmap(anywhere, longer, READ_AND_WRITE, PRIVATE_AND_ANONYMOUS, -1, 0));
        if start.is_null() {
            return start;
        }
        let before = start.addr().wrapping_neg() % HUGE_PAGE;
        if before > 0 {
            munmap(start.cast(), before);
        }
        munmap(start.add(before + size).cast(), HUGE_PAGE - before);
        madvise(start.add(before).cast(), size, USE_HUGE_PAGES);
        start.add(before)
    }
}

pub(super) fn rounded(layout: Layout) -> Layout {
    match layout.align_to(HUGE_PAGE) {
        Ok(huge) if layout.size() >= HUGE_PAGE => huge.pad_to_align(),
        Ok(_) => layout,
        Err(_) => out_of_memory(),
    }
}

/// # Safety
/// Here and below, as for the function of `std::alloc`, and each size has been `rounded`.
pub(super) unsafe fn alloc(layout: Layout) -> *mut u8 {
    // SAFETY: by the caller's promise.
    if layout.size() < HUGE_PAGE { unsafe { alloc::alloc(layout) } } else { map(layout.size()) }
}

pub(super) unsafe fn realloc(start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
    // SAFETY: by the caller's promise. The old size tells where the memory came from.
    unsafe {
        if size < HUGE_PAGE {
            return alloc::realloc(start, layout, size);
        }
        if layout.size() >= HUGE_PAGE {
            make_way(&mut spare(), size - layout.size());
            return or_null(mremap(start.cast(), layout.size(), size, MAY_MOVE));
        }
        let mapped = map(size);
        if !mapped.is_null() {
            mapped.copy_from_nonoverlapping(start, layout.size());
            alloc::dealloc(start, layout);
        }
        mapped
    }
}

pub(super) unsafe fn dealloc(start: *mut u8, layout: Layout) {
    if layout.size() < HUGE_PAGE {
        // SAFETY: by the caller's promise.
        return unsafe { alloc::dealloc(start, layout) };
    }
    let mut spare = spare();
    spare.push((start.into(), layout.size()));
    trim(&mut spare, KEPT);
}
