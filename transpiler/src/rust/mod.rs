//! The Rust back end. It takes a program with no `Mu` left.
//!
//! `conventions` decides how functions are called, `plan` turns each body into the small
//! control-flow form of `code`, `tidy` settles its moves and temporaries, and `spell` and `items`
//! write it down. The last two decide nothing but names.

mod code;
mod conventions;
mod items;
mod literals;
mod locals;
mod names;
mod plan;
mod spell;
mod tidy;

pub use items::{RustModule, Target, emit};
