//! The compiler behind the `refal2rs` command and the `refal-build` crate. Use one of those: this
//! library has no public interface of its own, and its items change with any release.
//!
//! Imports point one way: `syntax`, `graph`, `passes` and `supercompile`, the back ends
//! (`interpret`, `rust`, `refal`), and `pipeline`, which shows the whole way.
#![doc(hidden)]

#[cfg(feature = "disk")]
pub mod disk;
pub mod graph;
pub mod lint;
pub mod load;
pub mod lower;
pub mod passes;
pub mod pipeline;
pub mod refal;
pub mod resolve;
pub mod rust;
pub mod source;
pub mod supercompile;
mod syntax;
#[cfg(feature = "tasks")]
pub mod task;
#[cfg(feature = "cli")]
pub mod tools;
