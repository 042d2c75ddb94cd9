//! The tools for understanding a program.
//!
//! `script` runs sentences on the runtime's Refal machine, and `report` explains its failures.
//! `trace` and `debug` watch such a run, and `session` is the program of `repl` and `eval`,
//! which `lines` applies to an input. `profile` reads what a
//! compiled program has measured, and `picture` draws graphs.
//!
//! `steps` replays a run, `links` ties generated Rust to its source, and both find the `extent` of
//! what they show. `explanation` puts a process tree into words, and `comparison` counts the steps
//! of a task. `package` has the files of a new crate.

pub mod calls;
pub mod comparison;
pub mod debug;
pub mod explanation;
pub mod extent;
pub mod lines;
pub mod links;
pub mod package;
pub mod picture;
#[cfg(feature = "cli")]
pub mod profile;
mod report;
pub mod script;
pub mod session;
pub mod steps;
pub mod trace;
