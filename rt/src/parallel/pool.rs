//! The threads that make forked calls: a work-stealing pool of `rayon-core`.
//!
//! A thread that waits for a job only takes the jobs that this one has forked. Any other might
//! never end, and would then hold up a failure that comes before it. The main thread takes none,
//! so that it can always go on alone; a thread of the pool stands in for it.

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};
use std::{env, mem, thread};

use rayon_core::{ThreadPool, ThreadPoolBuilder, Yield};

use super::places::LONG;
use super::{Task, with_own_forks};
use crate::Expr;
use crate::program::{add_steps, steps_of};
use crate::storage::loan::{Lent, Loan, Parcel};
use crate::storage::{budget, depot, stack};

const MAX_THREADS: usize = 256;

struct Pool {
    threads: ThreadPool,
    /// Tells the stand-in what the main thread waits for.
    awaited: mpsc::Sender<Arc<Job>>,
}

pub(super) struct Job {
    task: Task,
    argument: Arc<Loan>,
    parent: Option<Arc<Job>>,
    /// The number of its ancestors.
    depth: usize,
    state: Mutex<State>,
    ended: Condvar,
}

enum State {
    Offered,
    /// A thread has been copying the argument since then.
    Begun(Instant),
    Withdrawn(Option<Instant>),
    Running,
    Done(Outcome),
    Delivered,
}

struct Outcome {
    value: Parcel,
    steps: u64,
    /// The memory that it has taken, less what it has given back.
    bytes: i64,
    /// The time of the copy, unless the call took far longer.
    waste: Option<Duration>,
}

/// A job in a queue. It may have been withdrawn since.
struct Ticket {
    job: Arc<Job>,
    _count: Arc<()>,
}

/// Counts the tickets of one job, or of the main thread, that are still in a queue.
#[derive(Default)]
pub(super) struct Offers(Arc<()>);

/// What a thread of the pool is doing.
#[derive(Default)]
struct Worker {
    running: Option<Arc<Job>>,
    awaited: Option<Arc<Job>>,
    /// The tickets that it has drawn and may not take.
    refused: Vec<Ticket>,
}

static POOL: OnceLock<Option<Pool>> = OnceLock::new();
static HAS_GIVEN_UP: AtomicBool = AtomicBool::new(false);

thread_local! {
    static WORKER: RefCell<Worker> = RefCell::default();
}

pub(super) fn has_given_up() -> bool {
    HAS_GIVEN_UP.load(Ordering::Relaxed)
}

fn is_in_pool() -> bool {
    rayon_core::current_thread_index().is_some()
}

/// On a thread of the pool, ends all parallel work and never returns.
pub(crate) fn give_up_if_in_pool() {
    while is_in_pool() {
        HAS_GIVEN_UP.store(true, Ordering::Relaxed);
        thread::park();
    }
}

/// `None` if there is one core, or the system has no threads to give.
fn pool() -> Option<&'static Pool> {
    let start = || {
        let chosen = env::var("REFAL_THREADS").ok().and_then(|count| count.parse().ok());
        let count = chosen.or_else(|| Some(thread::available_parallelism().ok()?.get()));
        let count = count.filter(|count| *count > 1)?.min(MAX_THREADS);
        // Together they may take half as much again as the main thread.
        let share = (budget::room() / 2 / count as u64).min(1 << 36) as usize;
        let builder = ThreadPoolBuilder::new().num_threads(count);
        let builder = builder.stack_size(stack::size_for(share)).start_handler(move |_| {
            stack::adopt(stack::size_for(share));
            budget::start(Some(share));
        });
        let (threads, (awaited, jobs)) = (builder.build().ok()?, mpsc::channel::<Arc<Job>>());
        threads.spawn(move || jobs.iter().for_each(|job| job.help()));
        Some(Pool { threads, awaited })
    };
    POOL.get_or_init(start).as_ref()
}

impl Offers {
    /// Tickets that pile up show that no thread is free.
    pub(super) fn has_room(&self) -> bool {
        let has_room =
            |pool: &Pool| Arc::strong_count(&self.0) <= pool.threads.current_num_threads() + 2;
        !has_given_up() && pool().is_some_and(has_room)
    }

    pub(super) fn make(&self, task: Task, argument: &mut Lent) -> Option<Arc<Job>> {
        let parent = WORKER.with_borrow(|worker| worker.running.clone());
        let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        let (state, ended) = (Mutex::new(State::Offered), Condvar::new());
        let job = Arc::new(Job { task, argument: argument.loan(), parent, depth, state, ended });
        Ticket { job: job.clone(), _count: self.0.clone() }.queue();
        Some(job)
    }
}

impl Ticket {
    fn queue(self) {
        pool().expect("an offer needs the pool").threads.spawn(move || self.draw());
    }

    fn draw(self) {
        if !matches!(*self.job.state(), State::Offered) || has_given_up() {
            return;
        }
        let awaited = WORKER.with_borrow(|worker| worker.awaited.clone());
        if awaited.is_some_and(|awaited| !self.job.comes_from(&awaited)) {
            return WORKER.with_borrow_mut(|worker| worker.refused.push(self));
        }
        requeue_refused();
        let Ticket { job, _count } = self;
        drop(_count);
        let outer = WORKER.replace(Worker { running: Some(job.clone()), ..Worker::default() });
        with_own_forks(|| job.run());
        WORKER.set(outer);
    }
}

fn requeue_refused() {
    let refused = WORKER.with_borrow_mut(|worker| mem::take(&mut worker.refused));
    refused.into_iter().for_each(Ticket::queue);
}

impl Job {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Moves on to `next`, unless the job has been withdrawn.
    fn advance(&self, next: State) -> bool {
        let mut state = self.state();
        let goes_on = !matches!(*state, State::Withdrawn(_));
        if goes_on {
            *state = next;
        }
        goes_on
    }

    fn comes_from(&self, ancestor: &Job) -> bool {
        let mut line = std::iter::successors(Some(self), |job| job.parent.as_deref());
        line.find(|job| job.depth <= ancestor.depth).is_some_and(|job| std::ptr::eq(job, ancestor))
    }

    fn run(&self) {
        let (begun, mut started) = (Instant::now(), None);
        if !self.advance(State::Begun(begun)) {
            return;
        }
        let may_start = || {
            started = Some(Instant::now());
            self.advance(State::Running)
        };
        let ((value, steps), bytes) =
            budget::apart(|| steps_of(|| self.argument.call(may_start, self.task)));
        depot::deposit();
        let (Some(value), Some(started)) = (value, started) else { return };
        let waste =
            Some(started - begun).filter(|copy| started.elapsed() < (2 * *copy).max(LONG / 4));
        self.advance(State::Done(Outcome { value, steps, bytes, waste }));
        self.ended.notify_all();
    }

    /// Whether its owner can still make the call. If so, no other thread will.
    pub(super) fn withdraw(&self) -> bool {
        let mut state = self.state();
        *state = State::Withdrawn(match *state {
            State::Offered => None,
            State::Begun(since) => Some(since),
            _ => return false,
        });
        true
    }

    pub(super) fn copying_since(&self) -> Option<Instant> {
        if let State::Withdrawn(since) = *self.state() { since } else { None }
    }

    /// Whether it is still running after a wait of at most `time`.
    fn runs_after(&self, time: Duration) -> bool {
        let is_running = |state: &mut State| matches!(state, State::Running);
        let waited = self.ended.wait_timeout_while(self.state(), time, is_running);
        is_running(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    /// Takes the jobs that this one forks, until it has ended.
    fn help(self: &Arc<Job>) {
        let outer = WORKER.with_borrow_mut(|worker| worker.awaited.replace(self.clone()));
        let mut pause = Duration::ZERO;
        while self.runs_after(pause) {
            if has_given_up() {
                give_up_if_in_pool();
            }
            pause = if rayon_core::yield_now() == Some(Yield::Executed) {
                Duration::ZERO
            } else {
                requeue_refused();
                (2 * pause).clamp(LONG / 8, 2 * LONG)
            };
        }
        requeue_refused();
        WORKER.with_borrow_mut(|worker| worker.awaited = outer);
    }

    /// The value of a job that could not be withdrawn, and the time that it wasted. `None` if
    /// the pool has given up: only then is `argument` still needed.
    pub(super) fn wait(self: Arc<Job>, argument: &mut Expr) -> Option<(Expr, Option<Duration>)> {
        if is_in_pool() {
            drop(mem::take(argument));
            depot::deposit();
            self.help();
        } else {
            depot::deposit();
            _ = pool()?.awaited.send(self.clone());
            while self.runs_after(16 * LONG) && !has_given_up() {}
        }
        let State::Done(outcome) = mem::replace(&mut *self.state(), State::Delivered) else {
            return None;
        };
        add_steps(outcome.steps);
        budget::take_over(outcome.bytes);
        Some((outcome.value.open(), outcome.waste))
    }
}
