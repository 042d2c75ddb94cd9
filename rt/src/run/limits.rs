//! Where a run meets its limits on steps and memory, and its cancellation.

use super::error::Error;
use super::site::Site;
use crate::storage::{MAX_CAPACITY, Term};
use crate::system::exhaustion::{self, Catcher};
use crate::system::{budget, meter, stack};

/// Whether the call may go on. It is asked around whatever takes long without a step.
pub(crate) fn poll(place: Option<(&str, Site)>) -> Result<(), Error> {
    meter::poll().map_err(|overrun| Error::overrun(overrun, place))
}

/// Runs Refal code. If it has overrun its memory it has no result, even though it came to an end.
pub(crate) fn catch_refusal<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    let value = exhaustion::catch(Catcher::Near, body)?;
    if meter::overrun().is_some() {
        poll(None)?;
    }
    Ok(value)
}

/// Runs what lies around a call, such as a conversion. Memory that cannot be had is an error there.
pub(crate) fn catch_exhaustion<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    exhaustion::catch(Catcher::Far, body)
}

/// Runs the host's code, with its stack. A limit does not unwind it, but waits until it returns.
pub(crate) fn call_host<T>(body: impl FnOnce() -> T) -> T {
    stack::with_room(|| exhaustion::without_unwinding(body))
}

/// Counts the memory of terms that wait for a call which never returns, and so are not built.
#[inline]
pub fn leave_pending(terms: usize) {
    budget::request(terms.min(MAX_CAPACITY).saturating_mul(size_of::<Term>()));
}
