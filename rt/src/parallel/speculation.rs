//! Which job leads the run: the one that a sequential program would be making now.
//!
//! The main thread waits for a job, which may wait for another, and the last of them leads. Every
//! other job is made ahead, and may be one that the run never comes to. So only the leader's failure
//! is reported, and only the leader may take all the memory that is left.

use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::job::{self, Job, Wait};
use super::places::LONG;
use crate::run::error::Error;
use crate::system::budget;

/// The job that the main thread waits for, and the bytes that it has left.
static AWAITED: Mutex<Option<(Arc<Job>, i64)>> = Mutex::new(None);

/// For the main thread, while it does nothing but `wait` for `job`.
pub(super) fn hand_to(job: &Arc<Job>, wait: impl FnOnce()) {
    let awaited = || AWAITED.lock().unwrap_or_else(PoisonError::into_inner);
    *awaited() = Some((job.clone(), budget::left()));
    wait();
    *awaited() = None;
}

/// With the bytes that it may take. `None` if the main thread leads.
pub(super) fn leader() -> Option<(Arc<Job>, i64)> {
    let (mut leader, mut left) = AWAITED.lock().unwrap_or_else(PoisonError::into_inner).clone()?;
    while let Some(Wait { job, bytes }) = leader.wait() {
        (leader, left) = (job, left - bytes);
    }
    Some((leader, left))
}

/// In a job, leaves `error` to the main thread and never returns.
pub(crate) fn fail_if_in_job(error: &Error) {
    let Some(job) = job::running() else { return };
    job.fail(error.clone());
    loop {
        thread::park();
    }
}

/// For a thread that has used up its memory. A job waits until it leads, and may then have more.
#[cold]
pub(crate) fn gains_room() -> bool {
    let Some(own) = job::running() else { return false };
    loop {
        match leader() {
            Some((job, bytes)) if Arc::ptr_eq(&job, &own) => return budget::allow(bytes),
            _ => thread::sleep(4 * LONG),
        }
    }
}
