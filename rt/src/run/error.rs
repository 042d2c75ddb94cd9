//! The error that a run or a conversion ends with.

use std::fmt;
use std::sync::Arc;

use super::site::Site;
use crate::storage::Term;
use crate::system::meter::Overrun;
use crate::values::notation::shown_up_to;

/// The cause of an [`Error`].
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

/// How many symbols and parentheses of an argument a report shows.
const SHOWN: usize = 300;

/// Why a Refal function gave no result, or why a value could not be converted.
///
/// [`kind`](Error::kind) tells the causes apart. The error of a native function is its
/// [`source`](std::error::Error::source).
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    reason: Reason,
    source: Option<Source>,
}

#[derive(Clone, PartialEq, Eq)]
enum Reason {
    Call { cause: String, function: String, file: &'static str, line: u32, arg: Option<String> },
    Exit(u8),
    Other(String),
}

impl Error {
    fn new(kind: ErrorKind, reason: Reason) -> Error {
        Error(Box::new(Details { kind, reason, source: None }))
    }

    pub(crate) fn other(message: String) -> Error {
        Error::new(ErrorKind::Failure, Reason::Other(message))
    }

    pub(crate) fn exit(status: u8) -> Error {
        Error::new(ErrorKind::Exit, Reason::Exit(status))
    }

    /// The call of `function` could not be made. `argument` is shown if it is known.
    pub(crate) fn call(function: &str, cause: &str, argument: Option<&[Term]>, at: Site) -> Error {
        let arg = argument.map(|argument| shown_up_to(argument, SHOWN));
        let (cause, function, file) = (cause.into(), function.into(), at.module.file);
        Error::new(ErrorKind::Failure, Reason::Call { cause, function, file, line: at.line, arg })
    }

    /// A limit has ended the run. `place` is the call that it had come to.
    #[cold]
    pub(crate) fn overrun(overrun: Overrun, place: Option<(&str, Site)>) -> Error {
        let (kind, place) = match overrun {
            Overrun::Steps(_) => (ErrorKind::StepLimit, place),
            Overrun::Memory(_) | Overrun::Stack => (ErrorKind::MemoryLimit, place),
            Overrun::Shortage(_) => (ErrorKind::MemoryLimit, None),
            Overrun::Cancelled => (ErrorKind::Cancelled, place),
        };
        let error = match place {
            Some((function, at)) => Error::call(function, &overrun.to_string(), None, at),
            None => Error::other(overrun.to_string()),
        };
        error.of_kind(kind)
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Error {
        self.0.kind = kind;
        self
    }

    pub(crate) fn caused_by(mut self, source: Source) -> Error {
        self.0.source = Some(source);
        self
    }

    /// What sort of error this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The Refal function, built-in or native function whose call failed.
    pub fn function(&self) -> Option<&str> {
        match &self.0.reason {
            Reason::Call { function, .. } => Some(function),
            Reason::Exit(_) | Reason::Other(_) => None,
        }
    }

    /// The argument of the call that failed, in Refal's notation. It is cut after 300 symbols and
    /// parentheses. A limit ends a call without one.
    pub fn argument(&self) -> Option<&str> {
        match &self.0.reason {
            Reason::Call { arg, .. } => arg.as_deref(),
            Reason::Exit(_) | Reason::Other(_) => None,
        }
    }

    /// The Refal file and line of the call that failed.
    pub fn location(&self) -> Option<(&str, u32)> {
        match self.0.reason {
            Reason::Call { file, line, .. } => Some((file, line)),
            Reason::Exit(_) | Reason::Other(_) => None,
        }
    }

    /// The status, if the program ended by calling `Exit`.
    pub fn exit_status(&self) -> Option<u8> {
        match self.0.reason {
            Reason::Exit(status) => Some(status),
            Reason::Call { .. } | Reason::Other(_) => None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.reason {
            Reason::Call { cause, function, file, line, arg } => {
                write!(f, "{function}: {cause}\n  --> {file}:{line}")?;
                let Some(arg) = arg else { return Ok(()) };
                let space = if arg.is_empty() { "" } else { " " };
                write!(f, "\n  call: <{function}{space}{arg}>")
            }
            Reason::Exit(status) => write!(f, "the program called Exit with status {status}"),
            Reason::Other(message) => f.write_str(message),
        }
    }
}

/// The same as `Display`, so that an error returned from `main` is readable.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0.source.as_ref()?.0)
    }
}

impl From<Overrun> for Error {
    fn from(overrun: Overrun) -> Error {
        Error::overrun(overrun, None)
    }
}
