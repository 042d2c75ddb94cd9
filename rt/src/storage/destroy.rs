//! Frees a buffer without references, and all that only it reaches.
//!
//! That takes constant space: on the way down, the slot that held the child remembers the way back.

use std::mem::{self, ManuallyDrop};
use std::ptr::{self, NonNull};

use super::chunks::{self, COUNTS_EACH_BUFFER, bytes};
use super::expr::{Expr, Term, are_symbols};
use super::header::{self, Header, TYPED};
use super::letters::{Enclosure, Text};
use super::pool;
use super::sizes::{MEDIUM, SMALL, capacity_of, list_for};
#[cfg(not(refal_standalone))]
use super::sweep;
use crate::system::budget;

/// The buffers that are freed before each part of a large value is offered to another thread.
#[cfg(refal_parallel)]
pub(super) const PERIOD: u32 = 1 << 15;
/// Once there are other threads: takes over from `free_all`, at a buffer and its parent.
#[cfg(refal_parallel)]
pub(super) static FREE_IN_PARTS: std::sync::OnceLock<unsafe fn(*mut Header, *mut Header)> =
    std::sync::OnceLock::new();

impl Drop for Expr {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_counted() {
            // SAFETY: this expression owns one reference, and is not used again.
            unsafe { release(self.first, self.span) }
        }
    }
}

impl Drop for Text {
    #[inline(always)]
    fn drop(&mut self) {
        #[inline(never)]
        unsafe extern "C" fn release(buffer: *mut Header) {
            // SAFETY: the caller gives up a reference, and letters need no drop.
            unsafe {
                if header::remove_reference(buffer) {
                    free_block(buffer, ((*buffer).capacity - TYPED) as usize);
                }
            }
        }
        if let Some(buffer) = self.buffer() {
            // SAFETY: this text owns one reference, and is not used again.
            unsafe { release(buffer) }
        }
    }
}

/// Gives up the reference of a counted expression. Out of line: drops are all over generated code.
#[inline(never)]
unsafe extern "C" fn release(first: NonNull<Term>, span: u64) {
    let header = ManuallyDrop::new(Expr { first, span }).header();
    // SAFETY: by the caller's promise.
    unsafe { release_buffer(header) }
}

/// # Safety
/// The caller gives up a reference of its own.
#[inline(always)]
pub(super) unsafe fn release_buffer(header: *mut Header) {
    // SAFETY: that reference has kept the buffer alive until now.
    unsafe {
        if header::remove_reference(header) {
            destroy(header);
        }
    }
}

/// # Safety
/// The buffer's last reference is gone.
#[inline(never)]
unsafe fn destroy(buffer: *mut Header) {
    #[cfg(refal_parallel)]
    let mut left = PERIOD;
    // SAFETY: by the caller's promise. Only one of the two calls frees what is left.
    unsafe {
        free_all(buffer, ptr::null_mut(), |_buffer, _parent| {
            #[cfg(refal_parallel)]
            {
                left = left.wrapping_sub(1);
                if left == 0
                    && let Some(free_in_parts) = FREE_IN_PARTS.get()
                {
                    free_in_parts(_buffer, _parent);
                    return true;
                }
            }
            false
        });
    }
}

/// Goes on from `buffer`, which `parent` has held. Each time that it comes back to a buffer it asks
/// whether the rest `is_handed_over`.
#[inline(always)]
pub(super) unsafe fn free_all(
    mut buffer: *mut Header,
    mut parent: *mut Header,
    mut is_handed_over: impl FnMut(*mut Header, *mut Header) -> bool,
) {
    // SAFETY: nothing else can see a buffer whose last reference is gone. Each term is given up
    // once, since `low` moves past it first; the slot before `low` is then free to hold a link.
    unsafe {
        'buffers: loop {
            let slots = buffer.cast::<Term>();
            let (mut low, high) = ((*buffer).low as usize, (*buffer).high as usize);
            // Text and long numbers are passed several terms at a time.
            while low + 8 <= high && are_symbols(&*slots.add(low).cast::<[Term; 8]>()) {
                low += 8;
            }
            for slot in low..high {
                let term = slots.add(slot);
                let Term::Br(inner) = &*term else { continue };
                if !inner.is_counted() {
                    continue;
                }
                let child = inner.header();
                if header::remove_reference(child) {
                    (*buffer).low = slot as u32 + 1;
                    term.cast::<*mut Header>().write(parent);
                    parent = mem::replace(&mut buffer, child);
                    continue 'buffers;
                }
            }
            free(buffer);
            if parent.is_null() {
                return;
            }
            buffer = parent;
            parent = parent_of(buffer);
            if is_handed_over(buffer, parent) {
                return;
            }
        }
    }
}

/// # Safety
/// `free_all` has gone down from this buffer, and has not freed it.
#[inline(always)]
pub(super) unsafe fn parent_of(buffer: *mut Header) -> *mut Header {
    // SAFETY: it left the link there.
    unsafe { buffer.cast::<Term>().add((*buffer).low as usize - 1).cast::<*mut Header>().read() }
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
        if capacity.wrapping_sub(1) < SMALL {
            free_block(buffer, capacity)
        } else {
            free_other(buffer)
        }
    }
}

/// # Safety
/// As for `free`.
#[inline(never)]
unsafe fn free_other(buffer: *mut Header) {
    // SAFETY: the caller gives the buffer up, and only an `Enclosure` has no capacity.
    unsafe {
        if (*buffer).capacity > 0 {
            return free_block(buffer, (*buffer).capacity as usize);
        }
        let enclosure = Enclosure::around(buffer);
        ManuallyDrop::drop(&mut (*enclosure).text);
        free_block(enclosure.cast(), Enclosure::CAPACITY);
    }
}

/// # Safety
/// As for `free`, but the header may hold anything.
#[inline(always)]
pub(super) unsafe fn free_block(buffer: *mut Header, capacity: usize) {
    // SAFETY: the caller gives the buffer up.
    unsafe {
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
    unsafe { pool::push(list, buffer) };
    #[cfg(not(refal_standalone))]
    sweep::note_freed(capacity_of(list) + 1);
}
