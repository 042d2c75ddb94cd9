//! Finds and parses the modules of a program: those that the user lists, those that `*$FROM`
//! comments name, and the built-in ones. It also reads the files that a module includes.

mod built_in;
mod choice;
mod folder;
pub mod library;
mod list;
mod loader;
mod paths;
mod projects;
mod search;
pub(crate) mod standard;
pub mod tested;
mod unit;
mod walk;

pub use crate::syntax::code_spans;
#[cfg(feature = "tasks")]
pub(crate) use built_in::REFLIB;
pub(crate) use built_in::is_built_in;
#[cfg(feature = "tools")]
pub(crate) use folder::APART;
pub use loader::{Loader, Tests};
pub use paths::is_scheme;
pub use projects::Group;
#[cfg(feature = "tools")]
pub(crate) use search::Search;
pub use unit::{Unit, is_in_library_ex, is_in_reflib};
pub use walk::files_in;
