//! The vector-list representation: an expression is a slice of a reference-counted buffer with
//! slack at both ends. Everything that leaves this module is safe to use.
//!
//! | Files, lowest first | Job |
//! |---|---|
//! | `symbol`, `header`, `expr`, `letters` | The layout of symbols, buffers, expressions and texts |
//! | `heap`, `chunks`, `pool`, `sweep` | The memory that buffers are cut from |
//! | `destroy`, `collector`, `allocate` | Freeing and making buffers |
//! | `room`, `shrink`, `take`, `join` | Taking expressions apart, and putting them together |
//! | `text` | The same for texts |
//! | `counted` | The nodes of generated types, in the same memory |
//! | `list` | Lists of a crate's own values, in the allocator's memory |
//! | `walk` | Going through nested expressions |
//!
//! Two rules keep it sound. A term that a slice can see is changed or moved only through the
//! buffer's sole reference; a shared buffer may still gain terms in its unused slots. Allocating
//! may unwind or collect, so it comes before any step that leaves a buffer half changed.
#![allow(unsafe_code)]

mod allocate;
mod chunks;
pub(crate) mod collector;
pub(crate) mod copies;
mod counted;
mod destroy;
mod expr;
mod header;
mod heap;
mod join;
pub(crate) mod leak;
mod letters;
#[cfg(not(refal_standalone))]
pub(crate) mod list;
mod pool;
mod room;
mod schedule;
mod shrink;
mod sizes;
#[cfg(any(test, feature = "compiler"))]
mod statistics;
#[cfg(not(refal_standalone))]
pub(crate) mod sweep;
pub(crate) mod symbol;
mod table;
#[cfg(all(feature = "compiler", feature = "evaluator"))]
pub(crate) mod tails;
mod take;
#[cfg(test)]
mod tests;
mod text;
#[cfg(refal_parallel)]
pub(crate) mod threads;
pub(crate) mod walk;

pub use counted::Counted;
pub(crate) use counted::within_depth;
pub use expr::{Expr, Inner, Term, constant};
pub(crate) use expr::{address, fingerprint};
pub use letters::{InnerText, Letter, Text};
#[cfg(refal_parallel)]
pub(crate) use pool::share_free_buffers;
#[cfg(feature = "evaluator")]
pub(crate) use schedule::slots_taken;
pub use shrink::bracket;
pub(crate) use sizes::MAX_CAPACITY;
pub use symbol::Symbol;
pub(crate) use table::{SymbolHasher, Table};
pub use take::Take;
pub use text::{IntoText, enclose};
