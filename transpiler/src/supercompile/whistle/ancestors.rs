//! Compares a task with its ancestors.
//!
//! An ancestor that is embedded in a task is only a suspect: a look-ahead grows and shrinks again,
//! and an interpreter comes to later and to earlier points of its program. So the whistle blows at
//! once only where nothing would be lost. Otherwise it waits until the task has grown several times
//! after the same steps, which is how a loop shows itself.

use rustc_hash::FxHashSet;

use super::embedding::{Embedding, Likeness};
use super::losses::{is_first_turn, losses};
use crate::graph::{Controls, Vars};
use crate::supercompile::configuration::{Pending, Task, Trace, term};
use crate::supercompile::generalisation::generalise;
use crate::supercompile::limits::{MAX_RETURNS, PROGRAM_SIZE};

/// A task, and how it was reached from the one before.
#[derive(Clone)]
pub struct Visit {
    pub task: Task,
    pub trace: Trace,
    /// Whether it is the first thing that a result computes.
    pub is_first: bool,
    /// If it only looks at a term that an ancestor has taken off a list, how many tasks back that
    /// was. The whistle passes it over, so that a loop begins where it takes a term.
    pub looks_back: usize,
}

impl Visit {
    pub fn new(task: Task, trace: Trace) -> Visit {
        Visit { task, trace, is_first: false, looks_back: 0 }
    }

    /// The same way, to another task.
    pub fn to(&self, task: Task) -> Visit {
        Visit { is_first: self.is_first, ..Visit::new(task, self.trace) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blow {
    /// The place of the ancestor.
    pub depth: usize,
    pub likeness: Likeness,
    /// Whether the whistle has waited, so that the tasks in between are a loop unrolled.
    pub is_late: bool,
}

/// The whistle at one task.
pub struct Whistle<'a> {
    controls: &'a Controls,
    ancestors: &'a [Visit],
    embedding: Embedding<'a>,
}

impl<'a> Whistle<'a> {
    /// `vars` are those of the task.
    pub fn new(controls: &'a Controls, ancestors: &'a [Visit], vars: &'a Vars) -> Whistle<'a> {
        Whistle { controls, ancestors, embedding: Embedding::new(controls, vars) }
    }

    /// What it has cost so far.
    pub fn work(&self) -> usize {
        self.ancestors.len() / 8 + self.embedding.comparisons() / 8
    }

    /// Each way to blow, the best first. A task may grow `patience` times after the same steps.
    pub fn blows(&self, visit: &Visit, patience: usize) -> Vec<Blow> {
        if visit.looks_back > 0 {
            return Vec::new();
        }
        let blows = self.harmless(&visit.task);
        if !blows.is_empty() {
            return blows;
        }
        let same = self.returns(visit, patience, |trace| trace == visit.trace);
        let similar = || self.returns(visit, MAX_RETURNS, |trace| trace.set == visit.trace.set);
        same.or_else(similar).map_or(Vec::new(), |found| self.late(&visit.task, found))
    }

    /// The first ancestor that begins among the first `length` of `calls`, and ends among the others.
    pub fn parted(&self, calls: &[Pending], length: usize) -> Option<usize> {
        self.ancestors.iter().position(|earlier| {
            let places = self.embedding.places(&earlier.task.calls, calls);
            matches!(places.as_deref(), Some(&[first, .., last]) if first < length && last >= length)
        })
    }

    /// The ancestors that begin as `task` does, the nearest first.
    fn alike(&self, task: &Task) -> impl Iterator<Item = (usize, &'a Visit)> {
        self.ancestors.iter().enumerate().rev().filter(|(_, Visit { task: own, .. })| {
            own.focus.index == task.focus.index && own.calls[0].has_same_callee(&task.calls[0])
        })
    }

    /// Those of them that are wanted and are embedded in it.
    fn suspects(
        &self,
        task: &Task,
        is_late: bool,
        is_wanted: impl Fn(&Visit) -> bool,
    ) -> Vec<Blow> {
        let suspect = |(depth, earlier): (usize, &Visit)| {
            let likeness = self.embedding.likeness(&earlier.task.calls, &task.calls)?;
            Some(Blow { depth, likeness, is_late })
        };
        self.alike(task).filter(|(_, earlier)| is_wanted(earlier)).filter_map(suspect).collect()
    }

    /// A quick test, which two tasks pass if their difference does not matter.
    fn is_near(&self, earlier: &Task, later: &Task) -> bool {
        let [a, b] = [earlier, later].map(|it| term::known_size(&it.calls[0].arg));
        self.controls.ignores_arguments || a.abs_diff(b) < PROGRAM_SIZE
    }

    fn harmless(&self, task: &Task) -> Vec<Blow> {
        let mut blows = self.suspects(task, false, |earlier| self.is_near(&earlier.task, task));
        blows.retain(|it| {
            let losses = || losses(&self.ancestors[it.depth].task, task, it.likeness);
            self.controls.ignores_arguments || losses().is_some_and(|it| !it.matters)
        });
        // A recursion is cut where it began.
        blows.sort_by_key(|it| if it.likeness == Likeness::Same { 0 } else { 1 + it.depth });
        let is_usual = self.controls.length.is_none() && self.controls.depth.is_none();
        let is_peeled =
            |own: &Task| is_usual && self.is_near(own, task) && is_first_turn(own, task);
        let first = self.alike(task).filter(|(_, earlier)| is_peeled(&earlier.task)).last();
        blows.extend(first.map(|(depth, _)| Blow {
            depth,
            likeness: Likeness::Same,
            is_late: false,
        }));
        blows
    }

    /// The suspects that were reached by such steps, if the task has grown `count` times among them.
    fn returns(
        &self,
        visit: &Visit,
        count: usize,
        is_same: impl Fn(Trace) -> bool,
    ) -> Option<Vec<Blow>> {
        let task = &visit.task;
        self.alike(task).filter(|(_, earlier)| is_same(earlier.trace)).nth(count - 1)?;
        let found = self.suspects(task, true, |earlier| is_same(earlier.trace));
        // Calls that each look a little way ahead have many states together. A loop makes one of
        // them ever different.
        let states = |index: usize| {
            let state = |calls: &[Pending]| (calls.len(), calls.get(index).map(Pending::outline));
            let earlier = found.iter().map(|it| state(&self.ancestors[it.depth].task.calls));
            earlier.filter(|it| *it != state(&task.calls)).collect::<FxHashSet<_>>().len()
        };
        let has_grown = (0..task.calls.len()).any(|index| states(index) >= count);
        (has_grown || found.len() >= MAX_RETURNS * count).then_some(found)
    }

    /// Puts first the suspect that differs in the fewest places. Its loop may have been entered by
    /// other steps, so before it comes the first ancestor that differs in no more.
    fn late(&self, task: &Task, mut found: Vec<Blow>) -> Vec<Blow> {
        let own = |it: &Blow| &self.ancestors[it.depth].task;
        let places = |earlier: &Task, likeness| losses(earlier, task, likeness).map(|it| it.places);
        found.sort_by_cached_key(|it| {
            (places(own(it), it.likeness).unwrap_or(usize::MAX), it.depth)
        });
        let (best, least) = (own(&found[0]), places(own(&found[0]), found[0].likeness));
        let may_start = |earlier: &Visit| match least {
            None => self.is_near(&earlier.task, task),
            Some(_) => earlier.task.known_size().abs_diff(best.known_size()) < PROGRAM_SIZE,
        };
        let differs_alike = |it: &Blow| {
            let places = match it.likeness {
                Likeness::Same => generalise(own(it), best)
                    .and_then(|[both, _]| places(&both.general, Likeness::Same)),
                likeness => places(own(it), likeness),
            };
            least.is_none_or(|least| places.is_some_and(|places| places <= least))
        };
        let mut starts = self.suspects(task, true, may_start).into_iter().rev();
        let start = starts.find(|it| it.depth < found[0].depth && differs_alike(it));
        start.into_iter().chain(found).collect()
    }
}
