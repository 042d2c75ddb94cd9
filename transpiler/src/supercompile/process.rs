//! The process tree: which tasks become residual functions, fold into them, are generalised or
//! split, or are left as the calls of the source.
//!
//! Every attempt can be taken back. One that overruns its budget, or whose code is not paid for by
//! the steps that it saves, leaves the calls as they were.

use super::configuration::{Configuration, Pending, Task, task_length};
use super::driving::Continuation;
use super::generalisation::{Instance, generalise, join_open_runs};
use super::path::{Obstacle, Path};
use super::residual::{self, nest};
use super::term::{self, Term};
use super::{Halt, Supercompiler, whistle};
use crate::graph::shape::MAX_HOLES;
use crate::graph::{Callee, End, FnId, Item, Kind, Linkage, Node, Step, Var, Vars};

/// The most steps that one residual function takes in a row.
const MAX_STEPS_IN_A_ROW: usize = 32;
/// The most calls in a task, and the most tasks that may wait for each other.
const MAX_TASK: usize = 32;
const MAX_ANCESTORS: usize = 400;

/// A residual function being built.
pub struct Frame {
    pub path: Path,
    /// Its parameters; `None` for a function of the source, whose every result is an attempt of its own.
    params: Option<Vec<Var>>,
    /// The configurations that have been driven on this path, after the first.
    history: Vec<Vec<Pending>>,
}

impl Frame {
    pub fn root(vars: Vars) -> Frame {
        Frame { path: Path::new(vars), params: None, history: Vec::new() }
    }

    pub fn is_root(&self) -> bool {
        self.params.is_none()
    }
}

/// What has been decided for a task.
#[derive(Clone)]
pub enum Decision {
    Function(FnId),
    General(Instance),
    /// Its calls are taken in smaller tasks, the first of at most this many; 0 leaves one call as it is.
    Split(usize),
}

pub struct Ancestor {
    task: Task,
    /// Whether something folds into it.
    is_loop: bool,
}

/// The state of the residual program, to come back to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    functions: usize,
    decided: usize,
    pub gain: usize,
    pub size: usize,
}

/// A residual call, or why there is none: the first so many calls are to be tried by themselves.
type Call = Result<(FnId, Vec<Vec<Term>>), usize>;

impl Supercompiler<'_> {
    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            functions: self.residuals.len(),
            decided: self.decided.len(),
            gain: self.gain,
            size: self.size,
        }
    }

    pub(super) fn take_back(&mut self, checkpoint: Checkpoint) {
        self.residuals.truncate(checkpoint.functions);
        self.decided.drain(checkpoint.decided..).for_each(|task| _ = self.decisions.remove(&task));
        self.general.retain(|task| self.decisions.contains_key(task));
        (self.gain, self.size) = (checkpoint.gain, checkpoint.size);
    }

    /// The residual of a configuration at the end of a path.
    pub(super) fn leaf(
        &mut self,
        frame: &mut Frame,
        mut configuration: Configuration,
    ) -> Result<Option<Node>, Halt> {
        if !frame.is_root() {
            configuration = self.normalise(&mut frame.path, configuration)?;
            if let Some(id) = self.goes_on(frame, &configuration)? {
                let (first, calls) = configuration.calls.split_first().expect("there is a call");
                self.gain += usize::from(!self.options.is_for_rust);
                frame.history.push(configuration.calls.clone());
                let next = Continuation::Calls {
                    value: first.value,
                    calls,
                    result: &configuration.result,
                };
                let (mark, checkpoint) = (frame.path.mark(), self.checkpoint());
                let driven = self.drive(frame, id, &first.arg, &next);
                frame.history.pop();
                if !matches!(driven, Err(Halt::Unbuilt)) {
                    return driven;
                }
                frame.path.go_back(mark);
                self.take_back(checkpoint);
            }
        }
        let (steps, result) = self.value(frame, configuration)?;
        frame.path.count_steps(0);
        Ok(Some(
            Node { steps, end: End::Return(result) }.after(std::mem::take(&mut frame.path.steps)),
        ))
    }

    /// The function to drive next within the same residual function, if the next step only looks
    /// again at what has been looked at. There the restrictions are still known.
    fn goes_on(
        &mut self,
        frame: &mut Frame,
        configuration: &Configuration,
    ) -> Result<Option<FnId>, Halt> {
        let calls = &configuration.calls;
        let Some(&Pending { callee: Callee::Function(id), ref arg, .. }) = calls.first() else {
            return Ok(None);
        };
        let task = Task::new(calls, &frame.path.vars).0;
        if task_length(calls, &configuration.result, MAX_TASK) < calls.len()
            || frame.history.len() >= MAX_STEPS_IN_A_ROW
            || self.source[id].linkage == Linkage::Extern
            || task.is_generic()
            || self.decisions.contains_key(&task)
            || frame.history.iter().any(|earlier| whistle::blows(earlier, calls))
        {
            return Ok(None);
        }
        let before = (self.gain, frame.path.ticks);
        let obstacle = self.probe(&mut frame.path, &mut self.activate(id, arg))?.err();
        (self.gain, frame.path.ticks) = before;
        let mut has_advanced = false;
        let is_param = |var: &Var| frame.params.iter().flatten().any(|param| param == var);
        calls.iter().for_each(|call| {
            term::for_each_var(&call.arg, &mut |var| {
                has_advanced |= frame.path.vars.kind(var) == Kind::Expr
                    && !is_param(&var)
                    && calls.iter().all(|call| call.value != Some(var));
            })
        });
        let is_seen = match obstacle {
            Some(Obstacle::Unknown(var)) => {
                frame.path.vars.kind(var).is_one_term() || !has_advanced
            }
            Some(Obstacle::Miss) => true,
            _ => false,
        };
        let repeats = !has_advanced
            && self.ancestors.last().is_some_and(|own| whistle::blows(&own.task.calls, calls));
        Ok((is_seen && !repeats).then_some(id))
    }

    /// The residual of a configuration, as assignments and an expression.
    pub(super) fn value(
        &mut self,
        frame: &mut Frame,
        configuration: Configuration,
    ) -> Result<(Vec<Step>, Vec<Item>), Halt> {
        if !frame.is_root() {
            let normal = self.normalise(&mut frame.path, configuration)?;
            return self.calls(frame, normal);
        }
        let calls = configuration
            .calls
            .iter()
            .map(|call| Pending { arg: frame.path.resolved(&call.arg), ..*call })
            .collect();
        let plain = Configuration { calls, result: frame.path.resolved(&configuration.result) };
        let original = nest(&plain.calls, &plain.result, &frame.path.vars);
        let own_work = self.work;
        for takes_transient_steps in [true, false] {
            let (mark, checkpoint) = (frame.path.mark(), self.checkpoint());
            self.work = self.allowance(0);
            let normal = if takes_transient_steps {
                self.normalise(&mut frame.path, plain.clone())
            } else {
                Ok(plain.clone())
            };
            let before_tasks = self.checkpoint();
            let outcome = normal.and_then(|normal| self.calls(frame, normal));
            self.work = own_work;
            let ticks = frame.path.ticks;
            frame.path.go_back(mark);
            if let Ok(residual) = outcome {
                // The tasks have paid for their own code.
                let growth = residual::size_of_value(&residual)
                    .saturating_sub(residual::size_of_value(&original));
                let has_tasks = self.gain > before_tasks.gain;
                if self.gain > checkpoint.gain
                    && (has_tasks
                        || growth <= (self.gain - checkpoint.gain) * self.options.price_of_a_step)
                {
                    frame.path.ticks = ticks;
                    return Ok(residual);
                }
                if self.gain == checkpoint.gain {
                    self.take_back(checkpoint);
                    break;
                }
            }
            self.take_back(checkpoint);
        }
        Ok(original)
    }

    /// Replaces the pending calls by residual ones, task by task.
    fn calls(
        &mut self,
        frame: &mut Frame,
        configuration: Configuration,
    ) -> Result<(Vec<Step>, Vec<Item>), Halt> {
        let (mut rest, mut calls) = (&configuration.calls[..], Vec::new());
        while let Some(first) = rest.first() {
            let is_driven = matches!(first.callee, Callee::Function(id) if self.source[id].linkage != Linkage::Extern);
            let mut length =
                if is_driven { task_length(rest, &configuration.result, MAX_TASK) } else { 0 };
            let call = loop {
                if length == 0 {
                    break first.clone();
                }
                let (task, params) = Task::new(&rest[..length], &frame.path.vars);
                match self.call_for(&task, frame.is_root())? {
                    Err(0) => length = 0,
                    Err(most) => length = task_length(rest, &configuration.result, most),
                    Ok((id, args)) => {
                        let outer = |var: Var| Term::Var(params[task.place_of(var)]);
                        let args = args.iter().map(|arg| {
                            term::substitute(arg, &mut |var, terms| terms.push(outer(var)))
                        });
                        let arg = residual::argument(self.residual_kinds(id), args.collect());
                        break Pending {
                            value: rest[length - 1].value,
                            callee: Callee::Function(id),
                            arg,
                            site: first.site,
                        };
                    }
                }
            };
            calls.push(call);
            rest = &rest[length.max(1)..];
        }
        Ok(nest(&calls, &configuration.result, &frame.path.vars))
    }

    fn residual_kinds(&self, id: FnId) -> &[Kind] {
        &self.residuals[id.0 as usize - self.source.functions.len()].kinds
    }

    /// `is_attempt` if the task has a budget of its own.
    fn call_for(&mut self, task: &Task, is_attempt: bool) -> Result<Call, Halt> {
        let decision = match self.decisions.get(task).or_else(|| self.lessons.get(task)) {
            Some(decision) => decision.clone(),
            None if is_attempt => self.attempt(task),
            None => self.decide(task)?,
        };
        match decision {
            Decision::Split(most) => Ok(Err(most)),
            Decision::Function(id) => {
                let residual = &self.residuals[id.0 as usize - self.source.functions.len()];
                match residual.ancestor {
                    Some(depth) => {
                        self.ancestors[depth].is_loop = true;
                        self.highest_fold = self.highest_fold.min(depth);
                    }
                    None => {
                        self.highest_fold = self.highest_fold.min(
                            residual
                                .highest_fold
                                .filter(|depth| *depth < self.ancestors.len())
                                .unwrap_or(usize::MAX),
                        );
                        self.gain += 1;
                    }
                }
                Ok(Ok((id, task.params.iter().map(|param| vec![Term::Var(*param)]).collect())))
            }
            Decision::General(Instance { general, args }) => {
                let value = |var: Var| &args[general.place_of(var)];
                let call = self.call_for(&general, is_attempt)?;
                if call.is_ok()
                    && !self.general.contains(&general)
                    && self.decisions.contains_key(&general)
                {
                    self.general.push(general.clone());
                }
                Ok(call.map(|(id, inner)| {
                    (
                        id,
                        inner
                            .iter()
                            .map(|arg| {
                                term::substitute(arg, &mut |var, terms| {
                                    terms.extend_from_slice(value(var))
                                })
                            })
                            .collect(),
                    )
                }))
            }
        }
    }

    fn attempt(&mut self, task: &Task) -> Decision {
        let (checkpoint, work) = (self.checkpoint(), self.work);
        self.work = self.allowance(task.known_size());
        let outcome = self.decide(task);
        self.work = work;
        outcome.unwrap_or_else(|_| {
            self.take_back(checkpoint);
            self.lessons.insert(task.clone(), Decision::Split(task.calls.len() - 1));
            Decision::Split(task.calls.len() - 1)
        })
    }

    fn decide(&mut self, task: &Task) -> Result<Decision, Halt> {
        self.spend(1 + self.ancestors.len() / 4)?;
        let give_up = Decision::Split(task.calls.len() - 1);
        if task.is_generic() || task.params.len() > MAX_HOLES {
            return Ok(give_up);
        }
        if let Some(instance) = join_open_runs(task).filter(|_| self.options.cases == 0) {
            return Ok(Decision::General(instance));
        }
        for (depth, Ancestor { task: earlier, .. }) in self.ancestors.iter().enumerate().rev() {
            if !whistle::blows(&earlier.calls, &task.calls) {
                continue;
            }
            let shared = earlier
                .calls
                .iter()
                .zip(&task.calls)
                .take_while(|(a, b)| a.has_same_callee(b))
                .count();
            return match generalise(earlier, task) {
                Some([_, instance]) if instance.general == *earlier => {
                    Ok(Decision::General(instance))
                }
                Some([instance, _]) => Err(Halt::Restart(depth, Decision::General(instance))),
                // The earlier task has come back with more calls waiting for its value.
                None if shared == earlier.calls.len() && shared < task.calls.len() => {
                    Ok(Decision::Split(shared))
                }
                None => {
                    Err(Halt::Restart(depth, Decision::Split(shared.min(earlier.calls.len() - 1))))
                }
            };
        }
        let as_instance = |general: &Task| {
            generalise(general, task)
                .map(|[_, instance]| instance)
                .filter(|instance| instance.general == *general)
        };
        if let Some(instance) = self
            .general
            .iter()
            .filter(|general| general.calls[0].has_same_callee(&task.calls[0]))
            .find_map(as_instance)
        {
            return Ok(Decision::General(instance));
        }

        let (checkpoint, depth) = (self.checkpoint(), self.ancestors.len());
        let outer_fold = std::mem::replace(&mut self.highest_fold, usize::MAX);
        let outcome = self.build(task);
        let is_loop = self.ancestors.pop().is_some_and(|own| own.is_loop);
        let highest_fold = std::mem::replace(&mut self.highest_fold, outer_fold);
        let lesson = match outcome {
            // A part of an outer loop is judged with that loop.
            Ok(id) if highest_fold < depth => {
                self.highest_fold = outer_fold.min(highest_fold);
                return Ok(Decision::Function(id));
            }
            Ok(id) if self.has_paid(checkpoint, is_loop) => return Ok(Decision::Function(id)),
            Ok(_) | Err(Halt::Unbuilt) => give_up,
            Err(Halt::Restart(at, decision)) if at == depth => decision,
            Err(halt) => return Err(halt),
        };
        self.take_back(checkpoint);
        self.lessons.insert(task.clone(), lesson.clone());
        Ok(lesson)
    }

    fn has_paid(&mut self, since: Checkpoint, is_loop: bool) -> bool {
        if is_loop {
            self.gain += (self.gain - since.gain) * (self.options.turns_of_a_loop - 1);
        }
        let (gain, size) = (self.gain - since.gain, self.size - since.size);
        gain > 0
            && size <= gain.saturating_mul(self.options.price_of_a_step)
            && self.size <= self.most_size
    }

    /// Makes the residual function for `task`, which it pushes as an ancestor.
    fn build(&mut self, task: &Task) -> Result<FnId, Halt> {
        let depth = self.ancestors.len();
        self.ancestors.push(Ancestor { task: task.clone(), is_loop: false });
        if depth >= MAX_ANCESTORS || self.size > self.most_size {
            return Err(Halt::Exhausted);
        }
        let Configuration { calls, result } = task.configuration();
        let Callee::Function(first) = calls[0].callee else {
            unreachable!("a task begins with a function")
        };
        let (index, kinds) = (
            self.residuals.len(),
            task.params.iter().map(|param| task.vars.kind(*param)).collect(),
        );
        let id = FnId((self.source.functions.len() + index) as u32);
        self.residuals.push(residual::Residual {
            kinds,
            function: None,
            ancestor: Some(depth),
            highest_fold: None,
        });
        self.decisions.insert(task.clone(), Decision::Function(id));
        self.decided.push(task.clone());

        let mut frame = Frame {
            path: Path::new(task.vars.clone()),
            params: Some(task.params.clone()),
            history: Vec::new(),
        };
        let next =
            Continuation::Calls { value: calls[0].value, calls: &calls[1..], result: &result };
        let body = self
            .drive(&mut frame, first, &calls[0].arg, &next)?
            .expect("nothing is known that could rule it out");
        self.size += residual::size_of_node(&body);
        // It is named for the call whose value it gives.
        let named = calls
            .iter()
            .rev()
            .find_map(|call| if let Callee::Function(id) = call.callee { Some(id) } else { None });
        let function = residual::function(
            &self.source[named.unwrap_or(first)],
            frame.path.vars,
            &task.params,
            body,
        );
        let residual = &mut self.residuals[index];
        (residual.function, residual.ancestor, residual.highest_fold) =
            (Some(function), None, Some(self.highest_fold).filter(|fold| *fold < depth));
        Ok(id)
    }
}
