//! Follows values forwards from the roots of a program, until no type grows.
//!
//! A function is analysed in one or more *instances*, each with its own argument, result and
//! brackets. `contexts` chooses the instance for a call, `code` is a graph made ready for it, and
//! `solver` goes through that. `builtins`, `by_name` and `store` give the values of other calls.

mod builtins;
mod by_name;
mod code;
mod contexts;
mod facts;
mod formats;
mod keys;
mod solver;
mod store;

pub use facts::{Facts, Types};
pub(crate) use facts::{InstanceId, Made};
pub use solver::infer;
