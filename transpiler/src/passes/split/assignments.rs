//! Cuts the first of many assignments into a call, which gives their variables or fails.
//!
//! An assignment is a block of one sentence, so a row of them is as deep as it is long. What
//! follows it stays where it is: it may read more variables than a function can be given.

use rustc_hash::FxHashSet;

use super::conditions::certain_from;
use super::parts::{Splitter, one_term_hole};
use crate::graph::{Binding, End, Node, Step, Var, failure_after};

/// The sentence of a block that has no other.
fn only_sentence(end: &mut End) -> Option<&mut Node> {
    let End::Branch(children) = end else { return None };
    let (first, later) = children.split_first_mut()?;
    (failure_after(later, None).is_some() && !first.end.can_miss()).then_some(first)
}

impl Splitter<'_> {
    /// Whether the end of `node`, which must not miss, began with assignments that are now a call.
    pub(super) fn assignments(&mut self, node: &mut Node) -> bool {
        let (mut count, mut end) = (0, &mut node.end);
        while count < self.max_depth()
            && let Some(sentence) = only_sentence(end)
        {
            (count, end) = (count + 1, &mut sentence.end);
        }
        let counts = std::iter::successors(Some(count), |count| Some(count / 2));
        counts.take_while(|count| *count > 1).any(|count| self.cut_after(node, count))
    }

    /// Cuts `count` assignments, unless that takes or gives too many variables.
    fn cut_after(&mut self, node: &mut Node, count: usize) -> bool {
        let (mut body, mut bound) = (Node::leaf(node.end.clone()), Vec::<Var>::new());
        let mut last = &mut body;
        for _ in 0..count {
            bound.extend(last.steps.iter().flat_map(Step::outputs));
            last = only_sentence(&mut last.end).expect("they have been counted");
        }
        let mut steps = last.steps.split_off(certain_from(&last.steps));
        bound.extend(last.steps.iter().flat_map(Step::outputs));
        let mut read = FxHashSet::default();
        steps.iter().for_each(|step| step.for_each_input(&mut |var| _ = read.insert(var)));
        last.end.for_each_input(&mut |var| _ = read.insert(var));
        let vars = &self.program[self.id].vars;
        let given = bound.into_iter().filter(|var| read.contains(var));
        let targets: Vec<_> =
            given.map(|var| Binding { hole: one_term_hole(vars.kind(var)), var }).collect();
        if targets.len() > self.max_params() {
            return false;
        }
        let value = End::Return(targets.iter().map(Binding::item).collect());
        let end = std::mem::replace(&mut last.end, value);
        let Some(call) = self.call_giving(&body, targets) else { return false };
        node.steps.push(call);
        node.steps.append(&mut steps);
        node.end = end;
        true
    }
}
