//! The state of a run: its arguments, store and channels, and what it is allowed.

use std::cell::{Cell, RefCell};
use std::ffi::OsString;
use std::mem;
use std::sync::atomic::{Ordering, compiler_fence};
use std::time::Duration;

use super::channels::Channels;
use super::error::Error;
use super::store::Store;
use super::watch::Watch;
use crate::system::meter::Limits;
use crate::system::{budget, clock, exhaustion};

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
/// for each call afresh. Like an [`Expr`](crate::Expr), a context stays on its thread;
/// [`into_send`](Context::into_send) takes it to another.
#[derive(Default)]
pub struct Context {
    /// With the program's name first; `None` for those of the process.
    pub(crate) arguments: Option<Vec<OsString>>,
    /// Empty while the context is the current one, whose store is in `STORE`.
    pub(crate) store: Store,
    pub(crate) channels: Channels,
    pub(crate) timer: Timer,
    /// The state of the random generator; 0 until it is seeded.
    pub(crate) random: u64,
    pub(crate) limits: Limits,
    pub(crate) denies_system: bool,
    pub(crate) denies_env: bool,
    pub(crate) steps: u64,
    pub(crate) phase: Phase,
    pub(crate) watch: Watch,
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
pub(crate) struct Timer(pub(crate) Option<Duration>);

impl Default for Timer {
    fn default() -> Timer {
        Timer(clock::now())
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
        struct Restore<'a>(&'a mut Context, bool);

        impl Drop for Restore<'_> {
            fn drop(&mut self) {
                IS_CHOSEN.set(self.1);
                self.0.swap_with_current();
            }
        }

        self.phase = Phase::Chosen;
        self.swap_with_current();
        let _restore = Restore(self, IS_CHOSEN.replace(true));
        calls()
    }

    fn swap_with_current(&mut self) {
        with_store(|store| mem::swap(store, &mut self.store));
        with(|current| {
            mem::swap(current, self);
            mem::swap(&mut current.store, &mut self.store);
        });
    }

    pub(crate) fn within(memory: Option<usize>, arguments: Option<Vec<OsString>>) -> Context {
        let limits = Limits { memory, is_of_program: true, ..Limits::default() };
        Context { arguments, limits, channels: Channels::of_program(), ..Context::default() }
    }

    /// Whether other programs may be started.
    pub(crate) fn allows_commands(&self) -> bool {
        !(self.denies_system || self.denies_env || self.channels.denies_files)
    }
}

thread_local! {
    static CURRENT: RefCell<Context> = RefCell::default();
    /// It lies apart, so that the output can be flushed if memory runs out in a change to it.
    static STORE: RefCell<Store> = RefCell::default();
    static IS_CHOSEN: Cell<bool> = const { Cell::new(false) };
}

/// Whether the thread is within the `run` of any context.
#[inline]
pub(crate) fn is_chosen() -> bool {
    IS_CHOSEN.get()
}

#[inline]
pub(crate) fn with_store<T>(action: impl FnOnce(&mut Store) -> T) -> T {
    STORE.with_borrow_mut(action)
}

/// Gives `action` the state of the current run. It must not stop the run: that needs the state.
#[inline]
pub(crate) fn with<T>(action: impl FnOnce(&mut Context) -> T) -> T {
    let value = CURRENT.with_borrow_mut(|context| {
        // A program's handler of Ctrl-C goes by the borrow, which must enclose the whole change.
        let fence = || cfg!(refal_standalone).then(|| compiler_fence(Ordering::SeqCst));
        let (_, value, _) = (fence(), action(context), fence());
        value
    });
    if cfg!(refal_standalone) && budget::is_overdrawn() {
        exhaustion::note_overdraft();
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
