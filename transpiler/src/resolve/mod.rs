//! Finds what each name means, and checks the rules about names.
//!
//! It takes parsed modules and gives the same trees, with a target for each function's name and a
//! version for each variable. `functions` has the rules across modules, `sentences` the scopes of
//! variables, and `directives` the functions that directives name.

mod directives;
mod functions;
mod natives;
pub mod resolved;
pub(crate) mod scoped;
mod sentences;

pub use functions::{Goal, resolve};
pub(crate) use functions::{unfound, unlinked};
pub use natives::refuse_natives;
