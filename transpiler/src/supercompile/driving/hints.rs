//! What steers driving from outside: SCP4's controls, and what earlier functions have shown.

use std::cell::{Cell, RefCell};

use refal_rt::Symbol;
use refal_rt::generated::word;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Basic, Callee, Controls, FnId, Kind, Vars};
use crate::supercompile::configuration::{Pending, Restriction, Task, Term, term};
use crate::supercompile::generalisation::{Instance, instance_of};
use crate::supercompile::source::{Pseudo, Source};

/// What may be proved of a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Property {
    NoEffect,
    /// It has no effect, and gives a value.
    Total,
}

/// For a call, whether it has the property under each set of restrictions that has been tried.
type Proofs = FxHashMap<(Property, Task), Vec<(Vec<Restriction>, bool)>>;

pub struct Hints<'p> {
    source: &'p Source<'p>,
    /// Those of the function that is being improved.
    controls: Cell<&'p Controls>,
    /// The functions in whose bodies an interpreter has been specialised to its program.
    pub compiled: RefCell<FxHashSet<FnId>>,
    pub(super) proofs: RefCell<Proofs>,
    /// The basic configurations, of one call each: the user's, and the turns of loops that were too
    /// long to unroll. An instance of one takes no transient step.
    basic: RefCell<Vec<Task>>,
    /// The symbols that `Const__` has marked.
    constants: RefCell<FxHashSet<Symbol>>,
}

impl<'p> Hints<'p> {
    pub fn new(source: &'p Source<'p>, controls: &'p Controls) -> Hints<'p> {
        let (compiled, proofs, basic, constants) = Default::default();
        Hints { source, controls: Cell::new(controls), compiled, proofs, basic, constants }
    }

    /// Goes on to another function of the source.
    pub fn turn_to(&self, id: FnId) {
        let program = self.source.program;
        self.controls.set(&program[program[id].site.module].controls);
        self.constants.take();
        let module = program[id].site.module;
        let task = |basic: &Basic| {
            let callee = self.source.mu.find(module, word(basic.function.as_bytes()))?;
            let (mut vars, arg) = (basic.vars.clone(), term::from_items(&basic.arg)?);
            let call = Pending::new(Some(vars.fresh(Kind::Expr)), callee, arg, program[id].site);
            Some(Task::new(&[call], &vars).0)
        };
        self.basic.replace(self.controls().basic.iter().filter_map(task).collect());
    }

    pub fn controls(&self) -> &'p Controls {
        self.controls.get()
    }

    fn is_listed(&self, callee: Callee, names: &[String]) -> bool {
        let is_named = |id: FnId| names.iter().any(|name| **name == *self.source.program[id].name);
        callee.function().is_some_and(is_named) && self.source.role(callee).is_none()
    }

    /// Whether such a call must be a task, even where it needs no test.
    pub fn is_put_in_history(&self, callee: Callee) -> bool {
        let is_listed = self.is_listed(callee, &self.controls().put_in_history);
        (self.controls().keeps_transient || is_listed) && self.source.pseudo(callee).is_none()
    }

    pub fn goes_ahead(&self, callee: Callee) -> bool {
        self.is_listed(callee, &self.controls().go_ahead) && !self.is_put_in_history(callee)
    }

    /// Whether the call is to take no step before the `earlier` calls in its argument have ended.
    pub fn waits(&self, call: &Pending, earlier: &[Pending]) -> bool {
        let is_applicative =
            self.controls().is_applicative || self.source.pseudo(call.callee) == Some(Pseudo::Appl);
        is_applicative && earlier.iter().any(|other| call.uses(other))
    }

    /// Says whether it is new.
    pub fn add_basic(&self, task: Task) -> bool {
        let is_new = !self.basic.borrow().contains(&task);
        self.basic.borrow_mut().extend(is_new.then_some(task));
        is_new
    }

    /// The call as an instance of a basic configuration.
    pub fn basic_instance(&self, call: &Pending, vars: &Vars) -> Option<Instance> {
        let basic = self.basic.borrow();
        basic.iter().filter(|it| it.calls[0].callee == call.callee).find_map(|general| {
            let task = Task::new(std::slice::from_ref(call), vars).0;
            // It gives what the call gives: a term, say, or nothing.
            let (mut own, mut vars) = (general.calls[0].clone(), general.vars.clone());
            own.value = task.calls[0].value.map(|value| vars.fresh(task.vars.kind(value)));
            instance_of(&Task::new(&[own], &vars).0, &task)
        })
    }

    /// Notes a step of `Const__` or `UnConst__`.
    pub fn mark_constants(&self, call: &Pending) {
        let mut constants = self.constants.borrow_mut();
        match self.source.pseudo(call.callee) {
            Some(Pseudo::Const) => constants.extend(term::symbols(&call.arg)),
            Some(Pseudo::UnConst) => {
                term::symbols(&call.arg).for_each(|it| _ = constants.remove(&it))
            }
            _ => {}
        }
    }

    /// Whether one of these values has a symbol that `Const__` has marked.
    pub fn has_constant(&self, values: &[Vec<Term>]) -> bool {
        let constants = self.constants.borrow();
        !constants.is_empty()
            && values.iter().flat_map(|it| term::symbols(it)).any(|it| constants.contains(&it))
    }
}
