//! What the compiler reads, and what it says about that: files, places in them, and messages.

pub mod diagnostic;
mod sources;
mod text;

pub use sources::{InMemory, Kind, Sources, with_added_extension};
pub use text::{Source, Span};
