//! What becomes of a configuration at the end of a path: it is driven on in the same function, or
//! is cut into tasks. A task that gets no residual function is left as the calls of the source.

use super::configuration::{Configuration, Pending, Task, task_length};
use super::driving::Continuation;
use super::folding::Refusal;
use super::notation::{Names, Notation};
use super::path::{Obstacle, Path};
use super::process_tree::{NodeKind, NodeRef};
use super::report::{Finding, Reason};
use super::residual::{self, nest};
use super::term::{self, Term};
use super::{Halt, Supercompiler};
use crate::graph::{Callee, End, FnId, Item, Kind, Node, Step, Var, Vars};

/// The most steps that one residual function takes in a row.
const MAX_STEPS_IN_A_ROW: usize = 32;
/// The most calls in a task.
const MAX_TASK: usize = 32;

/// A residual function being built.
pub struct Frame {
    pub path: Path,
    params: Vec<Var>,
    /// Whether it is a function of the source, whose every result is an attempt of its own.
    pub is_root: bool,
    /// The configurations that have been driven on this path, after the first.
    history: Vec<Vec<Pending>>,
    tree_node: NodeRef,
}

impl Frame {
    pub fn new(vars: Vars, params: Vec<Var>, tree_node: NodeRef) -> Frame {
        Frame { path: Path::new(vars), params, is_root: false, history: Vec::new(), tree_node }
    }

    pub fn root(vars: Vars, argument: Var, tree_node: NodeRef) -> Frame {
        Frame { is_root: true, ..Frame::new(vars, vec![argument], tree_node) }
    }
}

/// Assignments, and an expression.
type Value = (Vec<Step>, Vec<Item>);

impl Supercompiler<'_> {
    /// The residual of a configuration at the end of a path.
    pub(super) fn leaf(
        &mut self,
        frame: &mut Frame,
        mut configuration: Configuration,
    ) -> Result<Option<Node>, Halt> {
        if !frame.is_root {
            configuration = self.normalise(&mut frame.path, configuration)?;
            if let Some(id) = self.goes_on(frame, &configuration)? {
                let (first, calls) = configuration.calls.split_first().expect("there is a call");
                let next = Continuation::Calls {
                    value: first.value,
                    calls,
                    result: &configuration.result,
                };
                frame.history.push(configuration.calls.clone());
                let driven = self.unless_unbuilt(frame, |this, frame| {
                    this.gain += usize::from(!this.options.is_for_rust);
                    this.drive(frame, id, &first.arg, &next)
                });
                frame.history.pop();
                if let Some(driven) = driven {
                    return driven;
                }
            }
        }
        let (steps, result) = self.value(frame, configuration)?;
        frame.path.count_steps(0);
        Ok(Some(
            Node { steps, end: End::Return(result) }.after(std::mem::take(&mut frame.path.steps)),
        ))
    }

    fn longest_task(&self) -> usize {
        self.controls.call_depth.unwrap_or(MAX_TASK)
    }

    /// The function to drive next within the same residual function, if the next step only looks
    /// again at what has been looked at. There the restrictions are still known.
    fn goes_on(
        &mut self,
        frame: &mut Frame,
        configuration: &Configuration,
    ) -> Result<Option<FnId>, Halt> {
        let calls = &configuration.calls;
        let Some((first, id)) = calls.first().and_then(|it| Some((it, self.driven(it)?))) else {
            return Ok(None);
        };
        let task = Task::new(calls, &frame.path.vars).0;
        if task_length(calls, &configuration.result, self.longest_task()) < calls.len()
            || frame.history.len() >= MAX_STEPS_IN_A_ROW
            || self.is_put_in_history(id)
            || self.decisions.contains_key(&task)
        {
            return Ok(None);
        }
        if self.goes_ahead(first.callee) && !self.cycles_alone(id) {
            return Ok(Some(id));
        }
        let whistle = self.whistle(&frame.path.vars);
        if task.is_generic() || frame.history.iter().any(|earlier| whistle.blows(earlier, calls)) {
            return Ok(None);
        }
        let is_repeat =
            self.ancestors.last().is_some_and(|own| whistle.blows(&own.task.calls, calls));
        let before = (self.gain, frame.path.ticks);
        let obstacle = self.probe(&mut frame.path, &mut self.activate(id, &first.arg))?.err();
        (self.gain, frame.path.ticks) = before;
        let mut has_advanced = false;
        calls.iter().for_each(|call| {
            term::for_each_var(&call.arg, &mut |var| {
                has_advanced |= frame.path.vars.kind(var) == Kind::Expr
                    && !frame.params.contains(&var)
                    && calls.iter().all(|call| call.value != Some(var));
            })
        });
        let is_seen = match obstacle {
            // Looking at a term that has just been taken multiplies the branches.
            Some(Obstacle::Unknown(var)) if self.is_retry => frame.params.contains(&var),
            Some(Obstacle::Unknown(var)) => {
                frame.path.vars.kind(var).is_one_term() || !has_advanced
            }
            Some(Obstacle::Miss) => true,
            _ => false,
        };
        Ok((is_seen && (has_advanced || !is_repeat)).then_some(id))
    }

    /// Whether the function calls itself directly, so that unfolding it in a row need not end.
    fn cycles_alone(&self, id: FnId) -> bool {
        self.source[id].callees().contains(&id)
    }

    /// The residual of a configuration.
    pub(super) fn value(
        &mut self,
        frame: &mut Frame,
        configuration: Configuration,
    ) -> Result<Value, Halt> {
        if !frame.is_root {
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
        let (own_work, mut failure) = (self.work, None);
        for takes_transient_steps in [true, false] {
            let (mark, checkpoint) = (frame.path.mark(), self.checkpoint());
            self.work = self.allowance(0);
            let normal = if takes_transient_steps {
                self.normalise(&mut frame.path, plain.clone())
            } else {
                Ok(plain.clone())
            };
            let gain_before_tasks = self.gain;
            if gain_before_tasks > checkpoint.gain {
                self.note(|this| Finding::Unfolded {
                    result: this.shown(&plain, &frame.path.vars),
                });
            }
            let outcome = normal.and_then(|normal| self.calls(frame, normal));
            self.work = own_work;
            let ticks = frame.path.ticks;
            frame.path.go_back(mark);
            let gain = self.gain - checkpoint.gain;
            let reason = match outcome {
                Ok(_) if gain == 0 => Reason::NothingKnown,
                Ok(residual) => {
                    let size = residual::size_of_value(&residual)
                        .saturating_sub(residual::size_of_value(&original));
                    // The tasks have paid for their own code.
                    if self.gain > gain_before_tasks || size <= gain * self.options.price_of_a_step
                    {
                        frame.path.ticks = ticks;
                        return Ok(residual);
                    }
                    Reason::Unpaid { size, gain }
                }
                Err(_) => Reason::OutOfWork,
            };
            self.withdraw(checkpoint);
            if reason == Reason::NothingKnown {
                break;
            }
            failure = Some(reason);
        }
        if let Some(reason) = failure {
            self.note(|this| Finding::LeftCall {
                calls: this.shown(&plain, &frame.path.vars),
                reason,
            });
        }
        let (node, _) =
            self.draw_configuration((&frame.tree_node, &frame.params), &frame.path, &plain);
        if !plain.calls.is_empty() {
            self.redraw(node, |node| node.kind = NodeKind::Left);
        }
        Ok(original)
    }

    pub(super) fn shown(&self, configuration: &Configuration, vars: &Vars) -> String {
        let mut notation = Notation { program: self.source, vars, names: &mut Names::default() };
        notation.configuration(&configuration.calls, &configuration.result)
    }

    /// Replaces the pending calls by residual ones, task by task.
    fn calls(&mut self, frame: &mut Frame, configuration: Configuration) -> Result<Value, Halt> {
        let (whole, mut names) =
            self.draw_configuration((&frame.tree_node, &frame.params), &frame.path, &configuration);
        let Configuration { calls: all, result } = &configuration;
        let (mut rest, mut calls) = (&all[..], Vec::new());
        while let Some(first) = rest.first() {
            let mut most = self.driven(first).map_or(0, |_| self.longest_task());
            let (call, length) = loop {
                let length = task_length(rest, result, most);
                let (task, args) = Task::new(&rest[..length], &frame.path.vars);
                let is_all = length == all.len()
                    && result.len() <= 1
                    && !matches!(result[..], [Term::Symbol(_) | Term::Parens(_)]);
                let before = self.checkpoint();
                let tree_node =
                    self.draw_task((whole, is_all), &task, &args, (&frame.path.vars, &mut names));
                if most == 0 {
                    self.redraw(tree_node.node, |node| node.kind = NodeKind::Left);
                    break (first.clone(), 1);
                }
                match self.call_for(&task, &tree_node, frame.is_root)? {
                    Err(Refusal { most: shorter, reason }) => {
                        most = shorter;
                        self.cut_tree(before.tree);
                        self.redraw(whole, |node| node.kind = NodeKind::Split);
                        if frame.is_root && reason != Reason::NothingKnown {
                            self.note(|this| Finding::LeftCall {
                                calls: this.shown(&task.configuration(), &task.vars),
                                reason,
                            });
                        }
                    }
                    Ok((id, values)) => {
                        if frame.is_root {
                            self.note(|this| this.specialised(&task, before.functions));
                        }
                        let outer = |var: Var| Term::Var(args[task.place_of(var)]);
                        let values = values.iter().map(|value| {
                            term::substitute(value, &mut |var, terms| terms.push(outer(var)))
                        });
                        let arg = residual::argument(&self.residual(id).kinds, values.collect());
                        let (value, callee) = (rest[length - 1].value, Callee::Function(id));
                        break (Pending { value, callee, arg, site: first.site }, length);
                    }
                }
            };
            calls.push(call);
            rest = &rest[length..];
        }
        Ok(nest(&calls, result, &frame.path.vars))
    }

    /// The finding for a task whose functions are those from `first` on.
    fn specialised(&self, task: &Task, first: usize) -> Finding {
        let made = &self.residuals[first..];
        Finding::Specialised {
            calls: self.shown(&task.configuration(), &task.vars),
            functions: made.len(),
            loops: made.iter().filter(|residual| residual.is_loop).count(),
        }
    }
}
