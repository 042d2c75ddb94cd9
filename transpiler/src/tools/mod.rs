//! The tools for understanding a program.
//!
//! `script` runs sentences on the runtime's Refal machine, and `report` explains its failures.
//! `trace` and `debug` watch such a run, and `session` is the program of `repl` and `eval`,
//! which `lines` applies to an input. `profile` reads what a
//! compiled program has measured, and `picture` draws graphs.

pub mod calls;
pub mod debug;
pub mod lines;
pub mod picture;
#[cfg(feature = "cli")]
pub mod profile;
mod report;
pub mod script;
pub mod session;
pub mod trace;
