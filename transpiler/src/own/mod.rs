//! Compiles the modules with `*$TYPES`, whose functions work on a crate's own values.
//!
//! It takes lowered modules, and gives code for the back end, with the errors and warnings that the
//! Rust types show. Each entry is planned for its signature, and each function that it leads to for
//! the shapes of its calls. That is repeated until no shape changes.
//!
//! | Files, lowest first | Job |
//! |---|---|
//! | `standard`, `notation`, `files`, `reader`, `source`, `declarations` | Rust's types, and the signatures |
//! | `fitting`, `likeness`, `joining`, `families` | The order of shapes, and the shapes of each function |
//! | `variants`, `patterns`, `coverage`, `misfits`, `findings` | What is wrong, and why |
//! | `values`, `program`, `body`, `tidy`, `rounds` | The code |

mod body;
mod coverage;
mod declarations;
mod families;
mod files;
mod findings;
mod fitting;
mod joining;
mod likeness;
mod misfits;
mod notation;
mod patterns;
mod program;
mod reader;
mod rounds;
mod source;
mod standard;
#[cfg(test)]
mod tests;
mod tidy;
mod values;
mod variants;

pub use rounds::{Compiled, arguments, compile};
