//! Proves that a call has no effect, or even that it always gives a value on what reaches it.
//!
//! The call is generalised to a *goal*, which keeps only the names of functions, the numbers, and
//! which function has computed a value. The goal is driven, and each call that it leads to is a goal
//! again. One that comes back to itself ends if the same part of its argument is always smaller.

use refal_rt::Symbol;

use super::branches::Leaves;
use super::builtins::{is_total, note_numbers};
use super::driver::Driver;
use super::hints::Property;
use super::path::{Obstacle, Path};
use crate::graph::contractions::pattern_format;
use crate::graph::fixpoint::reachable;
use crate::graph::{self, Callee, FnId, Hole, Item, Kind, Linkage, Step, Var};
use crate::supercompile::budget::Halt;
use crate::supercompile::configuration::{Configuration, Pending, Sort, Task, Term, term};
use crate::supercompile::limits::{MAX_EXPANSIONS, MAX_GOALS, SMALL_NUMBER};
use crate::supercompile::residual::Value;
use crate::supercompile::source::Expression;

struct Goal {
    task: Task,
    /// Each hole of its argument.
    holes: Vec<Vec<Term>>,
}

/// How much a goal keeps. With less, the turns of a loop more often have one goal.
#[derive(Clone, Copy, PartialEq)]
enum Detail {
    Coarse,
    /// Also which lists are flat, and small numbers: a count down from 2 to 1 may be total where
    /// one from any number is not.
    Fine,
}

/// How a proof ends that does not go through.
const UNPROVED: Halt = Halt::OutOfWork;

struct Prover<'p> {
    driver: Driver<'p>,
    property: Property,
    detail: Detail,
    /// The goals that are being proved, each with the holes that have so far always been smaller.
    open: Vec<(Goal, Vec<bool>)>,
    /// Those that hold if the open ones do.
    done: Vec<Task>,
}

impl Driver<'_> {
    /// Whether the last of the `calls` has the property, if the others have given their values.
    pub(super) fn proves(&self, property: Property, path: &mut Path, calls: &[Pending]) -> bool {
        let (call, earlier) = calls.split_last().expect("there is a call");
        if property == Property::NoEffect && self.source.purity.has_no_effect(call.callee) {
            return true;
        } else if self.is_proving {
            return false;
        }
        let mark = path.mark();
        earlier.iter().filter(|it| call.uses(it)).for_each(|it| note_value(path, it));
        let goals = self.driven(call).map(|id| {
            [Detail::Coarse, Detail::Fine].map(|it| (self.goal(path, id, call, it).0, it))
        });
        let is_builtin = is_total(path, call);
        path.go_back(mark);
        let Some(goals) = goals else { return is_builtin };
        goals.into_iter().any(|(goal, detail)| self.settles(property, goal, detail))
    }

    /// Whether the goal has the property. Each is tried only once.
    fn settles(&self, property: Property, goal: Goal, detail: Detail) -> bool {
        let (key, restrictions) = ((property, goal.task.clone()), goal.task.restrictions.clone());
        let settled = self.hints.proofs.borrow().get(&key).cloned().unwrap_or_default();
        if let Some((_, holds)) = settled.iter().find(|(own, _)| *own == restrictions) {
            return *holds;
        }
        let (gain, suspended) = (self.budget.gain.get(), self.budget.begin(0, 0));
        let driver = Driver { strategy: Default::default(), is_proving: true, ..*self };
        let holds = Prover { driver, property, detail, open: Vec::new(), done: Vec::new() }
            .prove(goal)
            .is_ok();
        self.budget.resume(suspended);
        self.budget.gain.set(gain);
        self.hints.proofs.borrow_mut().entry(key).or_default().push((restrictions, holds));
        holds
    }

    /// Also gives what the holes of the goal are in `call`.
    fn goal(
        &self,
        path: &mut Path,
        id: FnId,
        call: &Pending,
        detail: Detail,
    ) -> (Goal, Vec<Vec<Term>>) {
        let mut format = pattern_format(&self.source.program[id]);
        let was_probing = std::mem::replace(&mut path.is_probing, true);
        let values = path.distributed(&format, &call.arg).unwrap_or_else(|_| {
            format = vec![Hole::Expr];
            vec![call.arg.clone()]
        });
        path.is_probing = was_probing;
        let values: Vec<Vec<Term>> = values.iter().map(|it| path.resolved(it)).collect();
        let mut own = Path::new(Default::default());
        let module = self.source.program[id].site.module;
        let is_name =
            |it: Symbol| it.as_char().is_none() && self.source.mu.find(module, it).is_some();
        let is_count = |it: Symbol| {
            detail == Detail::Fine && it.as_number().is_some_and(|it| it <= SMALL_NUMBER)
        };
        let holes: Vec<Vec<Term>> = (format.iter().zip(&values))
            .map(|(hole, value)| match value[..] {
                [Term::Symbol(it)] if is_count(it) && hole.kind().is_one_term() => value.clone(),
                _ => general(path, value, hole.kind(), &is_name, &mut own),
            })
            .collect();
        for (hole, value) in holes.iter().zip(&values).filter(|_| detail == Detail::Fine) {
            if let [Term::Var(var)] = hole[..]
                && path.is_of(Sort::Flat, value)
                && !own.is_flat(var)
            {
                own.declare(var, Sort::Flat);
            }
        }
        let part = |(hole, value): (&Hole, &Vec<Term>)| match hole {
            Hole::Parens => vec![Term::parens(value.clone())],
            _ => value.clone(),
        };
        let arg = format.iter().zip(&holes).flat_map(part).collect();
        let value = Some(own.vars.fresh(Kind::Expr));
        // The variables were made in the order in which a task numbers them.
        let mut task = Task::new(&[Pending::new(value, call.callee, arg, call.site)], &own.vars).0;
        task.restrictions = own.restrictions;
        (Goal { task, holes }, values)
    }
}

fn note_value(path: &mut Path, call: &Pending) {
    note_numbers(path, call);
    if let (Some(value), Callee::Function(id)) = (call.value, call.callee) {
        path.declare(value, Sort::ValueOf(id));
    }
}

/// What a goal keeps of a `value` on `path`, in the variables of `own`.
fn general(
    path: &Path,
    value: &[Term],
    kind: Kind,
    is_name: &dyn Fn(Symbol) -> bool,
    own: &mut Path,
) -> Vec<Term> {
    // The name of a function may be that of a closure, at the start of a sequence.
    let fixed = value.iter().take_while(|term| !path.is_open(term)).count();
    let has_name = |term: &Term| term::symbols(std::slice::from_ref(term)).any(is_name);
    if let Some(last) = value[..fixed].iter().rposition(has_name).filter(|_| !kind.is_one_term()) {
        let parts = value[..=last].chunks(1).map(|term| (term, Kind::Term));
        let rest = Some((&value[last + 1..], kind)).filter(|(rest, _)| !rest.is_empty());
        return parts
            .chain(rest)
            .flat_map(|(it, kind)| general(path, it, kind, is_name, own))
            .collect();
    }
    let (kind, sort) = match value {
        _ if path.is_of(Sort::Number, value) => {
            let is_digit = value.len() == 1 && !path.is_open(&value[0]);
            (if is_digit && kind.is_one_term() { Kind::Symbol } else { kind }, Some(Sort::Number))
        }
        [Term::Symbol(_)] if kind.is_one_term() => return value.to_vec(),
        [Term::Parens(group)] if kind.is_one_term() && group.is_known && group.is_program.get() => {
            return value.to_vec();
        }
        [Term::Parens(group)] if kind.is_one_term() => {
            return vec![Term::parens(general(path, &group.terms, Kind::Expr, is_name, own))];
        }
        &[Term::Var(var)] => (path.vars.kind(var), path.producer(var).map(Sort::ValueOf)),
        _ => (kind, None),
    };
    let var = own.vars.fresh(kind);
    sort.into_iter().for_each(|sort| own.declare(var, sort));
    vec![Term::Var(var)]
}

/// Whether `part` has fewer terms than `whole`, whatever their parameters are.
fn is_smaller(path: &Path, part: &[Term], whole: &[Term]) -> bool {
    let least = |terms: &[Term]| {
        let mut open = 0;
        term::for_each_var(terms, &mut |var| {
            open += usize::from(!path.vars.kind(var).is_one_term())
        });
        term::size(terms) - open
    };
    let mut is_within = true;
    term::for_each_var(part, &mut |var| {
        is_within &= term::count_var(part, var) <= term::count_var(whole, var)
    });
    is_within && least(part) < least(whole)
}

impl<'p> Prover<'p> {
    fn prove(&mut self, goal: Goal) -> Result<(), Halt> {
        if self.open.len() + self.done.len() > MAX_GOALS {
            return Err(UNPROVED);
        }
        let (mut path, configuration) =
            (Path::new(goal.task.vars.clone()), goal.task.configuration());
        path.restrictions.clone_from(&goal.task.restrictions);
        let is_smaller = vec![true; goal.holes.len()];
        self.open.push((goal, is_smaller));
        self.cases(&mut path, &configuration, MAX_EXPANSIONS)?;
        self.done.extend(self.open.pop().map(|(goal, _)| goal.task));
        Ok(())
    }

    /// Drives the goal, for each result of the function whose value it has to look at.
    fn cases(&mut self, path: &mut Path, goal: &Configuration, depth: usize) -> Result<(), Halt> {
        let driver = self.driver;
        let obstacle = driver.obstacle(path, &goal.calls[0])?;
        if let Some(Obstacle::Unknown(var) | Obstacle::Ambiguous(var, _)) = obstacle
            && let Some(producer) = path.producer(var).filter(|_| depth > 0)
            && self.property == Property::Total
            && driver.source.program[producer].linkage != Linkage::Extern
        {
            for (id, items) in self.results(producer) {
                let mark = path.mark();
                self.suppose(path, var, id, items)?;
                self.cases(path, goal, depth - 1)?;
                path.go_back(mark);
            }
            return Ok(());
        }
        driver.drive(path, (goal, 0), false, self).map(drop)
    }

    /// The results of the function and of those that it ends by calling, but for such calls.
    fn results(&self, id: FnId) -> Vec<(FnId, &'p [Item])> {
        let program = self.driver.source.program;
        let tail = |items: &[Item]| match items {
            [only] => only.called().filter(|id| program[*id].linkage != Linkage::Extern),
            _ => None,
        };
        let reached = reachable([id], |id, next| {
            next.extend(program[id].body.results().into_iter().filter_map(tail))
        });
        let mut reached = Vec::from_iter(reached);
        reached.sort();
        let own = |id: FnId| program[id].body.results().into_iter().map(move |items| (id, items));
        reached.into_iter().flat_map(own).filter(|(_, items)| tail(items).is_none()).collect()
    }

    /// Takes `var` to be this result of the function `id`, with anything for its variables.
    fn suppose(&self, path: &mut Path, var: Var, id: FnId, items: &[Item]) -> Result<(), Halt> {
        let (driver, program) = (self.driver, self.driver.source.program);
        driver.budget.spend(1 + graph::size_of(items))?;
        let mut activation = driver.activate(id, &[]);
        graph::for_each_var(items, &mut |own| {
            activation.set(own, &[Term::Var(path.vars.fresh(program[id].vars.kind(own)))])
        });
        let value = driver.instantiate(path, &activation, &Expression::new(program, id, 0, items));
        value.calls.iter().for_each(|call| note_value(path, call));
        if !path.fits(&value.result, path.vars.kind(var)) {
            return Err(UNPROVED);
        }
        path.define(var, value.result);
        Ok(())
    }

    fn call(&mut self, path: &mut Path, call: &Pending) -> Result<(), Halt> {
        let (driver, is_total_wanted) = (self.driver, self.property == Property::Total);
        if !is_total_wanted && driver.source.purity.has_no_effect(call.callee) {
            return Ok(());
        }
        let Some(id) = driver.driven(call) else {
            return if is_total(path, call) { Ok(()) } else { Err(UNPROVED) };
        };
        let (goal, values) = driver.goal(path, id, call, self.detail);
        let covers = |other: &Task| *other == goal.task && goal.task.implies(other);
        match self.open.iter().rposition(|(own, _)| covers(&own.task)) {
            Some(_) if !is_total_wanted => Ok(()),
            Some(depth) if depth + 1 == self.open.len() => {
                let (own, has_shrunk) = &mut self.open[depth];
                for ((has_shrunk, whole), part) in has_shrunk.iter_mut().zip(&own.holes).zip(values)
                {
                    *has_shrunk &= is_smaller(path, &part, &path.resolved(whole));
                }
                if has_shrunk.contains(&true) { Ok(()) } else { Err(UNPROVED) }
            }
            Some(_) => Err(UNPROVED),
            None if self.done.iter().any(covers) => Ok(()),
            None => self.prove(goal),
        }
    }
}

impl Leaves for Prover<'_> {
    type Checkpoint = ();

    fn result(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        for mut call in configuration.calls {
            call.arg = path.resolved(&call.arg);
            self.driver.resolve_mu(path, &mut call);
            if let (Callee::Builtin(_), Some(value)) = (call.callee, call.value)
                && self.detail == Detail::Fine
                && let Some(computed) = self.driver.transient(path, &call)?
            {
                path.define(value, computed.result);
                continue;
            }
            self.call(path, &call)?;
            note_value(path, &call);
        }
        // No code is wanted. This stands for a value of which nothing is known.
        let any = path.vars.binding(Hole::Expr);
        Ok((vec![Step::Assign { targets: vec![any], value: Vec::new() }], vec![any.item()]))
    }

    fn condition(&mut self, path: &mut Path, configuration: Configuration) -> Result<Value, Halt> {
        self.result(path, configuration)
    }

    fn failure(&mut self) -> Result<(), Halt> {
        if self.property == Property::Total { Err(UNPROVED) } else { Ok(()) }
    }

    fn checkpoint(&self) {}

    fn withdraw(&mut self, (): ()) {}
}
