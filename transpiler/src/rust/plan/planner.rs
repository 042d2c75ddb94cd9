//! What the planner knows at one point of a function: where each variable is, and which tests
//! have held. The other files of this folder add their parts of the work to `Planner`.

use std::sync::Arc;

use refal_rt::Symbol;
use rustc_hash::FxHashMap;

use super::runs::{Run, runs};
use crate::graph::data::{Data, EnumId, Form};
use crate::graph::shape::Shapes;
use crate::graph::{End, FnId, Function, Hole, Item, Kind, Node, Step, Var, Vars};
use crate::rust::code::{Local, Locals, Method, Mode, Op, Pat, Stmt, Type, Value};
use crate::rust::conventions::Conventions;

/// Where the value of a variable is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Local(Local),
    /// A local's terms, without this many at the two ends.
    Part(Local, usize, usize),
    /// A test has shown the variable to be this.
    Const(Symbol),
}

/// What is known on one path through the graph.
#[derive(Clone, Default)]
pub(super) struct Scope<'g> {
    pub places: FxHashMap<Var, Place>,
    /// The tests and searches that have held.
    pub facts: Vec<&'g Step>,
    /// For each open variable, the local that holds its length.
    pub lengths: FxHashMap<Var, Local>,
    /// The values of the conditions that were made while the argument had to stay.
    pub conditions: Vec<Local>,
}

/// What is left to do on one path.
pub(super) struct Clause<'g> {
    pub steps: Vec<&'g Step>,
    pub end: &'g End,
    pub scope: Scope<'g>,
}

pub(super) struct Planner<'g> {
    pub conventions: &'g Conventions<'g>,
    pub id: FnId,
    pub function: &'g Function,
    /// The function's variables, and one for each intermediate value.
    pub vars: Vars,
    pub locals: Locals,
    pub params: Vec<Local>,
    pub out: Option<Local>,
    pub runs: Vec<Run>,
    /// The path that is being planned.
    pub scope: Scope<'g>,
    /// The statements of the result that is being planned.
    pub stmts: Vec<Stmt>,
}

/// A parameter that no sentence names as a whole is named after a part of it, or after its enum.
pub(super) fn param_name(conventions: &Conventions, id: FnId, index: usize) -> Arc<str> {
    let function = &conventions.program[id];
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
    name.or(conventions.enum_of_param(id, index).map(|of| &conventions.program.data[of].name))
        .cloned()
        .unwrap_or_else(|| if param.hole == Hole::Symbol { "symbol" } else { "arg" }.into())
}

impl<'g> Clause<'g> {
    pub fn new(node: &'g Node, scope: &Scope<'g>) -> Clause<'g> {
        Clause { steps: node.steps.iter().collect(), end: &node.end, scope: scope.clone() }
    }

    pub fn can_miss(&self) -> bool {
        self.steps.iter().any(|step| step.can_miss()) || self.end.can_miss()
    }
}

impl<'g> Planner<'g> {
    /// At the start of the function `id`, where only its parameters have places.
    pub fn new(conventions: &'g Conventions<'g>, id: FnId) -> Planner<'g> {
        let function = &conventions.program[id];
        let (mut locals, mut scope, mut params) = (Locals::default(), Scope::default(), Vec::new());
        for (index, param) in function.params.iter().enumerate() {
            let ty = conventions.param_type(id, index);
            let name = param_name(conventions, id, index);
            params.push(locals.add_in(conventions.param_form(id, index), ty, Some(name)));
            scope.places.insert(param.var, Place::Local(params[index]));
        }
        let form = conventions.program.data.output(id, 0);
        let out =
            conventions.pushes(id).then(|| locals.add_in(form, Type::Out, Some("out".into())));
        let (mut vars, runs, stmts) = (function.vars.clone(), runs(conventions, id), Vec::new());
        let typed = conventions.program.data.vars.get(&id).into_iter().flatten();
        let symbols = typed.filter(|(var, _)| conventions.program.data.is_symbol(id, **var));
        symbols.for_each(|(var, _)| vars.set_kind(*var, Kind::Symbol));
        Planner { conventions, id, function, vars, locals, params, out, runs, scope, stmts }
    }

    pub fn shapes(&self) -> Shapes<'_> {
        Shapes { program: self.conventions.program, vars: &self.vars }
    }

    pub fn data(&self) -> &'g Data {
        &self.conventions.program.data
    }

    /// The enum of a variable of the graph, or of an intermediate value.
    pub fn enum_of(&self, var: Var) -> Option<EnumId> {
        self.data().enum_of(self.id, var).or_else(|| self.locals[self.local(var)?].ty.data())
    }

    pub fn is_text(&self, var: Var) -> bool {
        self.data().form(self.id, var) == Form::Text
            || self
                .local(var)
                .is_some_and(|it| self.locals[it].is_text() && self.locals[it].ty == Type::Expr)
    }

    pub fn form_of(&self, var: Var) -> Form {
        let other = if self.is_text(var) { Form::Text } else { self.data().form(self.id, var) };
        self.enum_of(var).map_or(other, Form::Enum)
    }

    /// Whether these evaluated items are a text.
    pub fn has_text(&self, items: &[Item]) -> bool {
        items.iter().any(|item| matches!(item, Item::Var(var) if self.is_text(*var)))
    }

    /// The form that they have as one sequence.
    pub fn form_of_all(&self, items: &[Item]) -> Form {
        if self.has_text(items) { Form::Text } else { Form::General }
    }

    pub fn is_general_term(&self, var: Var) -> bool {
        self.vars.kind(var) == Kind::Term && self.enum_of(var).is_none()
    }

    /// A new variable for an intermediate value, and the pattern that binds it.
    pub fn temporary(&mut self, hole: Hole, name: Option<Arc<str>>) -> (Var, Pat) {
        self.typed_temporary(hole, Form::General, name)
    }

    pub fn typed_temporary(
        &mut self,
        hole: Hole,
        form: Form,
        name: Option<Arc<str>>,
    ) -> (Var, Pat) {
        let ty = Type::of_typed(hole, form, false);
        let (var, local) = (self.vars.fresh(hole.kind()), self.locals.add_in(form, ty, name));
        self.scope.places.insert(var, Place::Local(local));
        (var, Pat::bind(local))
    }

    /// A local for `var`, which is a part of `of`.
    pub fn view(&mut self, ty: Type, name: Option<Arc<str>>, var: Var, of: Local) -> Local {
        let local = self.locals.add(ty, name);
        let own = self.data().form(self.id, var);
        self.locals[local].form = if self.locals[of].is_text() { Form::Text } else { own };
        if ty != Type::Symbol {
            let source = &self.locals[of];
            let root = if source.ty.is_owned() { Some(of) } else { source.root };
            let whole = if matches!(source.ty, Type::Expr | Type::ExprRef) {
                Some(of)
            } else {
                source.whole
            };
            let info = &mut self.locals[local];
            (info.root, info.whole) = (root, whole.filter(|_| ty == Type::Slice));
        }
        local
    }

    /// The local that holds the variable or, for a part, the terms around it.
    pub fn local(&self, var: Var) -> Option<Local> {
        match self.scope.places.get(&var)? {
            Place::Local(local) | Place::Part(local, ..) => Some(*local),
            Place::Const(_) => None,
        }
    }

    pub fn type_of(&self, place: Place) -> Type {
        match place {
            Place::Local(local) => self.locals[local].ty,
            Place::Part(..) => Type::Slice,
            Place::Const(_) => Type::Symbol,
        }
    }

    /// The value at `place` as `Symbol`, `&Term` or `&[Term]`.
    pub fn read(&self, place: Place) -> Value {
        match place {
            Place::Local(local) if matches!(self.locals[local].form, Form::Words(_)) => {
                Method::WordSymbol.on([local.used(Mode::Move)])
            }
            _ => self.subject(place),
        }
    }

    /// The same, but one of a set of words stays an enum.
    pub fn subject(&self, place: Place) -> Value {
        match (place, self.type_of(place)) {
            (Place::Const(symbol), _) => Op::Symbol(symbol).into(),
            (Place::Part(local, left, right), _) => {
                Op::Slice(left, right).on([local.used(Mode::Borrow)])
            }
            (Place::Local(local), Type::Symbol) => local.used(Mode::Move),
            (Place::Local(local), Type::Expr | Type::ExprRef) => {
                Op::Slice(0, 0).on([local.used(Mode::Borrow)])
            }
            (Place::Local(local), Type::NodeRef(_)) => Op::Fields.on([local.used(Mode::Borrow)]),
            (Place::Local(local), _) => local.used(Mode::Borrow),
        }
    }

    /// The value at `place`, to call a method of a slice on.
    pub fn receiver(&self, place: Place) -> Value {
        match place {
            Place::Local(local) => local.used(Mode::Place),
            _ => Op::Deref.on([self.read(place)]),
        }
    }
}
