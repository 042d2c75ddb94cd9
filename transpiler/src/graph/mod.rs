//! The Refal-graph: the one form of a program between its syntax and the back ends.
//!
//! A function's body is a tree. Each node runs its steps in order, and then returns, fails or
//! branches. A step that does not hold is a *miss*: control goes back to the nearest search that
//! has a further place to try, or to the next child of the nearest branch. A miss of the whole
//! body is the function's failure.
//!
//! Within a function each variable is bound by one step or parameter, and is visible below it.

mod calls;
pub mod contractions;
mod controls;
mod interface;
pub mod interpret;
pub mod lower;
pub mod purity;
pub mod shape;
mod walk;

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;
use refal_rt::generated::Chars;

pub use calls::{Cycles, MuScope};
pub use controls::Controls;
pub use interface::{Declaration, Interface, Signature, Value};
pub use walk::{
    constant, failure_after, for_each_call_mut, for_each_item, for_each_var, has_call, size_of,
    substitute, to_items,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FnId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

#[derive(Clone, Default)]
pub struct Program {
    pub modules: Vec<Module>,
    pub functions: Vec<Function>,
    /// The functions that are called from outside: `Go`, or all the entries.
    pub roots: Vec<FnId>,
    /// Whether `<Step>` is exact: there are `Tick` steps, and each call of a built-in counts.
    pub counts_steps: bool,
    /// Whether it has closures or named brackets, which are marked parentheses.
    pub has_opaque_terms: bool,
    /// Whether its Rust is to measure itself, for `refal2rs profile`.
    pub is_profiled: bool,
    /// The sentences of the source, as `rules::text` writes them. Metacode needs them at run time.
    pub rules: Option<Arc<str>>,
    /// The weight at which its branches have been cut, if they have.
    pub max_weight: Option<usize>,
    pub pattern_limits: Option<PatternLimits>,
}

/// The most that a pattern may have, to be Rust code. One that has more is data for the runtime.
#[derive(Clone, Copy)]
pub struct PatternLimits {
    pub steps: usize,
    pub searches: usize,
    pub constants: usize,
}

#[derive(Clone)]
pub struct Module {
    pub name: String,
    pub file: String,
    pub chars: Chars,
    pub controls: Controls,
    pub interface: Interface,
}

/// A line of source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Site {
    pub module: ModuleId,
    pub line: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Entry,
    Private,
    /// Declared, and defined in Rust or in a module that is not at hand. It has no body.
    Extern,
    /// Stands for a nested function or for `&F`. Every `Mu` finds it by this reserved symbol.
    Value(Symbol),
    /// Made by a pass. `Mu` cannot see it.
    Derived,
    /// Does the work of `Mu` for one shape of argument; its last child is the rare general case.
    Dispatcher,
    /// Lets Rust call a root with any expression, and gives its result as one.
    Adapter,
    /// A call of it gives nothing, and is only set aside. `Join` gives the value of the latest.
    Forked,
    /// Calls a recursion whose joins are deferred, and assembles its value.
    Gate,
}

#[derive(Clone)]
pub struct Function {
    /// The name in the source. A derived function has that of the function it comes from.
    pub name: Arc<str>,
    pub linkage: Linkage,
    pub site: Site,
    pub comment: Arc<str>,
    pub vars: Vars,
    /// The input format. An argument that does not fit it is this function's failure.
    pub params: Vec<Binding>,
    pub output: Output,
    pub body: Node,
}

/// One place in a format. A format has at most one `Expr`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Hole {
    Symbol,
    Term,
    /// `(e.X)`; the variable is what the parentheses hold.
    Parens,
    /// Any sequence, but usually one term. Only results have it.
    Few,
    Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Binding {
    pub hole: Hole,
    pub var: Var,
}

/// The output format: what every result of a function is known to look like.
#[derive(Clone, Debug, PartialEq)]
pub enum Output {
    Format(Vec<Hole>),
    /// The function only ever fails, exits or loops.
    Never,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Symbol,
    Term,
    /// An e-variable that usually holds one term.
    Few,
    Expr,
}

/// The variables of a function.
#[derive(Clone, Default)]
pub struct Vars(Vec<(Kind, Option<Arc<str>>)>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub steps: Vec<Step>,
    pub end: End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Left,
    Right,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    /// The contraction `from -> term rest`, or `from -> rest term`.
    Take { side: Side, from: Var, term: Var, rest: Var },
    /// The contraction of an e-variable to nothing.
    Empty(Var),
    /// The contraction `term -> symbol`.
    Symbol { term: Var, symbol: Var },
    /// The contraction `term -> (inner)`.
    Parens { term: Var, inner: Var },
    /// The contraction of an s- or t-variable to a constant.
    Is(Var, Symbol),
    /// A repeated variable. Both are e-variables, or neither is.
    Equal(Var, Var),
    /// A repeated e-variable at an end: `from -> known rest`, or `from -> rest known`.
    Strip { side: Side, from: Var, known: Var, rest: Var },
    /// An open e-variable: `from -> skipped rest`, for each length of `skipped` from 0.
    Search { from: Var, skipped: Var, rest: Var },
    /// Evaluates `value`, which is known to have the format of `targets`.
    Assign { targets: Vec<Binding>, value: Vec<Item> },
    /// Counts this many steps for `<Step>`.
    Tick(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// The first child that does not miss decides.
    Branch(Vec<Node>),
    Return(Vec<Item>),
    Fail(Failure),
}

/// Recognition impossible, as the source function would report it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Failure {
    pub function: Arc<str>,
    pub site: Site,
    /// It holds no calls.
    pub argument: Vec<Item>,
}

/// A part of a result. Calls are made from left to right, arguments first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Item {
    Symbol(Symbol),
    Var(Var),
    Parens(Vec<Item>),
    Call(Box<Call>),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: Callee,
    pub arg: Vec<Item>,
    /// For `Mu`, this also says whose functions it sees.
    pub site: Site,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Function(FnId),
    Builtin(Builtin),
    /// The part of `Mu` that turns characters into the word to look up.
    MuName,
    /// The part of `Mu` that follows when the name is none of the program's: a built-in, or failure.
    MuBuiltin,
}

impl Program {
    pub fn ids(&self) -> impl Iterator<Item = FnId> + use<> {
        (0..self.functions.len() as u32).map(FnId)
    }

    pub fn add(&mut self, function: Function) -> FnId {
        self.functions.push(function);
        FnId(self.functions.len() as u32 - 1)
    }

    pub fn has_any(&self, linkage: Linkage) -> bool {
        self.functions.iter().any(|function| function.linkage == linkage)
    }

    pub fn entries(&self) -> Vec<FnId> {
        self.ids().filter(|&id| self[id].linkage == Linkage::Entry).collect()
    }
}

impl PatternLimits {
    pub fn are_exceeded_by<'a>(self, pattern: impl Iterator<Item = &'a Step> + Clone) -> bool {
        let count = |is_one: fn(&&Step) -> bool| pattern.clone().filter(is_one).count();
        count(|_| true) > self.steps
            || count(|step| matches!(step, Step::Search { .. })) > self.searches
            || count(|step| matches!(step, Step::Is(..))) > self.constants
    }
}

impl Module {
    /// The module as built-ins know it, for calling them from the compiler.
    pub fn for_runtime(&self) -> &'static refal_rt::generated::Module {
        refal_rt::generated::Module::of_file(&self.file, self.chars)
    }
}

impl Function {
    /// A function from any expression to any expression, whose body always misses.
    pub fn new(name: &str, linkage: Linkage, site: Site) -> Function {
        let mut vars = Vars::default();
        let params = vec![vars.binding(Hole::Expr)];
        let (output, body) = (Output::any(), Node::branch(Vec::new()));
        Function {
            name: name.into(),
            linkage,
            site,
            comment: "".into(),
            vars,
            params,
            output,
            body,
        }
    }

    /// The argument, in terms of the parameters.
    pub fn argument(&self) -> Vec<Item> {
        self.params.iter().map(Binding::item).collect()
    }

    /// What a miss of the body amounts to.
    pub fn failure(&self) -> Failure {
        Failure { function: self.name.clone(), site: self.site, argument: self.argument() }
    }
}

impl Output {
    pub fn any() -> Output {
        Output::Format(vec![Hole::Expr])
    }

    pub fn is_any(&self) -> bool {
        matches!(self, Output::Format(holes) if holes == &[Hole::Expr])
    }
}

impl Hole {
    /// The kind of its variable.
    pub fn kind(self) -> Kind {
        match self {
            Hole::Symbol => Kind::Symbol,
            Hole::Term => Kind::Term,
            Hole::Few => Kind::Few,
            Hole::Parens | Hole::Expr => Kind::Expr,
        }
    }

    pub fn is_one_term(self) -> bool {
        matches!(self, Hole::Symbol | Hole::Term | Hole::Parens)
    }
}

impl Kind {
    /// The hole that a variable of this kind fills.
    pub fn hole(self) -> Hole {
        match self {
            Kind::Symbol => Hole::Symbol,
            Kind::Term => Hole::Term,
            Kind::Few => Hole::Few,
            Kind::Expr => Hole::Expr,
        }
    }

    pub fn is_one_term(self) -> bool {
        self.hole().is_one_term()
    }
}

impl Binding {
    pub fn item(&self) -> Item {
        match self.hole {
            Hole::Parens => Item::Parens(vec![Item::Var(self.var)]),
            _ => Item::Var(self.var),
        }
    }
}

impl Vars {
    pub fn fresh(&mut self, kind: Kind) -> Var {
        self.0.push((kind, None));
        Var(self.0.len() as u32 - 1)
    }

    pub fn binding(&mut self, hole: Hole) -> Binding {
        Binding { hole, var: self.fresh(hole.kind()) }
    }

    pub fn kind(&self, var: Var) -> Kind {
        self.0[var.0 as usize].0
    }

    pub fn set_kind(&mut self, var: Var, kind: Kind) {
        self.0[var.0 as usize].0 = kind;
    }

    /// The index that the variable has in the source.
    pub fn name(&self, var: Var) -> Option<&Arc<str>> {
        self.0[var.0 as usize].1.as_ref()
    }

    /// Names the variable, unless it has a name.
    pub fn suggest_name(&mut self, var: Var, name: Option<&Arc<str>>) {
        let own = &mut self.0[var.0 as usize].1;
        if own.is_none() {
            *own = name.cloned();
        }
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

impl Node {
    pub fn branch(children: Vec<Node>) -> Node {
        Node::leaf(End::Branch(children))
    }

    pub fn leaf(end: End) -> Node {
        Node { steps: Vec::new(), end }
    }

    /// This node, with `steps` run first.
    pub fn after(mut self, steps: Vec<Step>) -> Node {
        self.steps.splice(0..0, steps);
        self
    }
}

impl Item {
    pub fn call(callee: Callee, arg: Vec<Item>, site: Site) -> Item {
        Item::Call(Box::new(Call { callee, arg, site }))
    }
}

impl Callee {
    pub fn is_mu(self) -> bool {
        matches!(self, Callee::Builtin(Builtin::Mu | Builtin::Residue))
    }
}

impl Side {
    /// The element at this end.
    pub fn of<T>(self, items: &[T]) -> Option<&T> {
        self.split(items).map(|(end, _)| end)
    }

    /// The element at this end, and the others.
    pub fn split<T>(self, items: &[T]) -> Option<(&T, &[T])> {
        match self {
            Side::Left => items.split_first(),
            Side::Right => items.split_last(),
        }
    }

    /// `end` and `rest`, in the order in which they stand.
    pub fn order<T>(self, end: T, rest: T) -> [T; 2] {
        match self {
            Side::Left => [end, rest],
            Side::Right => [rest, end],
        }
    }
}

impl Index<FnId> for Program {
    type Output = Function;

    fn index(&self, id: FnId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

impl IndexMut<FnId> for Program {
    fn index_mut(&mut self, id: FnId) -> &mut Function {
        &mut self.functions[id.0 as usize]
    }
}

impl Index<ModuleId> for Program {
    type Output = Module;

    fn index(&self, id: ModuleId) -> &Module {
        &self.modules[id.0 as usize]
    }
}
