//! Writes the code of a module with `*$TYPES`.
//!
//! The module sees all the names of the one that includes it, so that the crate's types are written
//! as the crate writes them. It reaches the runtime through one name, `rt`.

mod functions;
mod items;
mod module;
mod operations;

pub use module::module;
