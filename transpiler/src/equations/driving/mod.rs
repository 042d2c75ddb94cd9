//! Driving for equations: it follows the Refal-graph and the supercompiler's continuations.
//!
//! The supercompiler writes residual code, whose branches are tried in order. Here each case stands
//! alone, and no two overlap: a step that cannot be decided says which `Split` would help, and a
//! `Goal` makes the cases of that. A call in an argument is passed on unevaluated, and remembered
//! if it is dropped, since Refal would have made it.

mod builtins;
mod comparison;
mod definitions;
mod driver;
mod evaluation;
mod goal;
mod matching;
mod step;
mod sums;

pub use comparison::{Need, Split, Truth, cancelled, compare};
pub use definitions::Definitions;
pub use driver::{Driver, Effort};
pub use evaluation::{Evaluation, Halt, Rule};
pub use goal::Goal;
pub use matching::{first_match, for_each_match};
pub use sums::takes_all;
