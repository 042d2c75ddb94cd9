//! The whistle: it says when a task looks like an earlier one grown, so that driving on from it
//! might never end.

mod ancestors;
mod embedding;
mod losses;

pub use ancestors::{Blow, Visit, Whistle};
pub use embedding::Likeness;
