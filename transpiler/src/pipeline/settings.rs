//! What the user chooses about the passes.

use crate::passes::MAX_WEIGHT;
use crate::supercompile::Tuning;

/// How much work goes into a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Formats, and no other pass.
    O0,
    /// Ownership as well.
    O1,
    /// Supercompilation as well.
    #[default]
    O2,
}

/// All that decides how a program is transformed.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub level: Level,
    /// For the supercompiler, which runs at `O2`.
    pub tuning: Tuning,
    /// Whether calls are forked. The Rust then needs a runtime that is built for that.
    pub is_parallel: bool,
    /// The weight at which code is cut, if not the usual one. All limits on size follow from it.
    pub max_weight: Option<usize>,
}

impl Settings {
    pub(super) fn weight(&self) -> usize {
        self.max_weight.unwrap_or(MAX_WEIGHT)
    }
}

impl From<Level> for Settings {
    fn from(level: Level) -> Settings {
        Settings { level, ..Settings::default() }
    }
}
