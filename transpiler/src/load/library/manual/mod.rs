//! The manual of the built-ins and of the library, for `refal2rs doc`, the evaluator and `docs/`.
//!
//! All three show the `topics`: the comments of `lib/std`, and the files of `lib/manual`.

mod help;
mod pages;
#[cfg(test)]
mod tests;
mod topics;

pub(crate) use help::types_in;
pub use help::{contents, help};
pub use pages::{builtins_page, library_page};
pub(crate) use topics::{COMMON_TYPES, Entry, Kind, TOPICS, Topic};
