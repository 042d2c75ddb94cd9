//! The Rust back end. It takes a program with no `Mu` left.
//!
//! `conventions` decides how functions are called, `plan` turns each body into the small
//! control-flow form of `code`, `tidy` settles its moves and temporaries, `layout` and `locals`
//! give names, and `spell`, `functions` and `modules` write it down, deciding nothing.

mod code;
mod conventions;
mod functions;
mod layout;
mod literals;
mod locals;
mod modules;
mod names;
mod plan;
mod spell;
mod tidy;

pub use modules::{RustModule, Target, emit};
