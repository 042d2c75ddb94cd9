//! Puts off the signals that end the command, so that a build can tidy up first.

use std::ffi::c_int;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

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
fn is_heeded(signal: c_int) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 0)
}

fn install() -> Handlers {
    let pending = Arc::new(AtomicUsize::new(0));
    let install = |signal| {
        let ends = Arc::new(AtomicBool::new(true));
        flag::register_conditional_default(signal, ends.clone()).ok()?;
        flag::register_usize(signal, pending.clone(), signal as usize).ok()?;
        Some((signal, ends))
    };
    let heeded = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| is_heeded(signal));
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
            _ = low_level::emulate_default_handler(self.0.pending.load(SeqCst) as c_int);
        }
    }
}

pub fn is_pending() -> bool {
    HANDLERS.get().is_some_and(|handlers| handlers.pending.load(SeqCst) != 0)
}

/// Leaves Ctrl-C to another handler.
pub fn leave_interrupt() {
    let ends = HANDLERS.get().into_iter().flat_map(|handlers| &handlers.ends);
    ends.filter(|(signal, _)| *signal == SIGINT).for_each(|(_, ends)| ends.store(false, SeqCst));
}
