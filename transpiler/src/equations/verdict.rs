//! What `prove` finds, and how that is told.

use std::fmt;

use super::notation::Values;
use super::running::Run;

#[derive(Clone, Debug)]
pub enum Verdict {
    /// Wherever both sides have a value, it is the same, and there are such places.
    Proved(Proof),
    /// The sides have different values, or only one has a value for arguments that are accepted.
    Refuted(Example),
    Unknown(Doubt),
}

#[derive(Clone, Debug)]
pub struct Proof {
    /// Whether it is also proved that both sides always have a value.
    pub is_total: bool,
    /// Values for which one has none, if some were found.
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
}

#[derive(Clone, Debug)]
pub enum Doubt {
    OutOfBudget,
    /// The name of a function that has an effect, or whose sentences are not at hand.
    Effect(String),
    /// No values were found for which both sides have a value. These have been tried.
    NoValue(Option<Example>),
    /// A side has been stopped, and is not known to end.
    Endless(Example),
}

impl fmt::Display for Example {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if !self.values.values.is_empty() {
            writeln!(out, "  {}", self.values)?;
        }
        writeln!(out, "  left:  {}\n  right: {}", self.left, self.right)
    }
}

/// Whole lines, of which the first has the verdict.
impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Verdict::Proved(Proof { is_total: true, .. }) => writeln!(out, "proved"),
            Verdict::Proved(Proof { exception, trusts_mu, .. }) => {
                write!(out, "proved, wherever both sides have a value")?;
                if *trusts_mu {
                    write!(out, " and what `Mu` calls has no effects")?;
                }
                match exception {
                    Some(example) => write!(out, "\nThey do not always have one:\n{example}"),
                    None => writeln!(out),
                }
            }
            Verdict::Refuted(example) => write!(out, "refuted, by this counterexample:\n{example}"),
            Verdict::Unknown(doubt) => write!(out, "unknown: {doubt}"),
        }
    }
}

impl fmt::Display for Doubt {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Doubt::OutOfBudget => writeln!(out, "neither a proof nor a counterexample was found"),
            Doubt::Effect(name) => writeln!(
                out,
                "no counterexample was found, and `{name}`, which may have effects, rules out a proof"
            ),
            Doubt::NoValue(example) => {
                writeln!(out, "no case was found in which both sides have a value")?;
                example.iter().try_for_each(|example| write!(out, "{example}"))
            }
            Doubt::Endless(example) => write!(out, "a side may have no end:\n{example}"),
        }
    }
}
