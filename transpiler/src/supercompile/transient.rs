//! Transient steps: those that need no test of a parameter.
//!
//! Such a step has no effect and cannot fail, so any pending call may take it, whatever is to run
//! before it. That is how a consumer uses the start of a value whose rest is still to be computed,
//! with no change to the order of effects and failures.

use refal_rt::compiler::Builtin;
use refal_rt::generated::function_name;
use rustc_hash::FxHashMap;

use super::code::{Code, Instruction};
use super::configuration::{Configuration, Pending};
use super::equivalence::is_pure;
use super::path::{Obstacle, Path};
use super::term::{self, Term};
use super::{Halt, Supercompiler};
use crate::graph::shape::Shapes;
use crate::graph::{self, Callee, End, FnId, Hole, Item, Kind, Linkage, Output, Step, Var};

/// The largest configuration that is worth going on with, and the most calls in it.
const MAX_SIZE: usize = 4000;
const MAX_CALLS: usize = 64;
/// The longest argument that a built-in is computed on.
const MAX_OPERAND: usize = 200;
/// How deep conditions may nest within one transient step.
const MAX_DEPTH: usize = 200;
/// A larger result with calls in it is not copied just to save one call.
const MAX_COPIED: usize = 24;

/// A source function being driven, with the values of its variables.
#[derive(Clone)]
pub struct Activation {
    pub id: FnId,
    values: FxHashMap<Var, Vec<Term>>,
}

impl Activation {
    pub fn get(&self, var: Var) -> &[Term] {
        &self.values[&var]
    }
}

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

/// Why an instruction was not carried out.
pub enum Stop {
    Obstacle(Obstacle),
    Halt(Halt),
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Stop {
        Stop::Obstacle(obstacle)
    }
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

impl<'p> Supercompiler<'p> {
    pub(super) fn activate(&self, id: FnId, arg: &[Term]) -> Activation {
        Activation {
            id,
            values: FxHashMap::from_iter([(self.source[id].params[0].var, arg.to_vec())]),
        }
    }

    /// The function at any point, with each variable standing for itself.
    pub(super) fn activate_anywhere(&self, id: FnId) -> Activation {
        let vars = (0..self.source[id].vars.count() as u32).map(Var);
        Activation { id, values: vars.map(|var| (var, vec![Term::Var(var)])).collect() }
    }

    pub(super) fn bind(
        &self,
        path: &mut Path,
        activation: &mut Activation,
        var: Var,
        value: Vec<Term>,
    ) {
        if let [Term::Var(param)] = value[..] {
            path.vars.suggest_name(param, self.source[activation.id].vars.name(var));
        }
        activation.values.insert(var, value);
    }

    /// Carries out an instruction that is a test.
    pub(super) fn test(
        &mut self,
        path: &mut Path,
        activation: &mut Activation,
        instruction: &Instruction,
    ) -> Result<(), Stop> {
        self.spend(1)?;
        let step = match instruction {
            Instruction::Step(step) => step,
            Instruction::Level(from, chain) => {
                let terms = path.split(activation.get(*from), chain)?;
                let ends = chain
                    .left
                    .iter()
                    .zip(&terms)
                    .chain(chain.right.iter().rev().zip(terms.iter().rev()));
                ends.for_each(|(var, term)| self.bind(path, activation, *var, vec![term.clone()]));
                if !chain.is_closed {
                    self.bind(
                        path,
                        activation,
                        chain.rest,
                        terms[chain.left.len()..terms.len() - chain.right.len()].to_vec(),
                    );
                }
                return Ok(());
            }
        };
        let (var, value) = match **step {
            Step::Symbol { term, symbol } => (symbol, vec![path.symbol(&activation.get(term)[0])?]),
            Step::Parens { term, inner } => (inner, path.inside(&activation.get(term)[0])?),
            Step::Strip { side, from, known, rest } => {
                (rest, path.strip(activation.get(from), activation.get(known), side)?)
            }
            Step::Is(var, symbol) => return Ok(path.is(&activation.get(var)[0], symbol)?),
            Step::Equal(a, b) => return Ok(path.equal(activation.get(a), activation.get(b))?),
            _ => unreachable!("not a test"),
        };
        self.bind(path, activation, var, value);
        Ok(())
    }

    /// A result of the source function, as a configuration.
    pub(super) fn instantiate(
        &self,
        path: &mut Path,
        activation: &Activation,
        items: &[Item],
    ) -> Configuration {
        let mut calls = Vec::new();
        let result = self.terms(path, activation, items, &mut calls);
        Configuration { calls, result }
    }

    fn terms(
        &self,
        path: &mut Path,
        activation: &Activation,
        items: &[Item],
        calls: &mut Vec<Pending>,
    ) -> Vec<Term> {
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Symbol(symbol) => terms.push(Term::Symbol(*symbol)),
                Item::Var(var) => terms.extend_from_slice(activation.get(*var)),
                Item::Parens(inner) => {
                    terms.push(Term::parens(self.terms(path, activation, inner, calls)))
                }
                Item::Call(call) => {
                    let arg = self.terms(path, activation, &call.arg, calls);
                    let kind = match (Shapes {
                        program: self.source,
                        vars: &self.source[activation.id].vars,
                    })
                    .of_call(call)
                    {
                        Output::Format(holes) if holes.is_empty() => None,
                        Output::Format(holes) if holes == [Hole::Symbol] => Some(Kind::Symbol),
                        Output::Format(holes)
                            if matches!(holes[..], [Hole::Term | Hole::Parens]) =>
                        {
                            Some(Kind::Term)
                        }
                        _ => Some(Kind::Expr),
                    };
                    let value = kind.map(|kind| path.vars.fresh(kind));
                    terms.extend(value.map(Term::Var));
                    calls.push(Pending { value, callee: call.callee, arg, site: call.site });
                }
            }
        }
        terms
    }

    /// Whether the result `items` of the function never has a value, whatever its format says.
    pub(super) fn never_returns(&self, id: FnId, items: &[Item]) -> bool {
        Shapes { program: self.source, vars: &self.source[id].vars }.never_returns(items)
    }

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
            match self.transient(path, &mut call)? {
                Some(next) => {
                    if term::size(&next.result) > MAX_SIZE {
                        return Err(Halt::Exhausted);
                    }
                    call.value
                        .into_iter()
                        .for_each(|value| path.define(value, next.result.clone()));
                    waiting.extend(next.calls.into_iter().rev());
                }
                None => match calls.iter().find(|earlier| self.is_repeated(path, earlier, &call)) {
                    Some(earlier) => {
                        self.gain += self.options.turns_of_a_loop;
                        call.value.into_iter().for_each(|value| {
                            path.define(value, earlier.value.map(Term::Var).into_iter().collect())
                        });
                    }
                    None => calls.push(call),
                },
            }
        }
        let mut normal = Configuration { calls, result: path.resolved(&configuration.result) };
        if self.options.extends_domain {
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
            if !is_used && self.has_no_effect(calls[index].callee) {
                calls.remove(index);
                self.gain += 1;
            }
        }
    }

    pub(super) fn has_no_effect(&self, callee: Callee) -> bool {
        match callee {
            Callee::Function(id) => self.classes[id.0 as usize].is_some(),
            Callee::Builtin(builtin) => is_pure(builtin),
            Callee::MuName | Callee::MuBuiltin => false,
        }
    }

    /// Whether `call` is certain to give what `earlier` gave, and to do nothing else.
    fn is_repeated(&self, path: &Path, earlier: &Pending, call: &Pending) -> bool {
        let class = |call: &Pending| match call.callee {
            Callee::Function(id) => self.classes[id.0 as usize]
                .map(|class| (class, call.value.map(|value| path.vars.kind(value)))),
            _ => None,
        };
        !self.source.counts_steps
            && class(call).is_some()
            && class(call) == class(earlier)
            && call.arg == earlier.arg
    }

    /// What the call turns into, if that can be told without a test. `Mu` may become a direct call.
    fn transient(
        &mut self,
        path: &mut Path,
        call: &mut Pending,
    ) -> Result<Option<Configuration>, Halt> {
        self.resolve_mu(path, call);
        let id = match call.callee {
            Callee::Function(id)
                if self.source[id].linkage != Linkage::Extern && self.depth < MAX_DEPTH =>
            {
                id
            }
            Callee::Builtin(builtin) => {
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
                    && (term::is_known(&call.arg) || !self.is_only_copied(id, items)) =>
            {
                items
            }
            _ => {
                (self.gain, path.ticks) = before;
                return Ok(None);
            }
        };
        self.gain += self.worth_of_step(id);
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
                    if !value.calls.is_empty() {
                        return Err(Obstacle::Unbuilt.into());
                    }
                    self.bind(path, activation, targets[0].var, value.result);
                }
                Instruction::Step(Step::Search { from, skipped, rest }) => {
                    let terms = path.opened(activation.get(*from));
                    for length in 0..=terms.len() {
                        self.bind(path, activation, *skipped, terms[..length].to_vec());
                        self.bind(path, activation, *rest, terms[length..].to_vec());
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
                    activation.values.insert(*var, vec![term.clone()]);
                    unknown.retain(|other| other != var);
                }
            }
        }
        false
    }

    fn runtime_site(&self, call: &Pending) -> refal_rt::generated::Site {
        self.modules[call.site.module.0 as usize].line(call.site.line)
    }

    fn resolve_mu(&mut self, path: &mut Path, call: &mut Pending) {
        while call.callee.is_mu() {
            let name = match call.arg.first() {
                Some(Term::Symbol(name)) => Some(*name),
                Some(Term::Parens(group)) => graph::constant(&term::to_items(&group.terms))
                    .and_then(|text| function_name(&text, self.runtime_site(call)).ok()),
                _ => None,
            };
            // The metacode functions exist by name only, and a program cannot call them directly.
            let is_callable = |callee: &Callee| !matches!(callee, Callee::Builtin(builtin) if !crate::resolve::is_supported(*builtin));
            let Some(callee) =
                name.and_then(|name| self.mu.find(call.site.module, name)).filter(is_callable)
            else {
                return;
            };
            call.callee = callee;
            call.arg.remove(0);
            self.gain += 3;
            path.ticks += u32::from(self.source.counts_steps);
        }
    }

    /// The value of a built-in that has no effect, if enough of its argument is known.
    fn compute(&self, path: &Path, builtin: Builtin, call: &Pending) -> Option<Vec<Term>> {
        use Builtin as B;
        let on = |arg: &[Term]| {
            let value = graph::constant(&term::to_items(arg))?;
            builtin.call(value, self.runtime_site(call)).ok().map(|value| term::from_values(&value))
        };
        let before_argument = |mut prefix: Vec<Term>, length: usize| {
            prefix.truncate(length);
            [prefix, call.arg.clone()].concat()
        };
        match (builtin, &call.arg[..]) {
            (B::Type, [] | [Term::Symbol(_), ..]) => {
                Some(before_argument(on(&call.arg[..call.arg.len().min(1)])?, 2))
            }
            (B::Type, [Term::Parens(_), ..]) => {
                Some(before_argument(on(&[Term::parens(Vec::new())])?, 2))
            }
            (B::Lenw, terms) if !terms.iter().any(|term| path.is_open(term)) => {
                Some(before_argument(
                    vec![Term::Symbol(refal_rt::Symbol::number(terms.len() as u32))],
                    1,
                ))
            }
            (_, terms) if !term::is_known(terms) || term::size(terms) > MAX_OPERAND => None,
            (_, terms) if is_pure(builtin) => on(terms),
            _ => None,
        }
    }
}
