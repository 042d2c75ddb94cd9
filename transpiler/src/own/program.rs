//! All that has been planned so far, and what the next round of planning will build on.

use std::collections::{BTreeMap, BTreeSet};

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::families::{Families, FamilyId};
use super::joining::Joining;
use super::source::{Definition, Finding, Source};
use crate::graph::own::code::{Function, FunctionId};
use crate::graph::own::types::*;
use crate::lower::classic::Term;
use crate::source::Span;

/// The work that planning may take. Most programs need a hundredth of it.
const BRANCHES: usize = 500_000;
const BRANCHES_PER_FUNCTION: usize = 10_000;

/// What a Rust function is for.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Job {
    Entry(Definition),
    /// With whether each parameter is borrowed.
    Instance(FamilyId, Vec<bool>),
    /// From a value that is owned or borrowed. To the same type it is a copy.
    Convert {
        from: Slot,
        to: Ty,
        is_owned: bool,
    },
    CompareTerms(Ty, Ty),
    CompareRuns(Ty, Ty),
    Show(Ty),
}

/// A pattern, with a shape that it is matched against.
pub struct Trial<'a> {
    pub module: usize,
    pub pattern: &'a [Term],
    pub span: Span,
    pub subject: Vec<Shape>,
    /// Whether a signature has given the shape.
    pub is_declared: bool,
}

/// Sentences, with a shape that one of them must match.
pub struct Choice<'a> {
    pub function: Definition,
    pub patterns: Vec<&'a [Term]>,
    /// Where the block opens, unless they are those of the function.
    pub block: Option<Span>,
    pub subject: Vec<Shape>,
    pub is_declared: bool,
}

/// What planning a function has found. It counts if the function is in the final program.
#[derive(Default)]
pub struct Notes<'a> {
    pub errors: Vec<Finding>,
    pub trials: Vec<Trial<'a>>,
    pub choices: Vec<Choice<'a>>,
    /// The places that cost a deep copy or a conversion, and which.
    pub costs: Vec<(usize, Span, String)>,
}

pub struct Program<'a> {
    pub source: &'a Source<'a>,
    pub types: Types,
    pub families: Families,
    pub preferred: Vec<Ty>,
    /// The symbols that have become general terms, where `Mu` may meet them.
    pub escaped: BTreeSet<Symbol>,
    /// For a sentence of an instance, how many of its conditions may still miss.
    pub undecided: FxHashMap<(FunctionId, usize), usize>,
    pub planned: BTreeMap<FunctionId, (Function, Notes<'a>)>,
    /// The functions that this round has begun.
    pub begun: FxHashSet<FunctionId>,
    /// How many more branches may be planned, in all rounds.
    pub branches: usize,
    /// The function in which they ran out.
    pub too_large: Option<Definition>,
    ids: FxHashMap<Job, FunctionId>,
}

impl<'a> Program<'a> {
    pub fn new(source: &'a Source<'a>, types: Types) -> Program<'a> {
        let results = source.signatures.values().flat_map(|signature| &signature.result);
        let (mut preferred, mut pending) = (Vec::new(), Vec::from_iter(results.map(|it| it.ty)));
        while let Some(ty) = pending.pop() {
            if !preferred.contains(&ty) {
                preferred.push(ty);
                pending.extend(types.parts(ty));
            }
        }
        let branches = BRANCHES + BRANCHES_PER_FUNCTION * source.definitions().count();
        let (families, escaped, undecided, planned, begun, ids) = Default::default();
        Program {
            source,
            types,
            families,
            preferred,
            escaped,
            undecided,
            planned,
            begun,
            branches,
            too_large: None,
            ids,
        }
    }

    pub fn id(&mut self, job: &Job) -> FunctionId {
        let next = FunctionId(self.ids.len() as u32);
        *self.ids.entry(job.clone()).or_insert(next)
    }

    pub fn joining(&mut self) -> (&mut Families, Joining<'_>) {
        (&mut self.families, Joining { types: &mut self.types, preferred: &self.preferred })
    }
}
