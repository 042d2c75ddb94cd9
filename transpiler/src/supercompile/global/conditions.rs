//! Lets sentences share the call in a condition, where one after another has the same pattern and
//! asks the same question with no effect. Refal would make the call again for each of them.

use rustc_hash::FxHashMap;

use crate::graph::purity::Purity;
use crate::graph::{self, Cycles, End, Function, Node, Program, Step, Var, Vars, has_call};
use crate::supercompile::residual::rename;

/// Tells `on_merge` of each time that it does.
pub fn share_conditions(program: &mut Program, on_merge: &mut dyn FnMut(&Function)) {
    let purity = Purity::of(program, &Cycles::of_calls(program));
    for function in &mut program.functions {
        let (Function { body, vars, .. }, mut merges) = (&mut *function, 0);
        body.for_each_node_mut(&mut |node| {
            let End::Branch(children) = &mut node.end else { return };
            let mut has_merged = false;
            for mut child in std::mem::take(children) {
                let shared =
                    children.last().and_then(|last| shared(last, &child, has_merged, &purity));
                has_merged = shared.is_some();
                match (shared, children.last_mut()) {
                    (Some(Shared { own, others, same }), Some(last)) => {
                        merges += usize::from(own == others);
                        child.steps.drain(..others);
                        merge(last, own, child, &same, vars);
                    }
                    _ => children.push(child),
                }
            }
        });
        (0..merges).for_each(|_| on_merge(function));
    }
}

struct Shared {
    /// How many steps of the first node lead up to the value of its condition.
    own: usize,
    /// How many steps of the second are among them, and the first's variable for each that they bind.
    others: usize,
    same: FxHashMap<Var, Var>,
}

/// What `second` need not do again where `first` has missed after its first condition. If `first`
/// `has_merged`, it also takes a sentence of the same pattern that cannot miss, to become a block.
fn shared(first: &Node, second: &Node, has_merged: bool, purity: &Purity) -> Option<Shared> {
    let tests = first.steps.iter().take_while(|step| step.is_test()).count();
    let Step::Assign { value, .. } = first.steps.get(tests)? else { return None };
    if !has_call(value) || !purity.holds_for(value) {
        return None;
    }
    let (same, others) = common_steps(&first.steps[..=tests], &second.steps);
    let takes_all = || !second.steps[tests..].iter().any(Step::can_miss) && !second.end.can_miss();
    (others > tests || (has_merged && others == tests && takes_all())).then_some(Shared {
        own: tests + 1,
        others,
        same,
    })
}

/// How many steps both lists begin with, and the variable of `own` for each that `other` binds there.
pub fn common_steps(own: &[Step], other: &[Step]) -> (FxHashMap<Var, Var>, usize) {
    let (mut same, mut count) = (FxHashMap::default(), 0);
    for (own, other) in own.iter().zip(other) {
        let bound: FxHashMap<Var, Var> = other.outputs().into_iter().zip(own.outputs()).collect();
        let read = |var| same.get(&var).copied().unwrap_or(var);
        let renamed = other.renamed(&read, &mut |var| bound.get(&var).copied().unwrap_or(var));
        if without_lines(&renamed) != without_lines(own) {
            break;
        }
        same.extend(bound);
        count += 1;
    }
    (same, count)
}

/// If the first call had failed, the second would not be reached, so its lines do not matter.
fn without_lines(step: &Step) -> Step {
    let mut step = step.clone();
    if let Step::Assign { value, .. } = &mut step {
        graph::for_each_call_mut(value, &mut |call| call.site.line = 0);
    }
    step
}

/// Makes `rest` the last thing that `node` tries after its first `length` steps.
fn merge(
    node: &mut Node,
    length: usize,
    mut rest: Node,
    same: &FxHashMap<Var, Var>,
    vars: &mut Vars,
) {
    rename(&mut rest, &|var| same.get(&var).copied().unwrap_or(var));
    same.iter().for_each(|(old, new)| vars.suggest_name(*new, vars.name(*old).cloned().as_ref()));
    let own = Node {
        steps: node.steps.split_off(length),
        end: std::mem::replace(&mut node.end, End::Branch(Vec::new())),
    };
    let children = |node: Node| match node {
        Node { steps, end: End::Branch(children) } if steps.is_empty() => children,
        node => vec![node],
    };
    node.end = End::Branch([own, rest].into_iter().flat_map(children).collect());
}
