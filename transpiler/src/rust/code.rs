//! The control-flow form between matching and printing: a small, structured subset of Rust.
//!
//! A `Match` whose arm ends without leaving goes on with the next statement; that is how a miss
//! reaches the next sentence.

use std::ops::Index;
use std::sync::Arc;

use refal_rt::Symbol;

use crate::graph::{FnId, Hole, Item, Site, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Symbol,
    Term,
    Expr,
    Few,
    /// `&Term`
    TermRef,
    /// `&Expr`
    ExprRef,
    /// `&[Term]`
    Slice,
    /// What a search goes over: a `usize`, or a match from a table of patterns.
    Index,
    /// `&mut Expr`
    Out,
}

impl Type {
    pub fn of(hole: Hole, is_borrowed: bool) -> Type {
        match (hole, is_borrowed) {
            (Hole::Symbol, _) => Type::Symbol,
            (Hole::Few, _) => Type::Few,
            (Hole::Term, false) => Type::Term,
            (Hole::Term, true) => Type::TermRef,
            (Hole::Parens | Hole::Expr, false) => Type::Expr,
            (Hole::Parens | Hole::Expr, true) => Type::Slice,
        }
    }

    /// Whether using it by value moves it.
    pub fn is_owned(self) -> bool {
        matches!(self, Type::Term | Type::Expr | Type::Few)
    }
}

pub struct LocalInfo {
    pub name: Option<Arc<str>>,
    pub ty: Type,
    /// The owned local that a reference borrows from.
    pub root: Option<Local>,
    /// The `Expr` or `&Expr` that a slice is a part of.
    pub whole: Option<Local>,
}

#[derive(Default)]
pub struct Locals(pub Vec<LocalInfo>);

impl Locals {
    pub fn add(&mut self, ty: Type, name: Option<Arc<str>>) -> Local {
        self.0.push(LocalInfo { name, ty, root: None, whole: None });
        Local(self.0.len() as u32 - 1)
    }

    /// The local whose value must be intact for `local` to be used.
    pub fn root(&self, local: Local) -> Local {
        self[local].root.unwrap_or(local)
    }
}

impl Index<Local> for Locals {
    type Output = LocalInfo;

    fn index(&self, local: Local) -> &LocalInfo {
        &self.0[local.0 as usize]
    }
}

/// One function.
pub struct Code {
    pub locals: Locals,
    pub params: Vec<Local>,
    pub out: Option<Local>,
    pub body: Vec<Stmt>,
}

/// How a value uses a variable, before it is known where the variable will be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Owned,
    /// Owned, for replacing this many parts after its open variable, which may have been moved out.
    Hollow(usize),
    /// As `&Term`, or as something that coerces to `&[Term]`.
    Borrowed,
    /// In whatever form it has, for a failure report.
    Shown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// By value. `tidy` makes it `Clone` if the local is needed later.
    Move,
    Clone,
    /// `&x` of an owned local, or a reference itself.
    Borrow,
    /// The local as a receiver or as the subject of a match.
    Place,
    /// The local as the receiver of a method that changes it.
    Change,
    /// `&mut x`, or the destination itself.
    Destination,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    /// Only while a result is planned.
    Var(Var, Need),
    Local(Local, Mode),
    Symbol(Symbol),
    /// Characters, as a string literal.
    Text(Vec<Symbol>),
    /// An `Expr` in static memory.
    Constant(Vec<Item>),
    /// The same, as lines of Refal source.
    Large(Vec<String>),
    /// A reference to a table of patterns with this text. The arguments are its constants.
    Patterns(Vec<String>),
    Count(usize),
    Name(Arc<str>),
    Site(Site),
    /// A reference to the program's sentences, for metacode.
    Rules,
    Tuple,
    Array,
    /// `&argument`
    Reference,
    /// `*argument`
    Deref,
    /// The argument as exactly `&[Term]`, without this many terms at its two ends.
    Slice(usize, usize),
    /// `0..argument`
    Below,
    Sum,
    Equal,
    And,
    /// A constructor or a function of the runtime that cannot fail and has no effect.
    Pure(&'static str),
    /// A method of the first argument.
    Method(&'static str),
    /// A function of the runtime that returns a `Result`; the value is what `?` gives.
    Runtime(&'static str),
    /// The values for these holes, from a tuple of pieces that most likely are those. If they do
    /// not fit, the function fails.
    Fit(FnId, Vec<Hole>),
    Call(FnId),
    /// The function as a value.
    Function(FnId),
}

/// An operation and its arguments, which are evaluated from left to right.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub op: Op,
    pub args: Vec<Value>,
}

impl Op {
    pub fn on(self, args: impl Into<Vec<Value>>) -> Value {
        Value { op: self, args: args.into() }
    }

    pub fn can_fail(&self) -> bool {
        matches!(self, Op::Runtime(_) | Op::Fit(..) | Op::Call(_))
    }
}

impl From<Op> for Value {
    fn from(op: Op) -> Value {
        op.on([])
    }
}

impl Local {
    pub fn used(self, mode: Mode) -> Value {
        Op::Local(self, mode).into()
    }
}

impl Value {
    /// One value as itself, and any other number as a tuple.
    pub fn group(mut values: Vec<Value>) -> Value {
        if values.len() == 1 { values.remove(0) } else { Op::Tuple.on(values) }
    }

    /// Visits the operations in the order in which they happen.
    pub fn for_each(&self, visit: &mut impl FnMut(&Op)) {
        self.args.iter().for_each(|arg| arg.for_each(visit));
        visit(&self.op);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pat {
    Any,
    /// A local for what the inner pattern matches.
    Bind(Local, Box<Pat>),
    Const(Symbol),
    /// `Sym`, `Br`, `Parens`, `One`, `Some`...
    Variant(&'static str, Box<Pat>),
    /// `Few::Nothing`
    Nothing,
    /// `Few::Wide`
    Wide(i64),
    /// The terms, and where among them `..` stands, with its local.
    Slice(Vec<Pat>, Option<(usize, Option<Local>)>),
    Tuple(Vec<Pat>),
}

impl Pat {
    pub fn bind(local: Local) -> Pat {
        Pat::Bind(local, Box::new(Pat::Any))
    }

    pub fn variant(name: &'static str, inner: Pat) -> Pat {
        Pat::Variant(name, Box::new(inner))
    }

    pub fn group(mut pats: Vec<Pat>) -> Pat {
        if pats.len() == 1 { pats.remove(0) } else { Pat::Tuple(pats) }
    }

    pub fn for_each_local(&mut self, visit: &mut impl FnMut(&mut Local)) {
        match self {
            Pat::Any | Pat::Const(_) | Pat::Nothing | Pat::Wide(_) => {}
            Pat::Bind(local, inner) => {
                visit(local);
                inner.for_each_local(visit);
            }
            Pat::Variant(_, inner) => inner.for_each_local(visit),
            Pat::Tuple(pats) | Pat::Slice(pats, None | Some((_, None))) => {
                pats.iter_mut().for_each(|pat| pat.for_each_local(visit))
            }
            Pat::Slice(pats, Some((_, Some(rest)))) => {
                pats.iter_mut().for_each(|pat| pat.for_each_local(visit));
                visit(rest);
            }
        }
    }
}

pub struct Arm {
    /// One for each subject.
    pub pats: Vec<Pat>,
    pub body: Vec<Stmt>,
}

pub enum Stmt {
    Let(Pat, Value),
    /// `let pat = subject else { return failure }`
    LetElse(Pat, Value, Value),
    /// Gives the parameters their values for the next turn of the loop.
    Set(Pat, Value),
    Do(Value),
    /// The arms cover every value, unless `is_partial`.
    Match {
        subjects: Vec<Value>,
        arms: Vec<Arm>,
        is_partial: bool,
    },
    If(Value, Vec<Stmt>),
    For {
        index: Local,
        places: Value,
        body: Vec<Stmt>,
    },
    Return(Value),
    /// Starts the function again.
    Continue,
    /// Goes on with another function of the same loop.
    Jump(FnId, Vec<Value>),
}

impl Stmt {
    /// The values of this statement itself, in the order in which they are evaluated.
    pub fn values(&mut self) -> Vec<&mut Value> {
        match self {
            Stmt::Let(_, value) | Stmt::Set(_, value) | Stmt::Do(value) | Stmt::Return(value) => {
                vec![value]
            }
            Stmt::If(value, _) | Stmt::For { places: value, .. } => vec![value],
            Stmt::LetElse(_, subject, failure) => vec![subject, failure],
            Stmt::Match { subjects: values, .. } | Stmt::Jump(_, values) => {
                values.iter_mut().collect()
            }
            Stmt::Continue => Vec::new(),
        }
    }

    pub fn blocks(&mut self) -> Vec<&mut Vec<Stmt>> {
        match self {
            Stmt::Match { arms, .. } => arms.iter_mut().map(|arm| &mut arm.body).collect(),
            Stmt::If(_, body) | Stmt::For { body, .. } => vec![body],
            _ => Vec::new(),
        }
    }
}

/// Visits every statement, before those inside it.
pub fn for_each_stmt(block: &mut [Stmt], visit: &mut impl FnMut(&mut Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().into_iter().for_each(|inner| for_each_stmt(inner, visit));
    }
}

/// Visits every operation, in the order of the text.
pub fn for_each_op(block: &mut [Stmt], visit: &mut impl FnMut(&Op)) {
    for_each_stmt(block, &mut |stmt| {
        stmt.values().into_iter().for_each(|value| value.for_each(visit))
    });
}

/// Whether control can reach the end of `block`.
pub fn falls_through(block: &[Stmt]) -> bool {
    match block.last() {
        Some(Stmt::Return(_) | Stmt::Continue | Stmt::Jump(..)) => false,
        Some(Stmt::Match { arms, is_partial, .. }) => {
            *is_partial || arms.iter().any(|arm| falls_through(&arm.body))
        }
        _ => true,
    }
}
