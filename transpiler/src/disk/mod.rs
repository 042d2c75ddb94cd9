//! What the command and the build crate both need of the system. No stage of the compiler uses it.

pub mod files;
mod sources;
mod stack;

pub use sources::Disk;
pub use stack::on_large_stack;
