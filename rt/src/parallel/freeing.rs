//! Lets other threads free parts of a large value.

use std::sync::Arc;

use super::job::Job;
use super::{FORKS, pool};
use crate::storage::parcel::Parcel;
use crate::storage::stack::stack_low;
use crate::{Expr, Term};

/// The parts of one value that have been offered.
#[derive(Default)]
pub(crate) struct Freeing(Vec<Arc<Job>>);

impl Freeing {
    /// Asks for a `part` if a thread may be free to take it.
    pub(crate) fn offer(&mut self, part: impl FnOnce() -> Option<Expr>) {
        // A value may be dropped anywhere: also while a call is offered, or the context is in use.
        FORKS.with(|forks| {
            if let Ok(forks) = forks.try_borrow_mut()
                && pool::has_started()
                && !stack_low()
                && forks.offers.has_room()
                && forks.offers.may_tie()
                && let Some(part) = part()
                && let Some(part) = Parcel::new(&mut Expr::from([Term::Br(part)]), true)
            {
                self.0.push(forks.offers.make(|_| Ok(Expr::new()), 0, part));
            }
        });
    }

    /// Waits for them all, so that what follows has their memory, as in a sequential run.
    pub(crate) fn finish(self) {
        for job in self.0.into_iter().rev() {
            drop(job.withdraw().unwrap_or_else(|| job.join().0));
        }
    }
}
