//! Parallel evaluation, in programs that are built with `--parallel`.
//!
//! Generated code sets a pure call aside with `fork`, goes on with the calls before it, and asks
//! for its value with `join`. Meanwhile a thread of the `pool` may have made the call, on a copy
//! of its argument; if none has, `join` makes it. `places` decides where forking pays.
//!
//! The main thread thus does all that shows, in the order of the source. A call that fails on
//! another thread is never reported from there: the pool gives up, and the main thread makes the
//! calls that are left, until it comes to the failure that a sequential run would.

mod places;
mod pool;

use std::cell::RefCell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::Expr;
use crate::failure::Result;
use crate::storage::loan::Lent;
pub use places::may_fork;
use places::{LONG, Place};
pub(crate) use pool::give_up_if_in_pool;
use pool::{Job, Offers};

/// A pure function of the program.
type Task = fn(Expr) -> Result<Expr>;

/// A call that has been set aside.
struct Fork {
    task: Task,
    argument: Lent,
    place: Place,
    since: Instant,
    /// What it took to put the argument together.
    cost: Duration,
    /// Once it has been offered to the pool.
    job: Option<Arc<Job>>,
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
            self.settled += 1;
            if !fork.place.is_resting(now) {
                fork.job = self.offers.make(fork.task, &mut fork.argument);
            }
        }
    }
}

/// Sets the call `task(argument)` aside. It follows a `may_fork` that agreed.
#[inline(never)]
pub fn fork(task: Task, argument: Expr) -> Result<()> {
    let ((place, opened), since) = (places::latest(), Instant::now());
    let (argument, cost) = (Lent::new(argument), since - opened);
    FORKS.with_borrow_mut(|forks| {
        forks.pending.push(Fork { task, argument, place, since, cost, job: None });
        forks.offer(since);
    });
    Ok(())
}

/// The value of the latest call that was set aside.
#[inline(never)]
pub fn join() -> Result<Expr> {
    let now = Instant::now();
    let Fork { task, argument, place, since, cost, job } = FORKS.with_borrow_mut(|forks| {
        let fork = forks.pending.pop().expect("each join follows its fork");
        forks.settled = forks.settled.min(forks.pending.len());
        fork
    });
    let is_long = place.note_wait(now - since, cost);
    FORKS.with_borrow_mut(|forks| forks.offer(now));
    let taken = job.clone().filter(|job| !job.withdraw());
    let mut argument = argument.recall(pool::has_given_up);
    if let Some((value, waste)) = taken.and_then(|job| job.wait(&mut argument)) {
        place.note_offer(waste);
        return Ok(value);
    }
    let copying = job.filter(|_| is_long).map(|job| job.copying_since().map(|since| now - since));
    if let Some(Some(waste)) = copying {
        place.note_offer(Some(waste));
    }
    let value = task(argument)?;
    if copying == Some(None) && now.elapsed() < LONG / 4 {
        place.note_offer(Some(Duration::ZERO));
    }
    Ok(value)
}

/// Runs a job, which has forks of its own.
fn with_own_forks<T>(job: impl FnOnce() -> T) -> T {
    let outer = FORKS.take();
    places::open_all();
    let value = job();
    FORKS.set(outer);
    value
}
