//! The allocator of a process that is ours: a standalone program, or the command.
//!
//! Where Rust would abort on a refused allocation, this ends the process as the memory limit does.
//! A library leaves its host's allocator alone.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use super::{address_space, exhaustion};

/// The system moves the pages of such a block when it grows, and has them back when it is freed.
const LARGE: usize = 1 << 18;
const HUGE_PAGE: usize = 2 << 20;
/// It is set aside for what the end of the process allocates.
const RESERVE: Layout = Layout::new::<[u8; 96 << 10]>();

/// The size from which blocks come from the system; 0 until the first allocation.
static SYSTEM_FROM: AtomicUsize = AtomicUsize::new(0);
static RESERVED: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());

/// Takes small blocks from `A`, unless the address space is limited: a quick allocator reserves
/// far more of that than it uses.
pub struct Allocator<A>(pub A);

#[cfg(refal_standalone)]
#[global_allocator]
static ALLOCATOR: Allocator<System> = Allocator(System);

/// For a thread that has just begun on a stack of this size, and does not check it. Under a limit
/// that stack is short, so in a process of ours its overflow is reported as want of memory.
#[cfg(not(refal_standalone))]
pub fn watch_stack(size: usize) {
    if exhaustion::is_process_ours() && address_space::limit().is_some() {
        let end = super::stack_position::position().saturating_sub(size);
        let report = format!("error: {}\n", super::memory_limit::Shortage::of_system());
        address_space::report_faults_at(end.saturating_sub(1 << 18)..end + (1 << 18), report);
    }
}

#[inline(always)]
fn is_for_system(size: usize) -> bool {
    match SYSTEM_FROM.load(Relaxed) {
        0 => size >= set_up(),
        least => size >= least,
    }
}

/// The first choice stands, since it also tells where a block must go back to.
#[cold]
fn set_up() -> usize {
    let is_limited = address_space::limit().is_some();
    let least = if is_limited { 1 } else { LARGE };
    if let Err(earlier) = SYSTEM_FROM.compare_exchange(0, least, Relaxed, Relaxed) {
        return earlier;
    }
    exhaustion::claim_process();
    if is_limited {
        address_space::share_one_arena();
        // SAFETY: the size is not zero.
        RESERVED.swap(unsafe { System.alloc(RESERVE) }, AcqRel);
    }
    least
}

/// Says whether it was still there.
fn free_reserve() -> bool {
    let reserve = RESERVED.swap(ptr::null_mut(), AcqRel);
    if !reserve.is_null() {
        // SAFETY: `set_up` allocated it so, and the swap has made it ours alone.
        unsafe { System.dealloc(reserve, RESERVE) };
    }
    !reserve.is_null()
}

#[inline(always)]
fn obtain(size: usize, allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if block.is_null() {
        return retry(size, &allocate);
    }
    if size >= HUGE_PAGE {
        address_space::prefer_huge_pages(block, size);
    }
    block
}

#[cold]
#[inline(never)]
fn retry(size: usize, allocate: &dyn Fn() -> *mut u8) -> *mut u8 {
    loop {
        if !make_way(size) {
            if exhaustion::may_refuse() {
                return ptr::null_mut();
            }
            // This may be no place to stop: the output cannot be flushed while it is being written,
            // and a job may hold a lock. Then the reserve lets the thread go a little further.
            let must_go_on =
                || cfg!(refal_parallel) || !exhaustion::can_end() || exhaustion::is_ending();
            if !(free_reserve() && must_go_on()) {
                exhaustion::end_process();
            }
        }
        let block = allocate();
        if !block.is_null() {
            return block;
        }
    }
}

/// Frees address space that is mapped and not in use, and says whether there was any.
fn make_way(_size: usize) -> bool {
    #[cfg(all(refal_standalone, target_os = "linux", target_pointer_width = "64"))]
    return super::reserved_stack::give_way(_size) || super::pages::free_spare();
    false
}

// SAFETY: the size of a block tells which of two allocators it is from, and each call goes there.
// Nothing here unwinds.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Allocator<A> {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let size = layout.size();
        // SAFETY: by the caller's promise.
        obtain(size, || unsafe {
            if is_for_system(size) { System.alloc(layout) } else { self.0.alloc(layout) }
        })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        let size = layout.size();
        // SAFETY: by the caller's promise.
        obtain(size, || unsafe {
            if is_for_system(size) {
                System.alloc_zeroed(layout)
            } else {
                self.0.alloc_zeroed(layout)
            }
        })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: by the caller's promise.
        unsafe {
            match is_for_system(layout.size()) {
                true => System.dealloc(block, layout),
                false => self.0.dealloc(block, layout),
            }
        }
        #[cfg(refal_standalone)]
        super::reserved_stack::note_freed(layout.size());
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: by the caller's promise. A refusal leaves the old block as it was.
        unsafe {
            match (is_for_system(layout.size()), is_for_system(size)) {
                (true, true) => obtain(size, || System.realloc(block, layout, size)),
                (false, false) => obtain(size, || self.0.realloc(block, layout, size)),
                _ => {
                    let new = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                    if !new.is_null() {
                        new.copy_from_nonoverlapping(block, size.min(layout.size()));
                        self.dealloc(block, layout);
                    }
                    new
                }
            }
        }
    }
}
