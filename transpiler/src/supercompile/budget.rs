//! The budget: how much work an attempt gets, who gets it first, and whether its code is paid for
//! by the steps that it saves. Every attempt can be taken back.

use super::report::{Finding, Reason};
use super::residual::size_of_node;
use super::{Halt, Options, Supercompiler};
use crate::graph::{FnId, Function, Linkage, Program, spread};

/// Fewer known terms than this are a tag or a message. More are a program to be interpreted.
pub const PROGRAM_SIZE: usize = 8;

/// The state of the residual program, to come back to.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    pub functions: usize,
    decided: usize,
    findings: usize,
    pub tree: usize,
    pub gain: usize,
    pub size: usize,
}

pub fn size_of(program: &Program) -> usize {
    program.functions.iter().map(|function| size_of_node(&function.body)).sum()
}

impl Options {
    /// How much a program of this size may grow.
    pub(super) fn room(&self, size: usize) -> usize {
        self.free_size + size * self.growth_percent / 100
    }

    /// How much more it may grow, once, if it interprets a program of this many terms.
    pub(super) fn room_for(&self, known_terms: usize) -> usize {
        known_terms.saturating_mul(self.size_per_known_term)
    }

    pub(super) fn work(&self, size: usize) -> usize {
        self.work_per_program + self.work_per_size * size
    }
}

impl Supercompiler<'_> {
    /// The functions in the order in which they draw on the budget: the loops and those that start
    /// one, then what loops call, and last the code that runs once. A function comes after those
    /// that it reaches with no loop on the way, since it may have to leave their work alone.
    pub(super) fn loops_first(&self) -> Vec<FnId> {
        let (source, cycles) = (self.source, self.cycles);
        let mut is_repeated: Vec<bool> = source.ids().map(|id| cycles.is_cyclic(id)).collect();
        let callees: Vec<_> = source.functions.iter().map(Function::callees).collect();
        spread(&mut is_repeated, &callees, |_| true);
        let mut order: Vec<FnId> =
            source.ids().filter(|&id| source[id].linkage != Linkage::Extern).collect();
        order.sort_by_cached_key(|&id| {
            let calls_loop = callees[id.0 as usize].iter().copied().any(|it| cycles.is_cyclic(it));
            (!calls_loop, !calls_loop && !is_repeated[id.0 as usize])
        });
        let (mut is_met, mut callees_first) = (vec![false; is_repeated.len()], Vec::new());
        let mut waiting: Vec<_> = order.into_iter().rev().map(|id| (id, false)).collect();
        while let Some((id, is_ready)) = waiting.pop() {
            if is_ready {
                callees_first.push(id);
            } else if !std::mem::replace(&mut is_met[id.0 as usize], true) {
                let is_plain =
                    |it: &FnId| !cycles.is_cyclic(*it) && source[*it].linkage != Linkage::Extern;
                waiting.push((id, true));
                waiting.extend(
                    callees[id.0 as usize].iter().copied().filter(is_plain).map(|it| (it, false)),
                );
            }
        }
        callees_first
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.total_work = self.total_work.saturating_sub(work);
        self.work = self.work.checked_sub(work).ok_or(Halt::Exhausted)?;
        Ok(())
    }

    /// The work for an attempt on something with this many known terms.
    pub(super) fn allowance(&self, known_terms: usize) -> usize {
        let extra = known_terms
            .saturating_sub(PROGRAM_SIZE)
            .saturating_mul(self.options.work_per_known_term);
        self.options.work_per_task.saturating_add(extra).min(self.total_work / 2)
    }

    /// Whether code of this size, which has been counted already, may stay for this gain.
    pub(super) fn verdict(&self, gain: usize, size: usize) -> Result<(), Reason> {
        match gain {
            0 => Err(Reason::NothingSaved),
            _ if size > gain.saturating_mul(self.options.price_of_a_step) => {
                Err(Reason::Unpaid { size, gain })
            }
            _ if size > 0 && self.size > self.most_size => Err(Reason::OutOfRoom),
            _ => Ok(()),
        }
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            functions: self.residuals.len(),
            decided: self.decided.len(),
            findings: self.findings.len(),
            tree: self.tree_size(),
            gain: self.gain,
            size: self.size,
        }
    }

    pub(super) fn withdraw(&mut self, checkpoint: Checkpoint) {
        self.residuals.truncate(checkpoint.functions);
        self.decided.drain(checkpoint.decided..).for_each(|task| _ = self.decisions.remove(&task));
        self.general.retain(|task| self.decisions.contains_key(task));
        self.findings.extract_if(checkpoint.findings.., |it| it.is_change()).for_each(drop);
        self.cut_tree(checkpoint.tree);
        (self.gain, self.size) = (checkpoint.gain, checkpoint.size);
    }

    /// Adds to the report, if one is wanted.
    pub(super) fn note(&mut self, finding: impl FnOnce(&Self) -> Finding) {
        if self.options.explains() {
            self.findings.push(finding(self));
        }
    }
}
