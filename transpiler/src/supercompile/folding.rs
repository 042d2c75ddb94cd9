//! What becomes of a task: a new residual function, a fold into one that exists, a generalisation,
//! or a refusal, after which its calls are tried in shorter tasks.

use super::budget::PROGRAM_SIZE;
use super::configuration::{Configuration, Task};
use super::driving::Continuation;
use super::generalisation::{Instance, generalise, instance_of, join_neighbours, join_open_runs};
use super::options::TURNS_OF_A_LOOP;
use super::process::Frame;
use super::process_tree::{NodeKind, NodeRef};
use super::report::Reason;
use super::residual::{self, Residual};
use super::term::{self, Term};
use super::whistle::Whistle;
use super::{Halt, Supercompiler, global};
use crate::graph::shape::MAX_HOLES;
use crate::graph::{Callee, FnId, Var, Vars};

/// The most tasks that may wait for each other.
const MAX_ANCESTORS: usize = 400;
/// How many times the work of an attempt may be halved for the overruns of others.
const MAX_HALVINGS: u32 = 3;
/// After this many costly refusals of tasks on one interpreted program, no more are tried.
const MAX_COSTLY_REFUSALS: u32 = 2;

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

fn split(most: usize, reason: Reason) -> Decision {
    Decision::Split(Refusal { most, reason })
}

pub struct Ancestor {
    pub task: Task,
    /// Whether something folds into it.
    is_loop: bool,
}

/// A residual function, with the values of its parameters in terms of the task's.
type Call = Result<(FnId, Vec<Vec<Term>>), Refusal>;

impl<'p> Supercompiler<'p> {
    pub(super) fn residual(&self, id: FnId) -> &Residual {
        &self.residuals[id.0 as usize - self.source.functions.len()]
    }

    pub(super) fn whistle<'a>(&self, vars: &'a Vars) -> Whistle<'a>
    where
        'p: 'a,
    {
        Whistle::new(self.controls, vars)
    }

    /// `is_attempt` if the task has a budget of its own.
    pub(super) fn call_for(
        &mut self,
        task: &Task,
        tree_node: &NodeRef,
        is_attempt: bool,
    ) -> Result<Call, Halt> {
        let decision = match self.decisions.get(task).or_else(|| self.withdrawn.get(task)) {
            Some(decision) => decision.clone(),
            None if is_attempt => self.attempt(task, tree_node),
            None => self.decide(task, tree_node)?,
        };
        match decision {
            Decision::Split(refusal) => Ok(Err(refusal)),
            Decision::Function(id) => {
                let &Residual { ancestor, highest_fold, node, .. } = self.residual(id);
                let fold = ancestor.or(highest_fold.filter(|depth| *depth < self.ancestors.len()));
                self.highest_fold = self.highest_fold.min(fold.unwrap_or(usize::MAX));
                match ancestor {
                    Some(depth) => self.ancestors[depth].is_loop = true,
                    None => self.gain += 1,
                }
                let kind =
                    if node == tree_node.node { NodeKind::Driven } else { NodeKind::Folded(node) };
                self.redraw(tree_node.node, |node| node.kind = kind);
                Ok(Ok((id, task.params.iter().map(|param| vec![Term::Var(*param)]).collect())))
            }
            Decision::General(instance) => {
                let tree_node = self.draw_generalisation(tree_node, task, &instance);
                let Instance { general, args } = instance;
                let (id, values) = match self.call_for(&general, &tree_node, is_attempt)? {
                    Ok(call) => call,
                    Err(Refusal { most, reason: Reason::NothingKnown })
                        if !task.is_generic() && is_attempt =>
                    {
                        return Ok(Err(Refusal { most, reason: Reason::Diverges }));
                    }
                    refusal => return Ok(refusal),
                };
                let mut put = |var: Var, terms: &mut Vec<Term>| {
                    terms.extend_from_slice(&args[general.place_of(var)])
                };
                let values = values.iter().map(|value| term::substitute(value, &mut put)).collect();
                if !self.general.contains(&general) && self.decisions.contains_key(&general) {
                    self.general.push(general);
                }
                Ok(Ok((id, values)))
            }
        }
    }

    fn attempt(&mut self, task: &Task, tree_node: &NodeRef) -> Decision {
        let (checkpoint, work, first) = (self.checkpoint(), self.work, task.calls[0].callee);
        // Where one attempt has overrun, others that begin alike most often do.
        let overruns = self.overruns.get(&first).map_or(0, |count| MAX_HALVINGS.min(*count));
        let allowance = self.allowance(task.known_size()) >> overruns;
        self.work = allowance;
        let mut outcome = self.decide(task, tree_node);
        if outcome.is_err() && overruns == 0 && task.known_size() >= PROGRAM_SIZE {
            self.withdraw(checkpoint);
            (self.work, self.is_retry) = (allowance.min(self.total_work / 2), true);
            let most_size = self.most_size;
            self.most_size = most_size.max(self.room + self.options.room_for(task.known_size()));
            outcome = self.decide(task, tree_node);
            if !matches!(outcome, Ok(Decision::Function(_) | Decision::General(_))) {
                self.most_size = most_size;
            }
        }
        (self.work, self.is_retry) = (work, false);
        outcome.unwrap_or_else(|_| {
            let reason =
                if self.size > self.most_size { Reason::OutOfRoom } else { Reason::OutOfWork };
            self.withdraw(checkpoint);
            *self.overruns.entry(first).or_default() += 1;
            let decision = split(task.calls.len() - 1, reason);
            self.withdrawn.insert(task.clone(), decision.clone());
            decision
        })
    }

    /// Whether a function for the task is worth having even if it saves no step: the next round
    /// may find that it needs no loop, or one parameter less.
    fn is_promising(&self, task: &Task) -> bool {
        self.options.extends_domain && (task.repeats_a_param() || global::has_blank(task))
    }

    fn decide(&mut self, task: &Task, tree_node: &NodeRef) -> Result<Decision, Halt> {
        let size: usize = task.calls.iter().map(|call| term::unknown_size(&call.arg)).sum();
        self.spend((1 + self.ancestors.len() / 4) * (1 + size / 32))?;
        let give_up = |reason| split(task.calls.len() - 1, reason);
        if task.is_generic() && !self.is_promising(task) {
            return Ok(give_up(Reason::NothingKnown));
        }
        if task.params.len() > MAX_HOLES {
            return Ok(give_up(Reason::TooManyParameters));
        }
        if let Some(instance) = join_open_runs(task).filter(|_| self.options.cases == 0) {
            return Ok(Decision::General(instance));
        }
        if let Some(decision) = self.generalisation(task)? {
            return Ok(decision);
        }

        let costly_refusals = task.program().and_then(|program| self.costly_refusals.get(program));
        if let Some(&(MAX_COSTLY_REFUSALS.., reason)) = costly_refusals {
            return Ok(give_up(reason));
        }

        let (checkpoint, depth, work) = (self.checkpoint(), self.ancestors.len(), self.work);
        let outer_fold = std::mem::replace(&mut self.highest_fold, usize::MAX);
        let outcome = self.build(task, tree_node);
        let is_loop = self.ancestors.pop().is_some_and(|own| own.is_loop);
        let highest_fold = std::mem::replace(&mut self.highest_fold, outer_fold);
        let decision = match outcome {
            Ok(id) => {
                self.residuals[checkpoint.functions].is_loop = is_loop;
                // A part of an outer loop is judged with that loop.
                if highest_fold < depth {
                    self.highest_fold = outer_fold.min(highest_fold);
                    return Ok(Decision::Function(id));
                }
                if is_loop {
                    self.gain += usize::from(self.is_promising(task));
                    let more = (self.gain - checkpoint.gain).saturating_mul(TURNS_OF_A_LOOP - 1);
                    self.gain += more.min(u32::MAX as usize);
                }
                match self.verdict(self.gain - checkpoint.gain, self.size - checkpoint.size) {
                    Ok(()) => return Ok(Decision::Function(id)),
                    Err(reason) => give_up(reason),
                }
            }
            // A program that is being interpreted is worth more than a few symbols of its data.
            Err(Halt::Unbuilt) => match join_neighbours(task) {
                Some(instance) if instance.general.known_size() >= PROGRAM_SIZE => {
                    Decision::General(instance)
                }
                _ => give_up(Reason::Unbuilt),
            },
            Err(Halt::Restart(at, decision)) if at == depth => decision,
            Err(halt) => return Err(halt),
        };
        if let (Decision::Split(Refusal { reason, .. }), Some(program)) =
            (&decision, task.program())
            && work.saturating_sub(self.work) > 4 * self.options.work_per_task
        {
            self.costly_refusals.entry(program.clone()).or_insert((0, *reason)).0 += 1;
        }
        self.withdraw(checkpoint);
        self.withdrawn.insert(task.clone(), decision.clone());
        Ok(decision)
    }

    /// What to do in place of driving the task, if it looks like an ancestor grown or is an
    /// instance of a generalisation that knows nearly as much. A second attempt takes any such task.
    fn generalisation(&self, task: &Task) -> Result<Option<Decision>, Halt> {
        let keeps_constants = |instance: &Instance| !self.loses_constant(instance);
        let watched = if self.goes_ahead(task.calls[0].callee) { &[] } else { &self.ancestors[..] };
        for (depth, Ancestor { task: earlier, .. }) in watched.iter().enumerate().rev() {
            if !self.whistle(&task.vars).blows(&earlier.calls, &task.calls) {
                continue;
            }
            if let Some(instance) = instance_of(earlier, task).filter(keeps_constants) {
                return Ok(Some(Decision::General(instance)));
            }
            let pairs = earlier.calls.iter().zip(&task.calls);
            let shared = pairs.take_while(|(a, b)| a.has_same_callee(b)).count();
            let restart = match generalise(earlier, task) {
                Some(instances) if !instances.iter().all(keeps_constants) => continue,
                Some([instance, _]) => Decision::General(instance),
                // The earlier task has come back with more calls waiting for its value.
                None if shared == earlier.calls.len() && shared < task.calls.len() => {
                    return Ok(Some(split(shared, Reason::Diverges)));
                }
                None => split(shared.min(earlier.calls.len() - 1), Reason::Diverges),
            };
            return Err(Halt::Restart(depth, restart));
        }
        let known_size = task.known_size();
        let others = if self.is_retry { &self.decided[..] } else { &[] };
        let keeps_program = |other: &&Task| other.known_size() + PROGRAM_SIZE > known_size;
        let begins_alike = |other: &&Task| other.calls[0].has_same_callee(&task.calls[0]);
        let candidates =
            self.general.iter().chain(others).filter(begins_alike).filter(keeps_program);
        let mut instances = candidates.filter_map(|other| instance_of(other, task));
        Ok(instances.find(keeps_constants).map(Decision::General))
    }

    /// Makes the residual function for `task`, which it pushes as an ancestor.
    fn build(&mut self, task: &Task, tree_node: &NodeRef) -> Result<FnId, Halt> {
        let depth = self.ancestors.len();
        self.ancestors.push(Ancestor { task: task.clone(), is_loop: false });
        if depth >= MAX_ANCESTORS || self.size > self.most_size {
            return Err(Halt::Exhausted);
        }
        let Configuration { calls, result } = task.configuration();
        let Callee::Function(first) = calls[0].callee else {
            unreachable!("a task begins with a function")
        };
        let index = self.residuals.len();
        let id = FnId((self.source.functions.len() + index) as u32);
        self.residuals.push(Residual {
            kinds: task.params.iter().map(|param| task.vars.kind(*param)).collect(),
            function: None,
            ancestor: Some(depth),
            highest_fold: None,
            is_loop: false,
            known_size: task.known_size(),
            node: tree_node.node,
        });
        self.decisions.insert(task.clone(), Decision::Function(id));
        self.decided.push(task.clone());

        let mut frame = Frame::new(task.vars.clone(), task.params.clone(), tree_node.clone());
        let next =
            Continuation::Calls { value: calls[0].value, calls: &calls[1..], result: &result };
        let body = self
            .drive(&mut frame, first, &calls[0].arg, &next)?
            .expect("nothing is known that could rule it out");
        self.size += residual::size_of_node(&body);
        // That is what an interpreter does with its program. A loop does it with a first `()`.
        self.gain += usize::from(frame.path.has_unpacked && (depth > 0 || task.known_size() > 1));
        // It is named for the call whose value it gives.
        let named = calls.iter().rev().filter(|call| self.pseudo(call.callee).is_none());
        let origin = named.filter_map(|call| self.driven(call)).next().unwrap_or(first);
        let function =
            residual::function(&self.source[origin], frame.path.vars, &task.params, body);
        let residual = &mut self.residuals[index];
        (residual.function, residual.ancestor, residual.highest_fold) =
            (Some(function), None, Some(self.highest_fold).filter(|fold| *fold < depth));
        Ok(id)
    }
}
