//! `fork` and `join`, and the choice of the calls that are offered to the pool.

use std::sync::Once;
use std::time::{Duration, Instant};

use super::freeing::Freeing;
use super::job::{self, Task};
use super::pending::{Call, FORKS, Fork, Forks, is_alone};
use super::places::{self, Feedback, LONG, VERY_LONG};
use super::{pool, speculation};
use crate::run::exit;
use crate::run::failure::Result;
use crate::storage::threads::freeing::free_with;
use crate::storage::threads::transfer::SentArgument;
use crate::storage::{Expr, Term, collector};
use crate::system::exhaustion;

impl Forks {
    /// Offers the calls that have waited long, or that are expected to.
    fn offer(&mut self, now: Instant) {
        while let Some(fork) = self.pending.get_mut(self.settled)
            && (now - fork.since >= LONG || fork.place.was_long())
            && self.offers.has_room()
        {
            if let Call::Kept { argument, is_large } = &mut fork.call
                && !fork.place.is_backing_off(now)
            {
                let pays = now - fork.since >= VERY_LONG
                    || fork.place.is_worth_large_values(now)
                    || job::running().is_some();
                if !pays && fork.place.had_large_result() {
                    return;
                }
                let (may_share, common) = (self.offers.may_share(pays), common_inputs(argument));
                let sent =
                    (may_share || !*is_large).then(|| SentArgument::new(argument, may_share));
                let Some(sent) = sent.flatten() else {
                    *is_large = true;
                    return;
                };
                fork.call = Call::Offered(self.offers.make(fork.task, common, sent));
            }
            self.settled += 1;
        }
    }
}

fn common_inputs(argument: &[Term]) -> usize {
    let Some(Term::Sym(count)) = argument.last() else { return 0 };
    count.as_number().unwrap_or(0) as usize
}

/// Tells the core what it must do differently beside other threads.
fn expect_threads() {
    _ = exit::WITHHOLD.set(speculation::fail_if_in_job);
    _ = exhaustion::WAIT_FOR_ROOM.set(speculation::gains_room);
    _ = collector::IS_ALONE.set(is_alone);
    free_with::<Freeing>();
}

/// Sets the call `task(argument)` aside. It follows a `may_fork` that agreed.
///
/// The argument is one term for each input, and then the number of those, at its front, that other
/// calls use too.
#[inline(never)]
pub fn fork(task: Task, argument: Expr) -> Result<()> {
    static SET_UP: Once = Once::new();
    SET_UP.call_once(expect_threads);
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
        Call::Offered(job) => match job.withdraw() {
            Some(argument) => (argument, true),
            None => {
                let (value, feedback) = pool::join(job);
                place.note_offer(feedback);
                return Ok(value);
            }
        },
    };
    let value = task(argument)?;
    if was_offered && is_long && now.elapsed() < LONG / 4 {
        place.note_offer(Feedback { waste: Some(Duration::ZERO), has_large_result: false });
    }
    Ok(value)
}
