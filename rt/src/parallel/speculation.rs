//! Which job is not speculative: the one that a sequential program would be making now.
//!
//! The main thread waits for a job, which may wait for another, and it is the last of those. Every
//! other job is made ahead, and may be one that the run never comes to. So only this one's failure
//! is reported, and only this one may take all the memory that is left.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::job::{self, Job, Wait};
use super::places::LONG;
use crate::run::error::Error;
use crate::system::budget;

/// The job that the main thread waits for, and the bytes that it has left.
static AWAITED: Mutex<Option<(Arc<Job>, i64)>> = Mutex::new(None);

/// For the main thread, while it does nothing but `wait` for `job`.
pub(super) fn await_on_main(job: &Arc<Job>, wait: impl FnOnce()) {
    let awaited = || AWAITED.lock().unwrap_or_else(PoisonError::into_inner);
    *awaited() = Some((job.clone(), budget::left()));
    wait();
    *awaited() = None;
}

/// With the bytes that it may take. `None` if the main thread waits for none.
pub(super) fn non_speculative() -> Option<(Arc<Job>, i64)> {
    let (mut last, mut left) = AWAITED.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
    while let Some(Wait { job, bytes }) = last.wait() {
        (last, left) = (job, left - bytes);
    }
    Some((last, left))
}

/// In a job, leaves `error` to the main thread and never returns.
pub(crate) fn fail_if_in_job(error: &Error) {
    let Some(job) = job::running() else { return };
    job.fail(error.clone());
    loop {
        thread::park();
    }
}

/// For a thread that has used up its memory. A job waits until it is not speculative, and may then have more.
#[cold]
pub(crate) fn gains_room() -> bool {
    let Some(own) = job::running() else { return false };
    loop {
        match non_speculative() {
            Some((job, bytes)) if Arc::ptr_eq(&job, &own) => return budget::allow(bytes),
            _ => thread::sleep(4 * LONG),
        }
    }
}
