//! Plans one Rust function, by running its sentences on what is known of their values.
//!
//! A value is a row of symbols and parentheses that are known, and of leaves that a local holds.
//! Where the code must branch, the rest of the sentence is planned once for each branch. So each
//! step takes what follows it as a closure.
//!
//! | File | Job |
//! |---|---|
//! | `sentences` | The order of sentences and conditions, and where a sentence is chosen |
//! | `matching`, `equality` | Patterns, by reference |
//! | `taking` | Moves the parts out of a value that has been matched |
//! | `results`, `calls`, `by_name`, `builtins` | Expressions |
//! | `converting`, `lists` | From a value to a Rust expression of a type |
//! | `borders` | Entries and native functions |
//! | `helpers` | The functions that copy, convert and show values |

mod borders;
mod builtins;
mod by_name;
mod calls;
mod converting;
mod equality;
mod helpers;
mod lists;
mod matching;
mod planner;
mod results;
mod sentences;
mod taking;

pub use planner::plan;
