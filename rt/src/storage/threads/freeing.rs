//! To free a large tree takes as long as a pass over it, so other threads take parts.

use std::iter;

use crate::storage::destroy::{FREE_IN_PARTS, PERIOD, free_all, parent_of};
use crate::storage::expr::{Expr, Term};
use crate::storage::header::{Header, Side};

/// A part is looked for so many levels up, and has at most so many terms.
const LEVELS: usize = 256;
const TERMS: u32 = 1 << 16;

/// The threads that free the parts of one value.
pub(crate) trait Helpers {
    fn start() -> Self;
    /// Asks for a `part` if a thread may be free to take it.
    fn offer(&mut self, part: impl FnOnce() -> Option<Expr>);
    /// Waits for them all, so that what follows has their memory, as in a sequential run.
    fn finish(self);
}

/// From now on, large values are freed with their help.
pub(crate) fn free_with<H: Helpers>() {
    _ = FREE_IN_PARTS.set(free_in_parts::<H>);
}

#[cold]
#[inline(never)]
unsafe fn free_in_parts<H: Helpers>(buffer: *mut Header, parent: *mut Header) {
    let (mut freeing, mut freed) = (H::start(), 0_u32);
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
        part.grow(Side::Back, count as usize)
            .as_ptr()
            .copy_from_nonoverlapping(terms, count as usize);
        Some(part)
    }
}
