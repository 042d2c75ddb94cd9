//! The supercompiler: it runs the program on unknown data, and writes down what is left to do.
//!
//! It takes a program without formats, and gives one of the same meaning: the same results,
//! effects, order, failures, step counts and non-termination. It always ends: all work counts
//! against a `budget`, and what overruns that, or one of the `limits`, is left as it was.
//!
//! | Part | Its job |
//! |---|---|
//! | `configuration` | Pending calls with parameters, and tasks |
//! | `source` | The program as it is driven, with continuations for its conditions |
//! | `driving` | Steps of a configuration, for all values of its parameters |
//! | `whistle` | Says when a task looks like an earlier one grown |
//! | `generalisation` | A task of which two are instances |
//! | `folding` | The table of tasks that have functions |
//! | `residual` | The new code |
//! | `process` | Puts those together, for each function of the source |
//! | `global` | Between rounds, finds what holds of whole loops |
//!
//! Its passes share `Rounds`, and `pipeline` runs them.

mod budget;
mod configuration;
mod driving;
mod folding;
mod generalisation;
mod global;
mod limits;
mod options;
mod process;
mod report;
mod residual;
mod rounds;
mod source;
#[cfg(test)]
mod tests;
mod whistle;

pub use global::{
    absorb_wrappers, analyse_loops, clean_branches, merge_duplicates, peel_loops, share_calls,
};
pub use options::{MAX_BUDGET, Observer, Options, Tuning};
pub use process::{NodeKind, ProcessTree, TreeNode, drive, process_tree};
pub use report::Report;
pub use residual::{drop_idle_parameters, pack_parameters};
pub use rounds::{Rounds, inline_single_calls};
pub use source::{Continuations, Role, drop_pseudo_calls};
