//! One step of a pending call, for every value that the parameters may have.
//!
//! The source function's branches become branches of the residual, with the tests that remain. A
//! miss falls through to the next branch as it does in the source, so no branch is copied.

use super::activation::{Activation, Stop};
use super::driver::Driver;
use super::hints::Property;
use super::path::{Obstacle, Path};
use crate::graph::{Binding, End, Failure, Hole, Item, Kind, Node, Side, Step, Var, for_each_var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Sort, Term, term};
use crate::supercompile::limits::{MAX_RESTRICTION, MAX_RESTRICTIONS, MAX_UNROLLED, PROGRAM_SIZE};
use crate::supercompile::residual::Value;
use crate::supercompile::source::{Code, Expression, Instruction};

/// Makes residual code of the configurations that driving ends in.
pub trait Leaves {
    type Checkpoint;

    fn result(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt>;
    fn condition(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt>;
    /// Driving has come to a failure that may be reached.
    fn failure(&mut self) -> Result<(), Halt> {
        Ok(())
    }

    fn checkpoint(&self) -> Self::Checkpoint;
    /// Forgets all the code that it has made since.
    fn withdraw(&mut self, checkpoint: Self::Checkpoint);
}

/// A place in a source function.
#[derive(Clone, Copy)]
struct Place<'p> {
    code: &'p Code<'p>,
    index: usize,
    /// Whether a residual search or condition has been passed. Below one, Refal can write a
    /// branch only as a block, which never misses.
    may_come_back: bool,
    /// How many more times a parameter may be split into cases.
    cases: u32,
}

/// A residual node, or `None` for one that would miss with no effect.
type Driven = Result<Option<Node>, Halt>;

/// The step that is being driven.
struct Branches<'a, 'p, L> {
    driver: Driver<'p>,
    path: &'a mut Path,
    leaves: &'a mut L,
    configuration: &'a Configuration,
    /// The place of the call that takes the step.
    focus: usize,
    /// Whether that is a function of the source, on any argument, and the residual is its new body.
    is_root: bool,
    /// How many restrictions the task has brought.
    inherited: usize,
}

impl Driver<'_> {
    /// Drives the call at `focus`. The node never misses.
    pub fn drive(
        &self,
        path: &mut Path,
        (configuration, focus): (&Configuration, usize),
        is_root: bool,
        leaves: &mut impl Leaves,
    ) -> Result<Node, Halt> {
        let call = &configuration.calls[focus];
        let id = call.callee.function().expect("only a function is driven");
        let mut activation = self.activate_call(path, id, call);
        // The call's own step is counted with the result, whichever sentence gives it.
        let counts = self.source.program.counts_steps;
        path.ticks += u32::from(counts);
        let (code, index) = (self.source.code(activation.id), usize::from(counts));
        let place = Place { code, index, may_come_back: false, cases: self.options.cases };
        let failure = self.source.program[id].failure();
        path.awaited = configuration.calls[..focus].iter().filter_map(|it| it.value).collect();
        let inherited = path.restrictions.len();
        let mut branches =
            Branches { driver: *self, path, leaves, configuration, focus, is_root, inherited };
        let node = branches.branch(2, &mut |this, index| match index {
            0 => this.node(&mut activation, place),
            _ => this.failure(&failure, &call.arg),
        })?;
        // The restrictions contradict each other, so it is never reached.
        Ok(node.unwrap_or(Node::leaf(End::Fail(Failure { argument: Vec::new(), ..failure }))))
    }
}

impl<'p, L: Leaves> Branches<'_, 'p, L> {
    /// The calls that run before the one that is being driven.
    fn earlier(&self) -> &[Pending] {
        &self.configuration.calls[..self.focus]
    }

    fn failure(&mut self, failure: &Failure, argument: &[Term]) -> Driven {
        let (driver, options) = (self.driver, self.driver.options);
        let ends = |steps, argument| {
            let end = End::Fail(driver.reported(Failure { argument, ..failure.clone() }));
            Ok(Some(Node { steps, end }))
        };
        if self.path.is_contradictory() {
            return Ok(None);
        }
        // One that is never reached need not carry its argument, which may hold a whole program.
        // It stays all the same: without it the node would seem able to miss.
        if self.path.is_exhausted() {
            return ends(Vec::new(), Vec::new());
        }
        self.leaves.failure()?;
        let mut result = self.path.resolved(argument);
        let calls = &self.configuration.calls;
        let property = if options.extends_domain { Property::NoEffect } else { Property::Total };
        // Compiled code has to report the argument, with their values in it.
        let may_skip = options.extends_domain || !options.is_for_rust;
        if (1..=self.focus).all(|end| may_skip && driver.proves(property, self.path, &calls[..end]))
        {
            let is_value = |var| self.earlier().iter().any(|call| call.value == Some(var));
            let known = term::substitute(&result, &mut |var, terms| {
                terms.extend((!is_value(var)).then_some(Term::Var(var)))
            });
            return ends(Vec::new(), term::to_items(&known));
        }
        // They may fail first, or have effects.
        result.retain(|_| options.is_for_rust);
        let calls = self.earlier().to_vec();
        let (mut steps, value) =
            self.leaves.condition(self.path, Configuration { calls, result })?;
        let target = self.path.vars.binding(Hole::Expr);
        steps.push(Step::Assign { targets: vec![target], value });
        ends(steps, vec![Item::Var(target.var)])
    }

    /// A branch of the nodes that `child` makes, each knowing that those before it have missed.
    fn branch(
        &mut self,
        count: usize,
        child: &mut dyn FnMut(&mut Self, usize) -> Driven,
    ) -> Driven {
        let (steps, outer) = (std::mem::take(&mut self.path.steps), self.path.mark());
        let mut children: Vec<Node> = Vec::new();
        let mut outcome = Ok(());
        for index in 0..count {
            let mark = self.path.mark();
            let node = child(self, index);
            self.path.go_back(mark);
            self.path.steps.clear();
            let new = match node {
                Ok(Some(Node { steps, end: End::Branch(nested) })) if steps.is_empty() => nested,
                Ok(node) => node.into_iter().collect(),
                Err(halt) => {
                    outcome = Err(halt);
                    break;
                }
            };
            for node in new {
                if children.len() < MAX_RESTRICTIONS {
                    restrict(self.path, &node, &mut Vec::new());
                }
                children.push(node);
            }
            if children.last().is_some_and(|last| !last.can_miss()) {
                break;
            }
        }
        self.path.go_back(outer);
        outcome?;
        Ok(match children.len() {
            0 if steps.iter().all(Step::is_test) => None,
            1 => Some(children.remove(0).after(steps)),
            _ => Some(Node::branch(children).after(steps)),
        })
    }

    fn missed(&mut self) -> Driven {
        self.branch(0, &mut |_, _| Ok(None))
    }

    /// Ends the path in `next`, in place of the call that is being driven.
    fn leaf(&mut self, next: Vec<Pending>, result: Vec<Term>, goes_on: bool) -> Driven {
        if self.path.is_contradictory() {
            return self.missed();
        }
        let later = if goes_on { &self.configuration.calls[self.focus + 1..] } else { &[] };
        let configuration =
            Configuration { calls: [self.earlier(), &next, later].concat(), result };
        let steps = std::mem::take(&mut self.path.steps);
        let (assignments, result) = self.leaves.result(self.path, configuration)?;
        self.path.count_steps(0);
        let steps = [steps, std::mem::take(&mut self.path.steps), assignments].concat();
        Ok(Some(Node { steps, end: End::Return(result) }))
    }

    /// Ends the path with no step taken: that has to wait for an earlier call.
    fn wait(&mut self) -> Driven {
        let Configuration { calls, result } = self.configuration;
        self.leaf(vec![calls[self.focus].clone()], result.clone(), true)
    }

    /// Drives from `place` on. The node begins with the steps that the path has gathered.
    fn node(&mut self, activation: &mut Activation, mut place: Place<'p>) -> Driven {
        while let Some(instruction) = place.code.instructions.get(place.index) {
            let here = place;
            place.index += 1;
            let outcome = match instruction {
                Instruction::Assign(..) | Instruction::Step(Step::Search { .. })
                    if self.path.is_contradictory() =>
                {
                    return self.missed();
                }
                Instruction::Assign(target, value) => {
                    return self.condition(activation, *target, value, place);
                }
                Instruction::Step(Step::Search { from, skipped, rest }) => {
                    return self.search(activation, [*from, *skipped, *rest], place);
                }
                Instruction::Step(tick @ Step::Tick(_)) => {
                    self.path.steps.push((*tick).clone());
                    Ok(())
                }
                test => self.driver.test(self.path, activation, test),
            };
            match outcome {
                Ok(()) => {}
                Err(Stop::Halt(halt)) => return Err(halt),
                Err(Stop::Obstacle(Obstacle::Miss)) => return self.missed(),
                // The other tests of the sentence may show that there is no need to wait.
                _ if self.focus > 0 => {
                    let rest = &here.code.instructions[here.index..];
                    let misses = self.driver.refutes(self.path, activation, rest);
                    return if misses { self.missed() } else { self.wait() };
                }
                Err(Stop::Obstacle(Obstacle::Ambiguous(var, side)))
                    if here.cases > 0 && !here.may_come_back =>
                {
                    return self.by_cases(activation, (var, side), here);
                }
                _ => self.test_as_it_is(activation, instruction)?,
            }
        }
        if let Some(refuted) = self.path.contradiction() {
            self.driver.budget.add_gain(usize::from(refuted < self.inherited));
            return self.missed();
        }
        let code = place.code;
        match code.end {
            End::Branch(_) => {
                let may_come_back = place.may_come_back && code.end.can_miss();
                self.branch(code.children.len(), &mut |this, index| {
                    let code = &code.children[index];
                    this.node(activation, Place { code, index: 0, may_come_back, ..place })
                })
            }
            End::Fail(failure) => {
                let argument = self.driver.instantiate(self.path, activation, &code.result).result;
                self.branch(1, &mut |this, _| this.failure(failure, &argument))
            }
            End::Return(_) => {
                self.declare_subtypes(activation, &code.result);
                let next = self.driver.instantiate(self.path, activation, &code.result);
                if code.result.never_returns {
                    return self.leaf(next.calls, next.result, false);
                }
                let value = self.configuration.calls[self.focus].value;
                value.into_iter().for_each(|var| self.path.define(var, next.result.clone()));
                self.leaf(next.calls, self.configuration.result.clone(), true)
            }
        }
    }

    /// A parameter that a scheme has raised holds nothing but metacode.
    fn declare_subtypes(&mut self, activation: &Activation, result: &Expression) {
        let (driver, function) = (self.driver, &self.driver.source.program[activation.id]);
        let is_task = self.is_root && driver.options.extends_domain;
        let subtypes = driver.hints.controls().subtypes.iter();
        for subtype in subtypes.filter(|it| is_task && *it.function == *function.name) {
            for_each_var(result.items, &mut |var| {
                if function.vars.name(var).is_some_and(|name| **name == *subtype.variable)
                    && let [Term::Var(param)] = self.path.resolved(activation.get(var))[..]
                {
                    self.path.declare(param, Sort::Metacode(subtype.level));
                }
            });
        }
    }

    /// Tries the test at `place` again, once for an empty `var` and once for any other.
    fn by_cases(
        &mut self,
        activation: &mut Activation,
        (var, side): (Var, Side),
        place: Place<'p>,
    ) -> Driven {
        self.branch(2, &mut |this, index| {
            let outcome = if index == 0 {
                this.path.empty(&[Term::Var(var)])
            } else {
                this.path.contract(var, side).map(drop)
            };
            outcome.expect("a parameter can be contracted");
            this.node(activation, Place { cases: place.cases - 1, ..place })
        })
    }

    /// A variable that holds `terms`. In Rust only a constant is built for this: joining parameters
    /// here could copy them, where the caller would have joined them in place. In Refal it costs a
    /// step, which an interpreted program is worth.
    fn variable(&mut self, terms: &[Term], kind: Kind) -> Result<Var, Halt> {
        let (driver, terms) = (self.driver, self.path.resolved(terms));
        let may_join = !driver.options.is_for_rust && driver.budget.known() >= PROGRAM_SIZE;
        match terms[..] {
            [Term::Var(var)] if self.path.vars.kind(var).is_one_term() == kind.is_one_term() => {
                Ok(var)
            }
            _ if may_join || term::is_known(&terms) => {
                let (target, value) = (self.path.vars.binding(kind.hole()), term::to_items(&terms));
                self.path.steps.push(Step::Assign { targets: vec![target], value });
                Ok(target.var)
            }
            _ => Err(Halt::Unbuilt),
        }
    }

    /// Leaves a comparison to the residual, as the source has it.
    fn test_as_it_is(
        &mut self,
        activation: &mut Activation,
        instruction: &Instruction,
    ) -> Result<(), Halt> {
        let vars = &self.driver.source.program[activation.id].vars;
        let mut variable = |var: Var| self.variable(activation.get(var), vars.kind(var));
        let step = match instruction {
            Instruction::Step(Step::Equal(a, b)) => Step::Equal(variable(*a)?, variable(*b)?),
            &Instruction::Step(&Step::Strip { side, from, known, rest: old }) => {
                let (from, known) = (variable(from)?, variable(known)?);
                let rest = self.path.vars.fresh(Kind::Expr);
                self.driver.bind(self.path, activation, old, &[Term::Var(rest)]);
                Step::Strip { side, from, known, rest }
            }
            _ => return Err(Halt::Unbuilt),
        };
        self.path.steps.push(step);
        Ok(())
    }

    /// A condition that has no continuation. Its value is supercompiled apart.
    fn condition(
        &mut self,
        activation: &mut Activation,
        target: Binding,
        expression: &Expression,
        place: Place<'p>,
    ) -> Driven {
        let Driver { budget, options, .. } = self.driver;
        // The source has joined these to other terms before the condition, in place. Within it they
        // are shared, so a residual that still needs them there would copy them.
        let mut unbuilt = Vec::new();
        if options.is_for_rust {
            for_each_var(expression.items, &mut |var| {
                unbuilt.extend(self.path.joined_in(activation.get(var)))
            });
        }
        // Each condition looks through, and may copy, those before it.
        budget.spend(1 + self.path.steps.len() / 8 + self.path.made().len())?;
        let configuration = self.driver.instantiate(self.path, activation, expression);
        let only_call = match (&configuration.calls[..], &configuration.result[..]) {
            ([call], [Term::Var(value)]) if call.value == Some(*value) => Some(call.clone()),
            _ => None,
        };
        let owed = self.path.ticks;
        let (steps, value) = match &configuration.calls[..] {
            [] => (Vec::new(), term::to_items(&self.path.resolved(&configuration.result))),
            _ if self.focus > 0 => return self.wait(),
            _ => self.leaves.condition(self.path, configuration)?,
        };
        // These steps are taken even if the sentence then misses.
        self.path.count_steps(owed);
        let kind = target.hole.kind();
        if steps.is_empty()
            && let Some(terms) = term::from_items(&value).filter(|it| self.path.fits(it, kind))
        {
            let (steps, mark) = (self.path.steps.clone(), self.path.mark());
            let checkpoint = self.leaves.checkpoint();
            self.driver.bind(self.path, activation, target.var, &terms);
            match self.node(activation, place) {
                Err(Halt::Unbuilt) => {}
                driven => return driven,
            }
            self.path.go_back(mark);
            self.path.steps = steps;
            self.leaves.withdraw(checkpoint);
        }
        let mut would_copy = false;
        for_each_var(&value, &mut |var| would_copy |= unbuilt.contains(&var));
        for step in &steps {
            step.for_each_input(&mut |var| would_copy |= unbuilt.contains(&var));
        }
        if self.focus > 0 {
            return self.wait();
        } else if would_copy {
            return Err(Halt::Unbuilt);
        }
        let own = self.path.vars.binding(kind.hole());
        self.path
            .steps
            .extend(steps.into_iter().chain([Step::Assign { targets: vec![own], value }]));
        only_call
            .into_iter()
            .for_each(|call| self.path.make(Pending { value: Some(own.var), ..call }));
        self.driver.bind(self.path, activation, target.var, &[Term::Var(own.var)]);
        self.node(activation, Place { may_come_back: true, ..place })
    }

    fn search(
        &mut self,
        activation: &mut Activation,
        [from, skipped, rest]: [Var; 3],
        place: Place<'p>,
    ) -> Driven {
        let mut terms = self.path.opened(activation.get(from));
        let mut known = terms.iter().take_while(|term| !self.path.is_open(term)).count();
        // In a function's own body a set of symbols is better searched than spelt out with its result.
        let is_set = self.is_root
            && self.driver.options.is_for_rust
            && terms.iter().all(|term| matches!(term, Term::Symbol(_)));
        let is_whole = known + 1 < terms.len()
            || known > MAX_UNROLLED
            || (known > 0 && (place.may_come_back || is_set));
        if self.focus > 0 && (is_whole || known < terms.len()) {
            return self.wait();
        } else if is_whole {
            (terms, known) = (vec![Term::Var(self.variable(&terms, Kind::Expr)?)], 0);
        }
        // In Refal a table is worth a sentence for each row.
        let gain = if self.driver.options.is_for_rust { 1 } else { 1 + known / 4 };
        self.driver.budget.add_gain(if known == terms.len() && known > 1 { gain } else { 0 });
        self.branch(known + 1, &mut |this, length| {
            let (mut before, mut after, mut place) =
                (terms[..length].to_vec(), terms[length..].to_vec(), place);
            if let (true, Some(&Term::Var(from))) = (length == known, after.first()) {
                let step = |[skipped, rest]: [Var; 2]| Step::Search { from, skipped, rest };
                let [more, rest] =
                    this.path.emit(from, [Kind::Expr; 2], step).expect("driving is not probing");
                before.push(more);
                (after, place.may_come_back) = (vec![rest], true);
            }
            this.driver.bind(this.path, activation, skipped, &before);
            this.driver.bind(this.path, activation, rest, &after);
            this.node(activation, place)
        })
    }
}

/// Notes that `node` has missed: so has each run of tests in it after which nothing can miss.
fn restrict(path: &mut Path, node: &Node, tests: &mut Vec<Step>) {
    let outer = tests.len();
    tests.extend(node.steps.iter().take_while(|step| step.is_test()).cloned());
    let others = &node.steps[tests.len() - outer..];
    match &node.end {
        _ if tests.len() > MAX_RESTRICTION || others.iter().any(Step::can_miss) => {}
        end if !end.can_miss() => path.restrict(tests[..].into()),
        End::Branch(children) if others.is_empty() => {
            children.iter().for_each(|child| restrict(path, child, tests))
        }
        _ => {}
    }
    tests.truncate(outer);
}
