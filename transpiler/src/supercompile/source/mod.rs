//! The program as driving reads it, and what is known of its functions beforehand.

mod code;
mod continuations;
pub mod equivalence;
mod executable;
mod program;
mod pseudo;
mod store;

pub use code::{Code, Expression, Instruction, Part};
pub use continuations::{Continuations, Role};
pub use executable::Executables;
pub use program::Source;
pub use pseudo::{Pseudo, drop_pseudo_calls};
pub use store::{Access, EQUALS};
