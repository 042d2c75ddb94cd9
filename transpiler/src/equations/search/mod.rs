//! Looks for values that break a goal: by narrowing, which walks the process tree, and by trying
//! constants where a built-in needs them.

mod examination;
mod narrowing;
mod samples;

pub use narrowing::{Leaf, Narrowing};
pub use samples::instance;
