//! Decides which functions give, and which take, a value whose tail may be deferred.

use super::calling::{Deferrals, is_dispatcher};
use crate::graph::shape::Shapes;
use crate::graph::tails::{Tails, cut_for, holes_of};
use crate::graph::{Callee, Function, Hole, Item, Program, Step, for_each_var, spread};

/// Whether it is a dispatcher whose last parameter is open, and is used only in results, once in each.
fn passes_argument_on(function: &Function) -> bool {
    let Some(last) = function.params.last().filter(|it| it.hole == Hole::Expr) else {
        return false;
    };
    let mut is_read = !is_dispatcher(function);
    function.body.for_each_node(&mut |node| {
        node.steps.iter().for_each(|step| step.for_each_input(&mut |it| is_read |= it == last.var));
    });
    let is_used_once = |items: &&[Item]| {
        let mut uses = 0;
        for_each_var(items, &mut |var| uses += usize::from(var == last.var));
        uses <= 1
    };
    !is_read && function.body.results().iter().all(is_used_once)
}

pub(super) fn deferrals(program: &Program, pushes: &[bool]) -> Deferrals {
    let Tails { last_callees, passes_on, joins } = Tails::of(program);
    let mut takes: Vec<bool> = program.functions.iter().map(passes_argument_on).collect();
    let (mut cut, mut is_taken) = (Vec::new(), false);
    for function in &program.functions {
        let shapes = Shapes { program, vars: &function.vars };
        function.body.for_each_node(&mut |node| {
            for step in &node.steps {
                if let Step::Assign { targets, value } = step
                    && let [item] = &value[..]
                    && targets.len() > holes_of(shapes, value).0.len()
                {
                    cut.extend(item.called());
                }
            }
        });
        function.body.for_each_call(&mut |call| {
            let Callee::Function(callee) = call.callee else { return };
            let format: Vec<Hole> = program[callee].params.iter().map(|it| it.hole).collect();
            let (holes, items) = holes_of(shapes, &call.arg);
            cut.extend(cut_for(&format, &holes).and_then(|(open, _)| items[open].called()));
            if takes[callee.0 as usize] && holes.last().is_some_and(|last| !last.is_one_term()) {
                let last = items[holes.len() - 1].called();
                // A closure's own terms are joined to its argument in the interpreter too.
                is_taken |= (holes.len() > format.len() && !is_dispatcher(function))
                    || last.is_some_and(|last| joins[last.0 as usize]);
                cut.extend(last);
            }
        });
    }
    takes.iter_mut().for_each(|takes| *takes &= is_taken);
    let mut gives = vec![false; takes.len()];
    cut.iter().for_each(|id| gives[id.0 as usize] = true);
    spread(&mut gives, &last_callees, |_| true);
    gives.iter_mut().zip(joins).for_each(|(is_cut, joins)| *is_cut &= joins);
    // What these push is joined to all that their callers have pushed.
    spread(&mut gives, &last_callees, |id| pushes[id.0 as usize] && passes_on[id.0 as usize]);
    Deferrals { gives, takes }
}
