//! Shows the supercompiler at work: its progress, and `--explain`.

use refal2rs::supercompile::{Observer, Report};

use crate::terminal::progress;

pub struct Watcher {
    pub explains: bool,
}

impl Observer for Watcher {
    fn progress(&self, done: usize, total: usize, function: &str) {
        progress::say(format!("supercompiling {function} ({done} of {total} done)"));
    }

    fn explains(&self) -> bool {
        self.explains
    }

    fn finished(&self, report: &Report) {
        progress::print(&report.to_string());
        progress::say("compiling");
    }
}
