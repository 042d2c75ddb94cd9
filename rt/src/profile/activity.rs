//! What the running function is busy with, as paper 002's profiler divides it.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

/// The number of each is its column in the profile's file.
#[derive(Clone, Copy)]
pub enum Activity {
    /// Matching without a search, and building results.
    Linear,
    Builtin,
    /// Lengthening an open variable, with the tests at each length.
    Search,
    /// Comparing the values of a repeated variable.
    Repeat,
}

pub(super) const COUNT: usize = 4;

/// Only the program's thread writes it.
static ACTIVITY: AtomicU8 = AtomicU8::new(Activity::Linear as u8);

/// The activity that another has interrupted.
#[derive(Clone, Copy)]
pub struct Earlier(u8);

impl Activity {
    #[inline(always)]
    pub fn begin(self) -> Earlier {
        let earlier = Earlier(ACTIVITY.load(Relaxed));
        ACTIVITY.store(self as u8, Relaxed);
        earlier
    }
}

impl Earlier {
    /// Goes back to it, once `value` has been computed.
    #[inline(always)]
    pub fn after<T>(self, value: T) -> T {
        ACTIVITY.store(self.0, Relaxed);
        value
    }
}

pub(super) fn current() -> usize {
    ACTIVITY.load(Relaxed).into()
}
