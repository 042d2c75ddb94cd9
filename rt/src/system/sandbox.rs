//! What stands for the operating system where a host has none to offer, as in a web page.
//!
//! It holds for all the calls that a thread makes, whatever their contexts. Only the compiler's own
//! runtime has it, so a compiled program pays nothing.

use std::cell::RefCell;
use std::time::Duration;

use super::memory_files::MemoryFiles;

pub struct Sandbox {
    pub files: MemoryFiles,
    /// The names and values of its variables.
    pub environment: &'static [(&'static str, &'static str)],
    /// The time since the epoch.
    pub clock: Box<dyn Fn() -> Duration>,
    /// How many seconds the local time is ahead of the universal one.
    pub zone: i64,
    /// The same seed gives the same random numbers.
    pub seed: u64,
    /// It is called every few steps of a run that can be cancelled, and must not call Refal.
    pub on_poll: Box<dyn Fn()>,
}

thread_local! {
    static SANDBOX: RefCell<Option<Sandbox>> = const { RefCell::new(None) };
}

impl Sandbox {
    /// Does `work` in the sandbox, and gives the files as it has left them.
    pub fn run<T>(self, work: impl FnOnce() -> T) -> (T, MemoryFiles) {
        let outer = SANDBOX.replace(Some(self));
        let value = work();
        (value, SANDBOX.replace(outer).expect("it has been entered").files)
    }
}

/// `None` outside a sandbox.
pub(crate) fn with<T>(action: impl FnOnce(&mut Sandbox) -> T) -> Option<T> {
    SANDBOX.try_with(|sandbox| sandbox.borrow_mut().as_mut().map(action)).ok()?
}

pub(crate) fn is_entered() -> bool {
    with(|_| ()).is_some()
}
