//! Gives a test a driver, and configurations that are written as Refal.

use crate::graph::outputs::annotate_outputs;
use crate::graph::{Controls, Program, Vars};
use crate::passes::drop_step_counts;
use crate::pipeline::testing::{id, linked};
use crate::supercompile::budget::Budget;
use crate::supercompile::configuration::notation::{Names, Notation};
use crate::supercompile::configuration::{Configuration, Task};
use crate::supercompile::driving::{Driver, Hints, Path};
use crate::supercompile::options::Options;
use crate::supercompile::source::{Continuations, Expression, Source};

const FUNCTIONS: &str = "F { e.X = e.X; } G { e.X = e.X; }";

/// `result` may call the `functions`, and have the parameters `s.A`, `s.B`, `t.T`, `e.X` and `e.Y`.
pub fn with_driver<T>(
    functions: &str,
    result: &str,
    test: impl FnOnce(Driver, &mut Path, Configuration) -> T,
) -> T {
    let mut program =
        linked(&format!("{functions} $ENTRY Of {{ s.A s.B t.T (e.X) e.Y = {result}; }}"));
    drop_step_counts(&mut program);
    let continuations = Continuations::add_to(&mut program, false);
    annotate_outputs(&mut program);
    let (options, controls, of) = (Options::for_refal(), Controls::default(), id(&program, "Of"));
    let (source, budget) =
        (Source::new(&program, &continuations), Budget::new(&options, options.work(0)));
    let hints = Hints::new(&source, &controls);
    let (driver, mut path) =
        (Driver::new(&source, &options, &budget, &hints), Path::new(program[of].vars.clone()));
    budget.begin(0, 0);
    let result = Expression::new(&program, of, 0, program[of].body.results()[0]);
    let configuration = driver.instantiate(&mut path, &driver.activate_anywhere(of), &result);
    test(driver, &mut path, configuration)
}

/// The task for nested calls of `F` and `G`.
pub fn task(calls: &str) -> Task {
    with_driver(FUNCTIONS, calls, |_, path, it| Task::new(&it.calls, &path.vars).0)
}

pub fn written(program: &Program, vars: &Vars, configuration: &Configuration) -> String {
    let mut notation = Notation { program, vars, names: &mut Names::default() };
    notation.configuration(&configuration.calls, &configuration.result)
}
