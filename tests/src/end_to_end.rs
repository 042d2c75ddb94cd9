//! Tests of the real `refal2rs` command, used as a person would use it.
//!
//! The programs are in the folders beside `src`, and a new file there is a new test: `case` says
//! what its comment lines mean.

mod awkward_names;
mod cache;
mod case;
mod command;
mod conformance;
mod equations;
mod examples;
mod extensions;
mod formatter;
mod front_end;
mod generated_rust;
mod harness;
mod in_no_crate;
mod kept_code;
mod language_server;
mod large;
mod library;
#[cfg(unix)]
mod manual;
mod memory;
mod merged;
mod messages;
mod modules;
#[cfg(unix)]
mod output;
mod packages;
mod parallel;
mod passes;
mod pictures;
mod profile;
mod projects;
mod repl;
mod residuals;
#[cfg(target_os = "linux")]
mod runaways;
mod scripts;
mod supercompiler;
mod tasks;
mod testing;
mod trace;
mod types;
mod versions;
mod warnings;
mod without_evaluator;
