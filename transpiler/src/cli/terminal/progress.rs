//! The line that a terminal shows while the command is busy. Nothing else gets it.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

/// A command that ends sooner than this shows nothing.
const PATIENCE: Duration = Duration::from_millis(600);
const TICK: Duration = Duration::from_millis(100);

/// `None` before [`start`] and after [`stop`].
static LINE: Mutex<Option<Line>> = Mutex::new(None);

struct Line {
    activity: String,
    start: Instant,
    /// `None` while nothing is shown.
    bar: Option<ProgressBar>,
}

fn line() -> MutexGuard<'static, Option<Line>> {
    LINE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Line {
    fn draw(&mut self) {
        let bar = self.bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{elapsed:>4} {wide_msg}");
            let style = style.expect("the template is valid");
            ProgressBar::new_spinner().with_style(style).with_elapsed(self.start.elapsed())
        });
        bar.set_message(self.activity.clone());
    }

    fn clear(&mut self) {
        self.bar.take().inspect(ProgressBar::finish_and_clear);
    }
}

/// Until [`stop`], the command may print only through [`print`].
pub fn start() {
    if !io::stderr().is_terminal() {
        return;
    }
    *line() = Some(Line { activity: "compiling".into(), start: Instant::now(), bar: None });
    // Without a thread, as under `ulimit`, the work is done all the same.
    _ = thread::Builder::new().stack_size(128 << 10).spawn(|| {
        thread::sleep(PATIENCE);
        while line().as_mut().map(Line::draw).is_some() {
            thread::sleep(TICK);
        }
    });
}

/// Leaves the terminal to the result, or to the user's program.
pub fn stop() {
    if let Some(mut line) = line().take() {
        line.clear();
    }
}

/// Says what is being done now.
pub fn say(activity: impl Into<String>) {
    if let Some(line) = line().as_mut() {
        line.activity = activity.into();
    }
}

/// Writes to standard error, above the line.
pub fn print(text: &str) {
    let mut line = line();
    line.iter_mut().for_each(Line::clear);
    _ = io::stderr().write_all(text.as_bytes());
}
