//! The compiler behind the `refal2rs` command and the `refal-build` crate. Use one of those: this
//! library has no public interface of its own, and its items change with any release.
//!
//! It is functions from values to values. Files come through `source::Sources`, and only `disk`
//! touches the system. Each folder is a stage, and `pipeline` shows the whole way.
#![doc(hidden)]

#[cfg(feature = "disk")]
pub mod disk;
#[cfg(feature = "tools")]
pub mod editor;
#[cfg(feature = "tools")]
pub mod equations;
#[cfg(feature = "tools")]
pub mod format;
pub mod graph;
pub mod lint;
pub mod load;
pub mod lower;
pub mod own;
pub mod passes;
pub mod pipeline;
pub mod refal;
pub mod resolve;
pub mod rust;
pub mod source;
pub mod supercompile;
pub mod syntax;
#[cfg(feature = "tasks")]
pub mod task;
pub mod testing;
#[cfg(feature = "tools")]
pub mod tools;
pub mod types;
