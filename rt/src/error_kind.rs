//! What a caller can tell errors apart by.

use std::sync::Arc;

/// The cause of an [`Error`](crate::Error).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// No sentence matched, or a built-in refused its argument.
    Failure,
    /// The program called `Exit`. [`exit_status`](crate::Error::exit_status) has its status.
    Exit,
    /// A native function returned an error, which is the [`source`](std::error::Error::source).
    Native,
    /// The call used up its [steps](crate::Context::step_limit).
    StepLimit,
    /// The call used up its [memory](crate::Context::memory_limit), or the system had no more.
    MemoryLimit,
    /// The call was [cancelled](crate::CancelToken).
    Cancelled,
    /// The program used a built-in that its [`Context`](crate::Context) has switched off.
    Denied,
    /// A file or a stream could not be opened, read or written.
    Io,
    /// A value does not have the form of the Rust type that it was to become, or the reverse.
    Mismatch,
    /// A text is not an expression in Refal's notation.
    Syntax,
}

/// The error of a native function.
#[derive(Clone)]
pub(crate) struct Source(pub(crate) Arc<dyn std::error::Error + Send + Sync>);

/// Two errors that read the same are the same.
impl PartialEq for Source {
    fn eq(&self, other: &Source) -> bool {
        self.0.to_string() == other.0.to_string()
    }
}

impl Eq for Source {}

// A `dyn Error` would cost `Error` these two, which `catch_unwind` asks for. It is never changed.
impl std::panic::UnwindSafe for Source {}
impl std::panic::RefUnwindSafe for Source {}
