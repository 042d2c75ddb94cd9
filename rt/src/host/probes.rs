//! What generated code calls in order to be debugged: the pending calls, a trace and a profile.
//!
//! None of it needs an `Expr`. A value is anything that can be displayed, and is displayed only if
//! its line is logged.
//!
//! ```text
//! fn sum(list: &List) -> Result<u64> {
//!     let frame = Traced::new();
//!     let value = Traced::run(|| loop {
//!         trace_call("Sum", at(3), &list);
//!         ... pending(size(head), "Sum", at(5))? ...
//!     })?;
//!     frame.value(&value);
//!     Ok(value)
//! }
//! ```

use std::env;
use std::fmt::{self, Display, Write};
use std::sync::OnceLock;

use crate::run::context;
use crate::run::error::most_shown;
use crate::run::failure::{Result, Stop, note_pending};
use crate::run::site::Site;
use crate::run::watch::{Frame, Key, Watch};
use crate::storage::Expr;
use crate::support::deferred::DeferredTail;
use crate::system::clock;
use crate::values::notation::shown_up_to;
use crate::values::piece::{Build, Piece};

/// How many characters of a value a line of the trace has.
const SHOWN: usize = 200;
/// Deeper calls are indented no further, and have their depth as a number.
const MAX_INDENT: usize = 30;

/// The outcome of a call that `function` makes at `at`. If it is a failure, that place is added
/// to its pending calls. Without debug assertions this costs nothing, and does nothing.
#[inline]
pub fn pending<T>(outcome: Result<T>, function: &'static str, at: Site) -> Result<T> {
    if cfg!(debug_assertions)
        && let Err(stop) = &outcome
    {
        note_pending(stop, function, at);
    }
    outcome
}

/// The same for a failure that is in hand. In place of `?` it takes less of an unoptimised frame.
#[inline]
pub fn passing(stop: Stop, function: &'static str, at: Site) -> Stop {
    if cfg!(debug_assertions) {
        note_pending(&stop, function, at);
    }
    stop
}

/// What `REFAL_TRACE` asks for: `1` for all functions, or their names with commas.
fn trace_of_process() -> Option<&'static Vec<String>> {
    static NAMES: OnceLock<Option<Vec<String>>> = OnceLock::new();
    let read = || match &*env::var("REFAL_TRACE").ok()? {
        "" | "0" => None,
        "1" => Some(Vec::new()),
        names => Some(names.split(',').map(|name| name.trim().to_owned()).collect()),
    };
    NAMES.get_or_init(read).as_ref()
}

impl Watch {
    fn traced(&self) -> Option<&Vec<String>> {
        self.trace.as_ref().or(trace_of_process())
    }

    /// The innermost frame goes on with a call of `next`, or ends.
    fn pass_to(&mut self, next: Option<Key>) {
        let now = clock::now();
        let since = |start| now.zip(start).map(|(now, start)| now - start).unwrap_or_default();
        let spent = since(std::mem::replace(&mut self.since, now));
        if let Some(key) = self.frames.iter().rev().find_map(|frame| frame.running) {
            self.figures.entry(key).or_default().own += spent;
        }
        let Some(frame) = self.frames.last_mut() else { return };
        if let Some(key) = std::mem::replace(&mut frame.running, next) {
            let ended = self.figures.entry(key).or_default();
            ended.pending -= 1;
            if ended.pending == 0 {
                ended.total += since(ended.began);
            }
        }
        if let Some(key) = next {
            let begun = self.figures.entry(key).or_default();
            if begun.pending == 0 {
                begun.began = now;
            }
            (begun.calls, begun.pending) = (begun.calls + 1, begun.pending + 1);
        }
    }
}

/// A run of one Rust function, whose loop may make many calls of Refal functions.
pub struct Traced {
    pub(super) is_watched: bool,
}

impl Traced {
    #[expect(clippy::new_without_default)]
    pub fn new() -> Traced {
        context::with(|run| {
            let is_watched = run.watch.is_profiling || run.watch.traced().is_some();
            if is_watched {
                run.watch.has_probed = true;
                run.watch.frames.push(Frame::default());
            }
            Traced { is_watched }
        })
    }

    /// For a native function, which is watched only if its caller is.
    pub fn of_native() -> Traced {
        let is_watched = context::with(|run| !run.watch.frames.is_empty());
        if is_watched { Traced::new() } else { Traced { is_watched } }
    }

    /// Gives the function's body a `return` of its own.
    #[inline(always)]
    pub fn run<T>(body: impl FnOnce() -> Result<T>) -> Result<T> {
        body()
    }

    /// The function has given this value.
    pub fn value(self, value: &dyn Display) {
        let logged = |watch: &Watch| Some((watch.frames.last()?.logged?, watch.depth - 1));
        if self.is_watched
            && let Some((name, depth)) = context::with(|run| logged(&run.watch))
        {
            log(depth, &format!("{name} ={}", after_blank(value)));
        }
    }
}

impl Drop for Traced {
    fn drop(&mut self) {
        if self.is_watched {
            context::with(|run| {
                let watch = &mut run.watch;
                if watch.is_profiling {
                    watch.pass_to(None);
                }
                watch.depth -= watch.frames.pop().and_then(|frame| frame.logged).iter().count();
            });
        }
    }
}

/// The innermost `Traced` begins a call of the function that is defined at `at`.
pub fn trace_call(function: &'static str, at: Site, argument: &dyn Display) {
    let line = context::with(|run| {
        let watch = &mut run.watch;
        if watch.is_profiling {
            watch.pass_to(Some((function, at.module.file, at.line)));
        }
        watch.traced().filter(|names| names.is_empty() || names.iter().any(|it| it == function))?;
        let frame = watch.frames.last_mut()?;
        if frame.logged.is_some() {
            return Some((watch.depth - 1, "then "));
        }
        frame.logged = Some(function);
        watch.depth += 1;
        Some((watch.depth - 1, ""))
    });
    if let Some((depth, mark)) = line {
        log(depth, &format!("{mark}<{function}{}>", after_blank(argument)));
    }
}

/// A log that cannot be written is no reason to end the call.
fn log(depth: usize, text: &str) {
    let line = match depth {
        ..=MAX_INDENT => format!("{:1$}{text}\n", "", 2 * depth),
        _ => format!("{:>1$} {text}\n", format!("[{depth}]"), 2 * MAX_INDENT + 1),
    };
    _ = context::with(|run| run.channels.write_error_text(&line));
}

/// The value, cut, with a blank before it unless it is empty.
fn after_blank(value: &dyn Display) -> String {
    /// It refuses more than so many characters, which ends the displaying.
    struct Bounded(String, usize);

    impl Write for Bounded {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            text.chars().try_for_each(|char| {
                self.1 = self.1.checked_sub(1).ok_or(fmt::Error)?;
                self.0.write_char(char)
            })
        }
    }

    let mut text = Bounded(" ".into(), most_shown(SHOWN));
    match write!(text, "{value}") {
        Ok(()) if text.0 == " " => String::new(),
        Ok(()) => text.0,
        Err(_) => text.0 + " ...",
    }
}

/// The expression that a closure makes, in Refal's notation.
pub struct Shown<F>(pub F);

impl<F: Fn() -> Expr> Display for Shown<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&shown_up_to(&self.0(), most_shown(SHOWN)))
    }
}

/// `front`, and then a parameter or a value.
pub fn then_shown(front: Expr, piece: impl Piece) -> Expr {
    let mut terms = piece.into_expr();
    terms.join_tail();
    front.append(terms)
}
