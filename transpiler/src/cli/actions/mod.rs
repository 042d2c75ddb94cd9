//! What the command can be asked to do. Each action has a module, with its arguments and its work.

pub mod build;
pub mod check;
pub mod completions;
pub mod doc;
pub mod emit;
pub mod eval;
pub mod fmt;
pub mod graph;
pub mod lsp;
pub mod new;
pub mod optimize;
pub mod profile;
pub mod prove;
pub mod repl;
pub mod run;
pub mod solve;
pub mod test;
pub mod trace;
