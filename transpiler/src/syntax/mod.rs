//! From the bytes of a source to its syntax tree. Mistakes are collected, and parsing goes on.
//!
//! `lexer` gives `tokens` and directives. `cursor` moves over them for `sentences` and
//! `definitions`, which make the tree of one file. `module` joins a file with those that it
//! includes.

pub mod ast;
mod cursor;
mod definitions;
pub mod directive;
#[cfg(feature = "tools")]
pub mod fragment;
mod lexer;
mod module;
#[cfg(feature = "tasks")]
pub mod scheme;
mod sentences;
pub mod signature;
pub mod test;
mod tokens;
pub mod types;

pub use definitions::parse_file;
#[cfg(feature = "tasks")]
pub use lexer::MAX_NESTING;
pub use lexer::code_spans;
pub use module::join;
#[cfg(feature = "tools")]
pub use sentences::{parse_expression, parse_sentences};
