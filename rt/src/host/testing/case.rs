//! Evaluates the two sides of a test for one choice of values, and judges that.
//!
//! Each call has a context of its own, so none sees the store, the files or the output of another.

use super::difference::are_same;
use super::grammar::has;
use super::plan::{Part, Plan};
use super::values::{LARGE, largest_number};
use crate::run::context::Context;
use crate::run::error::{Error, ErrorKind};
use crate::storage::Expr;

/// The memory of a call with random values. A large number may be an exponent, and arithmetic on the
/// long number that it leads to takes much time in few steps.
const CASE_MEMORY: usize = 32 << 20;
const WITH_A_LARGE_NUMBER: usize = 128 << 10;
/// How much is kept of the end of what a call prints. A report shows less.
const KEPT_OUTPUT: usize = 1 << 16;

/// The function that has been made of a test.
pub trait Subject {
    fn call(&mut self, argument: Expr, context: &mut Context) -> Result<Expr, Error>;

    /// What more there is to say of the error of the last call.
    fn notes(&self, _error: &Error) -> String {
        String::new()
    }

    /// Whether the function is declared, and yet not at hand.
    fn lacks(&self, _function: &str) -> bool {
        false
    }
}

pub struct Setup<'a> {
    /// Makes a context, with the limits on memory and time.
    pub context: &'a dyn Fn() -> Context,
    /// For all the calls of the test together.
    pub steps: Option<u64>,
    pub seed: u64,
    /// How many applicable cases a property is to have.
    pub cases: usize,
    /// What the report says when a context is cancelled.
    pub when_cancelled: &'a str,
    /// How the seed is given, up to its value.
    pub seed_option: &'a str,
}

/// One run of one test.
pub struct Trial<'a> {
    pub(super) plan: &'a Plan,
    pub(super) setup: &'a Setup<'a>,
    pub(super) subject: &'a mut dyn Subject,
    pub(super) steps: u64,
    /// The values of the case that is being run.
    pub(super) values: Vec<Expr>,
}

/// How a case is to be run.
#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// With at most so many steps for each call.
    Brief(u64),
    /// With all that the test may take, and with notes on a failure.
    Full,
}

/// A call that gave no value.
pub(super) struct Stop {
    pub part: Part,
    pub error: Error,
    pub notes: String,
}

pub(super) enum Finding {
    Holds,
    /// The values are not of the declared types, or a function that gets them fails.
    Outside,
    Differ(Expr, Expr),
    /// It was to fail.
    Gives(Expr),
    /// With the value of the other side.
    Fails(Stop, Option<Expr>),
    /// The same, where only a function that gets a computed value fails. The values may still be
    /// of a sort that it is not meant for.
    FailsLater(Stop, Expr),
    /// It needs more than a brief effort.
    Costly,
    /// A limit of the test is reached, or a function is not at hand.
    Ends(Stop),
}

pub(super) struct Judgement {
    pub finding: Finding,
    /// What the two sides have printed.
    pub printed: Vec<u8>,
}

impl<'a> Trial<'a> {
    pub fn new(plan: &'a Plan, setup: &'a Setup<'a>, subject: &'a mut dyn Subject) -> Trial<'a> {
        Trial { plan, setup, subject, steps: 0, values: Vec::new() }
    }

    pub(super) fn judge(&mut self, values: &[Expr], effort: Effort) -> Judgement {
        let mut printed = Vec::new();
        self.values = values.to_vec();
        let (Ok(finding) | Err(finding)) = self.find(effort, &mut printed);
        Judgement { finding, printed }
    }

    fn find(&mut self, effort: Effort, printed: &mut Vec<u8>) -> Result<Finding, Finding> {
        if !self.are_as_declared(effort)? {
            return Ok(Finding::Outside);
        }
        let left = self.evaluate(Part::Left, effort, printed)?;
        if self.plan.expects_failure {
            return Ok(match left {
                Ok(value) => Finding::Gives(value),
                Err(stop) if stop.error.exit_status() == Some(0) => Finding::Fails(stop, None),
                Err(_) => Finding::Holds,
            });
        }
        let left = match left {
            Err(stop) if self.values.is_empty() => return Ok(Finding::Fails(stop, None)),
            left => left,
        };
        let (stop, other) = match (left, self.evaluate(Part::Right, effort, printed)?) {
            (Ok(left), Ok(right)) => {
                let is_same = are_same(&left, &right);
                return Ok(if is_same { Finding::Holds } else { Finding::Differ(left, right) });
            }
            (Err(stop), other) | (other, Err(stop)) => (stop, other.ok()),
        };
        if self.values.is_empty() {
            return Ok(Finding::Fails(stop, other));
        }
        self.blame(stop, other, effort)
    }

    /// Whether a failure is a mistake, or only shows that the values are outside the domain.
    fn blame(
        &mut self,
        stop: Stop,
        other: Option<Expr>,
        effort: Effort,
    ) -> Result<Finding, Finding> {
        let mut is_broken = false;
        for (index, input) in self.plan.inputs.iter().enumerate() {
            match self.evaluate(Part::Input(index), effort, &mut Vec::new())? {
                Ok(_) => {}
                Err(_) if input.is_total => is_broken = true,
                Err(_) => return Ok(Finding::Outside),
            }
        }
        let (file, first, last) = &self.plan.place;
        let is_here = |(own, line)| own == file && (*first..=*last).contains(&line);
        let is_own_division = matches!(stop.error.function(), Some("Div" | "Mod" | "Divmod"))
            && stop.error.location().is_some_and(is_here);
        Ok(match other {
            other if is_broken => Finding::Fails(stop, other),
            Some(value) if !is_own_division => Finding::FailsLater(stop, value),
            _ => Finding::Outside,
        })
    }

    fn are_as_declared(&mut self, effort: Effort) -> Result<bool, Finding> {
        let Plan { variables, inputs, grammar, .. } = self.plan;
        for (variable, value) in variables.iter().zip(&self.values) {
            let is_declared = || variable.declared.iter().all(|it| has(grammar, *it, value));
            if !(variable.can_hold(value) && is_declared()) {
                return Ok(false);
            }
        }
        for (index, input) in inputs.iter().enumerate() {
            if let Some(format) = input.format
                && let Ok(it) = self.evaluate(Part::ArgumentOfInput(index), effort, &mut vec![])?
                && !has(grammar, format, &it)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The value, or the failure. Whatever else ends the call ends the case too.
    fn evaluate(
        &mut self,
        part: Part,
        effort: Effort,
        printed: &mut Vec<u8>,
    ) -> Result<Result<Expr, Stop>, Finding> {
        let mut context = (self.setup.context)();
        context.input_text("").capture_output().capture_error_output();
        let left = self.setup.steps.map(|steps| steps.saturating_sub(self.steps));
        let is_brief = match effort {
            Effort::Brief(steps) if left.is_none_or(|left| steps < left) => {
                let is_large = largest_number(&self.values) > LARGE;
                let most = if is_large { WITH_A_LARGE_NUMBER } else { CASE_MEMORY };
                let memory = context.limits.memory.map_or(most, |it| it.min(most));
                context.step_limit(steps).memory_limit(memory);
                true
            }
            _ => {
                context.limits.steps = left;
                false
            }
        };
        let outcome = self.subject.call(part.argument(&self.values), &mut context);
        self.steps += context.steps();
        for text in [context.take_output(), context.take_error_output()] {
            printed.extend(&text[text.len().saturating_sub(KEPT_OUTPUT)..]);
        }
        let error = match outcome {
            Ok(value) => return Ok(Ok(value)),
            Err(error) => error,
        };
        let ends = match error.kind() {
            ErrorKind::StepLimit | ErrorKind::MemoryLimit if is_brief => Err(Finding::Costly)?,
            ErrorKind::StepLimit | ErrorKind::MemoryLimit => true,
            ErrorKind::Cancelled | ErrorKind::Denied => true,
            _ => error.function().is_some_and(|function| self.subject.lacks(function)),
        };
        let is_wanted = ends || (matches!(effort, Effort::Full) && !self.plan.expects_failure);
        let notes = if is_wanted { self.subject.notes(&error) } else { String::new() };
        let stop = Stop { part, error, notes };
        if ends { Err(Finding::Ends(stop)) } else { Ok(Err(stop)) }
    }
}
