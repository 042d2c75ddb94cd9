//! The Refal machine: it runs a program's sentences as they are written, with all that is pending
//! in plain data. The freezer needs that, and so do the tracer and the full report of a failure.
//!
//! `compile` makes the `code` of each function of a `program`. `run` performs it on the `state`,
//! with `matching` for the tests and `freezer` for a stop under a guard. `inspect` fills in the
//! `report` of a run for tools. Nothing here recurses as Refal does.

mod code;
mod compile;
mod freezer;
#[cfg(feature = "compiler")]
mod inspect;
mod matching;
mod program;
#[cfg(feature = "compiler")]
mod report;
mod run;
pub(crate) mod stacks;
mod state;

#[cfg(feature = "compiler")]
pub use freezer::{Ahead, ahead_in_plan};
pub use program::Program;
#[cfg(feature = "compiler")]
pub use report::{Inspect, Miss, Needed, NotedCall, Pending, flush_output, show_waiting};
pub use run::evaluate_guarded;
pub use state::{Event, MOVED, Machine, Observer};
