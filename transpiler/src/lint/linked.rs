//! What all lints are given.

use rustc_hash::FxHashMap;

use super::kinds::Lint;
use crate::graph::{FnId, Program};
use crate::resolve::resolved::{DefId, Module};
use crate::source::diagnostic::Problem;

/// The warnings of one module.
pub type Found = Vec<(Lint, Problem)>;

/// The modules, seen both as syntax and as a linked program.
pub struct Linked<'a> {
    pub modules: &'a [Module],
    /// With its output formats.
    pub program: Program,
    pub ids: FxHashMap<DefId, FnId>,
}
