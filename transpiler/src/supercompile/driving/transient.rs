//! Transient steps: those that need no test of a parameter.
//!
//! Such a step has no effect and cannot fail, so any pending call may take it, whatever is to run
//! before it. That is how a consumer uses the start of a value whose rest is still to be computed,
//! with no change to the order of effects and failures.

use rustc_hash::FxHashMap;

use super::activation::{Activation, Stop};
use super::driver::Driver;
use super::path::{Mark, Obstacle, Path};
use super::periods::turn_of_loop;
use crate::graph::{self, Callee, End, FnId, Kind, Step, Var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Term, term};
use crate::supercompile::limits::{
    Limit, MAX_CALLS, MAX_COPIED, MAX_DEPTH, MAX_SIZE, PROGRAM_SIZE, TURNS_OF_A_LOOP,
};
use crate::supercompile::source::{Code, Expression, Instruction};

/// A call that has taken a step and has not returned, with the state before that step.
struct Unfolded {
    call: Pending,
    outline: u64,
    /// How many calls there were after it, and before it.
    waiting: usize,
    stopped: usize,
    mark: Mark,
    gain: usize,
}

/// Notices a call that leads to itself with no test on the way. That is a loop of the residual.
#[derive(Default)]
struct LoopWatch {
    unfolded: Vec<Unfolded>,
    places: FxHashMap<u64, usize>,
}

impl LoopWatch {
    fn outline(call: &Pending) -> Option<u64> {
        // A computation on known data may be long, and ends or overruns by itself.
        let is_long = term::is_known(&call.arg) && term::size(&call.arg) > PROGRAM_SIZE;
        (call.callee.function().is_some() && !is_long).then(|| call.outline())
    }

    fn pop_while(&mut self, is_over: impl Fn(usize, &Unfolded) -> bool) -> Option<Unfolded> {
        let mut outermost = None;
        while self.unfolded.last().is_some_and(|last| is_over(self.unfolded.len() - 1, last)) {
            outermost = self.unfolded.pop().inspect(|it| _ = self.places.remove(&it.outline));
        }
        outermost
    }

    /// The call that has led to one of the same outline, after which `waiting` calls are left.
    fn origin(&mut self, outline: Option<u64>, waiting: usize) -> Option<Unfolded> {
        self.pop_while(|_, it| it.waiting > waiting);
        let first = *self.places.get(&outline?)?;
        self.pop_while(|place, _| place >= first)
    }

    fn push(&mut self, unfolded: Unfolded) {
        self.places.insert(unfolded.outline, self.unfolded.len());
        self.unfolded.push(unfolded);
    }
}

impl<'p> Driver<'p> {
    /// Takes every transient step that can be taken.
    pub fn normalise(
        &self,
        path: &mut Path,
        configuration: Configuration,
    ) -> Result<Configuration, Halt> {
        let (mark, gain, mut watch) = (path.mark(), self.budget.gain.get(), LoopWatch::default());
        let outer = path.stopped.len();
        let outcome = self.unfold(path, &configuration, &mut watch);
        path.stopped.truncate(outer);
        if let Err(Halt::Limit(Limit::Calls)) = outcome
            && let calls = Vec::from_iter(watch.unfolded.iter().map(|it| &it.call))
            && turn_of_loop(&calls, &path.vars).is_some_and(|turn| self.hints.add_basic(turn))
        {
            path.go_back(mark);
            self.budget.gain.set(gain);
            return self.normalise(path, configuration);
        }
        outcome
    }

    fn unfold(
        &self,
        path: &mut Path,
        configuration: &Configuration,
        watch: &mut LoopWatch,
    ) -> Result<Configuration, Halt> {
        let (mut waiting, mut calls) = (configuration.calls.clone(), Vec::new());
        waiting.reverse();
        let outer = path.stopped.len();
        while let Some(mut call) = waiting.pop() {
            if self.source.store.is_read {
                path.stopped.extend_from_slice(&calls[path.stopped.len() - outer..]);
            }
            call.arg = path.resolved(&call.arg);
            if term::size(&call.arg) > MAX_SIZE {
                return Err(Halt::Limit(Limit::Size));
            } else if calls.len() > MAX_CALLS {
                return Err(Halt::Limit(Limit::Calls));
            }
            self.resolve_mu(path, &mut call);
            if self.source.executables.quieten(&mut call) {
                self.budget.add_gain(TURNS_OF_A_LOOP);
            }
            let outline = LoopWatch::outline(&call);
            if let Some(origin) = watch.origin(outline, waiting.len()) {
                waiting.truncate(origin.waiting);
                calls.truncate(origin.stopped);
                path.stopped.truncate(outer + origin.stopped);
                path.go_back(origin.mark);
                self.budget.gain.set(origin.gain);
                calls.push(origin.call);
                continue;
            }
            let (mark, gain) = (path.mark(), self.budget.gain.get());
            let mut step = || {
                self.budget.spend(1 + term::unknown_size(&call.arg) / 4)?;
                if self.hints.waits(&call, &calls) { Ok(None) } else { self.transient(path, &call) }
            };
            let next =
                if term::is_known(&call.arg) { self.budget.evaluating(step) } else { step() }?;
            let value = call.value;
            let result = match next {
                Some(next) => {
                    if let Some(outline) = outline {
                        let (waiting, stopped) = (waiting.len(), calls.len());
                        watch.push(Unfolded { call, outline, waiting, stopped, mark, gain });
                    }
                    waiting.extend(next.calls.into_iter().rev());
                    next.result
                }
                None => match self.repeated(path, &calls, &call) {
                    Some(earlier) => earlier,
                    None => {
                        calls.push(call);
                        continue;
                    }
                },
            };
            if term::size(&result) > MAX_SIZE {
                return Err(Halt::Limit(Limit::Size));
            }
            value.into_iter().for_each(|value| path.define(value, result.clone()));
        }
        let mut normal = Configuration { calls, result: path.resolved(&configuration.result) };
        self.drop_unused_calls(path, &mut normal);
        if normal.size() > MAX_SIZE {
            return Err(Halt::Limit(Limit::Size));
        }
        self.budget.spend(term::unknown_size(&normal.result) / 4)?;
        Ok(normal)
    }

    /// The value of a call before `call`, or in a condition on the path, that is certain to give
    /// what `call` would, and to do nothing else.
    fn repeated(&self, path: &Path, before: &[Pending], call: &Pending) -> Option<Vec<Term>> {
        let source = self.source;
        let own = call.callee.function().filter(|_| !source.program.counts_steps)?;
        let is_same = |earlier: &&Pending| {
            earlier.callee.function().is_some_and(|id| {
                path.resolved(&earlier.arg) == call.arg && source.are_same(id, own)
            })
        };
        let mut candidates = before.iter().chain(path.made());
        let earlier =
            source.purity.has_no_effect(call.callee).then(|| candidates.find(is_same))??;
        let value = path.resolved(earlier.value.map(Term::Var).as_slice());
        let fits = call.value.is_none_or(|var| path.fits(&value, path.vars.kind(var)));
        self.budget.add_gain(if fits { TURNS_OF_A_LOOP } else { 0 });
        fits.then_some(value)
    }

    /// What the call turns into, if that can be told without a test.
    pub(super) fn transient(
        &self,
        path: &mut Path,
        call: &Pending,
    ) -> Result<Option<Configuration>, Halt> {
        if let Callee::Builtin(builtin) = call.callee {
            let kind = call.value.map(|value| path.vars.kind(value));
            let result = self
                .compute(path, builtin, call)
                .filter(|result| kind == Some(Kind::Expr) || result.len() == 1);
            self.budget.add_gain(usize::from(result.is_some()));
            path.ticks += u32::from(result.is_some() && self.source.program.counts_steps);
            return Ok(result.map(|result| Configuration { calls: Vec::new(), result }));
        }
        let is_stopped = self.depth >= MAX_DEPTH
            || self.hints.is_put_in_history(call.callee)
            || self.hints.basic_instance(call, &path.vars).is_some();
        let Some(id) = self.driven(call).filter(|_| !is_stopped) else { return Ok(None) };
        let (mark, gain) = (path.mark(), self.budget.gain.get());
        let mut activation = self.activate_call(path, id, call);
        match self.probe(path, &mut activation)? {
            Ok(result) if !result.never_returns && !self.is_only_copied(id, call, result) => {
                self.budget.add_gain(self.worth_of_step(id));
                self.hints.mark_constants(call);
                // A table that is written as a function, or a row of one.
                if result.is_constant && term::is_known(&call.arg) {
                    self.budget.meet(result.id, result.data);
                }
                Ok(Some(self.instantiate(path, &activation, result)))
            }
            _ => {
                path.go_back(mark);
                self.budget.gain.set(gain);
                Ok(None)
            }
        }
    }

    /// Whether the step would do nothing but put a copy of a large result in place of a call.
    fn is_only_copied(&self, id: FnId, call: &Pending, result: &Expression) -> bool {
        self.worth_of_step(id) == 0
            && graph::has_call(result.items)
            && graph::size_of(result.items) > MAX_COPIED
            && result.data == 0
            && !term::is_known(&call.arg)
            && !self.strategy.enters_conditions
            && !self.hints.goes_ahead(call.callee)
    }

    pub(super) fn activate_call(&self, path: &Path, id: FnId, call: &Pending) -> Activation {
        let is_open = call.arg.iter().any(|term| path.is_open(term));
        self.activate(self.form(id, call, is_open), &call.arg)
    }

    /// What stands in the way of a transient step of the call.
    pub fn obstacle(&self, path: &mut Path, call: &Pending) -> Result<Option<Obstacle>, Halt> {
        let Some(id) = self.driven(call) else { return Ok(Some(Obstacle::Unbuilt)) };
        let (mark, gain) = (path.mark(), self.budget.gain.get());
        let outcome = self.probe(path, &mut self.activate_call(path, id, call));
        path.go_back(mark);
        self.budget.gain.set(gain);
        Ok(outcome?.err())
    }

    /// The result that the function certainly chooses, or what stands in the way of knowing it.
    fn probe(
        &self,
        path: &mut Path,
        activation: &mut Activation,
    ) -> Result<Result<&'p Expression<'p>, Obstacle>, Halt> {
        let was_probing = std::mem::replace(&mut path.is_probing, true);
        let inner = Driver { depth: self.depth + 1, ..*self };
        let outcome = inner.choose(path, activation, self.source.code(activation.id), 0);
        path.is_probing = was_probing;
        match outcome {
            Ok(result) => Ok(Ok(result)),
            Err(Stop::Obstacle(obstacle)) => Ok(Err(obstacle)),
            Err(Stop::Halt(halt)) => Err(halt),
        }
    }

    fn choose(
        &self,
        path: &mut Path,
        activation: &mut Activation,
        code: &'p Code<'p>,
        start: usize,
    ) -> Result<&'p Expression<'p>, Stop> {
        let is_miss =
            |outcome: &Result<_, Stop>| matches!(outcome, Err(Stop::Obstacle(Obstacle::Miss)));
        for (index, instruction) in code.instructions.iter().enumerate().skip(start) {
            match instruction {
                Instruction::Assign(target, value) => {
                    let value = self.instantiate(path, activation, value);
                    let value = self.normalise(path, value)?;
                    if !value.calls.is_empty() || !path.fits(&value.result, target.hole.kind()) {
                        return Err(Obstacle::Unbuilt.into());
                    }
                    self.bind(path, activation, target.var, &value.result);
                }
                Instruction::Step(Step::Search { from, skipped, rest }) => {
                    let terms = path.opened(activation.get(*from));
                    let whole = activation.store(&terms);
                    for length in 0..=terms.len() {
                        activation.point(*skipped, whole.start..whole.start + length);
                        activation.point(*rest, whole.start + length..whole.end);
                        let outcome = self.choose(path, activation, code, index + 1);
                        match terms.get(length) {
                            _ if !is_miss(&outcome) => return outcome,
                            Some(open @ Term::Var(var)) if path.is_open(open) => {
                                return Err(Obstacle::Unknown(*var).into());
                            }
                            _ => {}
                        }
                    }
                    return Err(Obstacle::Miss.into());
                }
                Instruction::Step(Step::Tick(steps)) => path.ticks += steps,
                test => match self.test(path, activation, test) {
                    Err(Stop::Obstacle(obstacle)) if !matches!(obstacle, Obstacle::Miss) => {
                        let rest = &code.instructions[index..];
                        return Err(self
                            .look_ahead(path, activation, rest)
                            .unwrap_or(obstacle)
                            .into());
                    }
                    outcome => outcome?,
                },
            }
        }
        match code.end {
            End::Return(_) => Ok(&code.result),
            End::Fail(_) => Err(Obstacle::Fails.into()),
            End::Branch(_) => {
                let mut outcomes =
                    code.children.iter().map(|child| self.choose(path, activation, child, 0));
                outcomes.find(|outcome| !is_miss(outcome)).unwrap_or(Err(Obstacle::Miss.into()))
            }
        }
    }

    /// A miss, if the tests that begin these instructions cannot all hold, or not with the
    /// restrictions. Otherwise the first parameter that they could test now.
    fn look_ahead(
        &self,
        path: &mut Path,
        activation: &mut Activation,
        instructions: &[Instruction],
    ) -> Option<Obstacle> {
        let (mark, steps) = (path.mark(), path.steps.len());
        path.is_probing = false;
        let misses = self.refutes(path, activation, instructions) || path.is_contradictory();
        path.is_probing = true;
        let mut tested = None;
        if let Some(first) = path.steps.get(steps) {
            first.for_each_input(&mut |var| tested = tested.or(Some(Obstacle::Unknown(var))));
        }
        path.steps.truncate(steps);
        path.go_back(mark);
        if misses { Some(Obstacle::Miss) } else { tested }
    }

    /// Makes as many of the tests hold as it can, and says whether one certainly fails.
    pub(super) fn refutes(
        &self,
        path: &mut Path,
        activation: &mut Activation,
        instructions: &[Instruction],
    ) -> bool {
        let mut unknown = Vec::new();
        for instruction in instructions.iter().take_while(|instruction| instruction.is_test()) {
            let mut is_ready = true;
            instruction.for_each_input(&mut |var| is_ready &= !unknown.contains(&var));
            match is_ready.then(|| self.test(path, activation, instruction)) {
                Some(Ok(())) => continue,
                Some(Err(Stop::Obstacle(Obstacle::Miss))) => return true,
                _ => unknown.extend(instruction.outputs()),
            }
            // The terms before the first e-parameter are in their places, and so are those after the last.
            if let (true, Instruction::Level(from, chain)) = (is_ready, instruction) {
                let terms = path.opened(activation.get(*from));
                let is_fixed = |(_, term): &(&Var, &Term)| !path.is_open(term);
                let right = chain.right.iter().rev().zip(terms.iter().rev()).take_while(is_fixed);
                for (var, term) in chain.left.iter().zip(&terms).take_while(is_fixed).chain(right) {
                    activation.set(*var, std::slice::from_ref(term));
                    unknown.retain(|other| other != var);
                }
            }
        }
        false
    }
}
