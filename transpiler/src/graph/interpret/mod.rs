//! Runs any Refal-graph on the same runtime as compiled programs. It is the reference that every
//! pass is tested against, so it stays as plain as list costs allow.

mod code;
mod variables;

use std::cell::OnceCell;
use std::mem;

use refal_rt::compiler::machine::{self, evaluate_guarded};
use refal_rt::compiler::rules::{PlanStep, take_name};
use refal_rt::compiler::{Builtin, Context, run_in};
use refal_rt::generated::{self as rt, Build, Piece, Result};
use refal_rt::{Error, Expr, Term};

use super::calls::MuScope;
use super::ids::{FnId, Site};
use super::node::{Callee, Item, Step};
use super::operation::Operation;
use super::program::{Linkage, Module, Program};
use super::variables::{Binding, Output, Var};
use code::{Code, Ending};
use variables::{Variables, has_format};

/// The name in the failure report of a run that used up its calls.
pub const OUT_OF_FUEL: &str = "(out of fuel)";

/// Is shown the values of a run.
pub trait Watcher {
    fn sees(&self, function: FnId, event: Event);
}

pub enum Event<'v> {
    Argument(&'v [Term]),
    Result(&'v [Term]),
    /// One that the chosen result uses.
    Variable(Var, &'v [Term]),
    /// What it has put in parentheses.
    Parens(&'v [Term]),
}

pub struct Interpreter<'p> {
    program: &'p Program,
    watcher: Option<&'p dyn Watcher>,
    bodies: Vec<Code>,
    modules: Vec<&'static rt::Module>,
    mu: MuScope,
    /// Metacode works on the sentences of the source, as in a compiled program.
    rules: OnceCell<machine::Program>,
}

struct Run<'i> {
    interpreter: &'i Interpreter<'i>,
    variables: Variables,
    fuel: u64,
    /// The one whose graph is being followed.
    function: FnId,
    /// The calls that have been set aside.
    forks: Vec<(FnId, Expr)>,
}

/// A call that ends a result, and can run once its caller's frame is gone.
type TailCall = Option<(FnId, Expr)>;

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program) -> Interpreter<'p> {
        let modules = program.modules.iter().map(Module::for_runtime).collect();
        Interpreter {
            program,
            watcher: None,
            bodies: program.functions.iter().map(Code::of).collect(),
            modules,
            mu: MuScope::new(program),
            rules: OnceCell::new(),
        }
    }

    /// With a watcher no call is a tail call.
    pub fn watched_by(self, watcher: &'p dyn Watcher) -> Interpreter<'p> {
        Interpreter { watcher: Some(watcher), ..self }
    }

    fn show(&self, function: FnId, event: Event) {
        if let Some(watcher) = self.watcher {
            watcher.sees(function, event);
        }
    }

    /// Evaluates `<function arg>`, in at most `fuel` calls of the program's functions.
    pub fn call(
        &self,
        function: FnId,
        arg: Expr,
        context: &mut Context,
        fuel: u64,
    ) -> Result<Expr, Error> {
        let (variables, forks) = Default::default();
        let mut run = Run { interpreter: self, variables, fuel, function, forks };
        let mut result = Expr::new();
        run_in(context, || run.call(function, arg, &mut result))?;
        assert!(run.forks.is_empty(), "a call has been forked and not joined");
        Ok(result)
    }

    fn rules(&self) -> &machine::Program {
        let rules = || self.program.rules.as_deref().cloned().unwrap_or_default();
        self.rules.get_or_init(|| machine::Program::new(rules()))
    }

    fn up_plan(&self, arg: &[Term], at: rt::Site) -> Result<Expr> {
        let linked = self.rules().linked();
        linked.up_plan(arg, linked.line(at))
    }

    fn site(&self, site: Site) -> rt::Site {
        self.modules[site.module.0 as usize].line(site.line)
    }
}

impl<'i> Run<'i> {
    fn call(&mut self, id: FnId, arg: Expr, out: &mut Expr) -> Result<()> {
        if rt::stack_low() {
            return rt::grow(move || self.call(id, arg, out));
        }
        let (mut next, caller) = (Some((id, arg)), self.function);
        while let Some((id, arg)) = next {
            let output = &self.interpreter.program[id].output;
            if output.is_any() && self.interpreter.watcher.is_none() {
                next = self.enter(id, arg, out)?;
                continue;
            }
            // An inferred format is a claim about the result, which is checked here.
            let mut result = Expr::new();
            if let Some((callee, arg)) = self.enter(id, arg, &mut result)? {
                self.call(callee, arg, &mut result)?;
            }
            assert!(
                matches!(output, Output::Format(holes) if has_format(&result, holes)),
                "{result:?} is not {output:?}"
            );
            self.interpreter.show(id, Event::Result(&result));
            out.push(result);
            break;
        }
        self.function = caller;
        Ok(())
    }

    fn enter(&mut self, id: FnId, arg: Expr, out: &mut Expr) -> Result<TailCall> {
        let interpreter = self.interpreter;
        let (function, base) = (&interpreter.program[id], self.variables.count());
        let site = || interpreter.site(function.site);
        if self.fuel == 0 {
            return rt::fail(OUT_OF_FUEL, site(), ());
        }
        (self.fuel, self.function) = (self.fuel - 1, id);
        interpreter.show(id, Event::Argument(&arg));
        if let Err(arg) = self.variables.bind(&function.params, arg) {
            return rt::fail(&function.name, site(), arg);
        }
        let body = &interpreter.bodies[id.0 as usize];
        let tail_call = match self.choose(&body.steps, &body.end, base)? {
            Some(Ending::Return { items, uses, skipped, named }) => {
                for &(var, place) in named.iter().filter(|_| interpreter.watcher.is_some()) {
                    interpreter.show(id, Event::Variable(var, self.variables.terms(place, base)));
                }
                self.variables.commit(uses, skipped, base);
                self.evaluate_but_last_call(items, base, out)?
            }
            Some(Ending::Fail(failure)) => {
                let argument = self.value(&failure.argument, base)?;
                return rt::fail(&failure.function, interpreter.site(failure.site), argument);
            }
            _ => {
                let params = function
                    .params
                    .iter()
                    .zip(0..)
                    .map(|(param, place)| Binding { var: Var(place), ..*param }.item());
                return rt::fail(
                    &function.name,
                    site(),
                    self.value(&params.collect::<Vec<_>>(), base)?,
                );
            }
        };
        self.variables.truncate(base);
        Ok(tail_call)
    }

    /// Follows the graph to a return or a failure. `None` is a miss; the caller pops the variables.
    fn choose(
        &mut self,
        steps: &'i [Step],
        end: &'i Ending,
        base: usize,
    ) -> Result<Option<&'i Ending>> {
        if rt::stack_low() {
            return rt::grow(move || self.choose(steps, end, base));
        }
        for (index, step) in steps.iter().enumerate() {
            match step {
                Step::Tick(steps) => rt::tick(*steps),
                Step::Assign { targets, value } => {
                    let value = self.value(value, base)?;
                    self.variables
                        .bind(targets, value)
                        .unwrap_or_else(|value| panic!("{value:?} is not {targets:?}"));
                }
                Step::Search { from, .. } => {
                    let (mut length, depth) = (0, self.variables.count());
                    while self.variables.split(*from, length, base).is_some() {
                        if let Some(ending) = self.choose(&steps[index + 1..], end, base)? {
                            return Ok(Some(ending));
                        }
                        self.variables.truncate(depth);
                        length += 1;
                    }
                    return Ok(None);
                }
                test if self.variables.test(test, base).is_none() => return Ok(None),
                _ => {}
            }
        }
        let Ending::Branch(children) = end else { return Ok(Some(end)) };
        let depth = self.variables.count();
        for child in children {
            if let Some(ending) = self.choose(&child.steps, &child.end, base)? {
                return Ok(Some(ending));
            }
            self.variables.truncate(depth);
        }
        Ok(None)
    }

    fn value(&mut self, items: &[Item], base: usize) -> Result<Expr> {
        let mut value = Expr::new();
        if let Some((callee, arg)) = self.evaluate_but_last_call(items, base, &mut value)? {
            self.call(callee, arg, &mut value)?;
        }
        Ok(value)
    }

    fn evaluate_but_last_call(
        &mut self,
        items: &[Item],
        base: usize,
        out: &mut Expr,
    ) -> Result<TailCall> {
        if rt::stack_low() {
            return rt::grow(move || self.evaluate_but_last_call(items, base, out));
        }
        let mut pending = None;
        for item in items {
            if let Some((callee, arg)) = pending.take() {
                self.call(callee, arg, out)?;
            }
            match item {
                Item::Symbol(symbol) => out.push(*symbol),
                Item::Parens(inner) => {
                    let inner = self.value(inner, base)?;
                    self.interpreter.show(self.function, Event::Parens(&inner));
                    out.push(rt::bracket(inner));
                }
                Item::Var(var) => self.variables.push_to(out, *var, base),
                Item::Call(call) => {
                    let arg = self.value(&call.arg, base)?;
                    pending = self.start(call.callee, arg, call.site, out)?;
                }
            }
        }
        Ok(pending)
    }

    /// Does what the plan of an `Up` says.
    fn follow(&mut self, plan: &[Term], site: Site) -> Result<Expr> {
        let mut open = vec![Expr::new()];
        for step in plan {
            let mut close = || open.pop().expect("a plan is balanced");
            let mut value = Expr::new();
            match step.clone().into() {
                PlanStep::Data(data) => value = data,
                PlanStep::Open => open.push(Expr::new()),
                PlanStep::Close => value.push(rt::bracket(close())),
                PlanStep::Call(name) => {
                    let callee =
                        self.interpreter.mu.find(site.module, name).expect("it is checked");
                    if let Some((callee, arg)) = self.start(callee, close(), site, &mut value)? {
                        self.call(callee, arg, &mut value)?;
                    }
                }
            }
            open.last_mut().expect("a plan is balanced").push(value);
        }
        Ok(open.remove(0))
    }

    /// Runs a built-in, or finds the function that is to be called.
    fn start(
        &mut self,
        mut callee: Callee,
        mut arg: Expr,
        site: Site,
        out: &mut Expr,
    ) -> Result<TailCall> {
        let interpreter = self.interpreter;
        let (at, has_rules) = (interpreter.site(site), interpreter.program.rules.is_some());
        let count = || {
            if interpreter.program.counts_steps {
                rt::tick(1);
            }
        };
        while callee.is_mu() {
            let name = take_name(&mut arg, at)?;
            count();
            callee = self.interpreter.mu.find(site.module, name).unwrap_or_else(|| {
                arg = name.before(mem::take(&mut arg));
                Callee::Operation(Operation::MuBuiltin)
            });
        }
        match callee {
            Callee::Function(id) if interpreter.program[id].linkage == Linkage::Forked => {
                self.forks.push((id, arg))
            }
            Callee::Function(id) => return Ok(Some((id, arg))),
            Callee::Operation(Operation::MayFork) => out.push(refal_rt::Symbol::number(1)),
            Callee::Operation(Operation::Join) => {
                return Ok(Some(self.forks.pop().expect("a fork")));
            }
            // Even a short piece becomes a link, so that tests on small data meet chains.
            Callee::Operation(link @ (Operation::Defer | Operation::DeferPlain)) => {
                out.push(refal_rt::compiler::link(arg, link == Operation::Defer))
            }
            Callee::Operation(Operation::Build(_)) => out.push(refal_rt::Term::Br(arg)),
            Callee::Operation(Operation::ToText | Operation::FromText) => out.push(arg),
            Callee::Operation(Operation::Assemble) => out.push(rt::assemble(arg)),
            Callee::Operation(Operation::MuName) => out.push(rt::function_name(&arg, at)?),
            Callee::Builtin(Builtin::Step) => out.push(rt::step(&arg, at)?),
            Callee::Operation(Operation::MuAt) => rt::mu_at(at)?,
            Callee::Builtin(Builtin::EvMet) if has_rules => {
                let rules = interpreter.rules();
                out.push(evaluate_guarded(rules, arg, rules.linked().line(at))?)
            }
            Callee::Operation(Operation::UpPlan) => {
                out.push(interpreter.up_plan(&arg, at)?);
                count();
            }
            Callee::Builtin(Builtin::Up) if has_rules => {
                let plan = interpreter.up_plan(&arg, at)?;
                count();
                out.push(self.follow(&plan, site)?);
            }
            Callee::Operation(Operation::MuBuiltin) => {
                out.push(rt::by_name(arg, at)?);
                count();
            }
            Callee::Builtin(builtin) => {
                out.push(builtin.call(arg, at)?);
                count();
            }
        }
        Ok(None)
    }
}
