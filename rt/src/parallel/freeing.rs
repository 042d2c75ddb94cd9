//! Lets other threads free parts of a large value.

use std::sync::Arc;
use std::time::Instant;

use super::job::Job;
use super::pending::FORKS;
use super::places::{VERY_LONG, are_calls_very_long};
use super::pool;
use crate::storage::threads::freeing::Helpers;
use crate::storage::threads::transfer::SentArgument;
use crate::storage::{Expr, Term};
use crate::system::stack::stack_low;

/// The parts of one value that have been offered.
pub(crate) struct Freeing {
    since: Instant,
    jobs: Vec<Arc<Job>>,
}

impl Helpers for Freeing {
    fn start() -> Freeing {
        Freeing { since: Instant::now(), jobs: Vec::new() }
    }

    fn offer(&mut self, part: impl FnOnce() -> Option<Expr>) {
        let now = Instant::now();
        let pays = now - self.since >= 2 * VERY_LONG || are_calls_very_long(now);
        // A value may be dropped anywhere: also while a call is offered, or the context is in use.
        FORKS.with(|forks| {
            if let Ok(forks) = forks.try_borrow_mut()
                && pool::has_started()
                && !stack_low()
                && forks.offers.has_room()
                && forks.offers.may_share(pays)
                && let Some(part) = part()
                && let Some(part) = SentArgument::new(&mut Expr::from([Term::Br(part)]), true)
            {
                self.jobs.push(forks.offers.make(|_| Ok(Expr::new()), 0, part));
            }
        });
    }

    fn finish(self) {
        for job in self.jobs.into_iter().rev() {
            drop(job.withdraw().unwrap_or_else(|| pool::join(job).0));
        }
    }
}
