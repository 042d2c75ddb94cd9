//! The error that a run or a conversion ends with.

use std::sync::{Arc, OnceLock};
use std::{env, fmt};

use super::lines::line_of;
use super::pending::{PendingCalls, Place};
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
    /// A native function returned an error, which [`downcast`](crate::Error::downcast) gives.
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

pub(crate) type AnyError = Box<dyn std::error::Error + Send + Sync>;

/// The error of a native function. The box can be taken out, to be downcast by value.
#[derive(Clone)]
struct Source(Arc<AnyError>);

impl Source {
    /// Whether it is what a string becomes, whose type has no name to test for.
    fn is_text(&self) -> bool {
        let error = &*self.0;
        error.source().is_none() && format!("{error:?}") == format!("{:?}", error.to_string())
    }
}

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
pub(crate) const SHOWN: usize = 300;

/// How much of a value is shown: what `REFAL_MAX_SHOWN` says, in which 0 is all, or else `usual`.
pub fn most_shown(usual: usize) -> usize {
    static LIMIT: OnceLock<Option<usize>> = OnceLock::new();
    let limit = LIMIT.get_or_init(|| env::var("REFAL_MAX_SHOWN").ok()?.trim().parse().ok());
    limit.map_or(usual, |limit| if limit == 0 { usize::MAX } else { limit })
}

/// What a program's report adds after a value that it has shown, if that has been cut.
pub fn help_if_cut(shown: &str) -> &'static str {
    #[cfg(feature = "compiler")]
    if crate::system::sandbox::is_entered() {
        return "";
    }
    if shown.ends_with(" ...") {
        "\n  help: for the whole of each value, set REFAL_MAX_SHOWN=0"
    } else {
        ""
    }
}

/// Why a Refal function gave no result, or why a value could not be converted.
///
/// [`kind`](Error::kind) tells the causes apart. The error of a native function is its
/// [`source`](std::error::Error::source), which `Display` leaves out, so that a reporter which
/// walks the chain says it once. `{:#}` and `Debug` have it. An error that is only a string is a
/// part of the message instead, and no source.
#[derive(Clone, PartialEq, Eq)]
pub struct Error(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    reason: Reason,
    native: Option<Source>,
    /// Where the native function is declared, if its error is only a string.
    declared: Option<(&'static str, u32)>,
    pending: PendingCalls,
}

#[derive(Clone, PartialEq, Eq)]
enum Reason {
    Call { cause: String, function: String, file: &'static str, line: u32, arg: Option<String> },
    Exit(u8),
    Other(String),
}

impl Error {
    fn new(kind: ErrorKind, reason: Reason) -> Error {
        let pending = PendingCalls::default();
        Error(Box::new(Details { kind, reason, native: None, declared: None, pending }))
    }

    pub(crate) fn other(message: String) -> Error {
        Error::new(ErrorKind::Failure, Reason::Other(message))
    }

    pub(crate) fn exit(status: u8) -> Error {
        Error::new(ErrorKind::Exit, Reason::Exit(status))
    }

    /// The call of `function` could not be made. `argument` is shown if it is known.
    pub(crate) fn call(function: &str, cause: &str, argument: Option<&[Term]>, at: Site) -> Error {
        let arg = argument.map(|argument| shown_up_to(argument, most_shown(SHOWN)));
        let (cause, function, file) = (cause.into(), function.into(), at.module.file);
        let line = line_of(at.line);
        Error::new(ErrorKind::Failure, Reason::Call { cause, function, file, line, arg })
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

    /// `shown` is in Refal's notation.
    pub(crate) fn with_argument(mut self, shown: String) -> Error {
        if let Reason::Call { arg, .. } = &mut self.0.reason {
            *arg = Some(shown);
        }
        self
    }

    pub(crate) fn of_kind(mut self, kind: ErrorKind) -> Error {
        self.0.kind = kind;
        self
    }

    /// The native `function`, which is `declared` there and was called `at`, has returned `error`.
    pub(crate) fn of_native(
        function: &str,
        error: AnyError,
        argument: Option<&[Term]>,
        [declared, at]: [Site; 2],
    ) -> Error {
        let source = Source(Arc::new(error));
        let text = source.is_text().then(|| source.0.to_string());
        let cause = text.as_deref().unwrap_or("the native function returned an error");
        let mut error = Error::call(function, cause, argument, at).of_kind(ErrorKind::Native);
        error.0.declared = text.map(|_| (declared.module.file, declared.line));
        error.0.native = Some(source);
        error
    }

    /// The same, once it has passed a call that `function` made at `at`.
    pub(crate) fn passing(mut self, function: &'static str, at: Site) -> Error {
        self.0.pending.add(Place { function, file: at.module.file, line: at.line });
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
    /// parentheses, or as `REFAL_MAX_SHOWN` says. A limit ends a call without one.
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

    /// The calls that were waiting for the one that failed, innermost first: the function, and the
    /// file and line of its call. Only a debug build knows them.
    ///
    /// Calls in a row from one place are given once. Of more than 16 places, the 12 innermost and
    /// the 4 outermost are given.
    pub fn pending_calls(&self) -> impl Iterator<Item = (&str, &str, u32)> {
        self.0.pending.places().map(|place| (place.function, place.file, place.line))
    }

    /// The error that a native function returned, if it is an `E`. It is also found in a call that
    /// a native function made in its turn.
    pub fn downcast_ref<E: std::error::Error + 'static>(&self) -> Option<&E> {
        let mut error = &**self.0.native.as_ref()?.0;
        loop {
            if let Some(found) = error.downcast_ref() {
                return Some(found);
            }
            error = &**error.downcast_ref::<Error>()?.0.native.as_ref()?.0;
        }
    }

    /// The same by value.
    ///
    /// # Errors
    ///
    /// It gives itself back if it holds no `E`, or if a clone of it still shares that.
    pub fn downcast<E: std::error::Error + 'static>(mut self) -> Result<E, Error> {
        if self.downcast_ref::<E>().is_none() {
            return Err(self);
        }
        let Some(Source(shared)) = self.0.native.take() else { return Err(self) };
        let kept = match Arc::try_unwrap(shared).map(|error| error.downcast::<E>()) {
            Ok(Ok(found)) => return Ok(*found),
            Ok(Err(other)) => {
                Arc::new(match other.downcast::<Error>().map(|it| Error::downcast(*it)) {
                    Ok(Ok(found)) => return Ok(found),
                    Ok(Err(inner)) => inner.into(),
                    Err(other) => other,
                })
            }
            Err(shared) => shared,
        };
        self.0.native = Some(Source(kept));
        Err(self)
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
        let (cause, function, file, line, arg) = match &self.0.reason {
            Reason::Call { cause, function, file, line, arg } => {
                (cause, function, *file, *line, arg)
            }
            Reason::Exit(status) => {
                return write!(f, "the program called Exit with status {status}");
            }
            Reason::Other(message) if f.alternate() => {
                return write!(f, "{message}{}", self.0.pending);
            }
            Reason::Other(message) => return f.write_str(message),
        };
        match std::error::Error::source(self).filter(|_| f.alternate()) {
            Some(source) => write!(f, "{function}: {source:#}")?,
            None => write!(f, "{function}: {cause}")?,
        }
        let (shown_file, shown_line) = self.0.declared.unwrap_or((file, line));
        write!(f, "\n  --> {shown_file}:{shown_line}")?;
        if let Some(arg) = arg {
            write!(f, "\n  call: <{function}{}{arg}>", if arg.is_empty() { "" } else { " " })?;
        }
        if self.0.declared.is_some() {
            write!(f, "\n  called at: {file}:{line}")?;
        }
        self.0.pending.fmt(f)
    }
}

/// The same as `{:#}`, so that an error returned from `main` is readable and whole.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&**self.0.native.as_ref().filter(|_| self.0.declared.is_none())?.0)
    }
}

impl From<Overrun> for Error {
    fn from(overrun: Overrun) -> Error {
        Error::overrun(overrun, None)
    }
}
