//! What a test has come to, in words.

use std::fmt::Write;

use super::super::own::shown_within;
use super::case::{Finding, Judgement, Stop, Trial};
use super::difference::describe;
use super::plan::Part;
use crate::run::error::{ErrorKind, most_shown};
use crate::storage::Expr;

/// How many symbols and parentheses of a value are shown.
const SHOWN: usize = 120;
/// How many of the last lines of the output are shown, and how many characters of each.
const LINES: usize = 40;
const WIDTH: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Passed,
    Failed,
    /// Too few values were in the domain of the property. It counts as a failure.
    Inapplicable,
    /// It needs a function that is not at hand, whose name is the summary.
    Lacking,
}

pub struct Outcome {
    pub verdict: Verdict,
    /// A few words, such as the number of cases. It may be empty.
    pub summary: String,
    /// Lines that explain a failure.
    pub report: String,
}

/// The end of what has been printed, with a heading, or nothing.
pub fn cut_output(heading: &str, printed: &[u8]) -> String {
    let printed = String::from_utf8_lossy(&printed[printed.len().saturating_sub(1 << 16)..]);
    let left_out = printed.lines().count().saturating_sub(LINES);
    let mut text = String::new();
    if !printed.is_empty() {
        _ = writeln!(text, "{heading}{}:", if left_out > 0 { ", at the end" } else { "" });
    }
    for line in printed.lines().skip(left_out) {
        let shown = line.chars().take(WIDTH).map(|c| if c.is_control() { ' ' } else { c });
        let more = if line.chars().nth(WIDTH).is_some() { " ..." } else { "" };
        _ = writeln!(text, "  | {}{more}", String::from_iter(shown));
    }
    text
}

fn shown(value: &Expr) -> String {
    if value.is_empty() { "/* empty */".into() } else { shown_within(value, most_shown(SHOWN)) }
}

impl Outcome {
    pub(super) fn new(verdict: Verdict, summary: String) -> Outcome {
        Outcome { verdict, summary, report: String::new() }
    }
}

impl Trial<'_> {
    /// A line for each variable.
    pub(super) fn listed(&self, values: &[Expr]) -> String {
        let lines = self.plan.variables.iter().zip(values);
        lines.map(|(variable, value)| format!("  {} = {}\n", variable.name, shown(value))).collect()
    }

    /// `heading` says where the values, if there are any, come from.
    pub(super) fn outcome(&self, heading: &str, values: &[Expr], case: Judgement) -> Outcome {
        let Judgement { finding, printed } = case;
        let side = |stop: &Stop| match stop.part {
            Part::Left if !self.plan.expects_failure => "the left side",
            Part::Right => "the right side",
            _ => "it",
        };
        let failure = |stop: &Stop, other: Option<&Expr>| {
            let other = other.map(|it| format!(", where the other gives {}", shown(it)));
            let verb = if stop.error.kind() == ErrorKind::Exit { "exits" } else { "fails" };
            let (side, other) = (side(stop), other.unwrap_or_default());
            format!("{side} {verb}{other}\nerror: {:#}\n{}", stop.error, stop.notes)
        };
        let body = match &finding {
            Finding::Holds | Finding::Outside | Finding::Costly => {
                return Outcome::new(Verdict::Passed, String::new());
            }
            Finding::Differ(left, right) => {
                let place = describe(left, right);
                format!("left:  {}\nright: {}\n{place}", shown(left), shown(right))
            }
            Finding::Gives(value) => format!("it was to fail, but gives {}\n", shown(value)),
            Finding::Fails(stop, other) => failure(stop, other.as_ref()),
            Finding::FailsLater(stop, other) => failure(stop, Some(other)),
            Finding::Ends(stop @ Stop { error, notes, .. }) => {
                let (side, function) = (side(stop), error.function().unwrap_or_default());
                match error.kind() {
                    ErrorKind::Cancelled => {
                        let place = error.location().filter(|_| notes.is_empty());
                        let place =
                            place.map(|(file, line)| format!(", in {function}, {file}:{line}"));
                        let (why, place) = (self.setup.when_cancelled, place.unwrap_or_default());
                        format!("{side} was stopped: {why}{place}\n{notes}")
                    }
                    ErrorKind::Failure => return Outcome::new(Verdict::Lacking, function.into()),
                    _ => format!("{side} was stopped\nerror: {error:#}\n{notes}"),
                }
            }
        };
        let values =
            if values.is_empty() { "".into() } else { heading.to_owned() + &self.listed(values) };
        let report = values + &body + &cut_output("it has printed", &printed);
        Outcome { report, ..Outcome::new(Verdict::Failed, String::new()) }
    }
}
