//! Decides which functions give, and which take, a value whose tail may be deferred.

use refal_rt::compiler::Builtin;

use super::calls::spread;
use super::data::Form;
use super::node::{Callee, Item, Step};
use super::program::{Function, Linkage, Program};
use super::shape::Shapes;
use super::tails::{Tails, cut_for, holes_of, open_hole};
use super::variables::Hole;
use super::walk::for_each_var;

/// Where tails are deferred, by function.
pub struct Deferrals {
    /// Those that would join terms to a tail from which some caller takes them again. All the
    /// members of a loop agree in this.
    pub gives: Vec<bool>,
    /// The dispatchers of `Mu`, if any call would join terms to the argument that they pass on.
    pub takes: Vec<bool>,
}

/// Whether it does the work of `Mu` for any argument, or a part of that work.
pub fn is_dispatcher(function: &Function) -> bool {
    function.linkage == Linkage::Derived && function.stands_for == Some(Builtin::Mu)
}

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

impl Deferrals {
    /// `pushes` says which functions add their value to a destination.
    pub fn of(program: &Program, pushes: &[bool]) -> Deferrals {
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
                if takes[callee.0 as usize] && holes.last().is_some_and(|last| !last.is_one_term())
                {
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
        // A text has no deferred form. The choice of texts has avoided those that would need one.
        for (id, function) in program.ids().zip(&program.functions) {
            let open = open_hole(function.output.holes());
            let is_open = |at: &usize| function.output.holes()[*at] == Hole::Expr;
            gives[id.0 as usize] &=
                open.filter(is_open).is_none_or(|at| program.data.output(id, at) != Form::Text);
            takes[id.0 as usize] &=
                function.params.iter().all(|it| program.data.form(id, it.var) != Form::Text);
        }
        Deferrals { gives, takes }
    }
}
