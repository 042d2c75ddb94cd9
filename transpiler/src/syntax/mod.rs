//! From the bytes of a source to its syntax tree. Mistakes are collected, and parsing goes on.

pub mod ast;
#[cfg(feature = "cli")]
pub mod fragment;
mod lexer;
mod parser;
#[cfg(feature = "cli")]
pub mod scheme;

pub use parser::parse;
#[cfg(feature = "cli")]
pub use parser::{MAX_NESTING, parse_expression};
