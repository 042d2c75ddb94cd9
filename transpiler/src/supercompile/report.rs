//! The answer to `--explain`: for each function of the source, what was done, or why it was left.

use std::fmt::{self, Display};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::limits::Limit;
use crate::graph::fixpoint::reachable;
use crate::graph::{Function, Linkage, ModuleId, Program};

/// Why code was left as it was.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reason {
    NothingKnown,
    NothingSaved,
    /// The code is larger than these saved steps pay for.
    Unpaid {
        size: usize,
        gain: usize,
    },
    OutOfWork,
    OutOfRoom,
    /// Its configurations grow, and nothing known survives their generalisation.
    Diverges,
    Unbuilt,
    Limit(Limit),
    /// Earlier attempts on the same interpreted program were refused after much work.
    GivenUp,
    ReadsSteps,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    /// The calls led to this many configurations; with none, they share those met before.
    Specialised {
        calls: String,
        steps: usize,
        loops: usize,
    },
    /// A result took steps that need no test.
    Unfolded {
        result: String,
    },
    LeftCall {
        calls: String,
        reason: Reason,
    },
    Left(Reason),
    /// Its loop became this sentence.
    Monomial(String),
    /// A place in its input or output format, from 0.
    DeadParameter(usize),
    DeadResult(usize),
    OutputFormat(String),
    Screened,
    Absorbed,
    OnlyFails,
    /// All its callers fail on one of its results.
    Rejected,
    SharedCondition,
    SameAs(Arc<str>),
    Removed,
    /// The same, of a function that no direct call leads to.
    NotNamed,
}

impl Finding {
    /// Whether it tells of code that goes when an attempt is taken back.
    pub(super) fn is_change(&self) -> bool {
        !matches!(self, Finding::LeftCall { .. } | Finding::Left(_))
    }
}

struct Entry {
    title: String,
    is_called: bool,
    /// Each with the number of times that it was found.
    findings: Vec<(Finding, usize)>,
}

#[derive(Default)]
pub struct Report {
    entries: Vec<Entry>,
    /// A derived function has the name of its origin, and so shares its entry.
    places: FxHashMap<(ModuleId, Arc<str>), usize>,
}

fn is_written(function: &&Function) -> bool {
    matches!(function.linkage, Linkage::Entry | Linkage::Private)
}

impl Report {
    pub(super) fn on(program: &Program) -> Report {
        let mut report = Report::default();
        let called =
            reachable(program.roots.clone(), |id, next| next.extend(program[id].callees()));
        for id in program.ids().filter(|id| is_written(&&program[*id])) {
            let (Function { name, site, .. }, is_called) = (&program[id], called.contains(&id));
            let title = format!("{}:{}: {name}", program[site.module].file, site.line);
            report.places.insert((site.module, name.clone()), report.entries.len());
            report.entries.push(Entry { title, is_called, findings: Vec::new() });
        }
        report
    }

    pub(super) fn add(&mut self, function: &Function, finding: Finding) {
        let Some(&place) = self.places.get(&(function.site.module, function.name.clone())) else {
            return;
        };
        let findings = &mut self.entries[place].findings;
        match findings.iter_mut().find(|(own, _)| *own == finding) {
            Some((_, count)) => *count += 1,
            None => findings.push((finding, 1)),
        }
    }

    /// Notes the functions that are not in the residual. Why one was left then says nothing.
    pub(super) fn close(&mut self, residual: &Program) {
        let mut is_gone = vec![true; self.entries.len()];
        for function in residual.functions.iter().filter(is_written) {
            let place = self.places.get(&(function.site.module, function.name.clone()));
            place.into_iter().for_each(|&place| is_gone[place] = false);
        }
        for (Entry { findings, is_called, .. }, is_gone) in self.entries.iter_mut().zip(is_gone) {
            if is_gone {
                findings.retain(|(finding, _)| {
                    finding.is_change()
                        && !matches!(
                            finding,
                            Finding::Specialised { .. } | Finding::Unfolded { .. }
                        )
                });
                findings.push((if *is_called { Finding::Removed } else { Finding::NotNamed }, 1));
            } else if findings.len() > 1 {
                findings.retain(|(finding, _)| *finding != Finding::Left(Reason::NothingKnown));
            }
        }
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MORE: &str = "a larger --budget may help";
        match *self {
            Reason::NothingKnown => write!(f, "its calls have nothing known to specialise to"),
            Reason::NothingSaved => write!(f, "driving saves no step"),
            Reason::Unpaid { size, gain } => {
                write!(f, "code of size {size} is too much for a gain of {gain}; {MORE}")
            }
            Reason::OutOfWork => write!(f, "it overran its share of work; {MORE}"),
            Reason::OutOfRoom => write!(f, "the program may not grow any more; {MORE}"),
            Reason::Diverges => {
                write!(f, "it keeps growing, and generalisation loses what is known")
            }
            Reason::Unbuilt => {
                write!(f, "a test would have to copy what the source joins in place")
            }
            Reason::Limit(limit) => write!(f, "{limit}, which is a fixed limit"),
            Reason::GivenUp => {
                write!(f, "other calls with the same known data were left after much work")
            }
            Reason::ReadsSteps => write!(f, "it may call `Step`, which must stay exact"),
        }
    }
}

impl Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Finding::Specialised { calls, steps: 0, .. } => {
                write!(f, "specialised {calls}, with functions made before")
            }
            Finding::Specialised { calls, steps, loops } => {
                let (steps, loops) = (counted(*steps, "configuration"), counted(*loops, "loop"));
                write!(f, "specialised {calls}: {steps}, {loops}")
            }
            Finding::Unfolded { result } => write!(f, "took steps ahead in {result}"),
            Finding::LeftCall { calls, reason } => write!(f, "left {calls}: {reason}"),
            Finding::Left(reason) => write!(f, "left: {reason}"),
            Finding::Monomial(sentence) => write!(f, "replaced a loop by {sentence}"),
            Finding::DeadParameter(place) => {
                write!(f, "dropped part {} of the argument, which no result depends on", place + 1)
            }
            Finding::DeadResult(place) => {
                write!(f, "dropped part {} of the result, which no caller uses", place + 1)
            }
            Finding::OutputFormat(format) => write!(f, "told its callers that it gives {format}"),
            Finding::Screened => write!(f, "dropped a sentence that earlier ones screen"),
            Finding::Absorbed => write!(f, "dropped a sentence that a later one absorbs"),
            Finding::Rejected => write!(f, "dropped a result on which all its callers fail"),
            Finding::OnlyFails => write!(f, "dropped a sentence that can only fail or loop"),
            Finding::SharedCondition => write!(f, "made sentences share the call in a condition"),
            Finding::SameAs(name) => write!(f, "merged with {name}, which does the same"),
            Finding::NotNamed => {
                write!(f, "removed: only a call by name could reach it, and none is left that does")
            }
            Finding::Removed => write!(f, "removed: every call of it was unfolded or specialised"),
        }
    }
}

impl Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Entry { title, findings, .. } in &self.entries {
            writeln!(f, "{title}")?;
            for (finding, count) in findings {
                match count {
                    1 => writeln!(f, "  {finding}")?,
                    _ => writeln!(f, "  {finding} ({count} times)")?,
                }
            }
        }
        Ok(())
    }
}
