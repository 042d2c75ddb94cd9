//! What the code of a module with `*$TYPES` calls. That code works on the crate's own values.
//!
//! It sees all of the crate's names, so it reaches this module by one name, `rt`.

mod arithmetic;
mod builtins;
mod calls;
mod general;
mod place;
mod sketch;
mod slices;

pub use arithmetic::*;
pub use builtins::*;
pub use calls::*;
pub use general::*;
pub use place::At;
pub(crate) use sketch::shown_within;
pub use sketch::{Sketch, drawn, no_match, no_match_in_condition, unfit};
pub use slices::*;

pub use super::probes::Traced;
pub use crate::builtins::table::Builtin;
pub use crate::run::failure::Result;
pub use crate::run::site::Module;
pub use crate::run::steps::grow;
pub use crate::storage::list::{List, Utf8 as Text};
pub use crate::storage::symbol::{byte, reserved, word};
pub use crate::storage::{Symbol, Term};
pub use crate::system::stack::stack_low;
pub use crate::values::text::Chars;
pub use crate::values::vocabulary::{Spelling, spelling};

/// The names of the standard library that the code uses, which the crate may have taken.
pub mod standard {
    pub use std::boxed::Box;
    pub use std::cmp::Ordering;
    pub use std::option::Option::{self, None, Some};
    pub use std::rc::Rc;
    pub use std::result::Result::{self, Err, Ok};
    pub use std::string::String;
    pub use std::sync::Arc;
    pub use std::vec::Vec;

    pub use super::general::NoEquality;
}
