//! How a call ends when memory cannot be had, since allocating has no way to return an error.
//!
//! A library unwinds to the start of the call. A process that is ours ends where it is.

use std::cell::Cell;
use std::io::Write;
use std::panic::{self, AssertUnwindSafe};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering};

use super::memory_limit::Shortage;
use super::meter::{self, Overrun};

/// How a process ends that has output to flush.
pub(crate) struct Ending {
    /// It is not while the thread is in the middle of a change to its output.
    pub is_possible: fn() -> bool,
    pub end: fn(Overrun) -> !,
}

/// It is set before the first call.
pub(crate) static ENDING: OnceLock<Ending> = OnceLock::new();
/// Once there are other threads: waits for more memory, and says whether there is any.
#[cfg(refal_parallel)]
pub(crate) static WAIT_FOR_ROOM: OnceLock<fn() -> bool> = OnceLock::new();

static IS_PROCESS_OURS: AtomicBool = AtomicBool::new(cfg!(refal_standalone));

thread_local! {
    static CATCHER: Cell<Catcher> = const { Cell::new(Catcher::Absent) };
    static MAY_REFUSE: Cell<bool> = const { Cell::new(false) };
    static IS_ENDING: Cell<bool> = const { Cell::new(false) };
}

/// What unwinds from a refused allocation.
struct Refusal;

/// Where the nearest frame is that makes an error of a `Refusal`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Catcher {
    Absent,
    /// Beyond the host's code, which is unwound only if there is no other way.
    Far,
    /// Only Refal code and the runtime lie between.
    Near,
}

/// From now on, want of memory ends the process.
#[cfg(any(refal_standalone, feature = "compiler"))]
pub(super) fn claim_process() {
    IS_PROCESS_OURS.store(true, Ordering::Relaxed);
}

pub(super) fn is_process_ours() -> bool {
    IS_PROCESS_OURS.load(Ordering::Relaxed)
}

pub(crate) fn can_end() -> bool {
    ENDING.get().is_none_or(|ending| (ending.is_possible)())
}

#[cfg(any(refal_standalone, feature = "compiler"))]
pub(super) fn is_ending() -> bool {
    IS_ENDING.get()
}

/// Makes an allocation whose caller deals with a refusal.
pub(crate) fn refusably<T>(allocate: impl FnOnce() -> T) -> T {
    let (outer, outcome) = (MAY_REFUSE.replace(true), allocate());
    MAY_REFUSE.set(outer);
    outcome
}

#[cfg(any(refal_standalone, feature = "compiler"))]
pub(super) fn may_refuse() -> bool {
    MAY_REFUSE.get()
}

#[cfg(refal_parallel)]
pub(super) fn gains_room() -> bool {
    WAIT_FOR_ROOM.get().is_some_and(|wait| wait())
}

/// The limit on memory is passed. A library's call ends at its next step, and a program now.
#[cold]
#[inline(never)]
pub(crate) fn note_overdraft() {
    #[cfg(refal_parallel)]
    if gains_room() {
        return;
    }
    let overrun = meter::note_overdraft();
    // The output cannot be flushed in the middle of a change to the context, which asks again.
    if cfg!(refal_standalone)
        && let Some(ending) = ENDING.get().filter(|_| can_end())
    {
        (ending.end)(overrun);
    }
}

/// The same, but a library's call too ends now, unless that would unwind the host's code.
#[cold]
#[inline(never)]
pub(super) fn refuse_memory() {
    note_overdraft();
    if CATCHER.get() == Catcher::Near && !std::thread::panicking() {
        unwind_if_caught();
    }
}

fn unwind_if_caught() {
    if cfg!(panic = "unwind") && CATCHER.get() != Catcher::Absent {
        panic::resume_unwind(Box::new(Refusal));
    }
}

/// For memory that cannot be had: the system has refused it, or no expression is so long.
///
/// A library unwinds, so all must be in a state to be dropped. A call then ends with an error, and
/// outside any this is a panic. A process of ours ends, with its output flushed.
#[cold]
pub(crate) fn out_of_memory() -> ! {
    unwind_if_caught();
    if is_process_ours() {
        end_process();
    }
    panic!("out of memory")
}

/// For memory that the system has refused. If it refuses that of the report too, this is called
/// again, and then allocates nothing.
#[cold]
pub(super) fn end_process() -> ! {
    if let (false, Some(ending)) = (IS_ENDING.replace(true), ENDING.get()) {
        (ending.end)(Overrun::Shortage(Shortage::of_system()));
    }
    _ = writeln!(std::io::stderr(), "error: {}", Shortage::of_system());
    std::process::exit(1)
}

#[inline]
fn with_catcher<T>(catcher: Catcher, body: impl FnOnce() -> T) -> T {
    struct Restore(Catcher);

    impl Drop for Restore {
        fn drop(&mut self) {
            CATCHER.set(self.0);
        }
    }

    let _restore = Restore(CATCHER.replace(catcher));
    body()
}

/// Runs `body`, in which memory that cannot be had is an error.
#[inline]
pub(crate) fn catch<T, E: From<Overrun>>(
    catcher: Catcher,
    body: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| with_catcher(catcher, body)));
    outcome.unwrap_or_else(|payload| Err(refused(payload).into()))
}

#[cold]
fn refused(payload: Box<dyn std::any::Any + Send>) -> Overrun {
    if !payload.is::<Refusal>() {
        panic::resume_unwind(payload);
    }
    meter::note_exhaustion();
    meter::overrun().unwrap_or_else(|| Overrun::Shortage(Shortage::of_system()))
}

/// Runs the host's code. A limit does not unwind it, but waits until it returns.
#[inline]
pub(crate) fn without_unwinding<T>(body: impl FnOnce() -> T) -> T {
    let catcher = if CATCHER.get() == Catcher::Absent { Catcher::Absent } else { Catcher::Far };
    with_catcher(catcher, body)
}
