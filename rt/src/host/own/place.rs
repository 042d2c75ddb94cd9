//! Where a failure is reported.

use crate::run::error::Error;
use crate::run::failure::{Result, Stop, stop};
use crate::run::site::{Module, Site};
use crate::run::steps::count_step;

/// A line in a function.
#[derive(Clone, Copy)]
pub struct At {
    pub(super) function: &'static str,
    pub(super) site: Site,
}

impl At {
    #[inline(always)]
    pub const fn new(module: &'static Module, function: &'static str, line: u32) -> At {
        At { function, site: module.line(line) }
    }

    #[inline(always)]
    pub fn count_step(self) -> Result<()> {
        count_step(self.function, self.site)
    }

    #[cold]
    #[inline(never)]
    pub(super) fn refuse(self, cause: &str) -> Stop {
        stop(Error::call(self.function, cause, None, self.site))
    }
}
