//! How a module gets the functions of the standard library, and the manual of those.
//!
//! A module gets private copies of just the functions that it uses. So they cost nothing otherwise,
//! have that module's kind of characters, can call its private functions by name, and never meet
//! the names of other modules.

mod copies;
mod import;
#[cfg(feature = "tools")]
pub mod manual;
mod names;

pub use copies::Primitives;
pub(super) use import::import_all;
#[cfg(feature = "tools")]
pub(crate) use import::import_at_prompt;
