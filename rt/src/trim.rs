//! A slice without its ends. Generated code could index for it, but a user's crate may forbid that.

use crate::Term;

pub trait Trim {
    /// All but the first `left` terms and the last `right`.
    fn trimmed(&self, left: usize, right: usize) -> &[Term];
}

impl Trim for [Term] {
    #[inline(always)]
    fn trimmed(&self, left: usize, right: usize) -> &[Term] {
        &self[left..self.len() - right]
    }
}
