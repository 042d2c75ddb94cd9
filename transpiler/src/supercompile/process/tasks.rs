//! What becomes of a task: a new residual function, a fold into one that exists, a generalisation,
//! or a refusal, after which its calls are tried in shorter tasks.

use super::state::{Checkpoint, Process, Restart};
use super::tree::{NodeKind, NodeRef};
use crate::graph::{FnId, Var, Vars};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Focus, Pending, Restriction, Sort, Task, Term, term};
use crate::supercompile::driving::Strategy;
use crate::supercompile::folding::{Decision, Refusal};
use crate::supercompile::generalisation::{
    Instance, generalise, generalise_gathered, instance_of, join_neighbours, join_open_runs,
    keep_sorts,
};
use crate::supercompile::global::has_blank;
use crate::supercompile::limits::{
    Limit, MAX_ANCESTORS, MAX_COSTLY_REFUSALS, MAX_INLINED, MAX_PARAMETERS, MAX_VERSIONS,
    PROGRAM_SIZE, TURNS_OF_A_LOOP,
};
use crate::supercompile::report::Reason;
use crate::supercompile::residual::size_of_node;
use crate::supercompile::whistle::{Blow, Likeness, Visit, Whistle};

/// A residual function, with the values of its parameters in terms of the task's.
type Call = Result<(FnId, Vec<Vec<Term>>), Refusal>;

fn split(most: usize, reason: Reason) -> Decision {
    Decision::Split(Refusal { most, reason })
}

impl Process<'_, '_> {
    /// `is_general` if the task stands for an instance of it.
    pub(super) fn call_for(
        &mut self,
        visit: &Visit,
        node: &NodeRef,
        is_general: bool,
    ) -> Result<Call, Halt> {
        let (task, is_attempt) = (&visit.task, self.ancestors.visits.is_empty());
        let decision = match self.table.find(task) {
            Some(decision) => decision,
            None if is_attempt => self.attempt(visit, node),
            None => self.decide(visit, node, is_general)?,
        };
        let instance = match decision {
            Decision::Split(refusal) => return Ok(Err(refusal)),
            Decision::Function(id) => {
                self.fold(id, node);
                return Ok(Ok((id, task.params.iter().map(|it| vec![Term::Var(*it)]).collect())));
            }
            Decision::General(instance) => instance,
        };
        self.driver.budget.spend(TURNS_OF_A_LOOP)?;
        let node = self.tree.add_generalisation(node, task, &instance);
        let Instance { general, args } = instance;
        let general = visit.to(general);
        Ok(match self.call_for(&general, &node, true)? {
            Ok((id, values)) => {
                let mut put = |var: Var, terms: &mut Vec<Term>| {
                    terms.extend_from_slice(&args[general.task.place_of(var)])
                };
                Ok((id, values.iter().map(|value| term::substitute(value, &mut put)).collect()))
            }
            Err(Refusal { most, reason: Reason::NothingKnown }) if !task.is_generic() => {
                Err(Refusal { most, reason: Reason::Diverges })
            }
            refusal => refusal,
        })
    }

    /// Notes a call of the residual function.
    fn fold(&mut self, id: FnId, at: &NodeRef) {
        let (residual, ancestors) = (&mut self.table[id], &mut self.ancestors);
        let open = residual.highest_fold.filter(|depth| *depth < ancestors.visits.len());
        ancestors.highest_fold =
            residual.ancestor.or(open).into_iter().chain(ancestors.highest_fold).min();
        residual.is_loop |= residual.ancestor.is_some();
        let is_new = std::mem::replace(&mut residual.is_new, false);
        self.driver.budget.add_gain(usize::from(!is_new && residual.has_gain));
        let kind = if residual.node == at.node {
            NodeKind::Driven
        } else {
            NodeKind::Folded(residual.node)
        };
        self.tree.redraw(at.node, |node| node.kind = kind);
    }

    /// Whether a function for the task is worth having even if it saves no step: the next round
    /// may find that it needs no loop, or one parameter less, or that it never returns.
    fn is_promising(&self, task: &Task) -> bool {
        let has_subtype =
            task.restrictions.iter().any(|it| matches!(it, Restriction::Is(_, Sort::Metacode(_))));
        let options = self.driver.options;
        let has_constant = !options.is_for_rust && task.known_size() > 0;
        options.extends_domain
            && (task.repeats_a_param() || has_blank(task) || has_subtype || has_constant)
    }

    /// Whether it helps to know which parameters are numbers or flat: to move calls, for fusion.
    pub(super) fn needs_sorts(&self, task: &Task) -> bool {
        let driver = self.driver;
        let may_fuse = driver.strategy.fuses || driver.budget.known() < PROGRAM_SIZE;
        may_fuse && task.calls.len() > 1 && !driver.options.extends_domain
    }

    /// In Refal a list of known length is worth unrolling.
    fn is_generic(&self, task: &Task) -> bool {
        let is_closed = || task.params.iter().all(|param| task.vars.kind(*param).is_one_term());
        let is_list = || term::size(&task.calls[0].arg) > 3 && is_closed();
        task.is_generic() && (self.driver.options.is_for_rust || !is_list())
    }

    /// Whether, in Refal, the function's tests can join those of its caller.
    fn is_inlined(&self, task: &Task) -> bool {
        let source = self.driver.source;
        let is_small = |id: FnId| {
            let is_straight = || {
                let function = &source.program[id];
                function.body.results().len() == 1 && !function.callees().contains(&id)
            };
            (!source.cycles.is_cyclic(id) || is_straight())
                && size_of_node(&source.program[id].body) <= MAX_INLINED
        };
        !self.driver.options.is_for_rust && task.calls[0].callee.function().is_some_and(is_small)
    }

    pub(super) fn decide(
        &mut self,
        visit: &Visit,
        node: &NodeRef,
        is_general: bool,
    ) -> Result<Decision, Halt> {
        let (task, driver) = (&visit.task, self.driver);
        let size: usize = task.calls.iter().map(|call| term::unknown_size(&call.arg)).sum();
        driver.budget.spend(1 + size / 8 + task.restrictions.len() / 4)?;
        let give_up = |reason| split(task.calls.len() - 1, reason);
        // No source has these, so they are not left.
        let is_continuation = driver.source.role(task.calls[0].callee).is_some();
        let is_wanted = |it: &Self| {
            is_continuation || it.is_promising(task) || (visit.is_first && it.is_inlined(task))
        };
        if self.is_generic(task) && !is_wanted(self) {
            let blown = self.listen(visit)?.filter(|it| matches!(it, Decision::General(_)));
            return Ok(blown.unwrap_or(give_up(Reason::NothingKnown)));
        } else if task.params.len() > MAX_PARAMETERS {
            return Ok(give_up(Reason::Limit(Limit::Parameters)));
        }
        let joined = join_open_runs(task).filter(|_| driver.options.cases == 0);
        if let Some(instance) =
            joined.or_else(|| self.known_generalisation(task, is_general || visit.looks_back > 0))
        {
            return Ok(Decision::General(instance));
        } else if let Some(decision) = self.listen(visit)? {
            return Ok(decision);
        }
        let refusals = task.program().and_then(|program| self.refusals.costly.get(program));
        if refusals.is_some_and(|count| *count >= MAX_COSTLY_REFUSALS) {
            return Ok(give_up(Reason::GivenUp));
        }

        let (checkpoint, work) = (self.checkpoint(), driver.budget.total_work());
        let (depth, outer_fold) = (self.ancestors.visits.len(), self.ancestors.highest_fold);
        let decision = loop {
            let outcome = self.build(visit, node);
            let highest_fold = std::mem::replace(&mut self.ancestors.highest_fold, outer_fold);
            let restart = self.ancestors.restart.take_if(|_| outcome == Err(Halt::Restart(depth)));
            if let Some(Restart::Again(strategy)) = restart {
                self.withdraw(checkpoint);
                self.driver.strategy = strategy;
                continue;
            }
            self.driver.strategy = driver.strategy;
            let is_whole = outcome.is_ok() && highest_fold.is_none_or(|fold| fold > depth);
            if let Some(instance) = is_whole.then(|| self.loop_ahead(task, checkpoint)).flatten() {
                break Decision::General(instance);
            }
            break match (outcome, restart) {
                (Ok(id), _) => {
                    let is_inner = highest_fold.is_some_and(|fold| fold < depth);
                    let is_loop = self.table[id].is_loop;
                    let is_merged = !driver.options.is_for_rust && visit.is_first;
                    driver.budget.add_gain(usize::from(match is_loop {
                        true => self.is_promising(task),
                        false => is_merged && !is_continuation,
                    }));
                    if is_loop && !is_inner {
                        let more = self.gain_since(checkpoint).saturating_mul(TURNS_OF_A_LOOP - 1);
                        driver.budget.add_gain(more.min(u32::MAX as usize));
                    }
                    let gain = self.gain_since(checkpoint);
                    // Left as it is, it would seem to give the calls after it a value.
                    let function = self.table[id].function.as_ref();
                    let only_fails =
                        depth > 0 && function.is_some_and(|it| it.body.results().is_empty());
                    self.table[id].has_gain = gain > 0;
                    let is_basic =
                        driver.hints.basic_instance(&task.calls[0], &task.vars).is_some();
                    driver.budget.add_gain(usize::from(is_basic));
                    match self.verdict(gain, self.table.size - checkpoint.table.size) {
                        // A part of an outer loop is judged with that loop.
                        Err(reason)
                            if !is_inner && !is_continuation && !only_fails && !is_basic =>
                        {
                            give_up(reason)
                        }
                        _ => return Ok(Decision::Function(id)),
                    }
                }
                (_, Some(Restart::Instead(decision))) => decision,
                // A program that is being interpreted is worth more than a few symbols of its data.
                (Err(Halt::Unbuilt), _) => {
                    match join_open_runs(task).or_else(|| join_neighbours(task)) {
                        Some(instance)
                            if is_continuation || instance.general.known_size() >= PROGRAM_SIZE =>
                        {
                            Decision::General(instance)
                        }
                        _ => give_up(Reason::Unbuilt),
                    }
                }
                (Err(halt), _) => return Err(halt),
            };
        };
        let is_costly = work - driver.budget.total_work() > 4 * driver.options.work_per_task;
        if let (Decision::Split(Refusal { reason, .. }), Some(program)) =
            (&decision, task.program())
            && is_costly
            && *reason != Reason::Diverges
        {
            *self.refusals.costly.entry(program.clone()).or_default() += 1;
        }
        self.withdraw(checkpoint);
        self.table.note(task, decision.clone());
        Ok(decision)
    }

    /// The task as an instance of the first loop that it has led to. It is then only a first turn
    /// of that, and not worth its code.
    fn loop_ahead(&self, task: &Task, since: Checkpoint) -> Option<Instance> {
        let general = &self.table.since(since.table).iter().find(|it| it.is_loop)?.task;
        let knows_as_much =
            general != task && general.known_size() + PROGRAM_SIZE > task.known_size();
        instance_of(general, task)
            .filter(|it| knows_as_much && self.keeps_constants(it) && it.keeps_words())
    }

    fn keeps_constants(&self, instance: &Instance) -> bool {
        !self.driver.hints.has_constant(&instance.args)
    }

    /// The task as an instance of a basic configuration, or of a generalisation that knows nearly
    /// as much. A cautious attempt takes any such task that has a function.
    fn known_generalisation(&self, task: &Task, is_general: bool) -> Option<Instance> {
        // What it knows of its parameters goes first, and then what it knows of the store.
        let versions = self.table.versions(task).len();
        let restrictions = Vec::from_iter(task.buried().filter(|_| versions < 2 * MAX_VERSIONS));
        if versions >= MAX_VERSIONS && restrictions.len() < task.restrictions.len() {
            return Some(Instance::identical(Task { restrictions, ..task.clone() }));
        } else if is_general {
            return None;
        } else if let [call] = &task.calls[..]
            && let Some(instance) = self.driver.hints.basic_instance(call, &task.vars)
        {
            return Some(instance).filter(|it| it.general != *task);
        }
        let built = self.table.all().iter().filter(|_| self.driver.strategy.is_cautious);
        let known_size = task.known_size();
        let candidates =
            self.general.iter().rev().chain(built.map(|it| &it.task)).filter(|other| {
                other.calls[0].callee == task.calls[0].callee
                    && other.known_size() + PROGRAM_SIZE > known_size
            });
        let others = candidates.filter(|other| *other != task);
        others.filter_map(|other| instance_of(other, task)).find(|it| {
            self.keeps_constants(it) && (it.keeps_words() || self.driver.strategy.is_cautious)
        })
    }

    /// What to do in place of driving the task, if the whistle blows. It may restart an ancestor.
    fn listen(&mut self, visit: &Visit) -> Result<Option<Decision>, Halt> {
        let (driver, hints) = (self.driver, self.driver.hints);
        if hints.goes_ahead(visit.task.calls[0].callee) {
            return Ok(None);
        }
        let patience = match driver.strategy {
            Strategy { is_cautious: true, .. } => 1,
            _ if hints.is_put_in_history(visit.task.calls[0].callee) => 1,
            // Each of the calls may look ahead.
            Strategy { fuses: true, .. } => 2 * driver.options.patience,
            _ => driver.options.patience,
        };
        let whistle = Whistle::new(hints.controls(), &self.ancestors.visits, &visit.task.vars);
        let blows = whistle.blows(visit, patience);
        driver.budget.spend(whistle.work())?;
        let answer = blows.into_iter().find_map(|blow| self.answer(blow, &visit.task));
        answer.map(|it| it.map_err(|restart| self.ancestors.halt_for(restart))).transpose()
    }

    /// What to do with the task, or else with the ancestor that it is like.
    fn answer(&mut self, blow: Blow, task: &Task) -> Option<Result<Decision, (usize, Restart)>> {
        let Blow { depth, likeness, is_late } = blow;
        let (earlier, strategy) =
            (&self.ancestors.visits[depth].task, self.ancestors.strategies[depth]);
        let instead = |decision| Some(Err((depth, Restart::Instead(decision))));
        if earlier.focus != task.focus {
            let between = &self.ancestors.visits[depth..];
            // A later call has a loop of its own, and would keep the first one waiting.
            let in_order = || Task { focus: Focus::default(), ..earlier.clone() };
            let is_loop = between.iter().all(|it| it.task.focus.lead > 0)
                && task.focus.lead > earlier.focus.lead;
            return instead(Decision::General(Instance::identical(is_loop.then(in_order)?)));
        }
        if likeness == Likeness::Recursion {
            return Some(Ok(split(earlier.calls.len(), Reason::Diverges)));
        }
        if let Some(instance) = instance_of(earlier, task) {
            self.keeps_constants(&instance).then_some(())?;
            if self.general.contains(earlier) {
                return Some(Ok(Decision::General(instance)));
            }
            self.general.push(earlier.clone());
            return Some(if is_late {
                Err((depth, Restart::Again(strategy)))
            } else {
                Ok(Decision::General(instance))
            });
        }
        if let Some(mut instances) = generalise(earlier, task) {
            instances.iter().all(|it| self.keeps_constants(it)).then_some(())?;
            let more: &[_] = if self.needs_sorts(task) { &[Sort::Number, Sort::Flat] } else { &[] };
            keep_sorts(&mut instances, [earlier, task], more);
            let [instance, _] = instances;
            if earlier != task {
                self.general.push(instance.general.clone());
            }
            // The ancestor is as general as it can be made, and the task does not fit it.
            if instance.general == *earlier && instance.general.implies(earlier) {
                return Some(Ok(split(task.calls.len() - 1, Reason::Diverges)));
            }
            return instead(Decision::General(instance));
        }
        // A consumer that looks only at the end of a list leaves what comes before it unused.
        let last =
            earlier.calls.last().filter(|_| strategy.fuses && self.driver.options.extends_domain);
        if last.is_some_and(|last| !self.driver.source.purity.may_run_long(last.callee))
            && let Some([instance, _]) = generalise_gathered(earlier, task)
            && instance.general != *earlier
        {
            self.general.push(instance.general.clone());
            return instead(Decision::General(instance));
        }
        Some(Err(self.fuse_or_split(depth, &task.calls)))
    }

    /// What is to become of an ancestor whose calls have drifted apart in `calls`.
    fn fuse_or_split(&self, depth: usize, calls: &[Pending]) -> (usize, Restart) {
        let (earlier, strategy) =
            (&self.ancestors.visits[depth].task, self.ancestors.strategies[depth]);
        let may_fuse = !strategy.is_cautious
            && !self.driver.source.program.counts_steps
            && !self.driver.hints.controls().is_applicative;
        if may_fuse && !strategy.fuses && earlier.calls.len() > 1 {
            // The pipeline begins with the first of the ancestors that end in the same consumer.
            let consumer = |task: &Task| task.calls.last().map(|call| call.callee);
            let is_part =
                |it: &&Visit| consumer(&it.task) == consumer(earlier) && it.task.calls.len() > 1;
            let start =
                depth - self.ancestors.visits[..depth].iter().rev().take_while(is_part).count();
            return (
                start,
                Restart::Again(Strategy { fuses: true, enters_conditions: true, ..strategy }),
            );
        }
        let shared = earlier.calls.iter().zip(calls).take_while(|(a, b)| a.has_same_callee(b));
        let most = shared.count().max(1).min(earlier.calls.len() - 1);
        (depth, Restart::Instead(split(most, Reason::Diverges)))
    }

    /// Restarts an ancestor that has come back in `calls`, if to cut those after the first `length`
    /// would part its first call from its consumers. Only its first turn would then be fused.
    pub(super) fn watch_cut(
        &mut self,
        calls: &[Pending],
        length: usize,
        vars: &Vars,
    ) -> Result<(), Halt> {
        let (producer, driver) = (&calls[length - 1], self.driver);
        let is_consumer = |it: &Pending| driver.driven(it).is_some() && it.uses(producer);
        if !driver.source.purity.may_run_long(producer.callee)
            || !calls[length..].iter().any(is_consumer)
        {
            return Ok(());
        }
        let whistle = Whistle::new(driver.hints.controls(), &self.ancestors.visits, vars);
        let depth = whistle.parted(calls, length);
        driver.budget.spend(whistle.work())?;
        let restart = depth.map(|depth| self.fuse_or_split(depth, calls));
        restart.map_or(Ok(()), |restart| Err(self.ancestors.halt_for(restart)))
    }

    /// Makes the residual function for the task.
    fn build(&mut self, visit: &Visit, node: &NodeRef) -> Result<FnId, Halt> {
        let depth = self.ancestors.visits.len();
        if depth >= MAX_ANCESTORS {
            return Err(Halt::Limit(Limit::Ancestors));
        } else if self.table.size > self.room.most {
            return Err(Halt::OutOfRoom);
        }
        let id = self.table.open(visit.task.clone(), depth, node.node);
        self.ancestors.highest_fold = None;
        self.ancestors.visits.push(visit.clone());
        self.ancestors.strategies.push(self.driver.strategy);
        let function = self.function_for(&visit.task, node);
        self.ancestors.visits.pop();
        self.ancestors.strategies.pop();
        let residual = &mut self.table[id];
        (residual.function, residual.ancestor, residual.is_new) = (Some(function?), None, true);
        residual.highest_fold = self.ancestors.highest_fold.filter(|fold| *fold < depth);
        Ok(id)
    }
}
