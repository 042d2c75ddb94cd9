//! Parallel evaluation, in programs that are built with `--parallel`.
//!
//! Generated code sets a pure call aside with `fork`, goes on with the calls before it, and asks
//! for its value with `join`. Meanwhile a thread of the `pool` may have made the call as a
//! `job`; if none has, `join` makes it. `places` decides where forking pays.
//!
//! The main thread thus does all that shows, in the order of the source. A call that fails on
//! another thread is reported only when it has the `lead`, as it then would be in a sequential run.

mod freeing;
mod job;
mod lead;
mod places;
mod pool;

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::failure::Result;
use crate::storage::parcel::Parcel;
use crate::{Expr, Term};
pub(crate) use freeing::Freeing;
use job::Job;
pub(crate) use lead::{fail_if_in_job, gains_room};
pub use places::may_fork;
use places::{LONG, Lesson, Place, VERY_LONG};
use pool::Offers;

/// A pure function of the program.
type Task = fn(Expr) -> Result<Expr>;

/// A call that has been set aside.
struct Fork {
    task: Task,
    call: Call,
    place: Place,
    since: Instant,
    /// What it took to put the argument together.
    cost: Duration,
}

/// Where the argument is.
enum Call {
    /// It `is_large` if it has been found to need a tie.
    Kept {
        argument: Expr,
        is_large: bool,
    },
    Offered(Arc<Job>),
}

/// The forks of a job, or of the main thread, that have not been joined.
#[derive(Default)]
struct Forks {
    /// Oldest first: those are the largest calls.
    pending: Vec<Fork>,
    /// How many of them have been offered, or passed over.
    settled: usize,
    offers: Offers,
}

thread_local! {
    static FORKS: RefCell<Forks> = RefCell::default();
}

impl Forks {
    /// Offers the calls that have waited long, or that are expected to.
    fn offer(&mut self, now: Instant) {
        while let Some(fork) = self.pending.get_mut(self.settled)
            && (now - fork.since >= LONG || fork.place.was_long())
            && self.offers.has_room()
        {
            if let Call::Kept { argument, is_large } = &mut fork.call
                && !fork.place.is_resting(now)
            {
                let pays = now - fork.since >= VERY_LONG
                    || fork.place.is_worth_large_values(now)
                    || job::running().is_some();
                if !pays && fork.place.had_large_result() {
                    return;
                }
                let (may_tie, common) = (self.offers.may_tie(pays), common_inputs(argument));
                let parcel = (may_tie || !*is_large).then(|| Parcel::new(argument, may_tie));
                let Some(parcel) = parcel.flatten() else {
                    *is_large = true;
                    return;
                };
                fork.call = Call::Offered(self.offers.make(fork.task, common, parcel));
            }
            self.settled += 1;
        }
    }
}

fn common_inputs(argument: &[Term]) -> usize {
    let Some(Term::Sym(count)) = argument.last() else { return 0 };
    count.as_number().unwrap_or(0) as usize
}

/// Sets the call `task(argument)` aside. It follows a `may_fork` that agreed.
///
/// The argument is one term for each input, and then the number of those, at its front, that other
/// calls use too.
#[inline(never)]
pub fn fork(task: Task, argument: Expr) -> Result<()> {
    let ((place, cost), since) = (places::latest(), Instant::now());
    let call = Call::Kept { argument, is_large: false };
    FORKS.with_borrow_mut(|forks| {
        forks.pending.push(Fork { task, call, place, since, cost });
        forks.offer(since);
    });
    Ok(())
}

/// The value of the latest call that was set aside.
#[inline(never)]
pub fn join() -> Result<Expr> {
    let now = Instant::now();
    let Fork { task, call, place, since, cost } = FORKS.with_borrow_mut(|forks| {
        let fork = forks.pending.pop().expect("each join follows its fork");
        forks.settled = forks.settled.min(forks.pending.len());
        fork
    });
    let is_long = place.note_wait(now - since, cost);
    FORKS.with_borrow_mut(|forks| forks.offer(now));
    let (argument, was_offered) = match call {
        Call::Kept { argument, .. } => (argument, false),
        Call::Offered(job) if let Some(argument) = job.withdraw() => (argument, true),
        Call::Offered(job) => {
            let (value, lesson) = job.join();
            place.note_offer(lesson);
            return Ok(value);
        }
    };
    let value = task(argument)?;
    if was_offered && is_long && now.elapsed() < LONG / 4 {
        place.note_offer(Lesson { waste: Some(Duration::ZERO), has_large_result: false });
    }
    Ok(value)
}

/// Whether no other thread can touch a buffer, and this one is not in the middle of an offer. All
/// that the others have done is then in its sight.
pub(crate) fn is_alone() -> bool {
    !job::is_any_out() && FORKS.with(|forks| forks.try_borrow_mut().is_ok())
}

/// Runs a job, which has forks of its own.
fn with_own_forks<T>(job: impl FnOnce() -> T) -> T {
    let outer = FORKS.take();
    places::open_all();
    let value = job();
    FORKS.set(outer);
    value
}
