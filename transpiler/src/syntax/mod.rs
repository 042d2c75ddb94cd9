//! From the bytes of a source to its syntax tree. Mistakes are collected, and parsing goes on.

pub mod ast;
mod declarations;
pub mod desugar;
#[cfg(feature = "cli")]
pub mod fragment;
mod lexer;
mod parser;
#[cfg(feature = "tasks")]
pub mod scheme;
pub mod scoped;
mod terms;
mod tree;

#[cfg(feature = "tasks")]
pub use parser::MAX_NESTING;
#[cfg(feature = "cli")]
pub use parser::parse_expression;
pub use parser::{parse, parse_file};
