//! Frees a buffer without references, and all that only it reaches.
//!
//! That takes constant space: on the way down, the slot that held the child remembers the way back.

use std::{mem, ptr};

use super::{Header, header, pool};
use crate::Term;

/// # Safety
/// The buffer's last reference is gone.
#[inline(never)]
pub(super) unsafe fn destroy(buffer: *mut Header) {
    // SAFETY: by the caller's promise.
    unsafe {
        #[cfg(not(refal_parallel))]
        free_all(buffer, ptr::null_mut(), |_, _| false);
        #[cfg(refal_parallel)]
        together::free(buffer);
    }
}

/// Goes on from `buffer`, which `parent` has held. Each time that it comes back to a buffer it asks
/// whether the rest `is_handed_over`.
#[inline(always)]
unsafe fn free_all(
    mut buffer: *mut Header,
    mut parent: *mut Header,
    mut is_handed_over: impl FnMut(*mut Header, *mut Header) -> bool,
) {
    // SAFETY: nothing else can see a buffer whose last reference is gone. Each term is given up
    // once, since `low` moves past it first; the slot before `low` is then free to hold a link.
    unsafe {
        'buffers: loop {
            let slots = buffer.cast::<Term>();
            for slot in (*buffer).low as usize..(*buffer).high as usize {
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
            pool::free(buffer);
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
unsafe fn parent_of(buffer: *mut Header) -> *mut Header {
    // SAFETY: it left the link there.
    unsafe { buffer.cast::<Term>().add((*buffer).low as usize - 1).cast::<*mut Header>().read() }
}

/// To free a large tree takes as long as a pass over it, so other threads take parts.
#[cfg(refal_parallel)]
mod together {
    use std::iter;

    use super::*;
    use crate::Expr;
    use crate::parallel::Freeing;

    /// The buffers that are freed before each part is offered.
    const PERIOD: u32 = 1 << 15;
    /// A part is looked for so many levels up, and has at most so many terms.
    const LEVELS: usize = 256;
    const TERMS: u32 = 1 << 16;

    #[inline(always)]
    pub(super) unsafe fn free(buffer: *mut Header) {
        let mut left = PERIOD;
        // SAFETY: by the caller's promise. One of the two calls frees what is left.
        unsafe {
            free_all(buffer, ptr::null_mut(), |buffer, parent| {
                left -= 1;
                if left == 0 {
                    free_in_parts(buffer, parent);
                }
                left == 0
            });
        }
    }

    #[cold]
    #[inline(never)]
    unsafe fn free_in_parts(buffer: *mut Header, parent: *mut Header) {
        let (mut freeing, mut freed) = (Freeing::start(), 0_u32);
        // SAFETY: `free_all` is between two terms, and reads anew what is left of each buffer.
        unsafe {
            freeing.offer(|| cut_part(buffer));
            free_all(buffer, parent, |buffer, _| {
                freed = freed.wrapping_add(1);
                if freed.is_multiple_of(PERIOD) {
                    freeing.offer(|| cut_part(buffer));
                }
                false
            });
        }
        freeing.finish();
    }

    /// Takes half of the terms that are left nearest the root.
    ///
    /// # Safety
    /// As for `parent_of`.
    unsafe fn cut_part(buffer: *mut Header) -> Option<Expr> {
        // SAFETY: each buffer of the line is ours alone. The terms move, as `high` lets go of them.
        unsafe {
            let up = |buffer: &*mut Header| Some(parent_of(*buffer)).filter(|it| !it.is_null());
            let left = |buffer: *mut Header| (*buffer).high - (*buffer).low;
            let line = iter::successors(Some(buffer), up).take(LEVELS);
            let top = line.filter(|buffer| left(*buffer) > 0).last()?;
            let count = left(top).div_ceil(2).min(TERMS);
            let mut part = Expr::with_room(0, count as usize);
            (*top).high -= count;
            let terms = top.cast::<Term>().add((*top).high as usize);
            part.first.as_ptr().copy_from_nonoverlapping(terms, count as usize);
            part.grown_back(count as usize);
            Some(part)
        }
    }
}
