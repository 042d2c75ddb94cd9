//! The calls that a thread has set aside, and has not joined.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::job::{self, Job, Task};
use super::places::{self, Place};
use crate::storage::Expr;

/// A call that has been set aside.
pub(super) struct Fork {
    pub task: Task,
    pub call: Call,
    pub place: Place,
    pub since: Instant,
    /// What it took to put the argument together.
    pub cost: Duration,
}

/// Where the argument is.
pub(super) enum Call {
    /// It `is_large` if it has been found to need shared buffers.
    Kept {
        argument: Expr,
        is_large: bool,
    },
    Offered(Arc<Job>),
}

/// The forks of a job, or of the main thread, that have not been joined.
#[derive(Default)]
pub(super) struct Forks {
    /// Oldest first: those are the largest calls.
    pub pending: Vec<Fork>,
    /// How many of them have been offered, or passed over.
    pub settled: usize,
    pub offers: Offers,
}

thread_local! {
    pub(super) static FORKS: RefCell<Forks> = RefCell::default();
}

/// Counts the queued jobs of one job, or of the main thread, that are still in a queue.
#[derive(Default)]
pub(super) struct Offers(pub Arc<()>);

/// Whether no other thread can touch a buffer, and this one is not in the middle of an offer. All
/// that the others have done is then in its sight.
pub(super) fn is_alone() -> bool {
    !job::is_any_out() && FORKS.with(|forks| forks.try_borrow_mut().is_ok())
}

/// Runs a job, which has forks of its own.
pub(super) fn with_own_forks<T>(job: impl FnOnce() -> T) -> T {
    let outer = FORKS.take();
    places::open_all();
    let value = job();
    FORKS.set(outer);
    value
}
