//! Driving: one step of the first pending call, for every value that the parameters may have.
//!
//! The source function's branches become branches of the residual, with the tests that remain. A
//! miss falls through to the next branch as it does in the source, so no branch is copied.

use super::activation::{Activation, Stop};
use super::code::{Code, Instruction};
use super::configuration::{Configuration, Pending};
use super::path::Obstacle;
use super::process::Frame;
use super::term::{self, Term};
use super::{Halt, Supercompiler};
use crate::graph::{Callee, End, Failure, FnId, Item, Kind, Node, Side, Step, Var, for_each_var};

/// The most places that a search through known terms is unrolled to.
const MAX_UNROLLED: usize = 64;
/// The most tests of a branch that are kept as a restriction.
const MAX_RESTRICTION: usize = 24;
/// The most branches of one node that are.
const MAX_RESTRICTIONS: usize = 48;

/// What is to happen with the value of the call being driven.
pub enum Continuation<'a, 'p> {
    /// It is `value` in these further calls and this result.
    Calls { value: Option<Var>, calls: &'a [Pending], result: &'a [Term] },
    /// It is matched by the block at `place`, as `var`.
    Block { activation: &'a Activation, var: Var, place: Place<'p>, next: &'a Continuation<'a, 'p> },
}

impl Continuation<'_, '_> {
    /// Whether a block of this function waits for the value. No whistle watches such a recursion.
    fn is_within(&self, id: FnId) -> bool {
        match self {
            Continuation::Calls { .. } => false,
            Continuation::Block { activation, next, .. } => {
                activation.id == id || next.is_within(id)
            }
        }
    }
}

/// A place in a source function.
#[derive(Clone, Copy)]
pub struct Place<'p> {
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

impl<'p> Supercompiler<'p> {
    /// Drives `<id arg>`. The node never misses. It is `None` if the path cannot be taken.
    pub(super) fn drive(
        &mut self,
        frame: &mut Frame,
        id: FnId,
        arg: &[Term],
        next: &Continuation<'_, 'p>,
    ) -> Driven {
        let code = &self.code[id.0 as usize];
        // The call's own step is counted with the result, whichever sentence gives it.
        let counts = self.source.counts_steps;
        frame.path.ticks += u32::from(counts);
        let place = Place {
            code,
            index: usize::from(counts),
            may_come_back: false,
            cases: self.options.cases,
        };
        let function = &self.source[id];
        self.branch(frame, 2, &mut |this, frame, index| match index {
            0 => this.node(frame, &mut this.activate(id, arg), place, next),
            _ => Ok(this.failure(frame, &function.failure(), arg)),
        })
    }

    fn failure(&mut self, frame: &mut Frame, failure: &Failure, argument: &[Term]) -> Option<Node> {
        if frame.path.is_contradictory() {
            return None;
        }
        // One that is never reached need not carry its argument, which may hold a whole program.
        // It stays all the same: without it the node would seem able to miss.
        let argument = if frame.path.is_exhausted() { &[] } else { argument };
        let argument = term::to_items(&frame.path.resolved(argument));
        Some(Node::leaf(End::Fail(Failure { argument, ..failure.clone() })))
    }

    /// A branch of the nodes that `child` makes, each knowing that those before it have missed.
    fn branch(
        &mut self,
        frame: &mut Frame,
        count: usize,
        child: &mut dyn FnMut(&mut Self, &mut Frame, usize) -> Driven,
    ) -> Driven {
        let (steps, outer) = (std::mem::take(&mut frame.path.steps), frame.path.mark());
        let mut children: Vec<Node> = Vec::new();
        let mut outcome = Ok(());
        for index in 0..count {
            let mark = frame.path.mark();
            let node = child(self, frame, index);
            frame.path.go_back(mark);
            frame.path.steps.clear();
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
                    restrict(frame, &node, &mut Vec::new());
                }
                children.push(node);
            }
            if children.last().is_some_and(|last| !last.can_miss()) {
                break;
            }
        }
        frame.path.go_back(outer);
        outcome?;
        Ok(match children.len() {
            0 if steps.iter().all(Step::is_test) => None,
            1 => Some(children.remove(0).after(steps)),
            _ => Some(Node::branch(children).after(steps)),
        })
    }

    /// The outcome of `attempt`; or `None` if a test in it cannot be made, and it has been undone.
    pub(super) fn unless_unbuilt(
        &mut self,
        frame: &mut Frame,
        attempt: impl FnOnce(&mut Self, &mut Frame) -> Driven,
    ) -> Option<Driven> {
        let (steps, mark, checkpoint) =
            (frame.path.steps.clone(), frame.path.mark(), self.checkpoint());
        let driven = attempt(self, frame);
        if !matches!(driven, Err(Halt::Unbuilt)) {
            return Some(driven);
        }
        frame.path.go_back(mark);
        frame.path.steps = steps;
        self.withdraw(checkpoint);
        None
    }

    fn missed(&mut self, frame: &mut Frame) -> Driven {
        self.branch(frame, 0, &mut |_, _, _| Ok(None))
    }

    /// Drives from `place` on. The node begins with the steps that the path has gathered.
    fn node(
        &mut self,
        frame: &mut Frame,
        activation: &mut Activation,
        mut place: Place<'p>,
        next: &Continuation<'_, 'p>,
    ) -> Driven {
        while let Some(instruction) = place.code.instructions.get(place.index) {
            let here = place;
            place.index += 1;
            let outcome = match instruction {
                Instruction::Step(Step::Assign { .. } | Step::Search { .. })
                    if frame.path.is_contradictory() =>
                {
                    Err(Obstacle::Miss.into())
                }
                Instruction::Step(Step::Assign { targets, value }) => {
                    let mut unbuilt = Vec::new();
                    if self.options.is_for_rust {
                        for_each_var(value, &mut |var| {
                            unbuilt.extend(frame.path.joined_in(activation.get(var)))
                        });
                    }
                    let value =
                        (targets[0].var, self.instantiate(&mut frame.path, activation, value));
                    return self.condition(frame, activation, value, &unbuilt, place, next);
                }
                Instruction::Step(Step::Search { from, skipped, rest }) => {
                    return self.search(frame, activation, [*from, *skipped, *rest], place, next);
                }
                Instruction::Step(tick @ Step::Tick(_)) => {
                    frame.path.steps.push((*tick).clone());
                    Ok(())
                }
                test => self.test(&mut frame.path, activation, test),
            };
            match outcome {
                Ok(()) => {}
                Err(Stop::Halt(halt)) => return Err(halt),
                Err(Stop::Obstacle(Obstacle::Miss)) => return self.missed(frame),
                Err(Stop::Obstacle(Obstacle::Ambiguous(var, side)))
                    if here.cases > 0 && !here.may_come_back =>
                {
                    return self.by_cases(frame, activation, (var, side), here, next);
                }
                Err(Stop::Obstacle(_)) => self.test_as_it_is(frame, activation, instruction)?,
            }
        }
        if frame.path.is_contradictory() {
            return self.missed(frame);
        }
        let code = place.code;
        match code.end {
            End::Branch(_) => {
                let may_come_back = place.may_come_back && code.end.can_miss();
                self.branch(frame, code.children.len(), &mut |this, frame, index| {
                    this.node(
                        frame,
                        activation,
                        Place { code: &code.children[index], index: 0, may_come_back, ..place },
                        next,
                    )
                })
            }
            End::Fail(failure) => {
                let argument =
                    self.instantiate(&mut frame.path, activation, &failure.argument).result;
                self.branch(frame, 1, &mut |this, frame, _| {
                    Ok(this.failure(frame, failure, &argument))
                })
            }
            End::Return(items) => {
                let mut configuration = self.instantiate(&mut frame.path, activation, items);
                match *next {
                    _ if self.never_returns(activation.id, items) => {}
                    Continuation::Calls { value, calls, result } => {
                        let own = std::mem::replace(&mut configuration.result, result.to_vec());
                        value.into_iter().for_each(|var| frame.path.define(var, own.clone()));
                        configuration.calls.extend_from_slice(calls);
                    }
                    Continuation::Block { activation, var, place: block, next } => {
                        let block = Place { may_come_back: place.may_come_back, ..block };
                        return self.condition(
                            frame,
                            &mut activation.clone(),
                            (var, configuration),
                            &[],
                            block,
                            next,
                        );
                    }
                }
                self.branch(frame, 1, &mut |this, frame, _| this.leaf(frame, configuration.clone()))
            }
        }
    }

    /// Tries the test at `place` again, once for an empty `var` and once for any other.
    fn by_cases(
        &mut self,
        frame: &mut Frame,
        activation: &mut Activation,
        (var, side): (Var, Side),
        place: Place<'p>,
        next: &Continuation<'_, 'p>,
    ) -> Driven {
        self.branch(frame, 2, &mut |this, frame, index| {
            let outcome = if index == 0 {
                frame.path.empty(&[Term::Var(var)])
            } else {
                frame.path.contract(var, side).map(drop)
            };
            outcome.expect("a parameter can be contracted");
            this.node(frame, activation, Place { cases: place.cases - 1, ..place }, next)
        })
    }

    /// A variable that holds `terms`. Only a constant is built for this: joining parameters here
    /// could copy them, where the caller would have joined them in place.
    fn variable(&mut self, frame: &mut Frame, terms: &[Term], kind: Kind) -> Result<Var, Halt> {
        match frame.path.resolved(terms)[..] {
            [Term::Var(var)] if frame.path.vars.kind(var).is_one_term() == kind.is_one_term() => {
                Ok(var)
            }
            ref terms if term::is_known(terms) => {
                let target = frame.path.vars.binding(kind.hole());
                frame
                    .path
                    .steps
                    .push(Step::Assign { targets: vec![target], value: term::to_items(terms) });
                Ok(target.var)
            }
            _ => Err(Halt::Unbuilt),
        }
    }

    /// Leaves a comparison to the residual, as the source has it.
    fn test_as_it_is(
        &mut self,
        frame: &mut Frame,
        activation: &mut Activation,
        instruction: &Instruction,
    ) -> Result<(), Halt> {
        let vars = &self.source[activation.id].vars;
        let mut variable = |var: Var| self.variable(frame, activation.get(var), vars.kind(var));
        let step = match instruction {
            Instruction::Step(Step::Equal(a, b)) => Step::Equal(variable(*a)?, variable(*b)?),
            &Instruction::Step(&Step::Strip { side, from, known, rest: old }) => {
                let (from, known) = (variable(from)?, variable(known)?);
                let rest = frame.path.vars.fresh(Kind::Expr);
                self.bind(&mut frame.path, activation, old, &[Term::Var(rest)]);
                Step::Strip { side, from, known, rest }
            }
            _ => return Err(Halt::Unbuilt),
        };
        frame.path.steps.push(step);
        Ok(())
    }

    /// The call that is the whole value of a block, if all its results are constants: then each of
    /// them picks its sentence of the block now, and the value is never made.
    fn predicate_of_block<'c>(
        &self,
        frame: &Frame,
        value: &'c Configuration,
        place: Place,
    ) -> Option<&'c Pending> {
        let ([call], [Term::Var(result)]) = (&value.calls[..], &value.result[..]) else {
            return None;
        };
        let Callee::Function(id) = call.callee else { return None };
        let is_block = place.code.instructions[place.index..]
            .iter()
            .all(|it| matches!(it, Instruction::Step(Step::Tick(_))))
            && !place.code.end.can_miss();
        let results = self.source[id].body.results();
        let is_predicate =
            !results.is_empty() && results.iter().all(|items| matches!(items, [Item::Symbol(_)]));
        // In a function of the source, rustc does as well without the copies.
        let is_wanted = !(self.options.is_for_rust && frame.is_root);
        (call.value == Some(*result) && is_block && is_predicate && is_wanted).then_some(call)
    }

    /// The source has joined the `unbuilt` parameters to other terms before the condition, in place.
    /// Within it they are shared, so a residual that still needs them there would copy them.
    fn condition(
        &mut self,
        frame: &mut Frame,
        activation: &mut Activation,
        (var, configuration): (Var, Configuration),
        unbuilt: &[Var],
        place: Place<'p>,
        next: &Continuation<'_, 'p>,
    ) -> Driven {
        // Each condition looks through, and may copy, those before it.
        self.spend(1 + frame.path.steps.len() / 8 + frame.path.made().len())?;
        if let Some(call) = self.predicate_of_block(frame, &configuration, place)
            && let Callee::Function(id) = call.callee
            && id != activation.id
            && !next.is_within(id)
        {
            let block = Continuation::Block { activation, var, place, next };
            let driven = self.unless_unbuilt(frame, |this, frame| {
                this.gain += 2;
                this.drive(frame, id, &call.arg, &block)
            });
            if let Some(driven) = driven {
                return driven;
            }
        }
        let only_call = match (&configuration.calls[..], &configuration.result[..]) {
            ([call], [Term::Var(value)]) if call.value == Some(*value) => Some(call.clone()),
            _ => None,
        };
        let (owed, node) = (frame.path.ticks, self.tree_size());
        let (steps, value) = self.value(frame, configuration)?;
        self.redraw(node, |node| node.is_condition = true);
        // These steps are taken even if the sentence then misses.
        frame.path.count_steps(owed);
        let kind = self.source[activation.id].vars.kind(var);
        if steps.is_empty()
            && let Some(terms) =
                term::from_items(&value).filter(|terms| frame.path.fits(terms, kind))
        {
            self.bind(&mut frame.path, activation, var, &terms);
            let driven =
                self.unless_unbuilt(frame, |this, frame| this.node(frame, activation, place, next));
            if let Some(driven) = driven {
                return driven;
            }
        }
        let mut would_copy = false;
        for_each_var(&value, &mut |var| would_copy |= unbuilt.contains(&var));
        steps
            .iter()
            .for_each(|it| it.for_each_input(&mut |var| would_copy |= unbuilt.contains(&var)));
        if would_copy {
            return Err(Halt::Unbuilt);
        }
        let target = frame.path.vars.binding(kind.hole());
        frame
            .path
            .steps
            .extend(steps.into_iter().chain([Step::Assign { targets: vec![target], value }]));
        only_call
            .into_iter()
            .for_each(|call| frame.path.make(Pending { value: Some(target.var), ..call }));
        self.bind(&mut frame.path, activation, var, &[Term::Var(target.var)]);
        self.node(frame, activation, Place { may_come_back: true, ..place }, next)
    }

    fn search(
        &mut self,
        frame: &mut Frame,
        activation: &mut Activation,
        [from, skipped, rest]: [Var; 3],
        place: Place<'p>,
        next: &Continuation<'_, 'p>,
    ) -> Driven {
        let mut terms = frame.path.opened(activation.get(from));
        let mut known = terms.iter().take_while(|term| !frame.path.is_open(term)).count();
        // In a function's own body a set of symbols is better searched than spelt out with its result.
        let is_set = frame.is_root
            && self.options.is_for_rust
            && terms.iter().all(|term| matches!(term, Term::Symbol(_)));
        if known + 1 < terms.len()
            || known > MAX_UNROLLED
            || (known > 0 && (place.may_come_back || is_set))
        {
            (terms, known) = (vec![Term::Var(self.variable(frame, &terms, Kind::Expr)?)], 0);
        }
        self.gain += usize::from(known == terms.len() && known > 1);
        self.branch(frame, known + 1, &mut |this, frame, length| {
            let (mut before, mut after, mut place) =
                (terms[..length].to_vec(), terms[length..].to_vec(), place);
            if let (true, Some(&Term::Var(from))) = (length == known, after.first()) {
                let step = |[skipped, rest]: [Var; 2]| Step::Search { from, skipped, rest };
                let [more, rest] =
                    frame.path.emit(from, [Kind::Expr; 2], step).expect("driving is not probing");
                before.push(more);
                (after, place.may_come_back) = (vec![rest], true);
            }
            this.bind(&mut frame.path, activation, skipped, &before);
            this.bind(&mut frame.path, activation, rest, &after);
            this.node(frame, activation, place, next)
        })
    }
}

/// Notes that `node` has missed: so has each run of tests in it after which nothing can miss.
fn restrict(frame: &mut Frame, node: &Node, tests: &mut Vec<Step>) {
    let outer = tests.len();
    tests.extend(node.steps.iter().take_while(|step| step.is_test()).cloned());
    let others = &node.steps[tests.len() - outer..];
    match &node.end {
        _ if tests.len() > MAX_RESTRICTION || others.iter().any(Step::can_miss) => {}
        end if !end.can_miss() => frame.path.restrict(tests[..].into()),
        End::Branch(children) if others.is_empty() => {
            children.iter().for_each(|child| restrict(frame, child, tests))
        }
        _ => {}
    }
    tests.truncate(outer);
}
