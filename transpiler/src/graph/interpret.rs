//! Runs any Refal-graph on the same runtime as compiled programs. It is the reference that every
//! pass is tested against, so it stays as plain as list costs allow.
//!
//! Variables live on a stack, in the order in which a path binds them; a miss pops them.

use std::cell::OnceCell;
use std::mem;

use refal_rt::Term::{Br, Sym};
use refal_rt::compiler::{Builtin, CLOSE, Context, OPEN, Rules, run_in};
use refal_rt::generated::{self as rt, Build, Inner, Piece, Result, Take};
use refal_rt::{Error, Expr, Term};
use rustc_hash::FxHashMap;

use crate::graph::{
    self, Binding, Callee, End, FnId, Hole, Item, Linkage, MuScope, Node, Output, Program, Side,
    Step, Var,
};

/// The name in the failure report of a run that used up its calls.
pub const OUT_OF_FUEL: &str = "(out of fuel)";

#[derive(Clone, Default)]
enum Value {
    #[default]
    Gone,
    Term(Term),
    Expr(Expr),
}

impl Value {
    #[inline]
    fn terms(&self) -> &[Term] {
        match self {
            Value::Gone => &[],
            Value::Term(term) => std::slice::from_ref(term),
            Value::Expr(expr) => expr,
        }
    }
}

/// A node whose variables are numbered by their place in the frame.
struct Code {
    steps: Vec<Step>,
    end: Ending,
}

enum Ending {
    Branch(Vec<Code>),
    Return {
        items: Vec<Item>,
        /// How often the result uses each variable of the frame.
        uses: Vec<u32>,
        /// The open variables among them.
        skipped: Vec<Var>,
    },
    Fail(graph::Failure),
}

fn prepare(
    node: &Node,
    places: &mut FxHashMap<Var, Var>,
    mut depth: u32,
    mut open: Vec<Var>,
) -> Code {
    let mut steps = Vec::new();
    for step in &node.steps {
        for var in step.outputs() {
            places.insert(var, Var(depth));
            depth += 1;
        }
        let step = step.renamed(&|var| places[&var], &mut |var| places[&var]);
        if let Step::Search { skipped, .. } = step {
            open.push(skipped);
        }
        steps.push(step);
    }
    let placed =
        |items| graph::substitute(items, &mut |var, items| items.push(Item::Var(places[&var])));
    let end = match &node.end {
        End::Fail(failure) => {
            Ending::Fail(graph::Failure { argument: placed(&failure.argument), ..failure.clone() })
        }
        End::Return(items) => {
            let (items, mut uses) = (placed(items), vec![0; depth as usize]);
            graph::for_each_var(&items, &mut |var| uses[var.0 as usize] += 1);
            open.retain(|var| uses[var.0 as usize] > 0);
            Ending::Return { items, uses, skipped: open }
        }
        End::Branch(children) => Ending::Branch(
            children.iter().map(|child| prepare(child, places, depth, open.clone())).collect(),
        ),
    };
    Code { steps, end }
}

pub struct Interpreter<'p> {
    program: &'p Program,
    bodies: Vec<Code>,
    modules: Vec<&'static rt::Module>,
    mu: MuScope,
    rules: OnceCell<Rules>,
}

struct Machine<'i> {
    interpreter: &'i Interpreter<'i>,
    /// Each variable, with the uses that the chosen result still has for it; 0 until then.
    stack: Vec<(Value, u32)>,
    fuel: u64,
    /// The calls that have been set aside.
    forks: Vec<(FnId, Expr)>,
}

/// A call that ends a result, and can run once its caller's frame is gone.
type TailCall = Option<(FnId, Expr)>;

impl<'p> Interpreter<'p> {
    pub fn new(program: &'p Program) -> Interpreter<'p> {
        let body = |function: &graph::Function| {
            let mut places = function
                .params
                .iter()
                .zip(0..)
                .map(|(param, place)| (param.var, Var(place)))
                .collect();
            prepare(&function.body, &mut places, function.params.len() as u32, Vec::new())
        };
        let modules = program.modules.iter().map(graph::Module::for_runtime).collect();
        Interpreter {
            program,
            bodies: program.functions.iter().map(body).collect(),
            modules,
            mu: MuScope::new(program),
            rules: OnceCell::new(),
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
        let mut machine = Machine { interpreter: self, stack: Vec::new(), fuel, forks: Vec::new() };
        let mut result = Expr::new();
        run_in(context, || machine.call(function, arg, &mut result))?;
        assert!(machine.forks.is_empty(), "a call has been forked and not joined");
        Ok(result)
    }

    fn rules(&self) -> Option<&Rules> {
        let text = self.program.rules.as_ref()?;
        Some(self.rules.get_or_init(|| Rules::read(text, &[])))
    }

    fn site(&self, site: graph::Site) -> rt::Site {
        self.modules[site.module.0 as usize].line(site.line)
    }
}

/// Whether `value` has the format `holes`.
fn has_format(value: &[Term], holes: &[Hole]) -> bool {
    let Some((hole, later)) = holes.split_first() else { return value.is_empty() };
    match (hole, value) {
        (Hole::Symbol, [Sym(_), rest @ ..])
        | (Hole::Parens, [Br(_), rest @ ..])
        | (Hole::Term, [_, rest @ ..]) => has_format(rest, later),
        (Hole::Few | Hole::Expr, _) => {
            (0..=value.len()).rev().any(|length| has_format(&value[length..], later))
        }
        _ => false,
    }
}

impl<'i> Machine<'i> {
    fn push(&mut self, value: Value) {
        self.stack.push((value, 0));
    }

    /// Splits `value` among `targets`, or gives it back if it does not have their format.
    fn bind(&mut self, targets: &[Binding], mut value: Expr) -> Result<(), Expr> {
        if let [Binding { hole: Hole::Expr, .. }] = targets {
            self.push(Value::Expr(value));
            return Ok(());
        }
        if !has_format(&value, &targets.iter().map(|target| target.hole).collect::<Vec<_>>()) {
            return Err(value);
        }
        for (index, target) in targets.iter().enumerate() {
            let later = &targets[index + 1..];
            let terms = later.iter().filter(|target| target.hole.is_one_term()).count();
            // Before another open target it takes one term at most.
            let most = if terms < later.len() { 1 } else { usize::MAX };
            self.push(match target.hole {
                Hole::Symbol | Hole::Term => Value::Term(value.pop_front()),
                Hole::Parens => Value::Expr(value.pop_front().into_inner()),
                Hole::Few | Hole::Expr => {
                    Value::Expr(value.split_front(most.min(value.len() - terms)))
                }
            });
        }
        Ok(())
    }

    fn call(&mut self, id: FnId, arg: Expr, out: &mut Expr) -> Result<()> {
        if rt::stack_low() {
            return rt::grow(move || self.call(id, arg, out));
        }
        let mut next = Some((id, arg));
        while let Some((id, arg)) = next {
            let output = &self.interpreter.program[id].output;
            if output.is_any() {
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
            out.push(result);
            break;
        }
        Ok(())
    }

    fn enter(&mut self, id: FnId, arg: Expr, out: &mut Expr) -> Result<TailCall> {
        let interpreter = self.interpreter;
        let (function, base) = (&interpreter.program[id], self.stack.len());
        let site = || interpreter.site(function.site);
        if self.fuel == 0 {
            return rt::fail(OUT_OF_FUEL, site(), ());
        }
        self.fuel -= 1;
        if let Err(arg) = self.bind(&function.params, arg) {
            return rt::fail(&function.name, site(), arg);
        }
        let body = &interpreter.bodies[id.0 as usize];
        let tail_call = match self.choose(&body.steps, &body.end, base)? {
            Some(Ending::Return { items, uses, skipped }) => {
                self.commit(uses, skipped, base);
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
        self.stack.truncate(base);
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
                    self.bind(targets, value)
                        .unwrap_or_else(|value| panic!("{value:?} is not {targets:?}"));
                }
                Step::Search { from, .. } => {
                    let (whole, depth) = (self.expr(*from, base).clone(), self.stack.len());
                    for length in 0..=whole.len() {
                        self.push(Value::Expr(whole.share(&whole[..length])));
                        self.push(Value::Expr(whole.share(&whole[length..])));
                        if let Some(ending) = self.choose(&steps[index + 1..], end, base)? {
                            return Ok(Some(ending));
                        }
                        self.stack.truncate(depth);
                    }
                    return Ok(None);
                }
                test if self.test(test, base).is_none() => return Ok(None),
                _ => {}
            }
        }
        let Ending::Branch(children) = end else { return Ok(Some(end)) };
        let depth = self.stack.len();
        for child in children {
            if let Some(ending) = self.choose(&child.steps, &child.end, base)? {
                return Ok(Some(ending));
            }
            self.stack.truncate(depth);
        }
        Ok(None)
    }

    #[inline]
    fn terms(&self, var: Var, base: usize) -> &[Term] {
        self.stack[base + var.0 as usize].0.terms()
    }

    #[inline]
    fn expr(&self, var: Var, base: usize) -> &Expr {
        match &self.stack[base + var.0 as usize].0 {
            Value::Expr(expr) => expr,
            _ => unreachable!("only an e-variable is taken apart"),
        }
    }

    #[inline]
    fn test(&mut self, step: &Step, base: usize) -> Option<()> {
        let part = match *step {
            Step::Empty(var) => return self.terms(var, base).is_empty().then_some(()),
            Step::Is(var, symbol) => return (self.terms(var, base) == [Sym(symbol)]).then_some(()),
            Step::Equal(a, b) => return (self.terms(a, base) == self.terms(b, base)).then_some(()),
            Step::Take { side, from, .. } => {
                let whole = self.expr(from, base);
                let (term, rest) = side.split(whole)?;
                let (term, rest) = (term.clone(), whole.share(rest));
                self.push(Value::Term(term));
                Value::Expr(rest)
            }
            Step::Symbol { term, .. } => match self.terms(term, base) {
                [Sym(symbol)] => Value::Term(Sym(*symbol)),
                _ => return None,
            },
            Step::Parens { term, .. } => match self.terms(term, base) {
                [Br(inner)] => Value::Expr(inner.clone()),
                _ => return None,
            },
            Step::Strip { side, from, known, .. } => {
                let (whole, known) = (self.expr(from, base), self.terms(known, base));
                let rest = if side == Side::Left {
                    whole.strip_prefix(known)
                } else {
                    whole.strip_suffix(known)
                };
                Value::Expr(whole.share(rest?))
            }
            Step::Search { .. } | Step::Assign { .. } | Step::Tick(_) => unreachable!("not a test"),
        };
        self.push(part);
        Some(())
    }

    /// Lets go of all that the result does not use, so that what it uses can change in place.
    fn commit(&mut self, uses: &[u32], skipped: &[Var], base: usize) {
        let frame = &mut self.stack[base..];
        for var in skipped {
            // It shares a buffer with what follows it. The copy costs what the search did.
            let value = &mut frame[var.0 as usize].0;
            *value = Value::Expr(value.terms().into());
        }
        for (slot, &count) in frame.iter_mut().zip(uses) {
            match count {
                0 => slot.0 = Value::Gone,
                _ => slot.1 = count,
            }
        }
        for (value, _) in frame {
            if let Value::Expr(expr) = value {
                expr.trim();
            }
        }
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
                Item::Parens(inner) => out.push(rt::bracket(self.value(inner, base)?)),
                Item::Var(var) => {
                    let (value, uses) = &mut self.stack[base + var.0 as usize];
                    let value = if *uses == 1 { mem::take(value) } else { value.clone() };
                    *uses = uses.saturating_sub(1);
                    match value {
                        Value::Term(term) => out.push(term),
                        Value::Expr(expr) => out.push(expr),
                        Value::Gone => unreachable!("a variable is moved at its last use"),
                    }
                }
                Item::Call(call) => {
                    let arg = self.value(&call.arg, base)?;
                    pending = self.start(call.callee, arg, call.site, out)?;
                }
            }
        }
        Ok(pending)
    }

    /// Does what the plan of an `Up` says.
    fn follow(&mut self, plan: &[Term], site: graph::Site) -> Result<Expr> {
        let mut open = vec![Expr::new()];
        for step in plan {
            let mut close = || open.pop().expect("a plan is balanced");
            let mut value = Expr::new();
            match step {
                Br(data) => value = data.clone(),
                Sym(OPEN) => open.push(Expr::new()),
                Sym(CLOSE) => value.push(rt::bracket(close())),
                Sym(name) => {
                    let callee =
                        self.interpreter.mu.find(site.module, *name).expect("it is checked");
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
        site: graph::Site,
        out: &mut Expr,
    ) -> Result<TailCall> {
        let interpreter = self.interpreter;
        let at = interpreter.site(site);
        let count = || {
            if interpreter.program.counts_steps {
                rt::tick(1);
            }
        };
        while callee.is_mu() {
            rt::mu_at(at)?;
            if let Some(Br(closure)) = arg.first()
                && let [Sym(refal_rt::compiler::CLOSURE), call @ ..] = &closure[..]
            {
                arg = call.iter().chain(&arg[1..]).cloned().collect();
            }
            let name = match arg.first() {
                Some(Sym(name)) => *name,
                Some(Br(name)) => rt::function_name(name, at)?,
                None => return rt::fail("Mu", at, ()),
            };
            arg.skip(1);
            count();
            callee = self.interpreter.mu.find(site.module, name).unwrap_or_else(|| {
                arg = name.before(mem::take(&mut arg));
                Callee::MuBuiltin
            });
        }
        match callee {
            Callee::Function(id) if interpreter.program[id].linkage == Linkage::Forked => {
                self.forks.push((id, arg))
            }
            Callee::Function(id) => return Ok(Some((id, arg))),
            Callee::Builtin(Builtin::MayFork) => out.push(refal_rt::Symbol::number(1)),
            Callee::Builtin(Builtin::Join) => return Ok(Some(self.forks.pop().expect("a fork"))),
            // Even a short piece becomes a link, so that tests on small data meet chains.
            Callee::Builtin(builtin @ (Builtin::Defer | Builtin::DeferPlain)) => {
                out.push(refal_rt::compiler::link(arg, builtin == Builtin::Defer))
            }
            Callee::Builtin(Builtin::Assemble) => out.push(rt::assemble(arg)),
            Callee::MuName => out.push(rt::function_name(&arg, at)?),
            Callee::Builtin(Builtin::Step) => out.push(rt::step(&arg, at)?),
            Callee::Builtin(Builtin::MuAt) => rt::mu_at(at)?,
            Callee::Builtin(Builtin::EvMet) if let Some(rules) = interpreter.rules() => {
                out.push(rules.ev_met(arg, at)?)
            }
            Callee::Builtin(up @ (Builtin::Up | Builtin::UpPlan))
                if let Some(rules) = interpreter.rules() =>
            {
                let plan = rules.up_plan(&arg, at)?;
                count();
                out.push(if up == Builtin::Up { self.follow(&plan, site)? } else { plan });
            }
            Callee::MuBuiltin => {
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
