//! The interpreter of the `refal2rs` command: the quick way to run a program's rules, where no tool
//! is watching. It has no public interface, and its items change with any release.
//!
//! `compile` makes the `code`, which `run` performs on the `state`. A call's argument lies in
//! `registers`, by a format that the function's patterns give, and a result is built of `operands`.
//! `calls` goes from frame to frame, and `inspect` explains a failure. It leaves `Ev-met` to the
//! Refal machine. Nothing here recurses as Refal does.
#![doc(hidden)]
#![forbid(unsafe_code)]

mod calls;
mod code;
mod compile;
mod inspect;
mod operands;
mod registers;
mod run;
mod state;

pub use run::Interpreter;
