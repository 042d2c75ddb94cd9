//! What the supercompiler works on: expressions with parameters, and the calls that are pending.

pub mod notation;
mod restriction;
mod task;
pub mod term;
mod trace;

pub use restriction::{Entry, Restriction, Sort};
pub use task::{Configuration, Focus, Pending, Task, task_length};
pub use term::Term;
pub use trace::Trace;

/// The word that stands in the place of a value that nothing looks at.
pub const BLANK: &[u8] = b"Unused__";
