//! Moves the last terms of the interpreter's stack. They are few, and `Vec::drain` costs more than they.

use super::expr::{Expr, Term};
use super::header::Side;

/// Removes the terms from `start` on.
#[inline(always)]
pub fn take_tail(stack: &mut Vec<Term>, start: usize) -> Expr {
    let count = stack[start..].len();
    if count == 0 {
        return Expr::new();
    }
    let mut expr = Expr::with_room(0, count);
    // SAFETY: the new buffer has the room.
    unsafe {
        hand_over(stack, start, expr.first.as_ptr());
        expr.grow(Side::Back, count);
    }
    expr
}

/// Moves the terms from `start` on to the end of `other`.
#[inline(always)]
pub fn move_tail(stack: &mut Vec<Term>, start: usize, other: &mut Vec<Term>) {
    let count = stack[start..].len();
    other.reserve(count);
    // SAFETY: the room has just been reserved, and is filled before it counts.
    unsafe {
        hand_over(stack, start, other.as_mut_ptr().add(other.len()));
        other.set_len(other.len() + count);
    }
}

/// # Safety
/// `start` is not past the end, and `to` is unused room for the terms from there on.
#[inline(always)]
unsafe fn hand_over(stack: &mut Vec<Term>, start: usize, to: *mut Term) {
    // SAFETY: each term is read once, and then the stack no longer counts it.
    unsafe {
        for (index, term) in stack.get_unchecked(start..).iter().enumerate() {
            // A plain write would become a call of `memcpy`.
            to.add(index).write_volatile(std::ptr::read(term));
        }
        stack.set_len(start);
    }
}
