//! Proofs that a goal holds for all values.
//!
//! `induction` searches for one, on the goals that `simplification` leaves. It splits them by `cases`,
//! and uses earlier goals as `hypotheses` where `measures` allow that. `generalisation` and
//! `conjectures` propose lemmas, and `testing` throws out the false ones; only proved ones are used.
//! `invariants` is a second way, for loops over a state.

mod cases;
mod conjectures;
mod generalisation;
mod hypotheses;
mod induction;
mod invariants;
mod knowledge;
mod measures;
mod simplification;
mod slots;
mod testing;
mod whistle;

pub use induction::Prover;
pub use invariants::{Relation, holds_everywhere};
