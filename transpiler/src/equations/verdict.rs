//! What `prove` finds, and how that is told.

use std::fmt;

use super::notation::Values;
use super::running::Run;

#[derive(Clone, Debug)]
pub enum Verdict {
    Proved(Proof),
    Refuted(Example),
    Unknown(Doubt),
}

/// Wherever both sides have a value, it is the same.
#[derive(Clone, Debug)]
pub struct Proof {
    /// Whether it is also proved that neither has one alone.
    pub is_exact: bool,
    /// Whether it is also proved that both always have one.
    pub is_total: bool,
    /// Whether no values were found for which they have one.
    pub is_vacuous: bool,
    /// Values for which a side fails, if some were found.
    pub exception: Option<Example>,
    /// Whether it holds only if the functions that `Mu` is given have no effects.
    pub trusts_mu: bool,
}

/// Values of the variables, and how the sides have run on them.
#[derive(Clone, Debug)]
pub struct Example {
    pub values: Values,
    pub left: Run,
    pub right: Run,
    /// Whether it is proved that the sides differ only where one of them has no value.
    pub holds_partially: bool,
}

#[derive(Clone, Debug)]
pub enum Doubt {
    OutOfBudget,
    /// The sides are equal where both have a value, but one may have a value alone.
    OnlyPartial,
    /// The name of a function that has an effect, or whose sentences are not at hand.
    Effect(String),
    /// No values were found for which both sides have a value.
    NoValue,
    /// A side has been stopped, and is not known to end.
    Endless(Example),
}

const PARTIAL: &str =
    "Wherever both sides have a value it is the same, which is all that `--partial` asks.";

impl fmt::Display for Example {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.values.values.is_empty() {
            writeln!(out, "  {}", self.values)?;
        }
        writeln!(out, "  left:  {}\n  right: {}", self.left, self.right)?;
        if self.holds_partially { writeln!(out, "{PARTIAL}") } else { Ok(()) }
    }
}

/// Whole lines, of which the first begins with the verdict.
impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Verdict::Proved(proof) => write!(out, "proved{proof}"),
            Verdict::Refuted(example) => write!(out, "refuted, by this counterexample:\n{example}"),
            Verdict::Unknown(doubt) => write!(out, "unknown: {doubt}"),
        }
    }
}

/// What it is conditional on.
impl fmt::Display for Proof {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let extent = if self.is_exact { "" } else { ", wherever both sides have a value" };
        let trust = if self.trusts_mu {
            ", if the functions that `Mu` is given have no effects"
        } else {
            ""
        };
        writeln!(out, "{extent}{trust}")?;
        match &self.exception {
            _ if self.is_total || !self.is_exact => Ok(()),
            _ if self.is_vacuous => {
                writeln!(out, "But no case was found in which either side has a value.")
            }
            Some(Example { values, .. }) => {
                writeln!(out, "In some cases neither side has a value, as for {values}")
            }
            None => writeln!(out, "If one side has no value, neither has the other."),
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Doubt::OutOfBudget => writeln!(out, "neither a proof nor a counterexample was found"),
            Doubt::OnlyPartial => {
                writeln!(out, "one side may have a value where the other has none\n{PARTIAL}")
            }
            Doubt::Effect(name) => writeln!(
                out,
                "no counterexample was found, and `{name}`, which may have effects, rules out a proof"
            ),
            Doubt::NoValue => writeln!(out, "no case was found in which both sides have a value"),
            Doubt::Endless(example) => write!(out, "a side may have no end:\n{example}"),
        }
    }
}
