//! What a build script may choose.

use std::path::PathBuf;

use refal2rs::graph::Probing;

/// How much work goes into the generated code. All levels give the same results.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// The plain translation.
    O0,
    /// Formats and borrowing.
    O1,
    /// Supercompilation as well.
    #[default]
    O2,
}

/// What a character is in the text that a module holds, reads or gets from built-ins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chars {
    /// A byte, as in Refal-5. Text from Rust arrives as its UTF-8 bytes.
    Bytes,
    /// A Unicode scalar value, as `Expr::from(&str)` makes them.
    #[default]
    Unicode,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Settings {
    pub(crate) level: Option<Level>,
    pub(crate) is_tracing: bool,
    /// Whether Cargo's profile is `dev`, or inherits from it.
    pub(crate) is_debug: bool,
    pub(crate) budget: Option<f64>,
    pub(crate) chars: Chars,
    pub(crate) denied: Vec<String>,
    pub(crate) search_dirs: Vec<PathBuf>,
    pub(crate) out_dir: Option<PathBuf>,
}

impl Settings {
    /// These settings in a debug build. Supercompilation leaves few of the source's calls, and such
    /// a build is to report them.
    pub(crate) fn for_debugging(self) -> Settings {
        let budget = self.budget.or(self.level.is_none().then_some(0.0));
        Settings { is_debug: true, budget, ..self }
    }

    pub(crate) fn level(&self) -> Level {
        if self.is_tracing { Level::O0 } else { self.level.unwrap_or_default() }
    }

    pub(crate) fn probing(&self) -> Probing {
        match (self.is_tracing, self.is_debug) {
            (true, _) => Probing::Tracing,
            (false, true) => Probing::Pending,
            (false, false) => Probing::None,
        }
    }
}
