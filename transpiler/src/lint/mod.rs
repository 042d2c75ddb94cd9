//! Warnings: what is legal in a program, but most likely not what its author meant.
//!
//! It reads resolved syntax trees, so it sees extensions as they are written. What needs types is in
//! `typed`, which works on the first graph and the classic sentences that it was made from. Each
//! warning states a fact that has been proved; where a proof would take too long, there is no warning.

mod allowed;
mod characters;
mod denied;
mod directives;
mod dotless;
mod forms;
mod kinds;
mod linked;
mod reach;
mod sentences;
mod typed;
mod variables;
mod warnings;

pub use denied::Denied;
pub use kinds::Lint;
#[cfg(feature = "tools")]
pub(crate) use typed::{Called, Described, called, described};
pub use warnings::{old_style, unstated_chars};
pub(crate) use warnings::{types, warnings};
