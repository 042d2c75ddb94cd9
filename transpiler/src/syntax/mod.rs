//! From the bytes of a source to its syntax tree. Mistakes are collected, and parsing goes on.

pub mod ast;
mod lexer;
mod parser;

pub use parser::parse;
