//! The limits of the running call, its count of steps, and why it must end, if it must.
//!
//! Each step takes one from a small allowance; all else is looked at only when that runs out.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::mem::{self, ManuallyDrop};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::memory_limit::Shortage;

/// How many steps may pass before a cancellation is noticed.
const STEPS_BETWEEN_POLLS: u64 = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) steps: Option<u64>,
    pub(crate) memory: Option<usize>,
    /// Set when the call is cancelled.
    pub(crate) token: Option<Arc<AtomicBool>>,
    /// Whether the limit on memory is that of a whole program.
    pub(crate) is_of_program: bool,
}

/// Why a call must end.
#[derive(Clone, Copy)]
pub(crate) enum Overrun {
    Steps(u64),
    /// The limit that a host has set, in bytes.
    Memory(usize),
    /// The memory of the system, or of a whole program.
    Shortage(Shortage),
    /// The stack of a target on which it cannot grow.
    Stack,
    Cancelled,
}

impl fmt::Display for Overrun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Overrun::Steps(steps) => write!(f, "the limit of {steps} steps is used up"),
            Overrun::Memory(bytes) => write!(f, "the memory limit of {bytes} bytes is used up"),
            Overrun::Shortage(shortage) => shortage.fmt(f),
            Overrun::Stack => f.write_str("the recursion is too deep for this target's stack"),
            Overrun::Cancelled => f.write_str("the call was cancelled"),
        }
    }
}

struct Meter {
    limits: Limits,
    /// The steps that have been made, and those in the allowance.
    granted: u64,
    /// The first stays, so that a native function cannot swallow it.
    overrun: Option<Overrun>,
    is_running: bool,
}

thread_local! {
    /// The steps that can be made with no further look.
    static ALLOWANCE: Cell<u64> = const { Cell::new(0) };
    /// It has no destructor, so that the host's own may still make calls as the thread ends.
    static METER: ManuallyDrop<RefCell<Meter>> =
        const { ManuallyDrop::new(RefCell::new(Meter::IDLE)) };
}

#[inline]
fn with_meter<T>(action: impl FnOnce(&mut Meter) -> T) -> T {
    METER.with(|meter| action(&mut meter.borrow_mut()))
}

impl Meter {
    const IDLE: Meter = Meter {
        limits: Limits { steps: None, memory: None, token: None, is_of_program: false },
        granted: 0,
        overrun: None,
        is_running: false,
    };

    fn poll(&mut self) -> Result<(), Overrun> {
        if self.limits.token.as_ref().is_some_and(|token| token.load(Ordering::Acquire)) {
            self.end(Overrun::Cancelled);
        }
        self.overrun.map_or(Ok(()), Err)
    }

    fn end(&mut self, overrun: Overrun) -> Overrun {
        self.granted -= ALLOWANCE.replace(0);
        *self.overrun.get_or_insert(overrun)
    }
}

/// Counts a step. If this is `false`, the allowance must be renewed first.
#[inline(always)]
pub fn take_step() -> bool {
    let (left, is_used_up) = ALLOWANCE.get().overflowing_sub(1);
    ALLOWANCE.set(left);
    !is_used_up
}

pub(crate) fn renew_allowance() -> Result<(), Overrun> {
    ALLOWANCE.set(0);
    with_meter(|meter| {
        let left = meter.limits.steps.unwrap_or(u64::MAX) - meter.granted;
        if left == 0 {
            meter.end(Overrun::Steps(meter.granted));
        }
        meter.poll()?;
        let most = if meter.limits.token.is_some() { STEPS_BETWEEN_POLLS } else { left };
        meter.granted += left.min(most);
        ALLOWANCE.set(left.min(most) - 1);
        Ok(())
    })
}

/// Makes the next step renew the allowance.
pub(super) fn end_allowance() {
    with_meter(|meter| meter.granted -= ALLOWANCE.replace(0));
}

/// Whether the call may go on. A standalone program has ended already if it may not.
pub(crate) fn poll() -> Result<(), Overrun> {
    if cfg!(refal_standalone) { Ok(()) } else { with_meter(Meter::poll) }
}

/// What has been found so far. Unlike `poll`, it does not look for a cancellation.
#[inline]
pub(crate) fn overrun() -> Option<Overrun> {
    with_meter(|meter| meter.overrun)
}

/// The call has taken more memory than it may, and ends at its next step.
pub(super) fn note_overdraft() -> Overrun {
    with_meter(|meter| {
        meter.end(match meter.limits.memory {
            Some(bytes) if !meter.limits.is_of_program => Overrun::Memory(bytes),
            Some(bytes) => Overrun::Shortage(Shortage::of_limit(bytes)),
            None => Overrun::Shortage(Shortage::of_system()),
        })
    })
}

/// The stack is used up. A native function cannot swallow that either.
pub(crate) fn note_overflow() -> Overrun {
    with_meter(|meter| if meter.is_running { meter.end(Overrun::Stack) } else { Overrun::Stack })
}

/// The system has no more memory. Says whether there is a call, which then ends at its next step.
pub(crate) fn note_exhaustion() -> bool {
    with_meter(|meter| {
        if meter.is_running {
            meter.end(Overrun::Shortage(Shortage::of_system()));
        }
        meter.is_running
    })
}

/// While it lives, its limits hold. It keeps the meter of the call that it interrupts.
pub(crate) struct Metering {
    meter: Meter,
    allowance: u64,
}

impl Metering {
    #[inline]
    pub(crate) fn start(limits: Limits) -> Metering {
        let started = Meter { limits, is_running: true, ..Meter::IDLE };
        let meter = with_meter(|meter| mem::replace(meter, started));
        Metering { meter, allowance: ALLOWANCE.replace(0) }
    }

    pub(crate) fn steps(&self) -> u64 {
        with_meter(|meter| meter.granted) - ALLOWANCE.get()
    }
}

impl Drop for Metering {
    #[inline]
    fn drop(&mut self) {
        with_meter(|meter| mem::swap(meter, &mut self.meter));
        ALLOWANCE.set(self.allowance);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_makes_as_many_steps_as_its_limit_and_the_outer_one_goes_on() {
        let step = || take_step() || renew_allowance().is_ok();
        let outer = Metering::start(Limits::default());
        assert!(step());
        let inner = Metering::start(Limits { steps: Some(3), ..Limits::default() });
        assert_eq!([(); 5].map(|()| step()), [true, true, true, false, false]);
        assert_eq!(overrun().unwrap().to_string(), "the limit of 3 steps is used up");
        drop(inner);
        assert!(step());
        assert_eq!(outer.steps(), 2);
    }
}
