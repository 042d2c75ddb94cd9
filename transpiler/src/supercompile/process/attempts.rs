//! A task in a function of the source is an attempt: it has a budget of its own, and if it overruns
//! that it is tried again with less ambition, or left.

use super::state::Process;
use super::tree::NodeRef;
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::term;
use crate::supercompile::driving::Strategy;
use crate::supercompile::folding::{Decision, Refusal};
use crate::supercompile::limits::MAX_HALVINGS;
use crate::supercompile::report::Reason;
use crate::supercompile::whistle::Visit;

impl Process<'_, '_> {
    pub(super) fn attempt(&mut self, visit: &Visit, node: &NodeRef) -> Decision {
        let (task, outer) = (&visit.task, self.driver.strategy);
        let (checkpoint, first) = (self.checkpoint(), task.calls[0].callee);
        let halvings = self.refusals.overruns.get(&first).map_or(0, |it| MAX_HALVINGS.min(*it));
        task.data().for_each(term::mark_as_program);
        let (budget, options) = (self.driver.budget, self.driver.options);
        let mut known = task.known_size();
        // In Rust a condition costs little as it is, unless it stands between an interpreter and
        // its program.
        let enters_conditions = !options.is_for_rust || budget.is_program(known);
        let mut strategy = Strategy { enters_conditions, ..Strategy::default() };
        let (most, conditions, mut reason) = (self.room.most, self.conditions, None);
        let decision = loop {
            let suspended = budget.begin(task.known_size(), halvings);
            self.driver.strategy = strategy;
            let outcome = self.decide(visit, node, false);
            known = known.max(budget.known());
            budget.resume(suspended);
            let is_interpreter = budget.is_program(known) && halvings == 0;
            strategy = match outcome {
                _ if is_interpreter
                    && strategy == Strategy::default()
                    && self.conditions > conditions =>
                {
                    Strategy { enters_conditions: true, ..strategy }
                }
                Ok(decision) => break decision,
                Err(halt) => {
                    let reason = *reason.get_or_insert(halt);
                    let is_worth_more = strategy.enters_conditions && halvings == 0;
                    if is_interpreter && !strategy.is_cautious {
                        let more = known.saturating_mul(options.size_per_known_term);
                        self.room.most = most.max(self.room.usual + more);
                        Strategy { is_cautious: true, ..strategy }
                    } else if is_worth_more {
                        Strategy { is_cautious: true, ..Strategy::default() }
                    } else {
                        if is_interpreter {
                            budget.doubt_programs();
                        }
                        *self.refusals.overruns.entry(first).or_default() += 1;
                        self.withdraw(checkpoint);
                        break self.refuse(visit, reason);
                    }
                }
            };
            self.withdraw(checkpoint);
            self.table.forget_notes(checkpoint.table);
            self.general.retain(|general| !self.table.versions(general).is_empty());
        };
        if matches!(decision, Decision::Split(_)) {
            self.room.most = most;
        }
        self.general.retain(|general| !self.table.versions(general).is_empty());
        self.driver.strategy = outer;
        decision
    }

    fn refuse(&mut self, visit: &Visit, halt: Halt) -> Decision {
        let most = visit.task.calls.len() - 1;
        let decision = Decision::Split(Refusal { most, reason: Reason::from(halt) });
        self.table.note(&visit.task, decision.clone());
        decision
    }
}
