//! How a run stops early: a failure, or `Exit`.
//!
//! Generated code passes on a `Stop`, which has no size; the details wait in a thread-local until
//! the entry point returns them as an [`Error`]. In a standalone program nothing could catch the
//! error, so it ends the process where it arises, `Stop` has no values, and every `?` is free.

use std::fmt;

use crate::error_kind::{ErrorKind, Source};
use crate::notation::{unescape, write_source};
use crate::piece::Piece;
use crate::program::Site;
use crate::{Expr, Term};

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

/// `terms` in source notation, cut after `limit` symbols and parentheses. Bytes that spell UTF-8
/// are shown as that text, as they would be written in a source.
pub fn shown_up_to(terms: &[Term], limit: usize) -> String {
    let mut escaped = String::new();
    _ = write_source(terms, limit, &mut escaped);
    let (mut text, mut rest) = (String::new(), &*escaped);
    while let Some(at) = rest.find('\\') {
        text += &rest[..at];
        rest = &rest[at..];
        let escapes = rest.as_bytes().chunks(4).take(4);
        let bytes: Vec<u8> =
            escapes.map_while(|escape| Some(unescape(escape.strip_prefix(b"\\")?)?.0)).collect();
        let letter = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        // Rust escapes what is invisible, or changes the direction of text.
        let length = match letter.filter(|c| !c.is_ascii() && c.escape_debug().len() == 1) {
            Some(letter) => {
                text.push(letter);
                4 * letter.len_utf8()
            }
            None => {
                text += &rest[..2];
                2
            }
        };
        rest = &rest[length..];
    }
    text + rest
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

/// The value of a function that never returns. Nothing makes one.
pub struct Never(());

impl Never {
    pub fn any<T>(self) -> T {
        unreachable!()
    }
}

pub type Result<T, E = Stop> = std::result::Result<T, E>;

#[cfg(not(refal_standalone))]
mod stopping {
    use super::Error;
    use std::cell::Cell;
    use std::mem::ManuallyDrop;

    /// The run has stopped.
    #[derive(Debug)]
    pub struct Stop(());

    thread_local! {
        /// It has no destructor, so that the host's own may still make calls as the thread ends.
        static REASON: ManuallyDrop<Cell<Option<Error>>> = const { ManuallyDrop::new(Cell::new(None)) };
    }

    pub(crate) fn stop(error: Error) -> Stop {
        REASON.with(|reason| reason.set(Some(error)));
        Stop(())
    }

    impl From<Stop> for Error {
        fn from(_: Stop) -> Error {
            REASON.with(|reason| reason.take()).expect("every `Stop` leaves its reason")
        }
    }
}

#[cfg(refal_standalone)]
mod stopping {
    use super::Error;

    #[derive(Debug)]
    pub enum Stop {}

    pub(crate) fn stop(error: Error) -> Stop {
        crate::program::abort(error)
    }

    impl From<Stop> for Error {
        fn from(stop: Stop) -> Error {
            match stop {}
        }
    }
}

pub use stopping::Stop;
pub(crate) use stopping::stop;

/// For memory that cannot be had: the system has refused it, or no expression is so long.
///
/// A library unwinds, so all must be in a state to be dropped. A call then ends with an error, and
/// outside any this is a panic. A process of ours ends, with its output flushed.
#[cold]
pub(crate) fn out_of_memory() -> ! {
    #[cfg(not(refal_standalone))]
    crate::limits::unwind_if_caught();
    if cfg!(refal_standalone) || crate::storage::budget::allocator::is_installed() {
        crate::program::abort_for_memory();
    }
    panic!("out of memory")
}

/// Stops the run because the call `<function argument>` cannot be made.
#[cold]
#[inline(never)]
pub(crate) fn refuse(function: &str, cause: &str, argument: &[Term], at: Site) -> Stop {
    stop(Error::call(function, cause, Some(argument), at))
}

#[cold]
#[inline(never)]
fn no_sentence(function: &str, at: Site, argument: impl Piece) -> Stop {
    let argument: Expr = argument.after(Expr::new());
    refuse(function, "recognition impossible, no sentence matches", &argument, at)
}

/// Recognition impossible: no sentence of `function`, or of its block, matches `argument`.
#[inline(always)]
pub fn fail<T>(function: &str, at: Site, argument: impl Piece) -> Result<T> {
    Err(no_sentence(function, at, argument))
}
