//! Compares a task with its ancestors.
//!
//! An ancestor that is embedded in a task is only a suspect: a look-ahead grows and shrinks again,
//! and an interpreter comes to later and to earlier points of its program. So the whistle blows at
//! once only where nothing would be lost. Otherwise it waits until the task has grown several times
//! after the same steps, which is how a loop shows itself.

use rustc_hash::FxHashSet;

use super::embedding::Embedding;
use crate::graph::{Controls, Var, Vars};
use crate::supercompile::configuration::{Pending, Task, Term, Trace, term};
use crate::supercompile::generalisation::{generalise, instance_of};
use crate::supercompile::limits::{MAX_RETURNS, PROGRAM_SIZE};

/// A task, and how it was reached from the one before.
#[derive(Clone)]
pub struct Visit {
    pub task: Task,
    trace: Trace,
    /// How many of its last calls have taken no step on that way.
    waited: usize,
    known_size: usize,
    /// Whether it is the first thing that a result computes.
    pub is_first: bool,
    /// If it only looks at a term that an ancestor has taken off a list, how many tasks back that
    /// was. The whistle passes it over, so that a loop begins where it takes a term.
    pub looks_back: usize,
}

impl Visit {
    pub fn new(task: Task, trace: Trace, waited: usize) -> Visit {
        Visit { known_size: task.known_size(), task, trace, waited, is_first: false, looks_back: 0 }
    }

    /// The same way, to another task.
    pub fn to(&self, task: Task) -> Visit {
        Visit { is_first: self.is_first, ..Visit::new(task, self.trace, self.waited) }
    }
}

/// How the calls of an earlier task stand among those of a later one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Likeness {
    /// One for one.
    Same,
    /// Turchin's Obninsk condition: its first calls, this many, have come back with more calls
    /// waiting for them, and its others have taken no step.
    Recursion(usize),
    /// As a subsequence.
    Scattered,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blow {
    /// The place of the ancestor.
    pub depth: usize,
    pub likeness: Likeness,
    /// Whether the whistle has waited, so that the tasks in between are a loop unrolled.
    pub is_late: bool,
}

pub struct Whistle<'a> {
    pub controls: &'a Controls,
    /// How often a task may grow after the very same steps.
    pub patience: usize,
}

/// An ancestor that is embedded in the task.
struct Suspect {
    depth: usize,
    likeness: Likeness,
}

impl Whistle<'_> {
    /// Each way to blow, the best first. Also gives the number of comparisons that it has made.
    pub fn listen(&self, ancestors: &[Visit], visit: &Visit) -> (Vec<Blow>, usize) {
        let task = &visit.task;
        let embedding = Embedding::new(self.controls, &task.vars);
        let mut waited = visit.waited;
        let mut alike = Vec::new();
        for (depth, earlier) in ancestors.iter().enumerate().rev() {
            let own = &earlier.task;
            if own.focus.index == task.focus.index && own.calls[0].has_same_callee(&task.calls[0]) {
                alike.push((depth, earlier, waited));
            }
            waited = waited.min(earlier.waited);
        }
        let suspects = |is_wanted: &dyn Fn(&Visit) -> bool| -> Vec<Suspect> {
            let suspect = |&(depth, earlier, waited): &(usize, &Visit, usize)| {
                let likeness = likeness(&embedding, &earlier.task.calls, &task.calls, waited)?;
                Some(Suspect { depth, likeness })
            };
            alike.iter().filter(|it| is_wanted(it.1)).filter_map(suspect).collect()
        };
        let losses = |it: &Suspect| losses(&ancestors[it.depth].task, task, it.likeness);
        let blow = |it: &Suspect, is_late| Blow { depth: it.depth, likeness: it.likeness, is_late };

        let is_near = |earlier: &Visit| {
            self.controls.ignores_arguments
                || starts_alike(&earlier.task.calls[0].arg, &task.calls[0].arg)
        };
        let near = suspects(&is_near);
        let is_harmless = |it: &&Suspect| {
            self.controls.ignores_arguments || losses(it).is_some_and(|(_, matters)| !matters)
        };
        let mut blows: Vec<Blow> =
            near.iter().filter(is_harmless).map(|it| blow(it, false)).collect();

        // A recursion is cut where it began.
        blows.sort_by_key(|it| if it.likeness == Likeness::Same { 0 } else { 1 + it.depth });
        let peeled = alike.iter().rev().find(|it| is_near(it.1) && is_first_turn(&it.1.task, task));
        blows.extend(peeled.map(|it| Blow {
            depth: it.0,
            likeness: Likeness::Same,
            is_late: false,
        }));

        let after = |is_same: &dyn Fn(Trace) -> bool, count: usize| {
            let is_enough = alike.iter().filter(|it| is_same(it.1.trace)).count() >= count;
            let found = is_enough.then(|| suspects(&|earlier| is_same(earlier.trace)));
            // Calls that each look a little way ahead have many states together. A loop makes one
            // of them ever different.
            let states = |found: &[Suspect], index: usize| {
                let state = |it: &Suspect| {
                    let calls = &ancestors[it.depth].task.calls;
                    (calls.len(), calls.get(index).map(Pending::outline))
                };
                let own = (task.calls.len(), Some(task.calls[index].outline()));
                found.iter().map(state).filter(|it| *it != own).collect::<FxHashSet<_>>().len()
            };
            found.filter(|found| {
                found.len() >= MAX_RETURNS * count
                    || (0..task.calls.len()).any(|index| states(found, index) >= count)
            })
        };
        let returns = || {
            after(&|trace| trace == visit.trace, self.patience)
                .or_else(|| after(&|trace| trace.set == visit.trace.set, MAX_RETURNS))
        };
        if let Some(mut found) = blows.is_empty().then(returns).flatten() {
            // The loop may have been entered by other steps. It begins at the first ancestor that
            // differs in no more places.
            let places = |it: &Suspect| losses(it).map_or(usize::MAX, |(places, _)| places);
            found.sort_by_cached_key(|it| (places(it), it.depth));
            let (least, best) = (places(&found[0]), &ancestors[found[0].depth]);
            let may_start = |earlier: &Visit| match least {
                usize::MAX => is_near(earlier),
                _ => earlier.known_size.abs_diff(best.known_size) < PROGRAM_SIZE,
            };
            let starts = suspects(&may_start).into_iter().rev().filter(|it| {
                let differs_alike = || match it.likeness {
                    Likeness::Same if least < usize::MAX => {
                        let both = generalise(&ancestors[it.depth].task, &best.task);
                        let all = both.and_then(|[own, _]| losses_of(&own.general, task, false));
                        all.is_some_and(|(places, _)| places <= least)
                    }
                    Likeness::Recursion(_) => places(it) <= least || least == usize::MAX,
                    _ => least == usize::MAX,
                };
                it.depth < found[0].depth && differs_alike()
            });
            blows.extend(starts.take(1).map(|it| blow(&it, true)));
            blows.extend(found.iter().map(|it| blow(it, true)));
        }
        (blows, alike.len() / 4 + embedding.comparisons() / 8)
    }

    /// The first ancestor that begins among the first `length` of `calls`, and ends among the others.
    pub fn finds_parted(
        &self,
        ancestors: &[Visit],
        calls: &[Pending],
        length: usize,
        vars: &Vars,
    ) -> (Option<usize>, usize) {
        let embedding = Embedding::new(self.controls, vars);
        let is_parted = |earlier: &Visit| {
            let mut candidates = calls.iter().enumerate();
            let mut place =
                |own| candidates.find(|(_, it)| embedding.holds(own, it)).map(|it| it.0);
            let places: Option<Vec<usize>> = earlier.task.calls.iter().map(&mut place).collect();
            matches!(places.as_deref(), Some(&[first, .., last]) if first < length && last >= length)
        };
        (ancestors.iter().position(is_parted), ancestors.len() / 4 + embedding.comparisons() / 8)
    }
}

/// `waited` is how many of the last calls of `earlier` have taken no step since.
fn likeness(
    embedding: &Embedding,
    earlier: &[Pending],
    later: &[Pending],
    waited: usize,
) -> Option<Likeness> {
    let top = earlier.len().saturating_sub(waited).max(1);
    let embed =
        |count: usize| earlier.iter().zip(later).take(count).all(|(a, b)| embedding.holds(a, b));
    if later.len() <= earlier.len() {
        return (later.len() == earlier.len() && embed(earlier.len())).then_some(Likeness::Same);
    } else if embed(top) {
        return Some(Likeness::Recursion(top));
    }
    let mut candidates = later[1..].iter();
    let mut is_found = |call: &Pending| candidates.any(|other| embedding.holds(call, other));
    (embed(1) && earlier[1..].iter().all(&mut is_found)).then_some(Likeness::Scattered)
}

/// Whether `earlier` is only `later` with some lists shorter or empty, as on entry to a loop.
fn is_first_turn(earlier: &Task, later: &Task) -> bool {
    let is_list = |(param, value): (&Var, &Vec<Term>)| {
        let is_short =
            || value.iter().all(|it| matches!(it, Term::Var(_)) && !it.is_open(&earlier.vars));
        matches!(value[..], [Term::Var(_)])
            || (!later.vars.kind(*param).is_one_term() && is_short())
    };
    if let ([own], true) = (&earlier.calls[..], later.is_generic()) {
        let is_open = later.params.iter().any(|param| !later.vars.kind(*param).is_one_term());
        return is_open
            && term::symbols(&own.arg).next().is_none()
            && earlier != later
            && !earlier.is_generic();
    }
    let unrestricted = || Task { restrictions: Vec::new(), ..later.clone() };
    earlier.calls.len() == later.calls.len()
        && earlier != later
        && instance_of(&unrestricted(), earlier).is_some_and(|it| {
            it.args.iter().any(|value| value.len() != 1)
                && later.params.iter().zip(&it.args).all(is_list)
        })
}

/// A quick test, which two arguments pass if their difference does not matter.
fn starts_alike(earlier: &[Term], later: &[Term]) -> bool {
    term::known_size(earlier).abs_diff(term::known_size(later)) < PROGRAM_SIZE
}

/// In how many places generalisation would lose something, and whether that matters.
fn losses(earlier: &Task, later: &Task, likeness: Likeness) -> Option<(usize, bool)> {
    let top = |task: &Task, count: usize| Task::new(&task.calls[..count], &task.vars).0;
    match likeness {
        Likeness::Same => losses_of(earlier, later, false),
        Likeness::Recursion(count) => losses_of(&top(earlier, count), &top(later, count), true),
        Likeness::Scattered => None,
    }
}

/// A recursion is only cut, so there nothing matters but a word or a number, which may be a place in
/// a program.
fn losses_of(earlier: &Task, later: &Task, is_recursion: bool) -> Option<(usize, bool)> {
    let [a, b] = generalise(earlier, later)?;
    let is_param = |terms: &[Term]| matches!(terms, [Term::Var(_)]);
    let lost = || a.args.iter().zip(&b.args).filter(|(a, b)| !is_param(a) || !is_param(b));
    let matters = lost().any(|(a, b)| {
        !is_harmless(a, b, &later.vars)
            && (!is_recursion || term::symbols(b).any(|it| it.as_char().is_none()))
    });
    Some((lost().count(), matters))
}

/// Whether `earlier` has become `later` as an accumulator does: a list of unknown length has grown,
/// or a number has become unknown.
fn is_harmless(earlier: &[Term], later: &[Term], vars: &Vars) -> bool {
    let is_number = |it: &Term| matches!(it, Term::Symbol(symbol) if symbol.as_number().is_some());
    match (earlier, later) {
        ([number], [Term::Var(_)]) | ([Term::Var(_)], [number]) if is_number(number) => true,
        _ => later.iter().any(|it| it.is_open(vars)) && term::known_size(later) < PROGRAM_SIZE,
    }
}
