//! Ends a call that has run too long, has taken too much memory, or is no longer wanted.
//!
//! Library code calls `count_step` in every function and at every turn of a loop. That takes one
//! from a small allowance; all else is looked at only when the allowance runs out.

use std::cell::{Cell, RefCell};
use std::mem::{self, ManuallyDrop};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::failure::{Result, stop};
use crate::memory::Shortage;
use crate::program::Site;
use crate::storage::{budget, stack};
use crate::{Error, ErrorKind};

/// How many steps may pass before a cancellation is noticed.
const STEPS_BETWEEN_POLLS: u64 = 32;

/// Lets any thread cancel the calls that were [given](crate::Context::cancel_on) this token.
///
/// Clones are the same token. Once cancelled, it stays so.
///
/// ```
/// use refal_rt::{CancelToken, Context};
///
/// let token = CancelToken::new();
/// let mut context = Context::new();
/// context.cancel_on(&token);
///
/// let for_watchdog = token.clone();
/// std::thread::spawn(move || for_watchdog.cancel()).join().unwrap();
/// assert!(token.is_cancelled());
/// ```
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that has not been cancelled.
    pub fn new() -> CancelToken {
        CancelToken::default()
    }

    /// Makes running and later calls end with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Release);
    }

    /// Whether [`cancel`](CancelToken::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Acquire)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) steps: Option<u64>,
    pub(crate) memory: Option<usize>,
    pub(crate) token: Option<CancelToken>,
    /// Whether the limit on memory is that of a whole program.
    pub(crate) is_of_program: bool,
}

/// The account of the running call.
struct Meter {
    limits: Limits,
    /// The steps that have been made, and those in the allowance.
    granted: u64,
    /// Why the call must end. It stays, so that a native function cannot swallow it.
    verdict: Option<ErrorKind>,
    /// Whether the memory that has run out is the system's, and not that of the limit.
    is_exhausted: bool,
    is_running: bool,
}

thread_local! {
    /// The steps that can be made with no further look.
    static ALLOWANCE: Cell<u64> = const { Cell::new(0) };
    /// It has no destructor, so that the host's own may still make calls as the thread ends.
    static METER: ManuallyDrop<RefCell<Meter>> =
        const { ManuallyDrop::new(RefCell::new(Meter::IDLE)) };
    static CATCHER: Cell<Catcher> = const { Cell::new(Catcher::Absent) };
}

/// Where the nearest frame is that makes an error of a `Refusal`.
#[derive(Clone, Copy, PartialEq)]
enum Catcher {
    Absent,
    /// Beyond the host's code, which is unwound only if there is no other way.
    Far,
    /// Only Refal code and the runtime lie between.
    Near,
}

fn with_meter<T>(action: impl FnOnce(&mut Meter) -> T) -> T {
    METER.with(|meter| action(&mut meter.borrow_mut()))
}

impl Meter {
    const IDLE: Meter = Meter {
        limits: Limits { steps: None, memory: None, token: None, is_of_program: false },
        granted: 0,
        verdict: None,
        is_exhausted: false,
        is_running: false,
    };

    fn error(&mut self, place: Option<(&str, Site)>) -> Option<Error> {
        if self.limits.token.as_ref().is_some_and(CancelToken::is_cancelled) {
            self.end(ErrorKind::Cancelled);
        }
        let kind = self.verdict?;
        let cause = match (kind, self.limits.steps, self.limits.memory) {
            (ErrorKind::StepLimit, Some(steps), _) => {
                format!("the limit of {steps} steps is used up")
            }
            (ErrorKind::MemoryLimit, ..) if self.is_exhausted => {
                return Some(Shortage::of_system().into());
            }
            (ErrorKind::MemoryLimit, _, Some(bytes)) if self.limits.is_of_program => {
                return Some(Shortage::of_limit(bytes).into());
            }
            (ErrorKind::MemoryLimit, _, Some(bytes)) => {
                format!("the memory limit of {bytes} bytes is used up")
            }
            _ => "the call was cancelled".into(),
        };
        let error = match place {
            Some((function, at)) => Error::call(function, &cause, None, at),
            None => Error::other(cause),
        };
        Some(error.of_kind(kind))
    }

    fn end(&mut self, kind: ErrorKind) {
        self.granted -= ALLOWANCE.replace(0);
        self.verdict.get_or_insert(kind);
    }
}

/// Counts one call of `function`, or one turn of its loop.
#[inline(always)]
pub fn count_step(function: &str, at: Site) -> Result<()> {
    let (left, is_used_up) = ALLOWANCE.get().overflowing_sub(1);
    ALLOWANCE.set(left);
    if is_used_up { renew(function, at) } else { Ok(()) }
}

#[cold]
#[inline(never)]
fn renew(function: &str, at: Site) -> Result<()> {
    ALLOWANCE.set(0);
    let error = with_meter(|meter| {
        let left = meter.limits.steps.unwrap_or(u64::MAX) - meter.granted;
        if left == 0 {
            meter.end(ErrorKind::StepLimit);
        }
        meter.error(Some((function, at))).or_else(|| {
            let most = if meter.limits.token.is_some() { STEPS_BETWEEN_POLLS } else { left };
            meter.granted += left.min(most);
            ALLOWANCE.set(left.min(most) - 1);
            None
        })
    });
    error.map_or(Ok(()), |error| Err(stop(error)))
}

/// Counts the memory of terms that wait for a call which never returns, and so are not built.
#[inline]
pub fn leave_pending(terms: usize) {
    budget::request(
        terms.min(crate::storage::MAX_CAPACITY).saturating_mul(size_of::<crate::Term>()),
    );
}

/// Whether the call may go on. It is asked around whatever takes long without a step.
pub(crate) fn poll(place: Option<(&str, Site)>) -> Result<(), Error> {
    if cfg!(refal_standalone) {
        return Ok(());
    }
    with_meter(|meter| meter.error(place)).map_or(Ok(()), Err)
}

#[cold]
#[inline(never)]
pub(crate) fn note_overdraft() {
    #[cfg(refal_parallel)]
    if crate::parallel::gains_room() {
        return;
    }
    with_meter(|meter| meter.end(ErrorKind::MemoryLimit));
    // The output cannot be flushed in the middle of a change to the context, which asks again.
    if cfg!(refal_standalone) && crate::context::phase().is_some() {
        with_meter(|meter| meter.error(None)).map(stop);
    }
}

/// The system has no more memory. Says whether there is a call, which then ends at its next step.
pub(crate) fn note_exhaustion() -> bool {
    with_meter(|meter| {
        if meter.is_running {
            meter.is_exhausted |= meter.verdict.is_none();
            meter.end(ErrorKind::MemoryLimit);
        }
        meter.is_running
    })
}

/// What unwinds from a refused allocation, since allocating has no way to return an error.
struct Refusal;

#[cold]
#[inline(never)]
pub(crate) fn refuse_memory() {
    note_overdraft();
    if CATCHER.get() == Catcher::Near && !std::thread::panicking() {
        unwind_if_caught();
    }
}

pub(crate) fn unwind_if_caught() {
    if cfg!(panic = "unwind") && CATCHER.get() != Catcher::Absent {
        panic::resume_unwind(Box::new(Refusal));
    }
}

#[inline]
fn with_catcher<T>(catcher: Catcher, body: impl FnOnce() -> T) -> T {
    struct Restore(Catcher);

    impl Drop for Restore {
        fn drop(&mut self) {
            CATCHER.set(self.0);
        }
    }

    let _restore = Restore(CATCHER.replace(catcher));
    body()
}

#[inline]
fn catch<T>(catcher: Catcher, body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    panic::catch_unwind(AssertUnwindSafe(|| with_catcher(catcher, body))).unwrap_or_else(refused)
}

#[cold]
fn refused<T>(payload: Box<dyn std::any::Any + Send>) -> Result<T, Error> {
    if !payload.is::<Refusal>() {
        panic::resume_unwind(payload);
    }
    note_exhaustion();
    poll(None)?;
    Err(Shortage::of_system().into())
}

/// Runs Refal code. If it has overrun its memory it has no result, even though it came to an end.
pub(crate) fn catch_refusal<T>(body: impl FnOnce() -> Result<T>) -> Result<T, Error> {
    let value = catch(Catcher::Near, || Ok(body()?))?;
    if with_meter(|meter| meter.verdict.is_some()) {
        poll(None)?;
    }
    Ok(value)
}

/// Runs what lies around a call, such as a conversion. Memory that cannot be had is an error there.
pub(crate) fn catch_exhaustion<T>(body: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch(Catcher::Far, body)
}

/// Runs the host's code, with its stack. A limit does not unwind it, but waits until it returns.
pub(crate) fn shielded<T>(body: impl FnOnce() -> T) -> T {
    let catcher = if CATCHER.get() == Catcher::Absent { Catcher::Absent } else { Catcher::Far };
    stack::with_room(|| with_catcher(catcher, body))
}

/// While it lives, its limits hold. It keeps the account of the call that it interrupts.
pub(crate) struct Metering {
    meter: Meter,
    allowance: u64,
    room: budget::Room,
}

impl Metering {
    pub(crate) fn start(limits: Limits) -> Metering {
        #[cfg(not(refal_standalone))]
        crate::storage::surplus::note_call();
        let room = budget::start(limits.memory);
        let meter = with_meter(|meter| {
            mem::replace(meter, Meter { limits, is_running: true, ..Meter::IDLE })
        });
        Metering { meter, allowance: ALLOWANCE.replace(0), room }
    }

    pub(crate) fn steps(&self) -> u64 {
        with_meter(|meter| meter.granted) - ALLOWANCE.get()
    }
}

impl Drop for Metering {
    fn drop(&mut self) {
        budget::restore(&self.room);
        with_meter(|meter| mem::swap(meter, &mut self.meter));
        ALLOWANCE.set(self.allowance);
    }
}
