//! What the compiler reads, and what it says about that: files, places in them, and messages.

pub mod diagnostic;
mod encoding;
mod sources;
mod text;

pub use encoding::Encoding;
pub use sources::{InMemory, Kind, Sources, with_added_extension, within_limit};
pub use text::{MAX_SIZE, Source, Span};
