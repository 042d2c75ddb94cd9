//! From the syntax tree to the forms that are run.

pub(crate) mod fallible;
pub mod rules;
