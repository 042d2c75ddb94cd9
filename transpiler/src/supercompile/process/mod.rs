//! Builds the process tree of each function, and with it the residual. This is where driving, the
//! whistle, generalisation and folding meet.
//!
//! `functions` goes through the source. Each of its results is cut into tasks (`leaves`), each an
//! attempt with a budget of its own (`attempts`). A task is folded, generalised, split or driven
//! (`tasks`), which ends in further leaves.

mod agenda;
mod attempts;
mod functions;
mod leaves;
mod state;
mod tasks;
mod tree;

pub use functions::{drive, process_tree};
pub use tree::{NodeKind, ProcessTree, TreeNode};
