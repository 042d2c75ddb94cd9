//! A function of the source at work on parameters: the values of its variables, its tests, and its
//! results as configurations.

use rustc_hash::FxHashMap;

use super::code::Instruction;
use super::configuration::{Configuration, Pending};
use super::hints::Pseudo;
use super::path::{Obstacle, Path};
use super::term::Term;
use super::{Halt, Supercompiler};
use crate::graph::shape::Shapes;
use crate::graph::{Callee, FnId, Hole, Item, Kind, Linkage, Output, Step, Var};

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

    pub fn set(&mut self, var: Var, value: Vec<Term>) {
        self.values.insert(var, value);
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

impl Supercompiler<'_> {
    /// The function, if its calls can be driven.
    pub(super) fn driven(&self, callee: Callee) -> Option<FnId> {
        let Callee::Function(id) = callee else { return None };
        let is_hidden = self.pseudo(callee) == Some(Pseudo::Cut);
        (self.source[id].linkage != Linkage::Extern && !is_hidden).then_some(id)
    }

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
        activation.set(var, value);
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
                for &(stage, left, right) in &chain.stages {
                    self.bind(path, activation, stage, terms[left..terms.len() - right].to_vec());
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
        let result = self.terms(path, activation, items, None, &mut calls);
        Configuration { calls, result }
    }

    /// Within a call of `Appl__`, which is then `barrier`, every value passes through another.
    fn terms(
        &self,
        path: &mut Path,
        activation: &Activation,
        items: &[Item],
        barrier: Option<Callee>,
        calls: &mut Vec<Pending>,
    ) -> Vec<Term> {
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            match item {
                Item::Symbol(symbol) => terms.push(Term::Symbol(*symbol)),
                Item::Var(var) => terms.extend_from_slice(activation.get(*var)),
                Item::Parens(inner) => {
                    terms.push(Term::parens(self.terms(path, activation, inner, barrier, calls)))
                }
                Item::Call(call) => {
                    let is_barrier =
                        self.pseudo(call.callee) == Some(Pseudo::Appl) && !self.source.counts_steps;
                    let inner = barrier.or(is_barrier.then_some(call.callee));
                    let arg = self.terms(path, activation, &call.arg, inner, calls);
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
                    let mut value = kind.map(|kind| path.vars.fresh(kind));
                    calls.push(Pending { value, callee: call.callee, arg, site: call.site });
                    if let (Some(callee), Some(Kind::Expr)) = (barrier, kind) {
                        let arg = value
                            .replace(path.vars.fresh(Kind::Expr))
                            .map(Term::Var)
                            .into_iter()
                            .collect();
                        calls.push(Pending { value, callee, arg, site: call.site });
                    }
                    terms.extend(value.map(Term::Var));
                }
            }
        }
        terms
    }

    /// Whether the result `items` of the function never has a value, whatever its format says.
    pub(super) fn never_returns(&self, id: FnId, items: &[Item]) -> bool {
        Shapes { program: self.source, vars: &self.source[id].vars }.never_returns(items)
    }
}
