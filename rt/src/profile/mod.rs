//! What a program that is built for `refal2rs profile` measures.
//!
//! Each function counts its calls, and marks itself as running. Another thread looks at the marks
//! about once a millisecond. It also saves the figures now and then, so that a run which is killed
//! leaves them too. Only the program's thread writes the marks, so plain loads and stores will do.
//!
//! The file has a line `function calls copied total time time time time module line name` for each
//! function, with its own time in each `Activity`, and `stack time function...` for each chain of
//! calls, outermost first. Times are in nanoseconds. `memory kibibytes` gives the peak, if it is known.

mod activity;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

pub use activity::Activity;
use activity::Earlier;

use crate::run::exit::AT_EXIT;
use crate::run::lines::line_of;
use crate::storage::copies::COPIED;

const PAUSE: Duration = Duration::from_millis(1);
const SAVING: Duration = Duration::from_millis(200);
const NONE: usize = usize::MAX;

static RUNNING: AtomicUsize = AtomicUsize::new(NONE);
static SAMPLES: Mutex<Option<Samples>> = Mutex::new(None);

/// One source function.
pub struct Counter {
    /// `module line name`
    place: &'static str,
    calls: AtomicU64,
    copied: AtomicU64,
    /// How many of its calls are pending, and the function that made the outermost.
    pending: AtomicU64,
    caller: AtomicUsize,
}

impl Counter {
    pub const fn new(place: &'static str) -> Counter {
        let (calls, copied, pending) = (AtomicU64::new(0), AtomicU64::new(0), AtomicU64::new(0));
        Counter { place, calls, copied, pending, caller: AtomicUsize::new(NONE) }
    }
}

/// Gives the value before.
#[inline(always)]
fn add(count: &AtomicU64, amount: i64) -> u64 {
    let before = count.load(Relaxed);
    count.store(before.wrapping_add_signed(amount), Relaxed);
    before
}

#[inline(always)]
fn switch_to(counters: &[Counter], function: usize) {
    let copied = COPIED.load(Relaxed);
    if copied > 0
        && let Some(running) = counters.get(RUNNING.load(Relaxed))
    {
        add(&running.copied, copied as i64);
        COPIED.store(0, Relaxed);
    }
    RUNNING.store(function, Relaxed);
}

/// A call of a Rust function, whose loop may make many calls of Refal functions, one after another.
pub struct Profiled {
    counters: &'static [Counter],
    caller: usize,
    function: usize,
    activity: Earlier,
}

impl Profiled {
    #[inline(always)]
    pub fn new(counters: &'static [Counter]) -> Profiled {
        let activity = Activity::Linear.begin();
        Profiled { counters, caller: RUNNING.load(Relaxed), function: NONE, activity }
    }

    #[inline(always)]
    pub fn call(&mut self, function: usize) {
        let counter = &self.counters[function];
        add(&counter.calls, 1);
        if function != self.function {
            if add(&counter.pending, 1) == 0 {
                counter.caller.store(self.caller, Relaxed);
            }
            self.pass_to(function);
        }
    }

    /// Counts the calls that a walk along a run makes at once, of which the first is counted.
    #[inline(always)]
    pub fn run(&mut self, length: usize) -> usize {
        add(&self.counters[self.function].calls, length as i64 - 1);
        length
    }

    #[inline(always)]
    fn pass_to(&mut self, function: usize) {
        switch_to(self.counters, function);
        if let Some(ended) = self.counters.get(std::mem::replace(&mut self.function, function)) {
            add(&ended.pending, -1);
        }
    }
}

impl Drop for Profiled {
    #[inline(always)]
    fn drop(&mut self) {
        self.pass_to(self.caller);
        self.activity.after(());
    }
}

struct Samples {
    counters: &'static [Counter],
    file: PathBuf,
    taken_at: Instant,
    /// For each function, the time for which it ran, and for which it ran or waited.
    own: Vec<[Duration; activity::COUNT]>,
    total: Vec<Duration>,
    /// Innermost first, each function under the caller of its outermost call.
    stacks: BTreeMap<Vec<usize>, Duration>,
}

impl Samples {
    fn take(&mut self) {
        let now = Instant::now();
        let time = now - std::mem::replace(&mut self.taken_at, now);
        let (mut next, activity, mut stack) =
            (RUNNING.load(Relaxed), activity::current(), Vec::new());
        // The program goes on meanwhile, so the callers may even seem to form a ring.
        while next != NONE && !stack.contains(&next) {
            stack.push(next);
            next = self.counters[next].caller.load(Relaxed);
        }
        let Some(&running) = stack.first() else { return };
        self.own[running][activity] += time;
        for (function, counter) in self.counters.iter().enumerate() {
            if counter.pending.load(Relaxed) > 0 || stack.contains(&function) {
                self.total[function] += time;
            }
        }
        *self.stacks.entry(stack).or_default() += time;
    }

    fn save(&self) {
        let (mut text, running) = (String::new(), RUNNING.load(Relaxed));
        for (function, counter) in self.counters.iter().enumerate() {
            let latest = if function == running { COPIED.load(Relaxed) } else { 0 };
            let (calls, copied) = (counter.calls.load(Relaxed), counter.copied.load(Relaxed));
            let own: String =
                self.own[function].map(|time| format!(" {}", time.as_nanos())).concat();
            let (copied, total) = (copied + latest, self.total[function].as_nanos());
            let mut place: Vec<String> = counter.place.split(' ').map(String::from).collect();
            place[1] = place[1].parse().map_or(0, line_of).to_string();
            _ = writeln!(text, "function {calls} {copied} {total}{own} {}", place.join(" "));
        }
        let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
        let peak =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        _ = peak.map(|peak| writeln!(text, "memory {peak}"));
        for (stack, time) in &self.stacks {
            let stack: String = stack.iter().rev().map(|function| format!(" {function}")).collect();
            _ = writeln!(text, "stack {}{stack}", time.as_nanos());
        }
        // The command reports a file that is missing.
        let draft = self.file.with_extension("draft");
        _ = fs::write(&draft, text).and_then(|()| fs::rename(&draft, &self.file));
    }
}

fn with_samples(work: impl FnOnce(&mut Option<Samples>)) {
    work(&mut SAMPLES.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Starts to measure, for the file that `REFAL2RS_PROFILE` names.
pub fn start_profile(counters: &'static [Counter]) {
    let Some(file) = env::var_os("REFAL2RS_PROFILE").map(PathBuf::from) else { return };
    let (own, taken_at) = (vec![Default::default(); counters.len()], Instant::now());
    let (total, stacks) = (vec![Duration::ZERO; counters.len()], BTreeMap::new());
    with_samples(|it| *it = Some(Samples { counters, file, taken_at, own, total, stacks }));
    _ = AT_EXIT.set(finish);
    thread::spawn(|| {
        let mut saving = Instant::now();
        loop {
            thread::sleep(PAUSE);
            with_samples(|samples| {
                let Some(samples) = samples else { return };
                samples.take();
                if samples.taken_at >= saving {
                    samples.save();
                    saving = Instant::now() + SAVING;
                }
            });
        }
    });
}

/// Saves the figures for the last time.
fn finish() {
    with_samples(|samples| samples.take().iter().for_each(Samples::save));
}
