//! Tasks: calls with parameters, to which a program is specialised.
//!
//! Each MST scheme becomes an entry function of the parsed module that it calls. It is checked here,
//! against its own text, so that the later stages find no mistake in it.

mod definitions;
mod encoding;
mod macros;
mod poser;
mod program;
mod tasks;
#[cfg(test)]
mod tests;

pub use program::add_go;
pub use tasks::{Tasks, pose};
