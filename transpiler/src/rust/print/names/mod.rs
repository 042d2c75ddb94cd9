//! Gives Rust names to modules, types, functions, loops and locals, so that none hides another in use.

mod data;
mod identifiers;
mod items;
mod locals;

pub use identifiers::{Case, Name, Namespace, cased, numbered, package_name};
pub use items::Names;
pub use locals::LocalNames;
