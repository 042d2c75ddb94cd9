//! The Rust back end. It takes a program with no `Mu` left.
//!
//! `conventions` decides how functions are called, `plan` turns each body into the small
//! control-flow form of `code`, `tidy` settles its moves and temporaries, `metering` makes a
//! library count its steps, `inlining` keeps functions small for LLVM, `layout` and `locals` give
//! names, and `spell`, `functions`, `loops`, `host`, `modules` and `files` write it down, deciding nothing.

mod code;
mod conventions;
mod files;
mod functions;
mod host;
mod inlining;
mod layout;
mod literals;
mod locals;
mod loops;
mod metering;
mod modules;
mod names;
mod plan;
mod probes;
mod spell;
mod tidy;

pub use files::{RUNTIME_VERSION, is_generated, kept_file, kept_file_with, module_file};
pub use modules::{RustModule, Target, emit};
pub use names::package_name;
