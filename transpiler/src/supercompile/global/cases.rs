//! Every way in which a function can return, on the assumption that some functions are monomials.

use super::analyser::Analyser;
use crate::graph::{Binding, Callee, End, FnId, Hole, Step, Var, Vars};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Term, term};
use crate::supercompile::driving::{Activation, Obstacle, Path, Stop};
use crate::supercompile::source::{Code, Expression, Instruction};

/// What is known of a function: its input format, and perhaps what it gives whenever it returns.
pub struct Summary {
    pub format: Vec<Hole>,
    /// `Var(n)` stands for hole `n`.
    pub monomial: Option<Vec<Term>>,
}

impl Summary {
    pub fn params(&self) -> (Vars, Vec<Binding>) {
        let mut vars = Vars::default();
        let params = self.format.iter().map(|&hole| vars.binding(hole)).collect();
        (vars, params)
    }
}

pub struct Case {
    /// What is known of each hole of the argument.
    pub params: Vec<Vec<Term>>,
    pub result: Vec<Term>,
    /// The functions with no monomial that were called on the way.
    pub unknown: Vec<FnId>,
}

pub fn applied(monomial: &[Term], params: &[Vec<Term>]) -> Vec<Term> {
    term::substitute(monomial, &mut |var, terms| terms.extend_from_slice(&params[var.0 as usize]))
}

struct Run<'a> {
    summaries: &'a [Summary],
    path: Path,
    activation: Activation,
    unknown: Vec<FnId>,
    cases: Vec<Case>,
}

impl Analyser<'_> {
    /// A test that cannot be made on parameters is taken to hold, so there may be too many cases,
    /// but never too few.
    pub(super) fn cases(&mut self, id: FnId, summaries: &[Summary]) -> Result<Vec<Case>, Halt> {
        let (vars, params) = summaries[id.0 as usize].params();
        let arg = term::from_items(&params.iter().map(Binding::item).collect::<Vec<_>>());
        let activation = self.driver.activate(id, &arg.expect("a format has no calls"));
        let (path, unknown, cases) = (Path::new(vars), Vec::new(), Vec::new());
        let mut run = Run { summaries, path, activation, unknown, cases };
        self.follow(&mut run, self.driver.source.code(id))?;
        Ok(run.cases)
    }

    fn follow(&mut self, run: &mut Run, code: &Code) -> Result<(), Halt> {
        let (mark, unknown) = (run.path.mark(), run.unknown.len());
        let outcome = self.pass(run, code);
        run.path.go_back(mark);
        run.unknown.truncate(unknown);
        match outcome {
            Err(Stop::Halt(halt)) => Err(halt),
            Ok(()) | Err(Stop::Obstacle(_)) => Ok(()),
        }
    }

    fn pass(&mut self, run: &mut Run, code: &Code) -> Result<(), Stop> {
        let vars = &self.source[run.activation.id].vars;
        for instruction in &code.instructions {
            let is_made = match instruction {
                Instruction::Assign(target, value) => {
                    let value = self.assumed(run, value)?;
                    let fits = run.path.fits(&value, target.hole.kind());
                    run.activation.set(target.var, &value);
                    fits
                }
                Instruction::Step(Step::Search { .. } | Step::Tick(_)) => false,
                test => match self.driver.test(&mut run.path, &mut run.activation, test) {
                    Err(stop @ (Stop::Halt(_) | Stop::Obstacle(Obstacle::Miss))) => {
                        return Err(stop);
                    }
                    outcome => outcome.is_ok(),
                },
            };
            if is_made {
                continue;
            }
            let mut parts = Vec::new();
            for var in instruction.outputs() {
                parts.push(Term::Var(run.path.vars.fresh(vars.kind(var))));
                run.activation.set(var, &parts[parts.len() - 1..]);
            }
            if let Instruction::Step(Step::Search { from, .. }) = instruction
                && let [ref whole @ Term::Var(var)] = run.path.opened(run.activation.get(*from))[..]
                && run.path.is_open(whole)
            {
                run.path.define(var, parts);
            }
        }
        match code.end {
            End::Branch(_) => code.children.iter().try_for_each(|child| self.follow(run, child))?,
            End::Fail(_) => {}
            End::Return(_) => {
                let result = self.assumed(run, &code.result)?;
                let holes = 0..run.summaries[run.activation.id.0 as usize].format.len() as u32;
                let params = holes.map(|hole| run.path.resolved(&[Term::Var(Var(hole))])).collect();
                let (result, unknown) = (run.path.resolved(&result), run.unknown.clone());
                run.cases.push(Case { params, result, unknown });
            }
        }
        Ok(())
    }

    /// The value of an expression. It is a miss if that certainly has none.
    fn assumed(&mut self, run: &mut Run, value: &Expression) -> Result<Vec<Term>, Stop> {
        if value.never_returns {
            return Err(Obstacle::Miss.into());
        }
        let configuration = self.driver.instantiate(&mut run.path, &run.activation, value);
        for call in &configuration.calls {
            let (Callee::Function(id), Some(var)) = (call.callee, call.value) else { continue };
            let Summary { format, monomial: Some(monomial) } = &run.summaries[id.0 as usize] else {
                run.unknown.push(id);
                continue;
            };
            let value = match run.path.distributed(format, &call.arg) {
                Ok(params) => run.path.resolved(&applied(monomial, &params)),
                Err(Obstacle::Miss) => return Err(Obstacle::Miss.into()),
                Err(_) if term::is_known(monomial) => monomial.clone(),
                Err(_) => continue,
            };
            self.driver.budget.spend(term::size(&value))?;
            if run.path.fits(&value, run.path.vars.kind(var)) {
                run.path.define(var, value);
            }
        }
        Ok(configuration.result)
    }
}
