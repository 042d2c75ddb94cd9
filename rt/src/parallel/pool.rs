//! The threads that make forked calls: a work-stealing pool of `rayon-core`.
//!
//! A thread that waits for a job only takes the jobs that this one has forked. Any other might
//! never end, and would then hold up a failure that comes before it. The main thread takes none,
//! so that it is always free to report one; a thread of the pool stands in for it.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;
use std::{env, io, mem, thread};

use rayon_core::{ThreadPool, ThreadPoolBuilder, Yield};

use super::job::{self, Job, Task};
use super::pending::{Offers, with_own_forks};
use super::places::{Feedback, LONG};
use super::speculation;
use crate::run::context;
use crate::run::exit::abort;
use crate::storage::Expr;
use crate::storage::threads::transfer::{SentArgument, are_tasks_trusted};
use crate::system::address_space::address_limit;
use crate::system::meter::Metering;
use crate::system::{budget, stack};

const MAX_THREADS: usize = 256;
/// Under `ulimit` there is at most one thread for so many bytes, as each takes some when it is idle.
const SPACE_FOR_A_THREAD: usize = 32 << 20;

struct Pool {
    threads: ThreadPool,
    /// Tells the stand-in what the main thread waits for.
    awaited: mpsc::Sender<Arc<Job>>,
    /// The bytes that each thread may take for calls that are made ahead.
    share: u64,
}

/// A job in a queue. It may have been withdrawn since.
struct QueuedJob {
    job: Arc<Job>,
    _count: Arc<()>,
}

/// What a thread of the pool is waiting for.
#[derive(Default)]
struct Waiting {
    awaited: Option<Arc<Job>>,
    /// The queued jobs that it has drawn and may not take.
    refused: Vec<QueuedJob>,
}

static POOL: OnceLock<Option<Pool>> = OnceLock::new();

thread_local! {
    static WAITING: RefCell<Waiting> = RefCell::default();
}

/// `None` if there is one core, the tasks are not trusted, or the system has no threads to give.
fn pool() -> Option<&'static Pool> {
    let start = || {
        let chosen = env::var("REFAL_THREADS").ok().and_then(|count| count.parse().ok());
        let count = chosen.or_else(|| Some(thread::available_parallelism().ok()?.get()));
        let count = count.filter(|_| are_tasks_trusted())?.min(MAX_THREADS);
        let count = count.min(address_limit().map_or(count, |bytes| bytes / SPACE_FOR_A_THREAD));
        let count = Some(count).filter(|count| *count > 1)?;
        // With the results that wait, they may take a quarter as much again as the main thread.
        let share = budget::room() / 4 / (count as u64 + 1);
        // Any call may cease to be speculative, and then go as deep as on the main thread.
        let (size, limits) = (stack::size(), context::with(|run| run.limits.clone()));
        let builder = ThreadPoolBuilder::new().num_threads(count).start_handler(move |_| {
            mem::forget(Metering::start(limits.clone()));
            budget::start(usize::try_from(share).ok());
            // Its first use allocates, which the end of a job that is out of memory must not.
            context::phase();
        });
        let builder = builder.spawn_handler(|thread| {
            let has_started = stack::start_thread(size, Box::new(|| thread.run()));
            if has_started { Ok(()) } else { Err(io::ErrorKind::OutOfMemory.into()) }
        });
        let (threads, (awaited, jobs)) = (builder.build().ok()?, mpsc::channel::<Arc<Job>>());
        threads.spawn(move || jobs.iter().for_each(|job| help(&job)));
        Some(Pool { threads, awaited, share })
    };
    POOL.get_or_init(start).as_ref()
}

pub(super) fn has_started() -> bool {
    POOL.get().is_some()
}

fn started() -> &'static Pool {
    pool().expect("a job needs the pool")
}

impl Offers {
    /// Queued jobs that pile up show that no thread is free.
    pub(super) fn has_room(&self) -> bool {
        pool().is_some_and(|pool| {
            Arc::strong_count(&self.0) <= pool.threads.current_num_threads() + 2
                && job::bytes_of_results() <= pool.share
        })
    }

    /// Shared buffers slow all threads, so none are shared for a job that would lie in a queue.
    pub(super) fn may_share(&self, is_worth_it: bool) -> bool {
        let wanted = job::busy_threads() + Arc::strong_count(&self.0);
        job::shares_buffers() || (is_worth_it && wanted <= started().threads.current_num_threads())
    }

    pub(super) fn make(&self, task: Task, common: usize, argument: SentArgument) -> Arc<Job> {
        let job = Job::new(task, common, argument);
        QueuedJob { job: job.clone(), _count: self.0.clone() }.queue();
        job
    }
}

impl QueuedJob {
    fn queue(self) {
        started().threads.spawn(move || self.draw());
    }

    fn draw(self) {
        if !self.job.is_offered() {
            return;
        }
        let awaited = WAITING.with_borrow(|waiting| waiting.awaited.clone());
        if awaited.is_some_and(|awaited| !self.job.comes_from(&awaited)) {
            return WAITING.with_borrow_mut(|waiting| waiting.refused.push(self));
        }
        requeue_refused();
        let QueuedJob { job, _count } = self;
        drop(_count);
        let outer = WAITING.take();
        with_own_forks(|| job.run(started().share));
        WAITING.set(outer);
    }
}

fn requeue_refused() {
    let refused = WAITING.with_borrow_mut(|waiting| mem::take(&mut waiting.refused));
    refused.into_iter().for_each(QueuedJob::queue);
}

/// Takes the jobs that `job` forks, until it has ended.
fn help(job: &Arc<Job>) {
    let outer = WAITING.with_borrow_mut(|waiting| waiting.awaited.replace(job.clone()));
    let mut pause = Duration::ZERO;
    while job.runs_after(pause) {
        pause = if rayon_core::yield_now() == Some(Yield::Executed) {
            Duration::ZERO
        } else {
            requeue_refused();
            (2 * pause).clamp(LONG / 8, 2 * LONG)
        };
    }
    requeue_refused();
    WAITING.with_borrow_mut(|waiting| waiting.awaited = outer);
}

/// The value of a job that could not be withdrawn.
pub(super) fn join(job: Arc<Job>) -> (Expr, Feedback) {
    job.join(|job| {
        if job::running().is_some() {
            return help(job);
        }
        // The stand-in helps in the place of the main thread.
        _ = started().awaited.send(job.clone());
        speculation::await_on_main(job, || {
            while job.runs_after(16 * LONG) {
                if let Some(error) =
                    speculation::non_speculative().and_then(|(job, _)| job.failure())
                {
                    abort(error);
                }
            }
        });
    })
}
