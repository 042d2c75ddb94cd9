//! What a thread has learnt of each place in the program that can fork.
//!
//! The size of a call is judged by the time of the calls before it. Where that was short, the
//! place closes at this depth of the stack and below it, so the leaves of a recursion run as they
//! do in a sequential build. It opens again after a long call, and now and then for a try.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::Symbol;
use crate::storage::budget;
use crate::storage::stack::position;

/// Calls that take this long are worth another thread.
pub(super) const LONG: Duration = Duration::from_micros(400);
/// What a fork costs, and then a nanosecond for each term that is copied.
const FORK: Duration = Duration::from_nanos(100);
/// Further places share these records.
const PLACES: usize = 256;
/// After so many forks with no long call, each closes twice as much of the stack as the last.
const FREE_FORKS: u32 = 24;
/// The passes between two tries, at first and at most.
const FIRST_PAUSE: u32 = 1 << 6;
const LONGEST_PAUSE: u32 = 1 << 18;

struct Record {
    /// It is closed at this address of the stack, and deeper.
    floor: Cell<usize>,
    /// The passes until the next try, and what they started from.
    left: Cell<u32>,
    pause: Cell<u32>,
    /// The forks since the last long call or try.
    forks: Cell<u32>,
    was_short: Cell<bool>,
    /// The offers in a row that have not paid, and until when there are none for that.
    losses: Cell<u8>,
    resting_until: Cell<Option<Instant>>,
}

/// A place, as it was passed at one depth of the stack.
#[derive(Clone, Copy)]
pub(super) struct Place {
    index: usize,
    position: usize,
}

thread_local! {
    static RECORDS: [Record; PLACES] = const { [const { Record::new() }; PLACES] };
    static LATEST: Cell<Option<(Place, u64)>> = const { Cell::new(None) };
}

impl Record {
    const fn new() -> Record {
        Record {
            floor: Cell::new(0),
            left: Cell::new(0),
            pause: Cell::new(0),
            forks: Cell::new(0),
            was_short: Cell::new(false),
            losses: Cell::new(0),
            resting_until: Cell::new(None),
        }
    }

    fn open(&self) {
        self.floor.set(0);
        self.forks.set(0);
    }

    fn close_at(&self, position: usize) {
        self.floor.set(self.floor.get().max(position));
    }

    fn pause_for(&self, passes: u32) {
        self.pause.set(passes);
        self.left.set(passes);
    }
}

/// 1 if the place with this number is to fork now, and otherwise 0.
#[inline(always)]
pub fn may_fork(number: usize) -> Symbol {
    let place = Place { index: number % PLACES, position: position() };
    let is_open = place.with(|record| {
        let (left, is_due) = record.left.get().overflowing_sub(1);
        record.left.set(left);
        is_due || place.position > record.floor.get()
    });
    if is_open {
        place.begin();
    }
    Symbol::number(is_open.into())
}

/// The place that `may_fork` last agreed to, and about what the fork has cost since. A clock would
/// also count what is dropped meanwhile, which the sequential code drops too.
pub(super) fn latest() -> (Place, Duration) {
    let (place, slots) = LATEST.get().expect("each fork follows its test");
    (place, FORK + Duration::from_nanos(budget::large_slots().wrapping_sub(slots)))
}

/// Forgets the depths, which say nothing of a new job.
pub(super) fn open_all() {
    RECORDS.with(|records| {
        for record in records {
            record.open();
            record.was_short.set(false);
        }
    });
}

impl Place {
    #[inline(always)]
    fn with<T>(self, action: impl FnOnce(&Record) -> T) -> T {
        RECORDS.with(|records| action(&records[self.index]))
    }

    #[cold]
    #[inline(never)]
    fn begin(self) {
        self.with(|record| {
            if record.left.get() == u32::MAX {
                record.open();
                record.pause_for(record.pause.get().clamp(FIRST_PAUSE / 2, LONGEST_PAUSE / 2) * 2);
            }
            let forks = record.forks.replace(record.forks.get() + 1);
            if let Some(excess) = forks.checked_sub(FREE_FORKS) {
                record.close_at(self.position.saturating_add(1 << excess.min(30)));
            }
        });
        LATEST.set(Some((self, budget::large_slots())));
    }

    pub(super) fn was_long(self) -> bool {
        self.with(|record| !record.was_short.get())
    }

    /// Takes the time from a fork to its join, and the cost of the fork. Says whether it was long.
    pub(super) fn note_wait(self, wait: Duration, cost: Duration) -> bool {
        let is_long = wait >= LONG.max(16 * cost);
        self.with(|record| {
            record.was_short.set(!is_long);
            if is_long {
                record.open();
            } else {
                record.close_at(self.position);
                // A pass takes a nanosecond at least, so tries cost a small share of the time.
                let passes = u32::try_from(16 * cost.as_nanos()).unwrap_or(u32::MAX - 1);
                record.left.set(record.left.get().max(passes));
            }
        });
        is_long
    }

    pub(super) fn is_resting(self, now: Instant) -> bool {
        self.with(|record| record.resting_until.get().is_some_and(|end| now < end))
    }

    /// Takes the time that an offer has cost in vain, if it has not paid. Offers then rest for
    /// much longer than that.
    pub(super) fn note_offer(self, waste: Option<Duration>) {
        self.with(|record| {
            let losses = waste.map_or(0, |_| (record.losses.get() + 1).min(5));
            record.losses.set(losses);
            let rest = waste.map(|waste| waste.max(LONG / 8) * (2 << losses));
            record.resting_until.set(rest.map(|rest| Instant::now() + rest));
        });
    }
}
