//! Turns linked rules into operations, a function at a time.
//!
//! `sentences` lays a function out, `patterns` makes the tests, `results` builds values, and
//! `commit` moves what the last result needs to registers of its own. All work on the `state`.

mod commit;
mod last_uses;
mod patterns;
mod results;
mod sentences;
mod state;

pub(crate) use sentences::compile;
