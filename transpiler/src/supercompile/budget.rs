//! The budget: how much work an attempt gets, and what it has gained.
//!
//! Work is counted in tests, so the same source always gives the same residual.

use std::cell::{Cell, RefCell};

use rustc_hash::FxHashSet;

use super::limits::{Limit, PROGRAM_SIZE};
use super::options::Options;
use super::report::Reason;

/// Why driving ends early.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Halt {
    OutOfWork,
    OutOfRoom,
    Limit(Limit),
    /// A test needs an expression that exists only as its parts.
    Unbuilt,
    /// The ancestor at this depth is to be done again, in another way.
    Restart(usize),
}

impl From<Halt> for Reason {
    fn from(halt: Halt) -> Reason {
        match halt {
            Halt::OutOfWork => Reason::OutOfWork,
            Halt::OutOfRoom => Reason::OutOfRoom,
            Halt::Limit(limit) => Reason::Limit(limit),
            Halt::Unbuilt => Reason::Unbuilt,
            Halt::Restart(_) => Reason::Diverges,
        }
    }
}

/// All parts of the supercompiler draw on it, so it changes behind a shared reference.
pub struct Budget<'o> {
    options: &'o Options,
    /// What is left for the present attempt, and for the program.
    work: Cell<usize>,
    total_work: Cell<usize>,
    /// The same for steps on known data alone, which draw on this first.
    evaluation: Cell<usize>,
    total_evaluation: Cell<usize>,
    /// The constants of the source that the present attempt has met, and how large they are.
    met: RefCell<FxHashSet<u64>>,
    known: Cell<usize>,
    /// How many known terms make a program. It rises with each that could not be specialised to.
    program_size: Cell<usize>,
    /// How many times the work of the present attempt has been halved.
    halvings: Cell<u32>,
    /// The steps and allocations that have been saved so far.
    pub gain: Cell<usize>,
}

/// What the attempt around the present one has left.
pub struct Suspended {
    work: usize,
    evaluation: usize,
    met: FxHashSet<u64>,
    known: usize,
    halvings: u32,
}

impl<'o> Budget<'o> {
    pub fn new(options: &'o Options, total: usize) -> Budget<'o> {
        Budget {
            options,
            work: Cell::new(0),
            total_work: Cell::new(total),
            evaluation: Cell::new(0),
            total_evaluation: Cell::new(options.evaluation),
            met: RefCell::default(),
            known: Cell::new(0),
            program_size: Cell::new(PROGRAM_SIZE),
            halvings: Cell::new(0),
            gain: Cell::new(0),
        }
    }

    /// Begins an attempt on something with `known` terms, with its usual work halved so many times.
    pub fn begin(&self, known: usize, halvings: u32) -> Suspended {
        let outer = Suspended {
            work: self.work.replace(0),
            evaluation: self.evaluation.replace((self.total_evaluation.get() / 2) >> halvings),
            met: self.met.take(),
            known: self.known.replace(0),
            halvings: self.halvings.replace(halvings),
        };
        self.grant(self.options.work_per_task);
        self.learn(known);
        outer
    }

    pub fn resume(&self, outer: Suspended) {
        self.work.set(outer.work);
        self.evaluation.set(outer.evaluation);
        self.met.replace(outer.met);
        self.known.set(outer.known);
        self.halvings.set(outer.halvings);
    }

    /// Gives work that is in proportion to the source, whatever the program has left.
    pub fn allow(&self, work: usize) {
        self.work.update(|own| own + work + self.options.work_per_task);
    }

    /// No attempt gets more than half of what the program has left.
    fn grant(&self, work: usize) {
        let more = self.work.get().saturating_add(work >> self.halvings.get());
        self.work.set(more.min(self.total_work.get() / 2).max(self.work.get()));
    }

    /// The attempt has come to the constant `id`. That is likely a program to interpret, or a part.
    pub fn meet(&self, id: u64, size: usize) {
        if size > 0 && self.met.borrow_mut().insert(id) {
            self.learn(size);
        }
    }

    fn learn(&self, size: usize) {
        let before = self.known.replace(self.known.get() + size).max(self.program_size.get());
        let new = self.known.get().saturating_sub(before);
        self.grant(new.saturating_mul(self.options.work_per_known_term));
    }

    /// How many known terms the attempt has begun with, or met.
    pub fn known(&self) -> usize {
        self.known.get()
    }

    pub fn is_program(&self, known: usize) -> bool {
        known >= self.program_size.get()
    }

    /// An attempt that had work for a program has overrun it.
    pub fn doubt_programs(&self) {
        self.program_size.update(|size| size + 1);
    }

    /// What the program has left.
    pub fn total_work(&self) -> usize {
        self.total_work.get()
    }

    pub fn spend(&self, work: usize) -> Result<(), Halt> {
        self.total_work.update(|left| left.saturating_sub(work));
        self.work.set(self.work.get().checked_sub(work).ok_or(Halt::OutOfWork)?);
        Ok(())
    }

    /// The same for work that is done already. The next to spend any finds whether it was too much.
    pub fn charge(&self, work: usize) {
        _ = self.spend(work.min(self.work.get()));
    }

    /// Runs a step on known data. Its work is paid back from the share for such steps.
    pub fn evaluating<T>(&self, step: impl FnOnce() -> T) -> T {
        let loan = self.evaluation.take();
        [&self.work, &self.total_work].iter().for_each(|it| it.update(|left| left + loan));
        let before = self.total_work.get();
        let outcome = step();
        let used = (before - self.total_work.get()).min(loan);
        [&self.work, &self.total_work]
            .iter()
            .for_each(|it| it.update(|left| left.saturating_sub(loan - used)));
        self.evaluation.set(loan - used);
        self.total_evaluation.update(|left| left.saturating_sub(used));
        outcome
    }

    pub fn add_gain(&self, gain: usize) {
        self.gain.update(|own| own.saturating_add(gain));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_constant_brings_work_once() {
        let options = Options::for_rust();
        let budget = Budget::new(&options, options.work(0));
        budget.begin(0, 0);
        assert_eq!(budget.spend(options.work_per_task + 1), Err(Halt::OutOfWork));
        (0..3).for_each(|_| budget.meet(1, PROGRAM_SIZE + 2));
        assert_eq!(budget.spend(options.work_per_task + 2 * options.work_per_known_term), Ok(()));
        assert_eq!(budget.spend(1), Err(Halt::OutOfWork));
    }

    #[test]
    fn steps_on_known_data_have_a_share_of_their_own() {
        let options = Options::for_rust();
        let budget = Budget::new(&options, options.work(0));
        budget.begin(0, 0);
        assert_eq!(budget.evaluating(|| budget.spend(10 * options.work_per_task)), Ok(()));
        assert_eq!(budget.spend(options.work_per_task), Ok(()));
        assert_eq!(budget.spend(1), Err(Halt::OutOfWork));
    }
}
