//! Lets independent calls run on other threads. It takes a program with formats.
//!
//! A call is forked if it is pure, but not absolutely so, and an earlier call that may take long
//! does not give it its argument. The code that holds both gets a second copy, behind a test that
//! the runtime answers:
//!
//! ```text
//! , <MayFork 0> : 1, <Forked (e.B) 0> : = <Merge <Sort e.A> <Joined>>;
//! = <Merge <Sort e.A> <Sort e.B>>;
//! ```
//!
//! `Forked` only sets its call aside, and `Joined` gives the value of the latest that was, so all
//! still happens in the order of the source. A forked call is always joined, unless the run ends.

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::purity::{Class, Purity};
use crate::graph::shape::Shapes;
use crate::graph::{
    Binding, Call, Callee, Cycles, End, Failure, FnId, Function, Hole, Item, Kind, Linkage, Node,
    Operation, Output, Phase, Program, Side, Site, Step, Var, Vars, failure_after, for_each_var,
};

/// The most steps and items that are copied for one place.
const MAX_COPIED: usize = 400;

struct Forker<'p> {
    program: &'p Program,
    purity: &'p Purity,
    /// The new functions. Their ids follow those of the program.
    made: Vec<Function>,
    places: u32,
}

/// The copy that is being made.
struct ForkingCopy<'v> {
    vars: &'v Vars,
    /// The variables that have no value yet where it begins.
    bound_later: Vec<Var>,
    has_long_call: bool,
    forks: Vec<Item>,
    /// For each variable, how many of the calls that may take long are given it.
    users: FxHashMap<Var, u32>,
}

pub fn add_forks(program: &mut Program) {
    program.enter(Phase::Forked);
    let purity = Purity::of(program, &Cycles::of_calls(program));
    let mut forker = Forker { program, purity: &purity, made: Vec::new(), places: 0 };
    let mut functions = program.functions.clone();
    for function in &mut functions {
        let (failure, Function { vars, output, body, .. }) = (function.failure(), function);
        if let Output::Format(format) = output {
            forker.node(body, (vars, format), Some(&failure));
        }
    }
    functions.append(&mut forker.made);
    program.functions = functions;
}

impl Forker<'_> {
    /// `on_miss` is the failure that a miss of the node comes to, if nothing else is tried.
    fn node(
        &mut self,
        node: &mut Node,
        (vars, format): (&mut Vars, &[Hole]),
        mut on_miss: Option<&Failure>,
    ) {
        for start in 0..=node.steps.len() {
            let value = match (node.steps.get(start), &node.end) {
                (Some(Step::Assign { value, .. }), _) | (None, End::Return(value)) => value,
                (step, _) => {
                    on_miss = on_miss.filter(|_| !matches!(step, Some(Step::Search { .. })));
                    continue;
                }
            };
            if self.purity.class(value) == Class::AbsolutelyPure {
                continue;
            }
            let rest = Node { steps: node.steps[start..].to_vec(), end: node.end.clone() };
            if let Some(forking) = self.forking(&rest, (vars, format), on_miss) {
                node.steps.truncate(start);
                return node.end = End::Branch(vec![forking, rest]);
            }
        }
        let End::Branch(children) = &mut node.end else { return };
        let mut later = &mut children[..];
        while let Some((child, others)) = later.split_first_mut() {
            self.node(child, (vars, format), failure_after(others, on_miss));
            later = others;
        }
    }

    /// The copy of `node` that forks, if it has calls for that.
    fn forking(
        &mut self,
        node: &Node,
        (vars, format): (&mut Vars, &[Hole]),
        on_miss: Option<&Failure>,
    ) -> Option<Node> {
        if (node.can_miss() && on_miss.is_none()) || node.weight() > MAX_COPIED {
            return None;
        }
        let mut users = FxHashMap::default();
        node.for_each_value(&mut |items| _ = self.count_users(items, &mut users));
        let mut copy = ForkingCopy {
            vars,
            bound_later: Vec::new(),
            has_long_call: false,
            forks: Vec::new(),
            users,
        };
        let mut body = node.clone();
        self.follow(&mut body, &mut copy);
        let (forks, site) = (copy.forks, self.made.last()?.site);
        if forks.is_empty() {
            return None;
        }
        // A join that ended a result would be taken for a tail call.
        let is_join = |item: &Item| {
            item.called().is_some_and(|id| id.0 as usize >= self.program.functions.len())
        };
        body.for_each_node_mut(&mut |node| {
            let End::Return(items) = &mut node.end else { return };
            if items.last().is_some_and(is_join) {
                let targets: Vec<_> = format.iter().map(|&hole| vars.binding(hole)).collect();
                let value = std::mem::replace(items, targets.iter().map(Binding::item).collect());
                node.steps.push(Step::Assign { targets, value });
            }
        });
        // The copy must not miss, or its calls would be made again.
        let failure = on_miss.filter(|_| node.can_miss()).cloned().map(End::Fail).map(Node::leaf);
        let body = match failure {
            Some(failure) => Node::branch(vec![body, failure]),
            None => body,
        };
        let (answer, place) = (vars.binding(Hole::Symbol), Symbol::number(self.places));
        self.places += 1;
        let asks =
            Item::call(Callee::Operation(Operation::MayFork), vec![Item::Symbol(place)], site);
        let mut steps = vec![
            Step::Assign { targets: vec![answer], value: vec![asks] },
            Step::Is(answer.var, Symbol::number(1)),
        ];
        let fork = |call| Step::Assign { targets: Vec::new(), value: vec![call] };
        steps.extend(forks.into_iter().rev().map(fork));
        Some(body.after(steps))
    }

    /// A variable counts for the innermost such call.
    fn count_users(&self, items: &[Item], users: &mut FxHashMap<Var, u32>) -> Vec<Var> {
        let mut vars = Vec::new();
        for item in items {
            match item {
                Item::Symbol(_) => {}
                Item::Var(var) => vars.push(*var),
                Item::Parens(inner) => vars.extend(self.count_users(inner, users)),
                Item::Call(call) if self.purity.may_run_long(call.callee) => {
                    let given: FxHashSet<_> =
                        self.count_users(&call.arg, users).into_iter().collect();
                    given.into_iter().for_each(|var| *users.entry(var).or_default() += 1);
                }
                Item::Call(call) => vars.extend(self.count_users(&call.arg, users)),
            }
        }
        vars
    }

    /// Replaces calls by joins, as far as only a failure can keep the run from them.
    fn follow(&mut self, node: &mut Node, copy: &mut ForkingCopy) {
        for step in &mut node.steps {
            match step {
                Step::Search { .. } => return,
                Step::Assign { value, .. } => self.replace_calls(value, copy),
                _ => {}
            }
            copy.bound_later.extend(step.outputs());
        }
        match &mut node.end {
            End::Return(items) => self.replace_calls(items, copy),
            End::Branch(children) => match &mut children[..] {
                [only] => self.follow(only, copy),
                [first, rest @ ..] if failure_after(rest, None).is_some() => {
                    self.follow(first, copy)
                }
                _ => {}
            },
            End::Fail(_) => {}
        }
    }

    fn replace_calls(&mut self, items: &mut [Item], copy: &mut ForkingCopy) {
        for item in items {
            if let Some(joined) = self.fork(item, copy) {
                *item = joined;
                continue;
            }
            match item {
                Item::Parens(inner) => self.replace_calls(inner, copy),
                Item::Call(call) => {
                    self.replace_calls(&mut call.arg, copy);
                    copy.has_long_call |= self.purity.may_run_long(call.callee);
                }
                Item::Symbol(_) | Item::Var(_) => {}
            }
        }
    }

    /// If `item` is a call to fork, adds that to the copy and gives the call that joins it.
    fn fork(&mut self, item: &Item, copy: &mut ForkingCopy) -> Option<Item> {
        let (Item::Call(call), alone) = (item, std::slice::from_ref(item)) else { return None };
        let Call { callee: Callee::Function(callee), site, .. } = **call else { return None };
        if !copy.has_long_call || self.purity.class(alone) != Class::Pure {
            return None;
        }
        let mut inputs = Vec::new();
        for_each_var(alone, &mut |var| inputs.extend((!inputs.contains(&var)).then_some(var)));
        let shape = Shapes { program: self.program, vars: copy.vars }.of(alone);
        let Output::Format(format) = shape else { return None };
        if inputs.iter().any(|var| copy.bound_later.contains(var)) {
            return None;
        }
        let is_common = |var: &Var| copy.users.get(var).is_some_and(|&users| users > 1);
        inputs.sort_by_key(|var| !is_common(var));
        let common = Symbol::number(inputs.partition_point(is_common) as u32);
        let name = &self.program[callee].name;
        let forked = forked(name, site, item, (copy.vars, &inputs), &format);
        let mut inputs = packed(&inputs, copy.vars);
        inputs.push(Item::Symbol(common));
        copy.forks.push(Item::call(self.add(forked), inputs, site));
        Some(Item::call(self.add(joined(name, site, format)), Vec::new(), site))
    }

    fn add(&mut self, function: Function) -> Callee {
        self.made.push(function);
        Callee::Function(FnId((self.program.functions.len() + self.made.len() - 1) as u32))
    }
}

/// One term for each variable.
fn packed(parts: &[Var], vars: &Vars) -> Vec<Item> {
    let term = |&var: &Var| match vars.kind(var).is_one_term() {
        true => Item::Var(var),
        false => Item::Parens(vec![Item::Var(var)]),
    };
    parts.iter().map(term).collect()
}

/// The steps that bind `parts` to what `packed` has made of them.
fn unpacking(mut from: Var, parts: &[Var], vars: &mut Vars) -> Vec<Step> {
    let mut steps = Vec::new();
    for &part in parts {
        let kind = vars.kind(part);
        let term = if kind == Kind::Term { part } else { vars.fresh(Kind::Term) };
        let rest = vars.fresh(Kind::Expr);
        steps.push(Step::Take { side: Side::Left, from, term, rest });
        match kind {
            Kind::Term => {}
            Kind::Symbol => steps.push(Step::Symbol { term, symbol: part }),
            Kind::SmallExpr | Kind::Expr => {
                vars.set_kind(part, Kind::Expr);
                steps.push(Step::Parens { term, inner: part });
            }
        }
        from = rest;
    }
    steps.push(Step::Empty(from));
    steps
}

/// The function from the packed `inputs` of `call` to its packed value, which has `format`. One more
/// symbol tells the runtime how many inputs, at the front, other calls are given too.
fn forked(
    name: &str,
    site: Site,
    call: &Item,
    (vars, inputs): (&Vars, &[Var]),
    format: &[Hole],
) -> Function {
    let mut vars = vars.clone();
    let argument = vars.binding(Hole::Expr);
    let all = [inputs, &[vars.fresh(Kind::Symbol)]].concat();
    let mut steps = unpacking(argument.var, &all, &mut vars);
    let targets: Vec<Binding> = format.iter().map(|&hole| vars.binding(hole)).collect();
    let parts: Vec<Var> = targets.iter().map(|target| target.var).collect();
    steps.push(Step::Assign { targets, value: vec![call.clone()] });
    let body = Node { steps, end: End::Return(packed(&parts, &vars)) };
    let function = Function::new(&format!("{name}-forked"), Linkage::Forked, site);
    Function { vars, params: vec![argument], body, ..function }
}

fn joined(name: &str, site: Site, format: Vec<Hole>) -> Function {
    let mut function = Function::new(&format!("{name}-joined"), Linkage::Derived, site);
    let whole = function.params.remove(0);
    let parts: Vec<Binding> = format.iter().map(|&hole| function.vars.binding(hole)).collect();
    let value = vec![Item::call(Callee::Operation(Operation::Join), Vec::new(), site)];
    let mut steps = vec![Step::Assign { targets: vec![whole], value }];
    let vars: Vec<Var> = parts.iter().map(|part| part.var).collect();
    steps.extend(unpacking(whole.var, &vars, &mut function.vars));
    let body = Node { steps, end: End::Return(parts.iter().map(Binding::item).collect()) };
    Function { body, calls_fit: true, output: Output::Format(format), ..function }
}

/// Whether the node is a copy that forks. It is seldom run, so it has no say in conventions.
pub fn is_forking(node: &Node) -> bool {
    matches!(node.steps.first(), Some(Step::Assign { value, .. })
        if matches!(&value[..], [Item::Call(call)] if call.callee == Callee::Operation(Operation::MayFork)))
}
