//! From the bytes of a source to its syntax tree. Mistakes are collected, and parsing goes on.
//!
//! `lexer` gives `tokens`, comments and directives, and `parser` makes the lossless `tree` of them.
//! `reader` gives the compiler's typed view of that, `ast`, and `module` joins a file with those
//! that it includes.

pub mod ast;
pub mod directive;
#[cfg(feature = "tools")]
pub mod fragment;
mod lexer;
mod module;
pub mod parser;
mod reader;
#[cfg(feature = "tasks")]
pub mod scheme;
pub mod signature;
pub mod test;
pub mod tokens;
pub mod tree;
pub mod types;

#[cfg(feature = "tasks")]
pub use lexer::MAX_NESTING;
pub use lexer::code_spans;
pub use module::join;
pub use reader::{parse_expression, parse_expression_at, parse_file, parse_sentences};
