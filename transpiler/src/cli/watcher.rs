//! Shows the supercompiler at work: a progress bar on a long run, and `--explain`.

use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use refal2rs::supercompile::{Observer, Report};

/// A run that ends sooner than this shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

pub struct Watcher {
    bar: ProgressBar,
    explains: bool,
}

impl Watcher {
    pub fn new(explains: bool) -> Watcher {
        let style =
            ProgressStyle::with_template("supercompiling [{bar:30}] {pos}/{len} {wide_msg}");
        let style = style.expect("the template is valid").progress_chars("=> ");
        Watcher { bar: ProgressBar::hidden().with_style(style), explains }
    }
}

impl Observer for Watcher {
    fn progress(&self, done: usize, total: usize, function: &str) {
        if self.bar.is_hidden() && self.bar.elapsed() > PATIENCE {
            // It stays hidden unless this is a terminal.
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
        }
        self.bar.set_length(total as u64);
        self.bar.set_position(done as u64);
        self.bar.set_message(function.to_owned());
    }

    fn explains(&self) -> bool {
        self.explains
    }

    fn finished(&self, report: &Report) {
        self.bar.finish_and_clear();
        _ = io::stderr().write_all(report.to_string().as_bytes());
    }
}
