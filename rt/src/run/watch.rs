//! What a context keeps for a trace and a profile. `host::probes` fills it in.

use std::collections::BTreeMap;
use std::time::Duration;

/// A function's name, file and line.
pub(crate) type Key = (&'static str, &'static str, u32);

#[derive(Default)]
pub(crate) struct Watch {
    /// The functions whose calls are logged. An empty list stands for all.
    pub trace: Option<Vec<String>>,
    pub is_profiling: bool,
    /// Whether code that has probes has run in this call.
    pub has_probed: bool,
    /// One for each Rust function that is running, outermost first.
    pub frames: Vec<Frame>,
    /// How many of them have logged a call.
    pub depth: usize,
    pub figures: BTreeMap<Key, Figures>,
    /// Since when the innermost function has run.
    pub since: Option<Duration>,
}

/// Its loop may make many calls, one after another.
#[derive(Default)]
pub(crate) struct Frame {
    /// The latest of them.
    pub running: Option<Key>,
    /// The first that was logged, whose value is the frame's.
    pub logged: Option<&'static str>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Figures {
    pub calls: u64,
    pub own: Duration,
    pub total: Duration,
    /// How many of its calls are pending, and when the outermost began.
    pub pending: u64,
    pub began: Option<Duration>,
}

/// Follows a call that was to be traced, and could not be.
pub(crate) const NO_PROBES: &str =
    "note: this code has no probes; build it with `refal_build::Builder::tracing(true)`\n";
