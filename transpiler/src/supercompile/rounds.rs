//! What the supercompiler's passes share from the first round to the last.

use super::limits::MAX_ROUNDS;
use super::options::Options;
use super::report::Report;
use super::residual::{inline, size_of_program};
use crate::graph::Program;

pub struct Rounds {
    pub(super) options: Options,
    pub(super) report: Report,
    /// That of the present round, from 1.
    pub(super) number: usize,
    /// The size that the program may grow to.
    pub(super) most_size: usize,
    /// The work that is left for driving. All rounds share it.
    pub(super) work: usize,
    /// Whether the analysis of the present round has changed the program.
    pub(super) has_found: bool,
    analyses: bool,
}

impl Rounds {
    pub fn new(program: &Program, options: &Options) -> Rounds {
        let size = size_of_program(program);
        Rounds {
            options: options.clone(),
            report: if options.explains() { Report::on(program) } else { Report::default() },
            number: 0,
            most_size: size + options.room(size),
            work: options.work(size),
            has_found: false,
            // The analyses remove and share calls, which would show in the count of steps.
            analyses: options.has_rounds() && !program.counts_steps,
        }
    }

    /// Whether there is global analysis. Without it there is one round.
    pub fn analyses(&self) -> bool {
        self.analyses
    }

    /// Says whether there is one.
    pub fn begin_next(&mut self) -> bool {
        let has_next = self.number == 0
            || (self.analyses && self.is_worth_driving() && self.number < MAX_ROUNDS);
        (self.number, self.has_found) = (self.number + 1, false);
        has_next
    }

    pub fn is_first(&self) -> bool {
        self.number == 1
    }

    pub fn is_worth_driving(&self) -> bool {
        self.number == 1 || self.has_found
    }

    /// Tells the observer what has been done.
    pub fn report(mut self, residual: &Program) {
        self.report.close(residual);
        self.options.observer.iter().for_each(|observer| observer.finished(&self.report));
    }
}

pub fn inline_single_calls(program: &mut Program, rounds: &mut Rounds) {
    let size = size_of_program(program);
    inline(program, rounds.options.is_for_rust, rounds.most_size.max(size + size / 4));
}
