//! Cuts a long row of conditions into calls. Each makes some of them, and gives a flag that
//! says whether they held, and the variables that are read later:
//!
//! ```text
//! , <Part (e.A) s.B> : 1 (e.C) s.D
//! ```

use std::ops::Range;

use refal_rt::Symbol;
use rustc_hash::FxHashSet;

use super::parts::{Splitter, one_term_hole};
use crate::graph::{Binding, End, Hole, Item, Node, Step, Var};

const HELD: Symbol = Symbol::number(1);
const MISSED: Symbol = Symbol::number(0);

pub(super) fn count_conditions(steps: &[Step]) -> usize {
    steps.iter().filter(|step| matches!(step, Step::Assign { .. })).count()
}

/// The place after the last step that can miss.
pub(super) fn certain_from(steps: &[Step]) -> usize {
    steps.iter().rposition(Step::can_miss).map_or(0, |last| last + 1)
}

impl Splitter<'_> {
    pub(super) fn conditions(&mut self, node: &mut Node) {
        let mut count = count_conditions(&node.steps);
        while count > self.max_depth() {
            self.cut_conditions(node);
            let before = std::mem::replace(&mut count, count_conditions(&node.steps));
            if count == before {
                break;
            }
        }
    }

    /// Goes once over the steps, from the last to the first.
    fn cut_conditions(&mut self, node: &mut Node) {
        let Node { steps, end } = node;
        let (mut done, mut later) = (Vec::new(), FxHashSet::default());
        end.for_each_input(&mut |var| _ = later.insert(var));
        let first_search = steps.iter().position(|step| matches!(step, Step::Search { .. }));
        // Whether a miss can come back from what is done.
        let mut may_return = end.can_miss();
        while !steps.is_empty() {
            let start = match self.longest_suffix(steps, &later, may_return) {
                Some((suffix, given)) => {
                    let start = suffix.start;
                    let call = self.call_of_steps(&steps[suffix], given);
                    let is_searched = first_search.is_some_and(|search| search < start);
                    let is_last_test = !may_return && call.iter().any(Step::can_miss);
                    steps.splice(start.., call);
                    // The next call may have a search only if it takes this one in.
                    if is_searched && is_last_test {
                        continue;
                    }
                    start
                }
                None if !may_return && !steps[steps.len() - 1].can_miss() => steps.len() - 1,
                None => steps.iter().rposition(|it| matches!(it, Step::Assign { .. })).unwrap_or(0),
            };
            for step in steps.drain(start..).rev() {
                step.for_each_input(&mut |var| _ = later.insert(var));
                may_return |= step.can_miss();
                done.push(step);
            }
        }
        steps.extend(done.into_iter().rev());
    }

    /// The longest end of `steps` that a call can make, with those of its variables that are read
    /// `later`. No value is shared in a new way: it takes apart only what it has computed, and what
    /// follows the last test of all, and so may move its arguments, is not put behind a flag.
    fn longest_suffix(
        &self,
        steps: &[Step],
        later: &FxHashSet<Var>,
        may_return: bool,
    ) -> Option<(Range<usize>, Vec<Var>)> {
        let is_certain = !may_return && !steps.last()?.can_miss();
        let (mut read, mut tested) = (FxHashSet::default(), FxHashSet::default());
        let (mut given, mut count, mut best) = (Vec::new(), 0, None);
        for (index, step) in steps.iter().enumerate().rev() {
            for var in step.outputs() {
                read.remove(&var);
                tested.remove(&var);
                given.extend(later.get(&var));
            }
            step.for_each_input(&mut |var| _ = read.insert(var));
            tested.extend(step.subject());
            let is_condition = matches!(step, Step::Assign { .. });
            count += usize::from(is_condition);
            if given.len() > self.max_params()
                || count > self.max_depth()
                || (is_certain && step.can_miss())
                || (may_return && matches!(step, Step::Search { .. }))
            {
                break;
            }
            if is_condition && count > 1 && tested.is_empty() && read.len() <= self.max_params() {
                best = Some((index..steps.len(), given.iter().rev().copied().collect()));
            }
        }
        best
    }

    fn call_of_steps(&mut self, steps: &[Step], given: Vec<Var>) -> Vec<Step> {
        let vars = &mut self.program[self.id].vars;
        let flag = steps.iter().any(Step::can_miss).then(|| vars.binding(Hole::Symbol));
        let given: Vec<Binding> = given
            .into_iter()
            .map(|var| Binding { hole: one_term_hole(vars.kind(var)), var })
            .collect();
        let value =
            flag.map(|_| Item::Symbol(HELD)).into_iter().chain(given.iter().map(Binding::item));
        let mut body = Node { steps: steps.to_vec(), end: End::Return(value.collect()) };
        let targets: Vec<Binding> = flag.into_iter().chain(given).collect();
        if flag.is_some() {
            let filler = |target: &Binding| match target.hole {
                Hole::Parens => Item::Parens(Vec::new()),
                _ => Item::Symbol(MISSED),
            };
            let missed = Node::leaf(End::Return(targets.iter().map(filler).collect()));
            body = Node::branch(vec![body, missed]);
        }
        let call = self.call_giving(&body, targets).expect("its parameters have been counted");
        let test = flag.map(|flag| Step::Is(flag.var, HELD));
        [call].into_iter().chain(test).collect()
    }
}
