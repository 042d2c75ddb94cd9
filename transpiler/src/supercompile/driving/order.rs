//! The order of calls, for fusion: which call is driven next, and which may change places.
//!
//! To drive a call where it stands moves nothing: its tests only tell the cases of parameters
//! apart, and a failure waits for the calls before it. To move a call is exact if it, or the one
//! that it passes, has no effect and always gives a value. With an extended domain it is enough
//! that neither has an effect.

use super::builtins::note_numbers;
use super::driver::Driver;
use super::hints::Property;
use super::path::{Obstacle, Path};
use crate::graph::Var;
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Term, term};
use crate::supercompile::limits::MAX_TASK;

impl Driver<'_> {
    /// For each call, the variable that its next step has to test, if that is what stops it.
    fn needs(&self, path: &mut Path, calls: &[Pending]) -> Result<Vec<Option<Var>>, Halt> {
        let values = calls.iter().filter_map(|call| call.value).collect();
        let awaited = std::mem::replace(&mut path.awaited, values);
        let need = |call: &Pending| match self.obstacle(path, call)? {
            Some(Obstacle::Unknown(var) | Obstacle::Ambiguous(var, _)) => Ok(Some(var)),
            _ => Ok(None),
        };
        let needs = calls.iter().map(need).collect();
        path.awaited = awaited;
        needs
    }

    /// The call that is to take the next step: the last that is stopped by a parameter, and that
    /// would otherwise fall ever further behind the first.
    pub fn focus(&self, path: &mut Path, calls: &[Pending]) -> Result<usize, Halt> {
        if !self.strategy.fuses || calls.len() == 1 {
            return Ok(0);
        }
        let needs = self.needs(path, calls)?;
        let is_value = |var: Var| calls.iter().any(|call| call.value == Some(var));
        let is_due = |&index: &usize| {
            let call = &calls[index];
            let is_finite = !self.source.purity.may_run_long(call.callee);
            let is_consumer = calls.iter().any(|other| call.uses(other));
            // A consumer of two lists has a term of the first, and waits for this one.
            let is_wanted = calls.iter().zip(&needs).any(|(consumer, need)| {
                need.is_some()
                    && *need == call.value
                    && stands_after(&consumer.arg, calls[0].value, &|_| true)
            });
            needs[index].is_some_and(|var| !is_value(var))
                && (is_finite || is_consumer || is_wanted)
        };
        Ok((1..calls.len()).rfind(is_due).unwrap_or(0))
    }

    /// Puts each call right after those whose values it takes, as far as calls may be moved. When
    /// fusing, the one whose value it waits for comes last of those.
    pub fn reorder(&self, path: &mut Path, calls: &mut Vec<Pending>) -> Result<(), Halt> {
        let is_kept = self.strategy.is_cautious || self.source.program.counts_steps;
        if is_kept || !(3..=2 * MAX_TASK).contains(&calls.len()) {
            return Ok(());
        }
        let is_driven = |call: &Pending| self.driven(call).is_some();
        let feeds = |at: usize| calls[at..].iter().any(|it| is_driven(it) && it.uses(&calls[at]));
        if !(0..calls.len()).any(|at| is_driven(&calls[at]) && feeds(at)) {
            return Ok(());
        }
        self.budget.spend(calls.len() * calls.len() / 8)?;
        let needs =
            if self.strategy.fuses { self.needs(path, calls)? } else { vec![None; calls.len()] };
        let mut wanted = Vec::new();
        for index in 0..calls.len() {
            if !calls[index..].iter().any(|later| later.uses(&calls[index])) {
                add_after_inputs(index, calls, &needs, &mut wanted);
            }
        }
        let (mark, mut order) = (path.mark(), Vec::new());
        while !wanted.is_empty() {
            let mut has = |property, index: usize| self.proves(property, path, &calls[..=index]);
            let mut may_pass = |own: usize, other: usize| {
                let is_extended = self.options.extends_domain;
                !calls[own].uses(&calls[other])
                    && ((is_extended
                        && has(Property::NoEffect, own)
                        && has(Property::NoEffect, other))
                        || has(Property::Total, own)
                        || has(Property::Total, other))
            };
            let may_go = |&own: &usize| wanted.iter().all(|&it| it >= own || may_pass(own, it));
            let next = wanted.iter().position(may_go).expect("the first may go");
            let next = wanted.remove(next);
            note_numbers(path, &calls[next]);
            order.push(calls[next].clone());
        }
        path.go_back(mark);
        *calls = order;
        Ok(())
    }

    /// Removes the calls whose values nothing uses, if they are total. With an extended domain it
    /// is enough that they have no effect.
    pub(super) fn drop_unused_calls(&self, path: &mut Path, configuration: &mut Configuration) {
        let Configuration { calls, result } = configuration;
        let property =
            if self.options.extends_domain { Property::NoEffect } else { Property::Total };
        for index in (0..calls.len()).rev().filter(|_| !self.source.program.counts_steps) {
            let call = &calls[index];
            let is_used = calls[index..].iter().any(|later| later.uses(call))
                || call.value.is_some_and(|value| term::count_var(result, value) > 0);
            // One that gives nothing is there for its effect.
            let is_idle = call.value.is_some() || self.source.purity.has_no_effect(call.callee);
            if !is_used && is_idle && self.proves(property, path, &calls[..=index]) {
                calls.remove(index);
                self.budget.add_gain(1);
            }
        }
    }
}

fn add_after_inputs(
    index: usize,
    calls: &[Pending],
    needs: &[Option<Var>],
    order: &mut Vec<usize>,
) {
    let mut inputs: Vec<usize> = (0..index).filter(|&it| calls[index].uses(&calls[it])).collect();
    // The rest of the list that it is reading stays after the start.
    let is_list = |it: usize| {
        calls[it].value == needs[index]
            || stands_after(&calls[index].arg, calls[it].value, &|term| {
                needs[index].is_some_and(|var| *term == Term::Var(var))
            })
    };
    inputs.sort_by_key(|&it| is_list(it));
    for input in inputs {
        if !order.contains(&input) {
            add_after_inputs(input, calls, needs, order);
        }
    }
    order.push(index);
}

/// Whether `value` follows such a term, at some level of `terms`.
fn stands_after(terms: &[Term], value: Option<Var>, is_such: &dyn Fn(&Term) -> bool) -> bool {
    terms.iter().enumerate().any(|(at, term)| match term {
        Term::Var(var) => Some(*var) == value && terms[..at].iter().any(is_such),
        Term::Parens(group) => !group.is_known && stands_after(&group.terms, value, is_such),
        Term::Symbol(_) => false,
    })
}
