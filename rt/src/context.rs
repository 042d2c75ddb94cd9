//! The state of one run: its arguments, store and channels.

use std::cell::RefCell;
use std::ffi::OsString;
use std::time::Instant;

use crate::Error;
use crate::builtins::channels::Channels;
use crate::builtins::store::Store;

#[derive(Default)]
pub struct Context {
    /// With the program's name first; `None` for those of the process.
    pub(crate) arguments: Option<Vec<OsString>>,
    pub(crate) store: Store,
    pub(crate) channels: Channels,
    pub(crate) timer: Timer,
    /// The state of the random generator; 0 until it is seeded.
    pub(crate) random: u64,
}

/// Where `TimeElapsed` counts from.
pub(crate) struct Timer(pub(crate) Instant);

impl Default for Timer {
    fn default() -> Timer {
        Timer(Instant::now())
    }
}

impl Context {
    pub fn with_arguments(arguments: Vec<OsString>) -> Context {
        Context { arguments: Some(arguments), ..Context::default() }
    }

    /// From now on standard output is kept for `captured_output`, and not written.
    pub fn capture_output(&mut self) {
        self.channels.capture();
    }

    pub fn captured_output(&self) -> &[u8] {
        self.channels.captured()
    }
}

thread_local! {
    static CURRENT: RefCell<Context> = RefCell::default();
}

/// Gives `action` the state of the current run. It must not stop the run: that needs the state.
#[inline]
pub(crate) fn with<T>(action: impl FnOnce(&mut Context) -> T) -> T {
    CURRENT.with_borrow_mut(action)
}

/// Writes out all that is buffered, unless memory ran out in the middle of a change to the state.
pub(crate) fn flush() -> Result<(), Error> {
    CURRENT.with(|current| current.try_borrow_mut().map_or(Ok(()), |mut run| run.channels.flush()))
}
