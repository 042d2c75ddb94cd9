//! Transient steps: those that need no test of a parameter.
//!
//! Such a step has no effect and cannot fail, so any pending call may take it, whatever is to run
//! before it. That is how a consumer uses the start of a value whose rest is still to be computed,
//! with no change to the order of effects and failures.

use super::activation::{Activation, Stop};
use super::code::{Code, Instruction};
use super::configuration::{Configuration, Pending};
use super::hints::Pseudo;
use super::options::TURNS_OF_A_LOOP;
use super::path::{Obstacle, Path};
use super::term::{self, Term};
use super::{Halt, Supercompiler};
use crate::graph::{self, Callee, End, FnId, Item, Kind, Step, Var};

/// The largest configuration that is worth going on with, and the most calls in it.
const MAX_SIZE: usize = 4000;
const MAX_CALLS: usize = 64;
/// How deep conditions may nest within one transient step.
const MAX_DEPTH: usize = 200;
/// A larger result with calls in it is not copied just to save one call.
const MAX_COPIED: usize = 24;

/// Notices a call that leads to itself, so that an endless loop does not use up the budget.
#[derive(Default)]
struct LoopWatch {
    /// A call that has not returned, and how many calls waited after it and before it.
    watched: Option<(Pending, usize, usize)>,
    steps: usize,
}

impl LoopWatch {
    fn has_seen(&mut self, call: &Pending, after: usize, before: usize) -> bool {
        self.steps += 1;
        self.watched
            .take_if(|(_, own_after, own_before)| after < *own_after || before != *own_before);
        if self
            .watched
            .as_ref()
            .is_some_and(|(watched, ..)| watched.callee == call.callee && watched.arg == call.arg)
        {
            return true;
        }
        if self.steps.is_power_of_two() {
            self.watched = Some((call.clone(), after, before));
        }
        false
    }
}

impl<'p> Supercompiler<'p> {
    /// Takes every transient step that can be taken.
    pub(super) fn normalise(
        &mut self,
        path: &mut Path,
        configuration: Configuration,
    ) -> Result<Configuration, Halt> {
        let (mut waiting, mut calls) = (configuration.calls, Vec::new());
        waiting.reverse();
        let mut watch = LoopWatch::default();
        while let Some(mut call) = waiting.pop() {
            call.arg = path.resolved(&call.arg);
            if watch.has_seen(&call, waiting.len(), calls.len())
                || term::size(&call.arg) > MAX_SIZE
                || waiting.len() + calls.len() > MAX_CALLS
            {
                return Err(Halt::Exhausted);
            }
            self.spend(1 + term::unknown_size(&call.arg) / 4)?;
            let next =
                if self.waits(&call, &calls) { None } else { self.transient(path, &mut call)? };
            match next {
                Some(next) => {
                    if term::size(&next.result) > MAX_SIZE {
                        return Err(Halt::Exhausted);
                    }
                    call.value
                        .into_iter()
                        .for_each(|value| path.define(value, next.result.clone()));
                    waiting.extend(next.calls.into_iter().rev());
                }
                None => match self.repeated(path, &calls, &call) {
                    Some(earlier) => {
                        self.gain += TURNS_OF_A_LOOP;
                        call.value
                            .into_iter()
                            .for_each(|value| path.define(value, earlier.clone()));
                    }
                    None => calls.push(call),
                },
            }
        }
        let mut normal = Configuration { calls, result: path.resolved(&configuration.result) };
        if self.options.extends_domain && !self.source.counts_steps {
            self.drop_unused_calls(&mut normal);
        }
        if normal.size() > MAX_SIZE {
            return Err(Halt::Exhausted);
        }
        self.spend(term::unknown_size(&normal.result) / 4)?;
        Ok(normal)
    }

    /// Removes the calls that have no effect and whose values nothing uses. They might have failed.
    fn drop_unused_calls(&mut self, Configuration { calls, result }: &mut Configuration) {
        for index in (0..calls.len()).rev() {
            let is_used = calls[index].value.is_some_and(|value| {
                calls[index..]
                    .iter()
                    .map(|call| &call.arg)
                    .chain([&*result])
                    .any(|terms| term::count_var(terms, value) > 0)
            });
            if !is_used && self.purity.has_no_effect(calls[index].callee) {
                calls.remove(index);
                self.gain += 1;
            }
        }
    }

    /// Whether the call is to take no step before the `earlier` calls in its argument have ended.
    fn waits(&self, call: &Pending, earlier: &[Pending]) -> bool {
        let is_applicative =
            self.controls.is_applicative || self.pseudo(call.callee) == Some(Pseudo::Appl);
        is_applicative
            && earlier
                .iter()
                .filter_map(|it| it.value)
                .any(|value| term::count_var(&call.arg, value) > 0)
    }

    /// The value of a call before `call`, or in a condition on the path, that is certain to give
    /// what `call` would, and to do nothing else.
    fn repeated(&self, path: &Path, before: &[Pending], call: &Pending) -> Option<Vec<Term>> {
        let class = |call: &Pending| match call.callee {
            Callee::Function(id) => Some(self.classes[id.0 as usize]),
            _ => None,
        };
        let own = class(call)
            .filter(|_| !self.source.counts_steps && self.purity.has_no_effect(call.callee))?;
        let earlier = before.iter().chain(path.made()).find(|earlier| {
            class(earlier) == Some(own) && path.resolved(&earlier.arg) == call.arg
        })?;
        let value = path.resolved(earlier.value.map(Term::Var).as_slice());
        call.value.is_none_or(|var| path.fits(&value, path.vars.kind(var))).then_some(value)
    }

    /// What the call turns into, if that can be told without a test. `Mu` may become a direct call.
    fn transient(
        &mut self,
        path: &mut Path,
        call: &mut Pending,
    ) -> Result<Option<Configuration>, Halt> {
        self.resolve_mu(path, call);
        let driven =
            self.driven(call).filter(|&id| self.depth < MAX_DEPTH && !self.is_put_in_history(id));
        let id = match (driven, call.callee) {
            (Some(id), _) => id,
            (None, Callee::Builtin(builtin)) => {
                let kind = call.value.map(|value| path.vars.kind(value));
                let result = self
                    .compute(path, builtin, call)
                    .filter(|result| kind == Some(Kind::Expr) || result.len() == 1);
                self.gain += usize::from(result.is_some());
                path.ticks += u32::from(result.is_some() && self.source.counts_steps);
                return Ok(result.map(|result| Configuration { calls: Vec::new(), result }));
            }
            _ => return Ok(None),
        };
        let (mut activation, before) = (self.activate(id, &call.arg), (self.gain, path.ticks));
        let items = match self.probe(path, &mut activation)? {
            Ok(items)
                if !self.never_returns(id, items)
                    && (term::is_known(&call.arg)
                        || self.goes_ahead(call.callee)
                        || !self.is_only_copied(id, items)) =>
            {
                items
            }
            _ => {
                (self.gain, path.ticks) = before;
                return Ok(None);
            }
        };
        self.gain += self.worth_of_step(id);
        self.mark_constants(call.callee, &call.arg);
        Ok(Some(self.instantiate(path, &activation, items)))
    }

    /// Whether the step would do nothing but put a copy of a large result in place of a call.
    fn is_only_copied(&self, id: FnId, items: &[Item]) -> bool {
        self.worth_of_step(id) == 0 && graph::size_of(items) > MAX_COPIED && graph::has_call(items)
    }

    /// What it saves to choose the sentence of a function beforehand. rustc inlines by itself, so
    /// for Rust a function with nothing to choose or to unpack is worth nothing.
    pub(super) fn worth_of_step(&self, id: FnId) -> usize {
        let body = &self.code[id.0 as usize];
        let unpacks = |code: &Code| {
            code.instructions.iter().filter(|it| matches!(it, Instruction::Level(..))).count() > 1
        };
        usize::from(
            !self.options.is_for_rust
                || body.children.len() > 1
                || body.children.iter().any(|only| unpacks(only) || !only.children.is_empty()),
        )
    }

    /// The result that the function certainly chooses, or what stands in the way of knowing it.
    pub(super) fn probe(
        &mut self,
        path: &mut Path,
        activation: &mut Activation,
    ) -> Result<Result<&'p [Item], Obstacle>, Halt> {
        let was_probing = std::mem::replace(&mut path.is_probing, true);
        self.depth += 1;
        let outcome = self.choose(path, activation, &self.code[activation.id.0 as usize], 0);
        self.depth -= 1;
        path.is_probing = was_probing;
        match outcome {
            Ok(items) => Ok(Ok(items)),
            Err(Stop::Obstacle(obstacle)) => Ok(Err(obstacle)),
            Err(Stop::Halt(halt)) => Err(halt),
        }
    }

    fn choose(
        &mut self,
        path: &mut Path,
        activation: &mut Activation,
        code: &'p Code<'p>,
        start: usize,
    ) -> Result<&'p [Item], Stop> {
        let is_miss =
            |outcome: &Result<_, Stop>| matches!(outcome, Err(Stop::Obstacle(Obstacle::Miss)));
        for (index, instruction) in code.instructions.iter().enumerate().skip(start) {
            match instruction {
                Instruction::Step(Step::Assign { targets, value }) => {
                    let value = self.instantiate(path, activation, value);
                    let value = self.normalise(path, value)?;
                    if !value.calls.is_empty() || !path.fits(&value.result, targets[0].hole.kind())
                    {
                        return Err(Obstacle::Unbuilt.into());
                    }
                    self.bind(path, activation, targets[0].var, &value.result);
                }
                Instruction::Step(Step::Search { from, skipped, rest }) => {
                    let terms = path.opened(activation.get(*from));
                    for length in 0..=terms.len() {
                        self.bind(path, activation, *skipped, &terms[..length]);
                        self.bind(path, activation, *rest, &terms[length..]);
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
                        let misses =
                            self.misses_anyway(path, activation, &code.instructions[index..]);
                        return Err(if misses { Obstacle::Miss } else { obstacle }.into());
                    }
                    outcome => outcome?,
                },
            }
        }
        match code.end {
            End::Return(items) => Ok(items),
            End::Fail(_) => Err(Obstacle::Unbuilt.into()),
            End::Branch(_) => {
                let mut outcomes =
                    code.children.iter().map(|child| self.choose(path, activation, child, 0));
                outcomes.find(|outcome| !is_miss(outcome)).unwrap_or(Err(Obstacle::Miss.into()))
            }
        }
    }

    /// Whether one of these tests certainly fails, whatever the undecided ones among them give.
    fn misses_anyway(
        &mut self,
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
