//! What ties a program to the `refal2rs run` that has started it, and waits for it.

use std::cell::Cell;
use std::ffi::{c_int, c_ulong};
use std::sync::atomic::{AtomicU32, Ordering};

const SIGINT: c_int = 2;
const SIGKILL: c_ulong = 9;
const SIG_DFL: usize = 0;
const SIG_IGN: usize = 1;
const PR_SET_PDEATHSIG: c_int = 1;
/// The parent repeats the signal. After so many, the program ends as it is.
const TRIES: u32 = 20;

thread_local! {
    /// The signal may also reach a thread of the pool, which has none.
    static LAST_ACT: Cell<Option<fn() -> bool>> = const { Cell::new(None) };
}

unsafe extern "C" {
    fn prctl(option: c_int, ...) -> c_int;
    fn signal(signal: c_int, handler: usize) -> usize;
    safe fn sighold(signal: c_int) -> c_int;
    safe fn sigrelse(signal: c_int) -> c_int;
    safe fn raise(signal: c_int) -> c_int;
}

/// For the first thread, before it starts the program's. The process then ends with its parent,
/// and Ctrl-C waits for `on_interrupt`.
pub(crate) fn attach() {
    // SAFETY: this option takes one number, and touches no memory.
    unsafe { prctl(PR_SET_PDEATHSIG, SIGKILL) };
    sighold(SIGINT);
}

/// Ctrl-C makes this thread try `act`, and then ends the process. It may come at any point, so
/// `act` must take no lock, and must say `false` if what it needs is in the middle of a change.
pub(crate) fn on_interrupt(act: fn() -> bool) {
    extern "C" fn handle(_: c_int) {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        if LAST_ACT.get().is_some_and(|act| act()) || COUNT.fetch_add(1, Ordering::Relaxed) >= TRIES
        {
            // SAFETY: it is the default action, which takes effect when this handler returns.
            unsafe { signal(SIGINT, SIG_DFL) };
            raise(SIGINT);
        }
    }
    LAST_ACT.set(Some(act));
    // SAFETY: `handle` is a handler, and is kept to what one may do by the rule for `act`. A signal
    // that was ignored stays so.
    unsafe {
        if signal(SIGINT, handle as extern "C" fn(c_int) as usize) == SIG_IGN {
            signal(SIGINT, SIG_IGN);
        }
    }
    sigrelse(SIGINT);
}
