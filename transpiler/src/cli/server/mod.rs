//! The language server: the protocol around the library's `editor`.
//!
//! One thread, `session`, owns the `files` and answers `requests` from their indexes. The compiler's
//! `checks` run on two others, so no answer waits for them. `wire` reads and writes messages, and
//! `convert` gives values the protocol's types.

mod checks;
mod convert;
mod files;
mod requests;
mod session;
mod uris;
mod wire;

pub use session::serve;
