//! The state of a run: its arguments, store and channels, and what it is allowed.

use std::cell::RefCell;
use std::ffi::OsString;
use std::io::{Cursor, Read, Write};
use std::time::Instant;
use std::{fmt, mem};

use crate::builtins::channels::Channels;
use crate::builtins::store::Store;
use crate::builtins::streams::{Input, Output};
use crate::limits::{CancelToken, Limits};
use crate::piece::Piece;
use crate::{Error, Expr};

/// The surroundings of calls into Refal: their input, output, arguments, store and limits.
///
/// Entry functions that are called inside [`run`](Context::run) use it. Any other call gets a new
/// one, which has the streams and arguments of the process, an empty store and no limits.
///
/// ```
/// # mod rules {
/// #     use refal_rt::generated::*;
/// #     static SOURCE: Module = Module::new("rules.ref", Chars::Unicode, &[], &[]);
/// #     pub fn echo(arg: &str) -> Result<Expr, Error> {
/// #         let at = SOURCE.line(1);
/// #         enter(&SOURCE, arg.into(), |_| print(card(&[], at)?, at))
/// #     }
/// # }
/// let mut context = refal_rt::Context::new();
/// context.input_text("hello\n").capture_output().step_limit(10_000).allow_files(false);
///
/// // $ENTRY Echo { = <Print <Card>>; }
/// context.run(|| rules::echo(""))?;
/// assert_eq!(context.take_output(), b"hello\n");
/// # Ok::<(), refal_rt::Error>(())
/// ```
///
/// The store, the open files and the place in the input last from call to call. The limits hold
/// for each call afresh. Like an [`Expr`], a context stays on its thread.
#[derive(Default)]
pub struct Context {
    /// With the program's name first; `None` for those of the process.
    pub(crate) arguments: Option<Vec<OsString>>,
    /// Empty while the context is the current one, whose store is in `STORE`.
    store: Store,
    pub(crate) channels: Channels,
    pub(crate) timer: Timer,
    /// The state of the random generator; 0 until it is seeded.
    pub(crate) random: u64,
    pub(crate) limits: Limits,
    pub(crate) denies_system: bool,
    pub(crate) denies_env: bool,
    pub(crate) steps: u64,
    pub(crate) phase: Phase,
}

/// What an entry function finds the thread's context in.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Phase {
    /// Nobody has chosen it.
    #[default]
    Unused,
    Chosen,
    /// A call is under way, so the entry is being called from one of its native functions.
    Running,
}

/// Where `TimeElapsed` counts from.
pub(crate) struct Timer(pub(crate) Instant);

impl Default for Timer {
    fn default() -> Timer {
        Timer(Instant::now())
    }
}

impl Context {
    /// The context that a call has by default.
    pub fn new() -> Context {
        Context::default()
    }

    /// Runs `calls`, in which every entry function of this thread uses this context.
    pub fn run<T>(&mut self, calls: impl FnOnce() -> T) -> T {
        /// Puts the caller's context back, also if the host panics.
        struct Restore<'a>(&'a mut Context);

        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                self.0.swap_with_current();
            }
        }

        self.phase = Phase::Chosen;
        self.swap_with_current();
        let _restore = Restore(self);
        calls()
    }

    fn swap_with_current(&mut self) {
        with_store(|store| mem::swap(store, &mut self.store));
        with(|current| {
            mem::swap(current, self);
            mem::swap(&mut current.store, &mut self.store);
        });
    }

    /// `Card` and `<Get 0>` read from `reader`, and not from standard input.
    pub fn input(&mut self, reader: impl Read + 'static) -> &mut Context {
        self.channels.input = Input::from_reader(reader);
        self
    }

    /// `Card` and `<Get 0>` read this text.
    pub fn input_text(&mut self, text: impl Into<Vec<u8>>) -> &mut Context {
        self.input(Cursor::new(text.into()))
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
        self.limits.token = Some(token.clone());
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

    /// With the memory limit of a whole program. The first argument is the program's name.
    #[doc(hidden)]
    pub fn of_program(arguments: Option<Vec<OsString>>) -> Result<Context, Error> {
        Ok(Context::within(crate::memory::program_limit()?, arguments))
    }

    /// Lowers the limit on memory, if it is higher.
    #[doc(hidden)]
    pub fn memory_at_most(&mut self, bytes: usize) {
        self.limits.memory = Some(self.limits.memory.map_or(bytes, |limit| limit.min(bytes)));
    }

    pub(crate) fn within(memory: Option<usize>, arguments: Option<Vec<OsString>>) -> Context {
        let limits = Limits { memory, is_of_program: true, ..Limits::default() };
        Context { arguments, limits, channels: Channels::of_program(), ..Context::default() }
    }

    #[doc(hidden)]
    pub fn captured_output(&self) -> &[u8] {
        self.channels.output.captured()
    }

    /// Whether other programs may be started.
    pub(crate) fn allows_commands(&self) -> bool {
        !(self.denies_system || self.denies_env || self.channels.denies_files)
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Context");
        fields.field("arguments", &self.arguments).field("limits", &self.limits);
        fields.finish_non_exhaustive()
    }
}

thread_local! {
    static CURRENT: RefCell<Context> = RefCell::default();
    /// It lies apart, so that the output can be flushed if memory runs out in a change to it.
    static STORE: RefCell<Store> = RefCell::default();
}

#[inline]
pub(crate) fn with_store<T>(action: impl FnOnce(&mut Store) -> T) -> T {
    STORE.with_borrow_mut(action)
}

/// Gives `action` the state of the current run. It must not stop the run: that needs the state.
#[inline]
pub(crate) fn with<T>(action: impl FnOnce(&mut Context) -> T) -> T {
    let value = CURRENT.with_borrow_mut(action);
    if cfg!(refal_standalone) && crate::storage::budget::is_overdrawn() {
        crate::limits::note_overdraft();
    }
    value
}

/// `None` while the context's own reader or writer runs, and once the thread has dropped it.
pub(crate) fn phase() -> Option<Phase> {
    STORE.try_with(|_| ()).ok()?;
    CURRENT.try_with(|current| Some(current.try_borrow().ok()?.phase)).ok()?
}

/// Writes out all that is buffered, unless memory ran out in the middle of a change to the state.
pub(crate) fn flush() -> Result<(), Error> {
    CURRENT.with(|current| current.try_borrow_mut().map_or(Ok(()), |mut run| run.channels.flush()))
}
