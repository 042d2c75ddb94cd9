//! From resolved syntax to the forms that are run.
//!
//! `extensions` makes `classic` sentences of it. From those, `program` makes the Refal-graph, and
//! `rules` what the runtime's evaluators read.

pub mod classic;
mod extensions;
mod fallible;
mod header;
mod program;
pub mod rules;
pub(crate) mod sentences;

pub use extensions::lower_extensions;
pub(crate) use extensions::lower_unlinked;
pub(crate) use program::FunctionIds;
pub use program::lower_to_graph;
