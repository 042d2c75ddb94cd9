//! What the residual is for, and what it may cost.

use std::fmt;
use std::sync::Arc;

use super::report::Report;

/// Watches a run. It has no say in the residual.
pub trait Observer: Send + Sync {
    /// `function` is taken up, after `done` of `total` others.
    fn progress(&self, done: usize, total: usize, function: &str);
    /// Whether the report is worth making.
    fn explains(&self) -> bool;
    /// The report is empty unless it `explains`.
    fn finished(&self, report: &Report);
}

/// The largest budget.
pub const MAX_BUDGET: f64 = 1000.0;

/// What the user chooses.
#[derive(Clone)]
pub struct Tuning {
    /// How many times the usual work and code it may spend.
    pub budget: f64,
    /// Whether a call that failed or never ended may now give a result.
    pub extends_domain: bool,
    pub observer: Option<Arc<dyn Observer>>,
}

impl Default for Tuning {
    fn default() -> Tuning {
        Tuning { budget: 1.0, extends_domain: false, observer: None }
    }
}

/// Shows all that the residual depends on.
impl fmt::Debug for Tuning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Tuning");
        fields.field("budget", &self.budget).field("extends_domain", &self.extends_domain);
        fields.finish_non_exhaustive()
    }
}

/// Work is counted in tests, and size as in `size_of_node`, so the same source always gives the
/// same residual.
#[derive(Clone)]
pub struct Options {
    pub(super) is_for_rust: bool,
    pub(super) extends_domain: bool,
    /// Whether calls that could run on several threads are kept apart.
    pub(super) keeps_forks: bool,
    pub(super) observer: Option<Arc<dyn Observer>>,
    /// The size of code that one saved step pays for.
    pub(super) price_of_a_step: usize,
    /// How many times one sentence may split an e-parameter into an empty one and any other.
    pub(super) cases: u32,
    /// How often a task may grow after the very same steps before the whistle blows.
    pub(super) patience: usize,
    /// The work for one task, and how much more each known term in it brings.
    pub(super) work_per_task: usize,
    pub(super) work_per_known_term: usize,
    /// The work for a program, and how much more each unit of its size brings.
    pub(super) work_per_program: usize,
    pub(super) work_per_size: usize,
    /// The work for a program's steps on known data alone, besides that.
    pub(super) evaluation: usize,
    /// How much a program may grow: by this size, and by so many percent.
    pub(super) free_size: usize,
    pub(super) growth_percent: usize,
    pub(super) size_per_known_term: usize,
}

impl Options {
    pub fn for_rust() -> Options {
        Options {
            is_for_rust: true,
            extends_domain: false,
            keeps_forks: false,
            observer: None,
            price_of_a_step: 8,
            cases: 0,
            patience: 2,
            work_per_task: 2500,
            work_per_known_term: 1000,
            work_per_program: 1_000_000,
            work_per_size: 100,
            evaluation: 600_000,
            free_size: 1500,
            growth_percent: 50,
            size_per_known_term: 16,
        }
    }

    /// For a residual that is printed as Refal, where every call costs a step and code is cheap.
    pub fn for_refal() -> Options {
        Options {
            is_for_rust: false,
            price_of_a_step: 40,
            work_per_task: 20_000,
            work_per_known_term: 5000,
            evaluation: 1_500_000,
            free_size: 8000,
            cases: 3,
            patience: 3,
            ..Options::for_rust()
        }
    }

    pub fn keeping_forks(self, keeps_forks: bool) -> Options {
        Options { keeps_forks, ..self }
    }

    pub fn tuned(mut self, tuning: &Tuning) -> Options {
        for limit in [
            &mut self.price_of_a_step,
            &mut self.work_per_task,
            &mut self.work_per_known_term,
            &mut self.work_per_program,
            &mut self.work_per_size,
            &mut self.evaluation,
            &mut self.free_size,
            &mut self.growth_percent,
            &mut self.size_per_known_term,
        ] {
            *limit = (*limit as f64 * tuning.budget.min(MAX_BUDGET)).ceil() as usize;
        }
        Options { extends_domain: tuning.extends_domain, observer: tuning.observer.clone(), ..self }
    }

    /// Whether the residual is analysed and supercompiled again. What the exact analyses find is
    /// worth steps in Refal; in Rust, formats and merged matches have done that work.
    pub(super) fn has_rounds(&self) -> bool {
        !self.is_for_rust || self.extends_domain
    }

    /// The work for a program of this size.
    pub(super) fn work(&self, size: usize) -> usize {
        self.work_per_program + self.work_per_size * size
    }

    /// How much a program of this size may grow.
    pub(super) fn room(&self, size: usize) -> usize {
        self.free_size + size * self.growth_percent / 100
    }

    pub(super) fn explains(&self) -> bool {
        self.observer.as_ref().is_some_and(|observer| observer.explains())
    }
}
