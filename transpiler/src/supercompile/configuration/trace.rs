//! A summary of the steps that lead from one task to the next, like the characteristic tree of
//! partial deduction. It tells the points of an interpreted program apart, whatever form that has.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

/// The results that were chosen, the constants that parameters were found to be, and the parts of a
/// known program that were opened.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Trace {
    /// A hash of them all, in order.
    pub sequence: u64,
    /// A bit for each. There are only finitely many such sets.
    pub set: u128,
}

impl Trace {
    pub fn note(&mut self, event: u64) {
        self.sequence = FxBuildHasher.hash_one((self.sequence, event));
        self.set |= 1 << (FxBuildHasher.hash_one(event) % 127);
    }
}
