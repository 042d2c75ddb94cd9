//! What an editor asks about sources: the language server and the playground both call this.
//!
//! A `Document` is one version of a file, with an `index` of its syntax tree. A `Workspace` holds
//! documents, and `programs` finds which of them belong together. Questions are answered from those
//! alone, at once and also for half-written code. What needs the compiler is a `Check`, a value that
//! can run anywhere. Places are bytes of a document's text, and `Lines` converts them.

mod check;
mod completion;
mod document;
mod fixes;
mod flow;
mod formatting;
mod highlight;
mod hover;
mod index;
mod inferred;
mod lines;
mod modules;
mod names;
mod outline;
mod programs;
mod rename;
mod words;
mod workspace;

pub use check::{Action, Check, Diagnostic};
pub use completion::{Completion, CompletionKind, Completions};
pub use document::{Document, Edit, Location};
pub use highlight::Highlight;
pub use hover::{Hover, Part};
pub use index::Class;
pub use inferred::Inferred;
pub use lines::{Lines, Position};
pub use names::Reference;
pub use outline::Symbol;
pub use workspace::Workspace;
