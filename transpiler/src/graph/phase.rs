//! How far a program has come through the passes, and what then holds of it. `verify` checks that.
//!
//! Steps are counted apart from this: in any phase there is no `Tick` unless `Program::counts_steps`.

use std::fmt;

/// What one phase allows, the later ones do too, unless they say otherwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Each function takes one expression and gives one, and an assignment has one target. A call is
    /// of a function or of a built-in, `Mu` included.
    #[default]
    Linked,
    /// Inside a round of the supercompiler: its new functions have several parameters. The round
    /// ends in `Linked` again.
    Driven,
    /// There is no `Mu`, `Residue` or `Up`, so the call graph is complete. Dispatchers and four
    /// operations do their work. Each function takes one expression.
    Dispatched,
    /// The roots are adapters, and nothing else is. An adapter takes one expression and gives one.
    Adapted,
    /// Other functions have input and output formats, and an assignment has any number of targets.
    Formatted,
    /// Values inside a recursion may hold links, which a wrapper assembles for other callers.
    Deferred,
    /// Long code has been cut, and the program has its limits on weight and on patterns.
    Split,
    /// Calls may be forked and joined.
    Forked,
    /// Sequences may be texts, and two operations convert them.
    Texts,
    /// Terms may have enums, and `Build` makes their parentheses.
    Typed,
}

impl Phase {
    /// Whether a pass may take a program from `earlier` to this phase.
    pub fn can_follow(self, earlier: Phase) -> bool {
        match self {
            Phase::Linked => earlier == Phase::Driven,
            Phase::Driven | Phase::Dispatched => earlier == Phase::Linked,
            Phase::Adapted => earlier == Phase::Dispatched,
            Phase::Formatted => earlier == Phase::Adapted,
            Phase::Deferred => earlier == Phase::Formatted,
            Phase::Split => matches!(earlier, Phase::Formatted | Phase::Deferred),
            Phase::Forked => earlier == Phase::Split,
            Phase::Texts => matches!(earlier, Phase::Split | Phase::Forked),
            Phase::Typed => earlier == Phase::Texts,
        }
    }
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}
