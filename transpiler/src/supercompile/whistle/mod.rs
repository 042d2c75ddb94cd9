//! The whistle: it says when a task looks like an earlier one grown, so that driving on from it
//! might never end.

mod embedding;
mod history;

pub use history::{Blow, Likeness, Visit, Whistle};
