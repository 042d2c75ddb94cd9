//! What a thread has learnt of each place in the program that can fork.
//!
//! The size of a call is judged by the time of the calls before it. Where that was short, the
//! place closes at this depth of the stack and below it, so the leaves of a recursion run as they
//! do in a sequential build. It opens again after a long call, and now and then for a try.

use std::cell::Cell;
use std::time::{Duration, Instant};

use crate::storage::Symbol;
use crate::system::budget;
use crate::system::stack::position;

/// Calls that take this long are worth another thread.
pub(super) const LONG: Duration = Duration::from_micros(400);
/// A pass over a value that fits in a core's cache is slower on two, which must pass it to and fro.
/// So a large argument or result crosses only where calls take this long...
pub(super) const VERY_LONG: Duration = Duration::from_millis(4);
/// ...or this long from one pass of the place to the next.
const HEAVY: Duration = Duration::from_nanos(300);
/// What a fork costs, and then a nanosecond for each term that is copied.
const FORK: Duration = Duration::from_nanos(100);
/// Further places share these records.
const PLACES: usize = 256;
/// After so many forks with no long call, each closes twice as much of the stack as the last.
const FREE_FORKS: u32 = 24;
/// The passes between two tries, at first and at most.
const FIRST_PAUSE: u64 = 1 << 6;
const LONGEST_PAUSE: u64 = 1 << 18;

struct Record {
    /// It is closed at this address of the stack, and deeper.
    floor: Cell<usize>,
    /// How often it has been passed, the count for its next try, and the passes between two.
    passes: Cell<u64>,
    next_try: Cell<u64>,
    pause: Cell<u64>,
    /// The forks since the last long call or try.
    forks: Cell<u32>,
    was_short: Cell<bool>,
    /// Whether its last long call was not `HEAVY`.
    was_light: Cell<bool>,
    had_large_result: Cell<bool>,
    /// The offers in a row that have not paid, and until when there are none for that.
    losses: Cell<u8>,
    back_off_until: Cell<Option<Instant>>,
}

/// What an offer has shown.
pub(super) struct Feedback {
    /// The time that it has cost in vain, if it has not paid.
    pub waste: Option<Duration>,
    pub has_large_result: bool,
}

/// A place, as it was passed at one depth of the stack.
#[derive(Clone, Copy)]
pub(super) struct Place {
    index: usize,
    position: usize,
    pass: u64,
    /// The thread's `OFFERS_ENDED` until then.
    offers_ended: u64,
}

thread_local! {
    static RECORDS: [Record; PLACES] = const { [const { Record::new() }; PLACES] };
    /// How many offers have ended. Their passes may have been made by other threads.
    static OFFERS_ENDED: Cell<u64> = const { Cell::new(0) };
    static VERY_LONG_UNTIL: Cell<Option<Instant>> = const { Cell::new(None) };
    static LATEST: Cell<Option<(Place, u64)>> = const { Cell::new(None) };
}

impl Record {
    const fn new() -> Record {
        Record {
            floor: Cell::new(0),
            passes: Cell::new(0),
            next_try: Cell::new(0),
            pause: Cell::new(0),
            forks: Cell::new(0),
            was_short: Cell::new(false),
            was_light: Cell::new(false),
            had_large_result: Cell::new(false),
            losses: Cell::new(0),
            back_off_until: Cell::new(None),
        }
    }

    fn open(&self) {
        self.floor.set(0);
        self.forks.set(0);
    }

    fn close_at(&self, position: usize) {
        self.floor.set(self.floor.get().max(position));
    }

    fn is_due(&self) -> bool {
        self.passes.get() > self.next_try.get()
    }
}

/// 1 if the place with this number is to fork now, and otherwise 0.
#[inline(always)]
pub fn may_fork(number: usize) -> Symbol {
    let (index, position) = (number % PLACES, position());
    let is_open = RECORDS.with(|records| {
        let record = &records[index];
        record.passes.update(|passes| passes + 1);
        record.is_due() || position > record.floor.get()
    });
    if is_open {
        Place::begin(index, position);
    }
    Symbol::number(is_open.into())
}

/// The place that `may_fork` last agreed to, and about what the fork has cost since. A clock would
/// also count what is dropped meanwhile, which the sequential code drops too.
pub(super) fn latest() -> (Place, Duration) {
    let (place, slots) = LATEST.get().expect("each fork follows its test");
    (place, FORK + Duration::from_nanos(budget::large_slots().wrapping_sub(slots)))
}

/// Whether the thread has lately waited for such a call.
pub(super) fn are_calls_very_long(now: Instant) -> bool {
    VERY_LONG_UNTIL.get() > Some(now)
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
    fn begin(index: usize, position: usize) {
        let pass = RECORDS.with(|records| records[index].passes.get());
        let place = Place { index, position, pass, offers_ended: OFFERS_ENDED.get() };
        place.with(|record| {
            if record.is_due() {
                record.open();
                record.pause.update(|pause| (2 * pause).clamp(FIRST_PAUSE, LONGEST_PAUSE));
                record.next_try.set(pass + record.pause.get());
            }
            let forks = record.forks.replace(record.forks.get() + 1);
            if let Some(excess) = forks.checked_sub(FREE_FORKS) {
                record.close_at(position.saturating_add(1 << excess.min(30)));
            }
        });
        LATEST.set(Some((place, budget::large_slots())));
    }

    pub(super) fn was_long(self) -> bool {
        self.with(|record| !record.was_short.get())
    }

    pub(super) fn had_large_result(self) -> bool {
        self.with(|record| record.had_large_result.get())
    }

    /// Whether it pays to take a large value to another core.
    pub(super) fn is_worth_large_values(self, now: Instant) -> bool {
        !self.with(|record| record.was_light.get()) || are_calls_very_long(now)
    }

    /// Takes the time from a fork to its join, and the cost of the fork. Says whether it was long.
    pub(super) fn note_wait(self, wait: Duration, cost: Duration) -> bool {
        let is_long = wait >= LONG.max(16 * cost);
        self.with(|record| {
            record.was_short.set(!is_long);
            if is_long {
                record.open();
                let passes = u128::from(record.passes.get() - self.pass);
                if self.offers_ended == OFFERS_ENDED.get() {
                    record.was_light.set(wait.as_nanos() < HEAVY.as_nanos() * passes);
                }
                let until = (wait >= VERY_LONG).then(|| Instant::now() + 4 * wait);
                VERY_LONG_UNTIL.set(VERY_LONG_UNTIL.get().max(until));
            } else {
                record.close_at(self.position);
                // A pass takes a nanosecond at least, so tries cost a small share of the time.
                let earliest = record.passes.get() + 16 * cost.as_nanos() as u64;
                record.next_try.update(|pass| pass.max(earliest));
            }
        });
        is_long
    }

    pub(super) fn is_backing_off(self, now: Instant) -> bool {
        self.with(|record| record.back_off_until.get().is_some_and(|end| now < end))
    }

    /// After an offer that has not paid, offers back off for much longer than it has wasted.
    pub(super) fn note_offer(self, Feedback { waste, has_large_result }: Feedback) {
        OFFERS_ENDED.set(OFFERS_ENDED.get() + 1);
        self.with(|record| {
            record.had_large_result.set(has_large_result);
            let losses = waste.map_or(0, |_| (record.losses.get() + 1).min(5));
            record.losses.set(losses);
            let pause = waste.map(|waste| waste.max(LONG / 8) * (2 << losses));
            record.back_off_until.set(pause.map(|pause| Instant::now() + pause));
        });
    }
}
