//! Runs the sides of an equation on known values, with the interpreter and not by driving. A run
//! has a store of its own, and no input, files or commands.

use std::fmt;

use refal_interpreter::Interpreter;
use refal_rt::compiler::{Context, run_in, shown_up_to};
use refal_rt::{ErrorKind, Expr};

use super::driving::Driver;
use super::terms::{Term, to_value};
use super::theory::Equation;

const MAX_MEMORY: usize = 64 << 20;
/// One step can multiply for very long, so this is the limit where numbers are known to grow.
const MEMORY_FOR_PRODUCTS: usize = 512 << 10;
/// The most terms of a value. With shared parts it can have far more than fit in memory.
const MAX_TERMS: usize = 4_000_000;
/// So many steps of the interpreter are one unit of a budget.
const STEPS_PER_UNIT: u64 = 2;
/// How many symbols and parentheses of a value are shown.
const SHOWN: usize = 2000;

/// How a run has ended.
#[derive(Clone, Debug)]
pub enum Run {
    Value(Expr),
    /// With the report.
    Fails(String),
    /// It has been stopped, for this reason, so it may have a value or not.
    Stopped(String),
}

impl Run {
    pub fn value(&self) -> Option<&Expr> {
        if let Run::Value(value) = self { Some(value) } else { None }
    }
}

impl fmt::Display for Run {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Run::Value(value) if value.is_empty() => out.write_str("nothing"),
            Run::Value(value) => out.write_str(&shown_up_to(value, SHOWN)),
            Run::Fails(report) => write!(out, "fails: {report}"),
            Run::Stopped(reason) => out.write_str(reason),
        }
    }
}

pub struct Runner<'e> {
    equation: &'e Equation,
    /// It cannot go on after a failure.
    interpreter: Option<Interpreter<'e>>,
    /// The most that a run may take.
    steps: u64,
}

impl<'e> Runner<'e> {
    /// With no variables there is only one run of each side, which may take the whole `budget`.
    pub fn new(equation: &'e Equation, budget: u64) -> Runner<'e> {
        let share = if equation.variables.is_empty() { 1 } else { 100 };
        Runner { equation, interpreter: None, steps: budget * STEPS_PER_UNIT / share }
    }

    /// `values` are those of the variables, each in parentheses.
    pub fn run(&mut self, values: &[Term], driver: &Driver) -> [Run; 2] {
        self.equation.sides.map(|side| self.run_side(side, values, driver))
    }

    fn run_side(&mut self, side: usize, values: &[Term], driver: &Driver) -> Run {
        let (rules, budget) = (&self.equation.rules, &driver.budget);
        let functions = rules.linked().functions();
        let interpreter = self.interpreter.get_or_insert_with(|| {
            budget.spend(20 * functions.len());
            Interpreter::new(rules)
        });
        let mut context = Context::new();
        let memory = if driver.has_long_products.get() { MEMORY_FOR_PRODUCTS } else { MAX_MEMORY };
        context.step_limit(self.steps).memory_limit(memory).input_text("");
        context.capture_output().capture_error_output();
        context.allow_files(false).allow_system(false).allow_env(false);
        let argument = to_value(values).expect("the values are known");
        let function = &functions[side];
        let outcome = run_in(&mut context, || interpreter.run(function, argument));
        budget.spend(50 + (context.steps() / STEPS_PER_UNIT) as usize);
        let measured = |value: Expr| {
            let size = size_up_to(&value, MAX_TERMS);
            budget.spend(size / 4);
            if size < MAX_TERMS { Run::Value(value) } else { Run::Stopped("is too large".into()) }
        };
        outcome.map(measured).unwrap_or_else(|error| {
            self.interpreter = None;
            let report = error.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
            let is_native =
                error.function().is_some_and(|it| self.equation.definitions.is_native(it));
            match error.kind() {
                ErrorKind::Failure | ErrorKind::Exit if !is_native => Run::Fails(report),
                ErrorKind::StepLimit => {
                    Run::Stopped(format!("has not ended in {} steps", self.steps))
                }
                _ => Run::Stopped(format!("is stopped: {report}")),
            }
        })
    }
}

/// The number of terms at all depths, or else at least `limit`.
fn size_up_to(value: &Expr, limit: usize) -> usize {
    let (mut waiting, mut size) = (vec![value], 0);
    while let Some(level) = waiting.pop().filter(|_| size < limit) {
        size += level.len();
        waiting.extend(level.iter().filter_map(refal_rt::Term::as_expr));
    }
    size
}
