//! The arguments that several actions share.

mod shared;
mod task;
mod watcher;

pub use shared::{Characters, Dialect, Modules, Options, Parallel, Search, Supercompiler};
pub use task::Task;
