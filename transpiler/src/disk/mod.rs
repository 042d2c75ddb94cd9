//! What the command and the build crate both need of the system. No stage of the compiler uses it.

pub mod files;
mod stack;

pub use stack::on_large_stack;
