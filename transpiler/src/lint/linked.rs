//! What all lints are given.

use rustc_hash::FxHashMap;

use super::kinds::Lint;
use crate::graph::{FnId, Program};
use crate::resolve::resolved::DefId;
use crate::source::diagnostic::Problem;

/// The warnings of one module.
pub type Found = Vec<(Lint, Problem)>;

/// A linked program, and where the functions of the modules are in it.
pub struct Linked<'a> {
    pub program: &'a Program,
    pub ids: FxHashMap<DefId, FnId>,
}
