//! Writes a laid-out program as Rust text.
//!
//! A file uses only those of the rows below its own:
//!
//! | Files | What they write |
//! |---|---|
//! | `modules` | A module for each source file |
//! | `own` | That of a file with `*$TYPES` |
//! | `loops`, `files` | Shared loops, and files of modules |
//! | `functions`, `data` | Functions and entry points, and enums |
//! | `statements` | The body of a function |
//! | `values` | Expressions |
//! | `tracing` | A library's probes: pending calls, and what a trace shows |
//! | `writer` | Paths and constants, and it notes what its module must declare |
//! | `host`, `probes` | The border with the user's Rust, and the counters of a profile |
//! | `literals`, `comments`, `lints`, `text` | Data, docs, attributes and indentation |
//! | `names` | The Rust names of what the program defines |
//! | `spelling` | The Rust names of what the runtime defines |

mod comments;
mod data;
mod files;
mod functions;
mod harness;
mod host;
mod lints;
mod literals;
mod loops;
mod modules;
mod names;
mod own;
mod probes;
pub(super) mod spelling;
mod statements;
mod text;
mod tracing;
mod values;
mod writer;

pub use files::{
    RUNTIME_VERSION, RustModule, Visibility, is_generated, kept_file, kept_file_with, module_file,
    tests_file, tests_include,
};
pub use harness::{TestFunction, test_module};
pub use modules::modules;
pub use names::package_name;
