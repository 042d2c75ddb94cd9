//! What becomes of a configuration at the end of a path: it takes its transient steps, and is cut
//! into tasks. A task that gets no residual function is left as the calls of the source.

use super::state::{Checkpoint, Process};
use super::tree::{NodeKind, NodeRef};
use crate::graph::{Callee, Function, Var, Vars};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{
    Configuration, Focus, Pending, Restriction, Sort, Task, Term, task_length, term,
};
use crate::supercompile::driving::{Leaves, Obstacle, Path, note_numbers};
use crate::supercompile::folding::Refusal;
use crate::supercompile::limits::{MAX_LEAD, MAX_LOOKS, MAX_TASK, PROGRAM_SIZE};
use crate::supercompile::report::{Finding, Reason};
use crate::supercompile::residual::{self, Value, nest, size_of_node, size_of_value};
use crate::supercompile::source::Role;
use crate::supercompile::whistle::Visit;

/// A function being built: a residual one, or the new body of one of the source.
pub struct Frame<'f, 'a, 'p> {
    pub process: &'f mut Process<'a, 'p>,
    pub params: &'f [Var],
    pub node: &'f NodeRef,
    /// That of its task. A function of the source has none.
    pub focus: Option<Focus>,
}

impl Process<'_, '_> {
    pub(super) fn function_for(&mut self, task: &Task, node: &NodeRef) -> Result<Function, Halt> {
        let (driver, configuration) = (self.driver, task.configuration());
        let mut path = Path::new(task.vars.clone());
        path.restrictions.clone_from(&task.restrictions);
        let is_inner = self.ancestors.visits.len() > 1;
        let mut frame =
            Frame { process: self, params: &task.params, node, focus: Some(task.focus) };
        let body =
            driver.drive(&mut path, (&configuration, task.focus.index), false, &mut frame)?;
        // The call of an inner function goes when that is inlined.
        let call = if is_inner { 7 + task.params.len() } else { 0 };
        self.table.size += size_of_node(&body).saturating_sub(call);
        // That is what an interpreter does with its program. A loop does it with a first `()`.
        let is_unpacked = path.has_unpacked && (is_inner || task.known_size() > 1);
        // In Refal a word that is no longer passed may be the last of an interpreted program.
        let is_unpacked =
            is_unpacked || (is_inner && task.known_size() > 0 && !driver.options.is_for_rust);
        let is_source = driver.source.role(task.calls[0].callee).is_none();
        driver.budget.add_gain(usize::from((is_unpacked && is_source) || task.focus.index > 0));
        // It is named for the call whose value it gives.
        let named = task.calls.iter().rev().filter(|it| driver.source.pseudo(it.callee).is_none());
        let origin = named.filter_map(|call| driver.driven(call)).next();
        let origin = origin.or(task.calls[0].callee.function()).expect("it begins with a function");
        Ok(residual::function(&driver.source.program[origin], path.vars, &task.params, body))
    }
}

impl Leaves for Frame<'_, '_, '_> {
    type Checkpoint = Checkpoint;

    fn result(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        self.value(path, configuration, true)
    }

    fn condition(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        let node = self.process.tree.size();
        self.process.conditions += 1;
        let value = self.value(path, configuration, false)?;
        self.process.tree.redraw(node, |node| node.is_condition = true);
        Ok(value)
    }

    fn checkpoint(&self) -> Checkpoint {
        self.process.checkpoint()
    }

    fn withdraw(&mut self, checkpoint: Checkpoint) {
        self.process.withdraw(checkpoint);
    }
}

/// Whether `param` is an e-parameter that stands right before a known term in parentheses. Unless
/// it is flat, a pattern for that term may match a part of it instead.
fn hides_a_row(param: Var, calls: &[Pending], vars: &Vars) -> bool {
    let is_before_row = |pair: &[Term]| match pair {
        [Term::Var(var), Term::Parens(row)] => *var == param && row.is_known,
        _ => false,
    };
    !vars.kind(param).is_one_term() && calls.iter().any(|it| it.arg.windows(2).any(is_before_row))
}

impl Frame<'_, '_, '_> {
    fn value(
        &mut self,
        path: &mut Path,
        configuration: Configuration,
        is_result: bool,
    ) -> Result<Value, Halt> {
        if self.focus.is_none() {
            return Ok(self.value_in_source(path, &configuration, is_result));
        }
        let driver = self.process.driver;
        let mut normal = driver.normalise(path, configuration)?;
        driver.reorder(path, &mut normal.calls)?;
        self.calls(path, &normal, is_result)
    }

    /// In a function of the source, what does not pay is left as it was.
    fn value_in_source(
        &mut self,
        path: &mut Path,
        written: &Configuration,
        is_result: bool,
    ) -> Value {
        let driver = self.process.driver;
        let calls = written.calls.iter().map(|it| Pending { arg: path.resolved(&it.arg), ..*it });
        let plain =
            Configuration { calls: calls.collect(), result: path.resolved(&written.result) };
        let original = nest(&plain.calls, &plain.result, &path.vars);
        let has_continuation = plain.calls.iter().any(|it| driver.source.role(it.callee).is_some());
        let mut failure = None;
        for takes_transient_steps in [true, false] {
            let (mark, checkpoint) = (path.mark(), self.process.checkpoint());
            let suspended = driver.budget.begin(0, 0);
            let normal = match takes_transient_steps {
                true => driver.normalise(path, plain.clone()),
                false => Ok(plain.clone()),
            };
            let own_gain = self.process.gain_since(checkpoint);
            if own_gain > 0 {
                let shown = |process: &Process| process.shown(&plain, &path.vars);
                self.process.note(|process| Finding::Unfolded { result: shown(process) });
            }
            let outcome = normal.and_then(|mut normal| {
                driver.reorder(path, &mut normal.calls)?;
                self.calls(path, &normal, is_result)
            });
            driver.budget.resume(suspended);
            let (ticks, gain) = (path.ticks, self.process.gain_since(checkpoint));
            path.go_back(mark);
            let reason = match outcome {
                Ok(_) if gain == 0 && !has_continuation => Reason::NothingKnown,
                Ok(residual) => {
                    let size = size_of_value(&residual).saturating_sub(size_of_value(&original));
                    // The tasks have paid for their own code.
                    let is_paid = gain > own_gain || size <= gain * driver.options.price_of_a_step;
                    if is_paid || has_continuation {
                        path.ticks = ticks;
                        return residual;
                    }
                    Reason::Unpaid { size, gain }
                }
                Err(halt) => halt.into(),
            };
            self.process.withdraw(checkpoint);
            if reason == Reason::NothingKnown {
                break;
            }
            failure.get_or_insert(reason);
        }
        if let Some(reason) = failure {
            let shown = |process: &Process| process.shown(&plain, &path.vars);
            self.process.note(|process| Finding::LeftCall { calls: shown(process), reason });
        }
        let (node, _) = self.process.tree.add_configuration((self.node, self.params), path, &plain);
        if !plain.calls.is_empty() {
            self.process.tree.redraw(node, |node| node.kind = NodeKind::Left);
        }
        original
    }

    /// The task for `calls`, which follow the `earlier` ones, and the variables that its parameters
    /// stand for.
    fn task(
        &self,
        path: &mut Path,
        earlier: &[Pending],
        calls: &[Pending],
    ) -> Result<(Task, Vec<Var>), Halt> {
        let driver = self.process.driver;
        let (mut task, args) = Task::new(calls, &path.vars);
        task.restrictions = path.restrictions_on(&args, &task.params);
        let needs_sorts = self.process.needs_sorts(&task);
        task.restrictions.retain_mut(|it| match it {
            Restriction::Not(_) => !driver.strategy.is_cautious,
            Restriction::Is(param, sort @ (Sort::Number | Sort::Flat)) if !needs_sorts => {
                *sort = Sort::Flat;
                driver.options.cases > 0 && hides_a_row(*param, &task.calls, &task.vars)
            }
            Restriction::Is(..) | Restriction::Buried(_) => true,
        });
        task.restrictions.extend(driver.buried(path, earlier, calls));
        let lead = self.focus.map_or(0, |own| own.lead) + 1;
        if lead <= MAX_LEAD
            && let index @ 1.. = driver.focus(path, calls)?
        {
            task.focus = Focus { index, lead };
        }
        Ok((task, args))
    }

    /// How many of `calls` there are up to the last function that may look at the value of the
    /// first. Built-ins alone gain too little from it to be copied into each of its branches.
    fn reach(&self, calls: &[Pending]) -> usize {
        let (mut users, mut reach) = (vec![&calls[0]], 1);
        for (index, call) in calls.iter().enumerate().take(MAX_TASK).skip(1) {
            if users.iter().any(|user| call.uses(user)) {
                users.push(call);
                if call.callee.is_mu() || self.process.driver.driven(call).is_some() {
                    reach = index + 1;
                }
            }
        }
        reach
    }

    /// Whether `call` could run on another thread beside one of `all`. Fusion would hide that.
    fn may_fork(&self, call: &Pending, all: &[Pending]) -> bool {
        let driver = self.process.driver;
        let runs_long = |it: &Pending| {
            driver.source.purity.may_run_long(it.callee) && term::known_size(&it.arg) < PROGRAM_SIZE
        };
        let is_apart = |it: &Pending| it.value != call.value && !it.uses(call) && !call.uses(it);
        driver.options.keeps_forks
            && runs_long(call)
            && all.iter().any(|other| runs_long(other) && is_apart(other))
    }

    /// See `Visit`.
    fn looks_back(&self, path: &mut Path, call: &Pending) -> Result<usize, Halt> {
        let (driver, parent) = (self.process.driver, self.process.ancestors.visits.last());
        let is_wanted = !driver.strategy.is_cautious;
        let Some(own) = parent.map(|it| it.looks_back).filter(|own| is_wanted && *own < MAX_LOOKS)
        else {
            return Ok(0);
        };
        Ok(match driver.obstacle(path, call)? {
            Some(Obstacle::Unknown(var))
                if path.vars.kind(var).is_one_term() && self.params.contains(&var) == (own > 0) =>
            {
                own + 1
            }
            _ => 0,
        })
    }

    /// Replaces the pending calls by residual ones, task by task.
    fn calls(
        &mut self,
        path: &mut Path,
        configuration: &Configuration,
        is_result: bool,
    ) -> Result<Value, Halt> {
        let (driver, is_root) = (self.process.driver, self.focus.is_none());
        let (whole, mut names) =
            self.process.tree.add_configuration((self.node, self.params), path, configuration);
        let Configuration { calls: all, result } = configuration;
        let (mut rest, mut calls) = (&all[..], Vec::new());
        let longest = driver.hints.controls().call_depth.unwrap_or(MAX_TASK);
        while let Some(first) = rest.first() {
            let mut most = driver.driven(first).map_or(0, |_| longest.min(self.reach(rest)));
            if driver.hints.basic_instance(first, &path.vars).is_some() || self.may_fork(first, all)
            {
                most = most.min(1);
            } else if most > 1 {
                self.process.watch_cut(rest, task_length(rest, result, most), &path.vars)?;
            }
            let (call, length) = loop {
                let length = task_length(rest, result, most);
                if self.would_copy(path, rest.split_at(length)) {
                    return Err(Halt::Unbuilt);
                } else if most == 0 && !self.process.tree.is_on() {
                    break (first.clone(), 1);
                }
                let (task, args) =
                    self.task(path, &all[..all.len() - rest.len()], &rest[..length])?;
                let is_all = length == all.len()
                    && result.len() <= 1
                    && !matches!(result[..], [Term::Symbol(_) | Term::Parens(_)]);
                let before = self.process.checkpoint();
                let node = self.process.tree.add_task(
                    (whole, is_all),
                    &task,
                    &args,
                    (&path.vars, &mut names),
                );
                if most == 0 {
                    self.process.tree.redraw(node.node, |node| node.kind = NodeKind::Left);
                    break (first.clone(), 1);
                }
                let mut visit = Visit::new(task, path.trace);
                visit.is_first = is_result && calls.is_empty();
                if visit.is_first {
                    visit.looks_back = self.looks_back(path, first)?;
                }
                let task = &visit.task;
                let shown = |process: &Process| process.shown(&task.configuration(), &task.vars);
                match self.process.call_for(&visit, &node, false)? {
                    Err(Refusal { most: shorter, reason }) => {
                        most = shorter;
                        self.process.tree.cut(before.tree);
                        self.process.tree.redraw(whole, |node| node.kind = NodeKind::Split);
                        if is_root && reason != Reason::NothingKnown {
                            self.process.note(|it| Finding::LeftCall { calls: shown(it), reason });
                        }
                    }
                    Ok((id, values)) => {
                        if is_root {
                            self.process.note(|process| {
                                let made = process.table.since(before.table);
                                let loops = made.iter().filter(|it| it.is_loop).count();
                                Finding::Specialised {
                                    calls: shown(process),
                                    steps: made.len(),
                                    loops,
                                }
                            });
                        }
                        let mut outer = |var: Var, terms: &mut Vec<Term>| {
                            terms.push(Term::Var(args[task.place_of(var)]))
                        };
                        let values = values.iter().map(|it| term::substitute(it, &mut outer));
                        let arg =
                            residual::argument(&self.process.table[id].kinds(), values.collect());
                        let value = rest[length - 1].value;
                        break (Pending::new(value, Callee::Function(id), arg, first.site), length);
                    }
                }
            };
            note_numbers(path, &call);
            calls.push(call);
            rest = &rest[length..];
        }
        Ok(nest(&calls, result, &path.vars))
    }

    /// Whether, in Rust, the `first` calls would join a list that a continuation among the `later`
    /// ones shares. The source has joined it once, in place, before its condition.
    fn would_copy(&self, path: &Path, (first, later): (&[Pending], &[Pending])) -> bool {
        fn joins(path: &Path, terms: &[Term], is_shared: &impl Fn(Var) -> bool) -> bool {
            let joins_inside = |term: &Term| matches!(term, Term::Parens(it) if !it.is_known && joins(path, &it.terms, is_shared));
            path.joined_in(terms).into_iter().any(is_shared) || terms.iter().any(joins_inside)
        }
        let driver = self.process.driver;
        let is_continuation = |it: &&Pending| driver.source.role(it.callee) == Some(Role::Success);
        let is_shared = |var: Var| {
            later.iter().filter(is_continuation).any(|it| term::count_var(&it.arg, var) > 0)
        };
        let joins_shared = |call: &Pending| {
            // The top of an argument is a tuple, unless a list has a neighbour of its own there.
            let is_tuple = |it: &Term| matches!(it, Term::Parens(_));
            call.arg.split(is_tuple).any(|run| joins(path, run, &is_shared))
                || call
                    .arg
                    .iter()
                    .filter(|it| is_tuple(it))
                    .any(|it| joins(path, std::slice::from_ref(it), &is_shared))
        };
        driver.options.is_for_rust
            && later.iter().any(|it| is_continuation(&it))
            && first.iter().any(joins_shared)
    }
}
