//! The arguments that several actions share.

mod evaluation;
mod script;
mod shared;
mod task;
mod watcher;

pub use evaluation::Evaluation;
pub use script::explicit;
pub use shared::{Characters, Dialect, Modules, Options, Parallel, Search, Supercompiler};
pub use task::Task;
