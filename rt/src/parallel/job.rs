//! A forked call that has been offered to the pool, from then until its value is delivered.

use std::cell::RefCell;
use std::mem;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::places::{Feedback, LONG};
use crate::run::error::Error;
use crate::run::failure::Result;
use crate::run::steps::{add_steps, steps_of};
use crate::storage::threads::transfer::{SentArgument, SentResult};
use crate::storage::{Expr, share_free_buffers};
use crate::system::budget;

/// A pure function of the program.
pub(super) type Task = fn(Expr) -> Result<Expr>;

pub(super) struct Job {
    task: Task,
    /// How many of the inputs its owner goes on using.
    common: usize,
    parent: Option<Arc<Job>>,
    /// The number of its ancestors.
    depth: usize,
    state: Mutex<State>,
    ended: Condvar,
    /// Whether its owner has come to the join.
    is_awaited: AtomicBool,
    /// Whether it runs on buffers that another thread has too.
    shares_buffers: AtomicBool,
}

enum State {
    Offered(SentArgument),
    /// With the job that it waits for, if any.
    Running(Option<Wait>),
    Failed(Error),
    Done(Outcome),
    /// Its owner has the argument again, or has the value.
    Closed,
}

#[derive(Clone)]
pub(super) struct Wait {
    pub job: Arc<Job>,
    /// The memory that the one who waits has taken.
    pub bytes: i64,
}

struct Outcome {
    value: SentResult,
    steps: u64,
    /// The memory that it has taken, less what it has given back.
    bytes: i64,
    feedback: Feedback,
}

/// The memory of the jobs that are done, and have not been joined.
static RESULTS: AtomicU64 = AtomicU64::new(0);
/// The threads that are in a call, and do not wait.
static BUSY: AtomicUsize = AtomicUsize::new(1);

/// The jobs whose owners have neither the argument again nor the value.
static OUT: AtomicUsize = AtomicUsize::new(0);

thread_local! {
    static RUNNING: RefCell<Option<Arc<Job>>> = const { RefCell::new(None) };
}

pub(super) fn bytes_of_results() -> u64 {
    RESULTS.load(Ordering::Relaxed)
}

pub(super) fn is_any_out() -> bool {
    OUT.load(Ordering::Acquire) != 0
}

pub(super) fn busy_threads() -> usize {
    BUSY.load(Ordering::Relaxed)
}

/// Whether this thread's job shares buffers with another.
pub(super) fn shares_buffers() -> bool {
    running().is_some_and(|job| job.shares_buffers.load(Ordering::Relaxed))
}

/// `None` on the main thread.
pub(super) fn running() -> Option<Arc<Job>> {
    RUNNING.with_borrow(Clone::clone)
}

impl Job {
    pub(super) fn new(task: Task, common: usize, argument: SentArgument) -> Arc<Job> {
        let (parent, state) = (running(), Mutex::new(State::Offered(argument)));
        let depth = parent.as_ref().map_or(0, |parent| parent.depth + 1);
        OUT.fetch_add(1, Ordering::Relaxed);
        let (ended, is_awaited, shares_buffers) = Default::default();
        Arc::new(Job { task, common, parent, depth, state, ended, is_awaited, shares_buffers })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn is_offered(&self) -> bool {
        matches!(*self.state(), State::Offered(_))
    }

    pub(super) fn comes_from(&self, ancestor: &Job) -> bool {
        let mut line = std::iter::successors(Some(self), |job| job.parent.as_deref());
        line.find(|job| job.depth <= ancestor.depth).is_some_and(|job| std::ptr::eq(job, ancestor))
    }

    /// Moves on to `next`, and gives the argument, unless another thread has it.
    fn take_argument(&self, next: State) -> Option<SentArgument> {
        let mut state = self.state();
        match mem::replace(&mut *state, next) {
            State::Offered(argument) => return Some(argument),
            other => *state = other,
        }
        None
    }

    /// The argument, if its owner can still make the call.
    pub(super) fn withdraw(&self) -> Option<Expr> {
        let argument = self.take_argument(State::Closed)?;
        OUT.fetch_sub(1, Ordering::Release);
        Some(argument.take_back())
    }

    /// Makes the call, with at most `share` bytes while it is speculative.
    pub(super) fn run(self: &Arc<Job>, share: u64) {
        let Some(mut argument) = self.take_argument(State::Running(None)) else { return };
        let (outer, begun) = (RUNNING.replace(Some(self.clone())), Instant::now());
        BUSY.fetch_add(1, Ordering::Relaxed);
        let call = || {
            argument.copy_shared_parts(self.common, &|| !self.is_awaited.load(Ordering::Relaxed));
            self.shares_buffers.store(argument.shares_buffers(), Ordering::Relaxed);
            let started = Instant::now();
            let Ok(value) = argument.call(self.task);
            (value, started)
        };
        let (((value, started), steps), bytes) = budget::apart(share, || steps_of(call));
        RUNNING.set(outer);
        BUSY.fetch_sub(1, Ordering::Relaxed);
        share_free_buffers();
        let waste =
            Some(started - begun).filter(|copy| started.elapsed() < (2 * *copy).max(LONG / 4));
        let feedback = Feedback { waste, has_large_result: value.is_large() };
        RESULTS.fetch_add(bytes.max(0) as u64, Ordering::Relaxed);
        *self.state() = State::Done(Outcome { value, steps, bytes, feedback });
        self.ended.notify_all();
    }

    pub(super) fn fail(&self, error: Error) {
        *self.state() = State::Failed(error);
    }

    pub(super) fn failure(&self) -> Option<Error> {
        if let State::Failed(error) = &*self.state() { Some(error.clone()) } else { None }
    }

    pub(super) fn wait(&self) -> Option<Wait> {
        if let State::Running(wait) = &*self.state() { wait.clone() } else { None }
    }

    /// Whether it still has no value after a wait of at most `time`.
    pub(super) fn runs_after(&self, time: Duration) -> bool {
        let is_running = |state: &mut State| matches!(state, State::Running(_) | State::Failed(_));
        let waited = self.ended.wait_timeout_while(self.state(), time, is_running);
        is_running(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }

    /// The value of a job that could not be withdrawn. `wait` returns once it has ended.
    pub(super) fn join(self: Arc<Job>, wait: impl FnOnce(&Arc<Job>)) -> (Expr, Feedback) {
        self.is_awaited.store(true, Ordering::Relaxed);
        BUSY.fetch_sub(1, Ordering::Relaxed);
        share_free_buffers();
        let waiter = running();
        if let Some(own) = &waiter {
            *own.state() = State::Running(Some(Wait { job: self.clone(), bytes: budget::taken() }));
        }
        wait(&self);
        if let Some(own) = &waiter {
            *own.state() = State::Running(None);
        }
        BUSY.fetch_add(1, Ordering::Relaxed);
        let State::Done(outcome) = mem::replace(&mut *self.state(), State::Closed) else {
            unreachable!("a job is joined once");
        };
        RESULTS.fetch_sub(outcome.bytes.max(0) as u64, Ordering::Relaxed);
        add_steps(outcome.steps);
        budget::take_over(outcome.bytes);
        OUT.fetch_sub(1, Ordering::Release);
        (outcome.value.open(), outcome.feedback)
    }
}
