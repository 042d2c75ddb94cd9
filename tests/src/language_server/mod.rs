//! `refal2rs lsp`, over its protocol. `.ci/check-editors` has the session in a real editor.

mod client;
mod diagnostics;
mod fixes;
mod help;
mod names;
mod protocol;
mod seeded;
