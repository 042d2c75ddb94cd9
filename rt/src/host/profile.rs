//! How a host switches a trace or a profile on, and what the profile tells.

use std::cmp::Reverse;
use std::fmt;
use std::time::Duration;

use crate::run::context::Context;
use crate::run::watch::{Figures, Key, NO_PROBES};

/// Each needs code that is built with `refal_build::Builder::tracing(true)`.
impl Context {
    /// With `true`, each call of a Refal or a native function, and then its value, is logged to
    /// the [error output](Context::error_output).
    ///
    /// The code must be built with `refal_build::Builder::tracing(true)`. If it is not, the log
    /// says so.
    pub fn trace(&mut self, is_on: bool) -> &mut Context {
        self.watch.trace = is_on.then(Vec::new);
        self
    }

    /// Like [`trace`](Context::trace), for only the functions with these Refal names.
    pub fn trace_only(&mut self, names: &[&str]) -> &mut Context {
        let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
        self.watch.trace = (!names.is_empty()).then_some(names);
        self
    }

    /// With `true`, calls are counted and timed for [`take_profile`](Context::take_profile).
    ///
    /// The code must be built with `refal_build::Builder::tracing(true)`.
    pub fn profile(&mut self, is_on: bool) -> &mut Context {
        self.watch.is_profiling = is_on;
        self
    }

    /// Removes and returns what has been measured.
    pub fn take_profile(&mut self) -> Profile {
        let mut rows = Vec::from_iter(std::mem::take(&mut self.watch.figures));
        rows.sort_by_key(|(_, figures)| Reverse((figures.own, figures.calls)));
        Profile(rows)
    }
}

/// The calls and the time of each function, from [`Context::take_profile`]. It displays as a table.
#[derive(Clone)]
pub struct Profile(Vec<(Key, Figures)>);

impl Profile {
    fn of(&self, function: &str) -> impl Iterator<Item = &Figures> {
        self.0.iter().filter(move |((name, ..), _)| *name == function).map(|(_, figures)| figures)
    }

    /// How often the functions with this Refal name were called.
    pub fn calls(&self, function: &str) -> u64 {
        self.of(function).map(|figures| figures.calls).sum()
    }

    /// The time in them and in the built-ins that they called, without their other callees.
    pub fn time(&self, function: &str) -> Duration {
        self.of(function).map(|figures| figures.own).sum()
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() {
            return write!(f, "no call was measured\n{NO_PROBES}");
        }
        let whole: Duration = self.0.iter().map(|(_, figures)| figures.own).sum();
        let share =
            |time: Duration| 100.0 * time.div_duration_f64(whole.max(Duration::from_nanos(1)));
        let width = self.0.iter().map(|((name, ..), _)| name.len()).max().unwrap_or(0);
        writeln!(f, "  seconds     own   total       calls  function")?;
        for ((name, file, line), Figures { calls, own, total, .. }) in &self.0 {
            let (seconds, own, total) = (own.as_secs_f64(), share(*own), share(*total));
            writeln!(
                f,
                "{seconds:9.6} {own:6.1}% {total:6.1}% {calls:11}  {name:width$}  {file}:{line}"
            )?;
        }
        Ok(())
    }
}

/// The same as `Display`.
impl fmt::Debug for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
