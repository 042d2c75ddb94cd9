//! The log of a run: each call with its argument, and then its value.

use std::io::{self, BufWriter, Write};

use refal_rt::Symbol;
use refal_rt::compiler::machine::{Event, flush_output};
use refal_rt::compiler::{Builtin, builtin_named, name_of};

use super::calls::{CallPattern, shown_call, shown_value};

/// Deeper calls are indented no further, and have their depth as a number.
const MAX_INDENT: usize = 30;

pub struct Tracer<W: Write> {
    /// If there are none, every call is logged.
    only: Vec<CallPattern>,
    limit: usize,
    log: BufWriter<W>,
    /// The logged calls that have no value yet, outermost first.
    open: Vec<OpenCall>,
    /// Whether the last line is a call, and can still take its value.
    is_line_open: bool,
    fault: Option<io::Error>,
}

struct OpenCall {
    name: Symbol,
    depth: usize,
    start: usize,
}

/// Whether the built-in uses a standard stream, where the log may go too.
fn shares_a_stream(name: Symbol) -> bool {
    use Builtin as B;
    matches!(
        builtin_named(name_of(name)),
        Some(B::Prout | B::Print | B::Put | B::Putout | B::Write | B::Card | B::Get | B::System)
    )
}

impl<W: Write> Tracer<W> {
    /// Values are cut after `limit` symbols and parentheses.
    pub fn new(only: Vec<CallPattern>, limit: usize, log: W) -> Tracer<W> {
        let log = BufWriter::new(log);
        Tracer { only, limit, log, open: Vec::new(), is_line_open: false, fault: None }
    }

    /// Says whether the log can still be written.
    pub fn observe(&mut self, event: Event) -> bool {
        self.fault = self.fault.take().or_else(|| self.record(event).err());
        self.fault.is_none()
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.fault.take().map_or(Ok(()), Err)?;
        self.end_line()?;
        self.log.flush()
    }

    fn record(&mut self, event: Event) -> io::Result<()> {
        match event {
            Event::Call { name, function, argument, depth, start, .. } => {
                let is_wanted = |pattern: &CallPattern| pattern.matches(name, argument).is_some();
                if self.only.is_empty() || self.only.iter().any(is_wanted) {
                    // A call that takes another's place has that one's value, which is shown once.
                    let replaced = self.open.pop_if(|it| (it.depth, it.start) == (depth, start));
                    self.start_line()?;
                    let mark = if replaced.is_some() { "then " } else { "" };
                    write!(self.log, "{mark}{}", shown_call(name, argument, self.limit))?;
                    self.is_line_open = replaced.is_none();
                    if replaced.is_some() {
                        writeln!(self.log)?;
                    }
                    self.open.push(replaced.unwrap_or(OpenCall { name, depth, start }));
                }
                if function.is_none() && shares_a_stream(name) {
                    self.end_line()?;
                    self.log.flush()?;
                }
            }
            Event::Return { values, depth } => {
                self.close(depth, |call, limit| shown_value(&values[call.start..], limit))?
            }
            Event::Frozen { depth } => self.close(depth, |_, _| "is frozen".into())?,
            Event::Choice { .. } | Event::Busy => {}
        }
        Ok(())
    }

    fn close(&mut self, depth: usize, end: impl Fn(&OpenCall, usize) -> String) -> io::Result<()> {
        while let Some(call) = self.open.pop_if(|call| call.depth >= depth) {
            if !std::mem::take(&mut self.is_line_open) {
                self.start_line()?;
                write!(self.log, "{:?}", call.name)?;
            }
            writeln!(self.log, " {}", end(&call, self.limit))?;
        }
        Ok(())
    }

    fn start_line(&mut self) -> io::Result<()> {
        self.end_line()?;
        flush_output();
        match self.open.len() {
            depth @ ..=MAX_INDENT => write!(self.log, "{:1$}", "", 2 * depth),
            depth => write!(self.log, "{:>1$} ", format!("[{depth}]"), 2 * MAX_INDENT + 1),
        }
    }

    fn end_line(&mut self) -> io::Result<()> {
        if std::mem::take(&mut self.is_line_open) { writeln!(self.log) } else { Ok(()) }
    }
}
