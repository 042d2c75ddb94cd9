//! Turns the graph of one function into the control-flow form.
//!
//! The rule is *match, then take*. While a miss is still possible, variables are references into
//! the untouched parameters (`matching`, `rows`). Once a result is certain, it is planned in terms
//! of variables (`build`, `calls`, `rejoin`), and just those are moved out of their buffers (`take`).
//! Last, `release` drops what is left of them.

mod arguments;
mod build;
mod builtins;
mod calls;
mod coverage;
mod matching;
mod rejoin;
mod release;
mod rows;
mod runs;
mod tails;
mod take;

use std::sync::Arc;

use refal_rt::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::{Code, Local, Locals, Mode, Op, Pat, Stmt, Type, Value};
use super::conventions::Conventions;
use crate::graph::shape::Shapes;
use crate::graph::{End, FnId, Function, Hole, Node, Step, Var, Vars};

/// Where the value of a variable is.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Local(Local),
    /// A local's terms, without this many at the two ends.
    Part(Local, usize, usize),
    /// A test has shown the variable to be this.
    Const(Symbol),
}

/// What is known on one path through the graph.
#[derive(Clone, Default)]
struct Scope<'g> {
    places: FxHashMap<Var, Place>,
    /// The tests and searches that have held.
    facts: Vec<&'g Step>,
    /// For each open variable, the local that holds its length.
    lengths: FxHashMap<Var, Local>,
    /// The values of the conditions that were made while the argument had to stay.
    conditions: Vec<Local>,
}

/// What is left to do on one path.
struct Clause<'g> {
    steps: Vec<&'g Step>,
    end: &'g End,
    scope: Scope<'g>,
}

struct Planner<'g> {
    conventions: &'g Conventions<'g>,
    id: FnId,
    function: &'g Function,
    /// The function's variables, and one for each intermediate value.
    vars: Vars,
    locals: Locals,
    params: Vec<Local>,
    out: Option<Local>,
    runs: Vec<runs::Run>,
    /// The locals that hold the values of arithmetic.
    numbers: FxHashSet<Local>,
    /// The path that is being planned.
    scope: Scope<'g>,
    /// The statements of the result that is being planned.
    stmts: Vec<Stmt>,
}

pub fn plan(conventions: &Conventions, id: FnId) -> Code {
    let function = &conventions.program[id];
    let (mut locals, mut scope, mut params) = (Locals::default(), Scope::default(), Vec::new());
    for (index, param) in function.params.iter().enumerate() {
        let ty = Type::of(param.hole, conventions.borrows(id, index));
        params.push(locals.add(ty, Some(param_name(function, index))));
        scope.places.insert(param.var, Place::Local(params[index]));
    }
    let out = conventions.pushes(id).then(|| locals.add(Type::Out, Some("out".into())));
    let failure = Node::leaf(End::Fail(function.failure()));
    let clauses = [&function.body, &failure].map(|node| Clause::new(node, &scope));
    let vars = function.vars.clone();
    let mut planner = Planner {
        conventions,
        id,
        function,
        vars,
        locals,
        params,
        out,
        runs: runs::runs(conventions, id),
        numbers: FxHashSet::default(),
        scope,
        stmts: Vec::new(),
    };
    let body = planner.choose(clauses.into());
    let mut code = Code { locals: planner.locals, params: planner.params, out, body };
    release::release(&mut code, &planner.numbers, &|callee| conventions.is_recursive(id, callee));
    code
}

/// A parameter that no sentence names as a whole is named after a part of it.
fn param_name(function: &Function, index: usize) -> Arc<str> {
    let param = function.params[index];
    let (mut name, mut rests) = (function.vars.name(param.var), vec![param.var]);
    function.body.for_each_node(&mut |node| {
        for step in &node.steps {
            if let Step::Take { from, rest, .. } | Step::Search { from, rest, .. } = *step
                && name.is_none()
                && rests.contains(&from)
            {
                name = function.vars.name(rest);
                rests.push(rest);
            }
        }
    });
    name.cloned()
        .unwrap_or_else(|| if param.hole == Hole::Symbol { "symbol" } else { "arg" }.into())
}

impl<'g> Clause<'g> {
    fn new(node: &'g Node, scope: &Scope<'g>) -> Clause<'g> {
        Clause { steps: node.steps.iter().collect(), end: &node.end, scope: scope.clone() }
    }

    fn can_miss(&self) -> bool {
        self.steps.iter().any(|step| step.can_miss()) || self.end.can_miss()
    }
}

impl Planner<'_> {
    fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.conventions.program, vars: &self.vars }
    }

    /// A new variable for an intermediate value, and the pattern that binds it.
    fn temporary(&mut self, hole: Hole, name: Option<Arc<str>>) -> (Var, Pat) {
        let (var, local) =
            (self.vars.fresh(hole.kind()), self.locals.add(Type::of(hole, false), name));
        self.scope.places.insert(var, Place::Local(local));
        (var, Pat::bind(local))
    }

    /// A local that refers to a part of `of`.
    fn view(&mut self, ty: Type, name: Option<Arc<str>>, of: Local) -> Local {
        let local = self.locals.add(ty, name);
        if ty != Type::Symbol {
            let source = &self.locals[of];
            let root = if source.ty.is_owned() { Some(of) } else { source.root };
            let whole = if matches!(source.ty, Type::Expr | Type::ExprRef) {
                Some(of)
            } else {
                source.whole
            };
            let info = &mut self.locals.0[local.0 as usize];
            (info.root, info.whole) = (root, whole.filter(|_| ty == Type::Slice));
        }
        local
    }

    /// The local that holds the variable or, for a part, the terms around it.
    fn local(&self, var: Var) -> Option<Local> {
        match self.scope.places.get(&var)? {
            Place::Local(local) | Place::Part(local, ..) => Some(*local),
            Place::Const(_) => None,
        }
    }

    fn type_of(&self, place: Place) -> Type {
        match place {
            Place::Local(local) => self.locals[local].ty,
            Place::Part(..) => Type::Slice,
            Place::Const(_) => Type::Symbol,
        }
    }

    /// The value at `place` as `Symbol`, `&Term` or `&[Term]`.
    fn read(&self, place: Place) -> Value {
        match (place, self.type_of(place)) {
            (Place::Const(symbol), _) => Op::Symbol(symbol).into(),
            (Place::Part(local, left, right), _) => {
                Op::Slice(left, right).on([local.used(Mode::Borrow)])
            }
            (Place::Local(local), Type::Symbol) => local.used(Mode::Move),
            (Place::Local(local), Type::Expr | Type::ExprRef) => {
                Op::Slice(0, 0).on([local.used(Mode::Borrow)])
            }
            (Place::Local(local), _) => local.used(Mode::Borrow),
        }
    }

    /// The value at `place`, to call a method of a slice on.
    fn receiver(&self, place: Place) -> Value {
        match place {
            Place::Local(local) => local.used(Mode::Place),
            _ => Op::Deref.on([self.read(place)]),
        }
    }
}
