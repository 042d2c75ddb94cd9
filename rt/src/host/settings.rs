//! How a host sets up the context of its calls, and cancels them.

use std::ffi::OsString;
use std::fmt;
use std::io::{Cursor, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::run::context::Context;
use crate::run::streams::{Input, Output};
use crate::storage::Expr;
use crate::values::piece::Piece;

/// Lets any thread cancel the calls that were [given](crate::Context::cancel_on) this token.
///
/// Clones are the same token. Once cancelled, it stays so.
///
/// ```
/// use refal_rt::{CancelToken, Context};
///
/// let token = CancelToken::new();
/// let mut context = Context::new();
/// context.cancel_on(&token);
///
/// let for_watchdog = token.clone();
/// std::thread::spawn(move || for_watchdog.cancel()).join().unwrap();
/// assert!(token.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> CancelToken {
        CancelToken::default()
    }

    /// Makes running and later calls end with [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Release);
    }

    /// Whether [`cancel`](CancelToken::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}

impl Context {
    /// `Card` and `<Get 0>` read from `reader`, and not from standard input.
    pub fn input(&mut self, reader: impl Read + 'static) -> &mut Context {
        self.channels.input = Input::from_reader(reader);
        self
    }

    /// `Card` and `<Get 0>` read this text.
    pub fn input_text(&mut self, text: impl Into<Vec<u8>>) -> &mut Context {
        self.channels.input = Input::from_text(Some(Cursor::new(text.into())));
        self
    }

    /// `Prout` and `Print` write to `writer`, and not to standard output. It is flushed at the end
    /// of each call.
    pub fn output(&mut self, writer: impl Write + 'static) -> &mut Context {
        self.channels.output = Output::to_writer(writer);
        self
    }

    /// What `Prout` and `Print` write is kept for [`take_output`](Context::take_output).
    pub fn capture_output(&mut self) -> &mut Context {
        self.channels.output.capture();
        self
    }

    /// Removes and returns the output that has been captured.
    pub fn take_output(&mut self) -> Vec<u8> {
        self.channels.output.take()
    }

    /// Channel 0, as in `<Putout 0 ...>`, writes to `writer`, and not to standard error.
    pub fn error_output(&mut self, writer: impl Write + 'static) -> &mut Context {
        self.channels.errors = Output::to_writer(writer);
        self
    }

    /// What channel 0 writes is kept for [`take_error_output`](Context::take_error_output).
    pub fn capture_error_output(&mut self) -> &mut Context {
        self.channels.errors.capture();
        self
    }

    /// Removes and returns the error output that has been captured.
    pub fn take_error_output(&mut self) -> Vec<u8> {
        self.channels.errors.take()
    }

    /// Sets `<Arg 1>`, `<Arg 2>` and so on. `<Arg 0>` is then empty.
    pub fn arguments(
        &mut self,
        arguments: impl IntoIterator<Item = impl Into<OsString>>,
    ) -> &mut Context {
        let arguments = arguments.into_iter().map(Into::into);
        self.arguments = Some([OsString::new()].into_iter().chain(arguments).collect());
        self
    }

    /// Puts a value into the store, as `<Br key '=' value>` does.
    pub fn bury(&mut self, key: impl Into<Expr>, value: impl Into<Expr>) -> &mut Context {
        self.store.put(&key.into(), value.into().into(), false);
        self
    }

    /// Takes the newest value with this key out of the store, as `<Dg key>` does.
    pub fn dig(&mut self, key: impl Into<Expr>) -> Option<Expr> {
        self.store.look_up(&key.into(), true).map(Piece::into_expr)
    }

    /// A call that needs more than this many [steps](Context::steps) ends with
    /// [`ErrorKind::StepLimit`](crate::ErrorKind::StepLimit).
    pub fn step_limit(&mut self, steps: u64) -> &mut Context {
        self.limits.steps = Some(steps);
        self
    }

    /// The steps that the last call made. A step is a call of a compiled function, or a turn of
    /// the loop that stands for it, so an optimised program makes fewer.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// A call that holds this many bytes more than at its start ends with
    /// [`ErrorKind::MemoryLimit`](crate::ErrorKind::MemoryLimit). Expressions, the store, new
    /// words, captured output and the stack all count.
    pub fn memory_limit(&mut self, bytes: usize) -> &mut Context {
        self.limits.memory = Some(bytes);
        self
    }

    /// Once `token` is cancelled, calls end with
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel_on(&mut self, token: &CancelToken) -> &mut Context {
        self.limits.token = Some(token.0.clone());
        self
    }

    /// With `false`, every built-in that touches the file system fails with
    /// [`ErrorKind::Denied`](crate::ErrorKind::Denied). So does `System`, whose command could.
    pub fn allow_files(&mut self, is_allowed: bool) -> &mut Context {
        self.channels.denies_files = !is_allowed;
        self
    }

    /// With `false`, `System` fails with [`ErrorKind::Denied`](crate::ErrorKind::Denied).
    pub fn allow_system(&mut self, is_allowed: bool) -> &mut Context {
        self.denies_system = !is_allowed;
        self
    }

    /// With `false`, `GetEnv` fails with [`ErrorKind::Denied`](crate::ErrorKind::Denied). So does
    /// `System`, whose command could read the environment.
    pub fn allow_env(&mut self, is_allowed: bool) -> &mut Context {
        self.denies_env = !is_allowed;
        self
    }
}

/// For the command.
#[cfg(feature = "compiler")]
#[doc(hidden)]
impl Context {
    /// With the memory limit of a whole program. The first argument is the program's name.
    pub fn of_program(
        arguments: Option<Vec<OsString>>,
    ) -> Result<Context, crate::run::error::Error> {
        Ok(Context::within(
            crate::system::memory_limit::program_limit()
                .map_err(crate::run::error::Error::other)?,
            arguments,
        ))
    }

    /// Lowers the limit on memory, if it is higher.
    pub fn memory_at_most(&mut self, bytes: usize) {
        self.limits.memory = Some(self.limits.memory.map_or(bytes, |limit| limit.min(bytes)));
    }

    /// For Unix. It writes nothing, starts nothing, and reads only plain files.
    pub fn without_effects(&mut self) {
        self.output(std::io::sink()).error_output(std::io::sink()).allow_files(false);
        self.channels.withheld = Some(Vec::new());
    }

    /// As `cancel_on`, for a flag that a signal raises.
    pub fn cancel_by(&mut self, flag: Arc<AtomicBool>) {
        self.limits.token = Some(flag);
    }

    pub fn captured_output(&self) -> &[u8] {
        self.channels.output.captured()
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Context");
        fields.field("arguments", &self.arguments).field("limits", &self.limits);
        fields.finish_non_exhaustive()
    }
}
