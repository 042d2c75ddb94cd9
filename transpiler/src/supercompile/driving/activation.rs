//! A function of the source at work on parameters: the values of its variables, its tests, and its
//! results as configurations.

use std::ops::Range;

use super::driver::Driver;
use super::path::{Obstacle, Path};
use crate::graph::{Callee, FnId, Kind, Step, Var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Term};
use crate::supercompile::limits::{FREELY_COPIED, PROGRAM_SIZE};
use crate::supercompile::source::{Expression, Instruction, Part, Pseudo};

/// A source function being driven, with the values of its variables.
#[derive(Clone)]
pub struct Activation {
    pub id: FnId,
    /// All the values that variables have had. The parts of a value share its terms.
    terms: Vec<Term>,
    /// By variable, where its present value is.
    places: Vec<Range<usize>>,
}

impl Activation {
    fn new(id: FnId) -> Activation {
        Activation { id, terms: Vec::with_capacity(32), places: Vec::with_capacity(32) }
    }

    pub fn get(&self, var: Var) -> &[Term] {
        &self.terms[self.places[var.0 as usize].clone()]
    }

    pub fn set(&mut self, var: Var, value: &[Term]) {
        let place = self.store(value);
        self.point(var, place);
    }

    pub fn store(&mut self, value: &[Term]) -> Range<usize> {
        let start = self.terms.len();
        self.terms.extend_from_slice(value);
        start..self.terms.len()
    }

    pub fn point(&mut self, var: Var, place: Range<usize>) {
        let index = var.0 as usize;
        if index >= self.places.len() {
            self.places.resize(index + 1, 0..0);
        }
        self.places[index] = place;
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

impl Driver<'_> {
    pub fn activate(&self, id: FnId, arg: &[Term]) -> Activation {
        let mut activation = Activation::new(id);
        activation.set(self.source.program[id].params[0].var, arg);
        activation
    }

    /// The function at any point, with each variable standing for itself.
    pub fn activate_anywhere(&self, id: FnId) -> Activation {
        let mut activation = Activation::new(id);
        let vars = (0..self.source.program[id].vars.count() as u32).map(Var);
        vars.for_each(|var| activation.set(var, &[Term::Var(var)]));
        activation
    }

    pub fn bind(&self, path: &mut Path, activation: &mut Activation, var: Var, value: &[Term]) {
        activation.set(var, value);
        self.pass_name(path, activation, var);
    }

    /// A parameter is named after the first variable whose whole value it is.
    fn pass_name(&self, path: &mut Path, activation: &Activation, var: Var) {
        if let [Term::Var(param)] = *activation.get(var) {
            path.vars.suggest_name(param, self.source.program[activation.id].vars.name(var));
        }
    }

    /// Carries out an instruction that is a test.
    pub fn test(
        &self,
        path: &mut Path,
        activation: &mut Activation,
        instruction: &Instruction,
    ) -> Result<(), Stop> {
        let mut length = 0;
        instruction.for_each_input(&mut |var| length += activation.get(var).len());
        self.budget.spend(1 + length / 32)?;
        let step = match instruction {
            Instruction::Step(step) => step,
            Instruction::Assign(..) => unreachable!("not a test"),
            Instruction::Level(from, chain) => {
                let (start, terms) = (activation.terms.len(), activation.get(*from));
                let mut terms = path.split(terms, chain)?;
                activation.terms.append(&mut terms);
                let end = activation.terms.len();
                let right = chain.right.iter().rev().zip((start..end).rev());
                let ends = chain.left.iter().zip(start..end).chain(right);
                let stages =
                    chain.stages.iter().map(|&(it, left, right)| (it, start + left..end - right));
                for (var, place) in ends.map(|(var, at)| (*var, at..at + 1)).chain(stages) {
                    activation.point(var, place);
                    self.pass_name(path, activation, var);
                }
                return Ok(());
            }
        };
        let (var, value): (Var, &[Term]) = match **step {
            Step::Symbol { term, symbol } => (symbol, &[path.symbol(&activation.get(term)[0])?]),
            Step::Parens { term, inner } => (inner, &path.inside(&activation.get(term)[0])?.terms),
            Step::Strip { side, from, known, rest } => {
                (rest, &path.strip(activation.get(from), activation.get(known), side)?)
            }
            Step::Is(var, symbol) => return Ok(path.is(&activation.get(var)[0], symbol)?),
            Step::Equal(a, b) => return Ok(path.equal(activation.get(a), activation.get(b))?),
            _ => unreachable!("not a test"),
        };
        self.bind(path, activation, var, value);
        Ok(())
    }

    /// An expression of the source function, as a configuration.
    pub fn instantiate(
        &self,
        path: &mut Path,
        activation: &Activation,
        expression: &Expression,
    ) -> Configuration {
        // For Rust a function that holds a program has been compiled before its callers.
        if expression.data >= PROGRAM_SIZE && !self.options.is_for_rust {
            self.budget.meet(expression.id, expression.data);
        }
        path.trace.note(expression.id);
        let mut calls = Vec::new();
        let result = self.terms(path, activation, &expression.parts, None, &mut calls);
        Configuration { calls, result }
    }

    /// Within a call of `Appl__`, which is then `barrier`, every value passes through another.
    fn terms(
        &self,
        path: &mut Path,
        activation: &Activation,
        parts: &[Part],
        barrier: Option<Callee>,
        calls: &mut Vec<Pending>,
    ) -> Vec<Term> {
        let mut terms = Vec::with_capacity(parts.len());
        for part in parts {
            match *part {
                Part::Known(ref known) => terms.extend_from_slice(known),
                Part::Var(var) => terms.extend_from_slice(activation.get(var)),
                Part::Parens(ref inner) => {
                    terms.push(Term::parens(self.terms(path, activation, inner, barrier, calls)))
                }
                Part::Call { callee, site, ref arg, kind } => {
                    let is_barrier = self.source.pseudo(callee) == Some(Pseudo::Appl)
                        && !self.source.program.counts_steps;
                    let inner = barrier.or(is_barrier.then_some(callee));
                    let arg = self.terms(path, activation, arg, inner, calls);
                    let mut value = kind.map(|kind| path.vars.fresh(kind));
                    calls.push(Pending::new(value, callee, arg, site));
                    if let (Some(callee), Some(Kind::Expr)) = (barrier, kind) {
                        let passed = value.replace(path.vars.fresh(Kind::Expr)).map(Term::Var);
                        calls.push(Pending::new(value, callee, Vec::from_iter(passed), site));
                    }
                    terms.extend(value.map(Term::Var));
                }
            }
        }
        self.budget.charge(terms.len().saturating_sub(FREELY_COPIED) / 8);
        terms
    }
}
