//! Types as text, in the notation of `*$TYPE`.
//!
//! `sketch` is for messages. For `check --types`, `classes` takes the brackets of one tag for the
//! same, and `listing` gives names to the sets of them that recur.

mod classes;
mod listing;
mod rows;
mod sketch;

pub(crate) use listing::{Line, Listed, Vote, listing};
pub(crate) use sketch::symbols_of;
