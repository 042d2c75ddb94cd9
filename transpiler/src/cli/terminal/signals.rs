//! Puts off the signals that end the command, so that a build can tidy up, or a run report, first.

use std::ffi::c_int;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};

const SIGHUP: c_int = 1;

struct Handlers {
    /// For each signal, whether it ends the process at once.
    ends: Vec<(c_int, Arc<AtomicBool>)>,
    /// The signal that has been put off, or 0.
    pending: Arc<AtomicUsize>,
}

static HANDLERS: OnceLock<Handlers> = OnceLock::new();

/// A signal that is ignored, as under `nohup`, must stay so. Only Linux tells which those are.
fn is_ignored(signal: c_int) -> Option<bool> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

fn install() -> Handlers {
    let pending = Arc::new(AtomicUsize::new(0));
    let install = |signal| {
        let ends = Arc::new(AtomicBool::new(true));
        flag::register_conditional_default(signal, ends.clone()).ok()?;
        flag::register_usize(signal, pending.clone(), signal as usize).ok()?;
        Some((signal, ends))
    };
    let heeded =
        [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| is_ignored(signal) == Some(false));
    Handlers { ends: heeded.filter_map(install).collect(), pending }
}

/// When it is dropped, a signal that has come meanwhile has its effect.
pub struct Held(&'static Handlers);

pub fn hold() -> Held {
    let handlers = HANDLERS.get_or_init(install);
    handlers.ends.iter().for_each(|(_, ends)| ends.store(false, SeqCst));
    Held(handlers)
}

impl Drop for Held {
    fn drop(&mut self) {
        self.0.ends.iter().for_each(|(_, ends)| ends.store(true, SeqCst));
        if is_pending() {
            end_by(self.0.pending.load(SeqCst) as c_int);
        }
    }
}

pub fn is_pending() -> bool {
    HANDLERS.get().is_some_and(|handlers| handlers.pending.load(SeqCst) != 0)
}

/// Ends the process as this signal does.
pub fn end_by(signal: c_int) {
    _ = low_level::emulate_default_handler(signal);
}

/// Whether Ctrl-C has been pressed.
pub struct Interrupt {
    is_raised: Arc<AtomicBool>,
    /// Whether it would end the process now.
    ends: Arc<AtomicBool>,
}

impl Interrupt {
    /// From now on Ctrl-C only raises a flag. A second one that finds it still raised ends the
    /// process, which is the way out of a built-in that takes too long.
    pub fn catch() -> Interrupt {
        let others = HANDLERS.get().into_iter().flat_map(|handlers| &handlers.ends);
        others
            .filter(|(signal, _)| *signal == SIGINT)
            .for_each(|(_, ends)| ends.store(false, SeqCst));
        let [is_raised, mut ends] = [(); 2].map(|()| Arc::new(AtomicBool::new(false)));
        // One that follows at once is the same: `timeout` signals a process and then its group.
        let (raised, armed) = (is_raised.clone(), ends.clone());
        let arm = move || {
            loop {
                let was_raised = raised.load(SeqCst);
                thread::sleep(Duration::from_millis(100));
                armed.store(was_raised && raised.load(SeqCst), SeqCst);
            }
        };
        if thread::Builder::new().stack_size(64 << 10).spawn(arm).is_err() {
            ends = is_raised.clone();
        }
        // Without the handlers Ctrl-C ends the process, as it does any other.
        _ = flag::register_conditional_default(SIGINT, ends.clone())
            .and_then(|_| flag::register(SIGINT, is_raised.clone()));
        Interrupt { is_raised, ends }
    }

    /// `None` if the signal is ignored, as for a job in the background.
    pub fn catch_if_heeded() -> Option<Interrupt> {
        (is_ignored(SIGINT) != Some(true)).then(Interrupt::catch)
    }

    pub fn flag(&self) -> Arc<AtomicBool> {
        self.is_raised.clone()
    }

    pub fn is_raised(&self) -> bool {
        self.is_raised.load(Relaxed)
    }

    /// Lowers the flag, and says whether it was raised.
    pub fn take(&self) -> bool {
        let was_raised = self.is_raised() && self.is_raised.swap(false, SeqCst);
        if was_raised {
            self.ends.store(false, SeqCst);
        }
        was_raised
    }
}
