//! The work on one function of the source, and how to take a part of it back.

use rustc_hash::FxHashMap;

use super::tree::Recorder;
use crate::graph::{Callee, Vars};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::notation::{Names, Notation};
use crate::supercompile::configuration::{Configuration, Task, Term};
use crate::supercompile::driving::{Driver, Strategy};
use crate::supercompile::folding::{self, Decision, Table};
use crate::supercompile::report::{Finding, Reason};
use crate::supercompile::whistle::Visit;

pub struct Process<'a, 'p> {
    pub driver: Driver<'p>,
    pub table: &'a mut Table,
    pub room: &'a mut Room,
    pub ancestors: Ancestors,
    /// The generalisations of the present attempt. Each takes all its instances.
    pub general: Vec<Task>,
    pub refusals: Refusals,
    /// How many conditions have been supercompiled apart from their continuations.
    pub conditions: usize,
    pub findings: Vec<Finding>,
    pub tree: Recorder<'p>,
}

/// How large the new code may be.
pub struct Room {
    pub usual: usize,
    /// More, once an interpreter has needed it.
    pub most: usize,
}

/// The tasks whose functions are being built, outermost first.
#[derive(Default)]
pub struct Ancestors {
    pub visits: Vec<Visit>,
    pub strategies: Vec<Strategy>,
    /// The outermost of them that the innermost has folded into.
    pub highest_fold: Option<usize>,
    /// What is to become of the one that a `Halt::Restart` is on its way to.
    pub restart: Option<Restart>,
}

impl Ancestors {
    /// What ends the work on all those below the one at `depth`.
    pub fn halt_for(&mut self, (depth, restart): (usize, Restart)) -> Halt {
        self.restart = Some(restart);
        Halt::Restart(depth)
    }
}

pub enum Restart {
    Again(Strategy),
    Instead(Decision),
}

/// What has gone wrong so far. Where one attempt has overrun, others like it most often do.
#[derive(Default)]
pub struct Refusals {
    /// How many attempts have overrun, by their first call.
    pub overruns: FxHashMap<Callee, u32>,
    /// How many tasks were refused after much work, by the program that they interpret.
    pub costly: FxHashMap<Term, u32>,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub table: folding::Checkpoint,
    pub findings: usize,
    pub tree: usize,
    pub gain: usize,
}

impl<'a, 'p> Process<'a, 'p> {
    pub fn new(driver: Driver<'p>, table: &'a mut Table, room: &'a mut Room) -> Process<'a, 'p> {
        let (ancestors, general, refusals, findings) = Default::default();
        let tree = Recorder::off(driver.source.program);
        Process { driver, table, room, ancestors, general, refusals, conditions: 0, findings, tree }
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            table: self.table.checkpoint(),
            findings: self.findings.len(),
            tree: self.tree.size(),
            gain: self.driver.budget.gain.get(),
        }
    }

    pub fn withdraw(&mut self, checkpoint: Checkpoint) {
        self.table.withdraw(checkpoint.table);
        self.findings.extract_if(checkpoint.findings.., |it| it.is_change()).for_each(drop);
        self.tree.cut(checkpoint.tree);
        self.driver.budget.gain.set(checkpoint.gain);
    }

    pub fn gain_since(&self, checkpoint: Checkpoint) -> usize {
        self.driver.budget.gain.get() - checkpoint.gain
    }

    /// Whether code of this size, which has been counted already, may stay for this gain.
    pub fn verdict(&self, gain: usize, size: usize) -> Result<(), Reason> {
        match gain {
            0 => Err(Reason::NothingSaved),
            _ if size > gain.saturating_mul(self.driver.options.price_of_a_step) => {
                Err(Reason::Unpaid { size, gain })
            }
            _ if size > 0 && self.table.size > self.room.most => Err(Reason::OutOfRoom),
            _ => Ok(()),
        }
    }

    /// Adds to the report, if one is wanted.
    pub fn note(&mut self, finding: impl FnOnce(&Self) -> Finding) {
        if self.driver.options.explains() {
            self.findings.push(finding(self));
        }
    }

    pub fn shown(&self, configuration: &Configuration, vars: &Vars) -> String {
        let program = self.driver.source.program;
        let mut notation = Notation { program, vars, names: &mut Names::default() };
        notation.configuration(&configuration.calls, &configuration.result)
    }
}
