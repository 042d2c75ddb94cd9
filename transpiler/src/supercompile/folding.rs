//! Folding: the table of the tasks that have been met, with their residual functions.
//!
//! All that is entered after a `Checkpoint` can be taken back.

use rustc_hash::FxHashMap;

use super::configuration::Task;
use super::generalisation::Instance;
use super::report::Reason;
use crate::graph::{FnId, Function, Kind};

/// What has been decided for a task.
#[derive(Clone)]
pub enum Decision {
    Function(FnId),
    General(Instance),
    Split(Refusal),
}

#[derive(Clone, Copy)]
pub struct Refusal {
    /// The most calls that the next task may have; 0 leaves one call as it is.
    pub most: usize,
    pub reason: Reason,
}

pub struct Residual {
    pub task: Task,
    /// `None` while it is being built.
    pub function: Option<Function>,
    /// Its place among the ancestors, while it is being built.
    pub ancestor: Option<usize>,
    /// The outermost ancestor that it folds into.
    pub highest_fold: Option<usize>,
    /// Whether something below it folds into it.
    pub is_loop: bool,
    /// Whether it saves anything, and whether that has just been counted.
    pub has_gain: bool,
    pub is_new: bool,
    /// Its place in the process tree.
    pub node: usize,
}

impl Residual {
    /// Those of its parameters.
    pub fn kinds(&self) -> Vec<Kind> {
        self.task.params.iter().map(|param| self.task.vars.kind(*param)).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    functions: usize,
    notes: usize,
    pub size: usize,
}

pub struct Table {
    /// The id of the first residual function.
    first: u32,
    residuals: Vec<Residual>,
    /// The functions for tasks that differ only in their restrictions.
    versions: FxHashMap<Task, Vec<FnId>>,
    /// What is to be done with the tasks that got no function, and the order in which they came.
    notes: FxHashMap<Task, Vec<(Task, Decision)>>,
    noted: Vec<Task>,
    /// The size of the new code.
    pub size: usize,
}

impl Table {
    /// For a program of this many functions.
    pub fn new(count: usize) -> Table {
        let (residuals, versions, notes, noted) = Default::default();
        Table { first: count as u32, residuals, versions, notes, noted, size: 0 }
    }

    /// What has been decided for an equal task, of which no more was assumed, and as much of the
    /// store.
    pub fn find(&self, task: &Task) -> Option<Decision> {
        let serves =
            |own: &Task| task.implies(own) && own.buried().count() == task.buried().count();
        let function = self.versions(task).iter().rfind(|&&id| serves(&self[id].task));
        function.map(|id| Decision::Function(*id)).or_else(|| {
            let (_, decision) = self.notes.get(task)?.iter().rfind(|(own, _)| serves(own))?;
            Some(decision.clone())
        })
    }

    pub fn versions(&self, task: &Task) -> &[FnId] {
        self.versions.get(task).map_or(&[], Vec::as_slice)
    }

    /// Gives the task a function, which is yet to be built.
    pub fn open(&mut self, task: Task, depth: usize, node: usize) -> FnId {
        let id = FnId(self.first + self.residuals.len() as u32);
        self.versions.entry(task.clone()).or_default().push(id);
        let (function, highest_fold, ancestor) = (None, None, Some(depth));
        let (is_loop, has_gain, is_new) = (false, false, false);
        let residual =
            Residual { task, function, ancestor, highest_fold, is_loop, has_gain, is_new, node };
        self.residuals.push(residual);
        id
    }

    pub fn note(&mut self, task: &Task, decision: Decision) {
        self.notes.entry(task.clone()).or_default().push((task.clone(), decision));
        self.noted.push(task.clone());
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { functions: self.residuals.len(), notes: self.noted.len(), size: self.size }
    }

    pub fn all(&self) -> &[Residual] {
        &self.residuals
    }

    pub fn since(&self, checkpoint: Checkpoint) -> &[Residual] {
        &self.residuals[checkpoint.functions..]
    }

    /// Takes the functions back. The notes stay, so that no task is tried twice in the same way.
    pub fn withdraw(&mut self, checkpoint: Checkpoint) {
        for residual in self.residuals.drain(checkpoint.functions..) {
            self.versions.get_mut(&residual.task).and_then(Vec::pop);
        }
        self.size = checkpoint.size;
    }

    pub fn forget_notes(&mut self, checkpoint: Checkpoint) {
        for task in self.noted.drain(checkpoint.notes..) {
            self.notes.get_mut(&task).and_then(Vec::pop);
        }
    }

    pub fn into_functions(self) -> impl Iterator<Item = Function> {
        self.residuals.into_iter().map(|it| it.function.expect("it has been built"))
    }
}

impl std::ops::Index<FnId> for Table {
    type Output = Residual;

    fn index(&self, id: FnId) -> &Residual {
        &self.residuals[(id.0 - self.first) as usize]
    }
}

impl std::ops::IndexMut<FnId> for Table {
    fn index_mut(&mut self, id: FnId) -> &mut Residual {
        &mut self.residuals[(id.0 - self.first) as usize]
    }
}
