//! The subset of Rust that functions on the crate's own values are written in.
//!
//! A test that misses falls through to the statement after it. A sentence that is chosen ends by
//! leaving the function, or with the next turn of its loop.

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use super::super::ids::ModuleId;
use super::types::{Pointer, Ty};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Local(pub u32);

/// A line of the Refal function `function`.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub module: ModuleId,
    pub function: String,
    pub line: u32,
}

pub struct Function {
    pub role: Role,
    /// What its Rust name is made of.
    pub name: String,
    pub comment: String,
    /// What it takes and gives, in Refal's notation.
    pub format: String,
    /// `None` if it serves many places, and is told which.
    pub place: Option<Place>,
    pub params: Vec<Param>,
    /// The types of the caller's state that it or its callees need. An entry has them in `params`.
    pub states: Vec<Ty>,
    /// The list that it adds its value to, instead of returning it.
    pub destination: Option<(Local, Ty)>,
    pub results: Vec<Ty>,
    /// Whether it can lead to a call of itself, and so must check the stack.
    pub is_recursive: bool,
    pub body: Vec<Statement>,
    pub trace: Option<Trace>,
    /// What each local would best be called.
    pub names: Vec<String>,
}

/// The sketches that a trace shows of an instance.
pub struct Trace {
    pub argument: Expr,
    /// It matches a reference to the result, or what has been added to the destination.
    pub result: Pattern,
    pub value: Expr,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Rust calls it.
    Entry,
    /// It is a Refal function, for one shape of argument.
    Instance,
    /// It copies, converts or compares values of a type.
    Helper,
    /// It shows a value in a report, and cannot fail.
    Sketch,
}

#[derive(Clone, Copy)]
pub struct Param {
    pub local: Local,
    pub ty: Ty,
    pub mode: Mode,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Owned,
    Borrowed,
    State,
    /// `impl Into<Expr>`
    IntoExpr,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// The pattern is known to match.
    Let(Pattern, Expr),
    Do(Expr),
    /// Fills a box whose content has been moved out.
    Refill(Local, Expr),
    Match {
        subject: Expr,
        arms: Vec<(Pattern, Vec<Statement>)>,
        others: Others,
    },
    For(Pattern, Expr, Vec<Statement>),
    /// A block with this label, which a `Break` within it leaves.
    Block(Local, Vec<Statement>),
    Break(Local),
    Return(Expr),
    /// The next turn, with new values for parameters.
    Continue(Vec<(Local, Expr)>),
    Fail(Expr),
    Unreachable,
}

/// What becomes of a value that no arm matches.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Others {
    None,
    /// Its type has such values, but this one is known not to be among them.
    Impossible,
    Miss,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Bind(Local),
    Tuple(Vec<Local>),
    Case(Ty, usize, Vec<Local>),
    /// Any of these cases.
    Among(Ty, Vec<usize>),
    Bool(bool),
    /// `Some` of one value, or of a tuple.
    Some(Vec<Local>),
    None,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Local(Local),
    Number(u32, Option<Ty>),
    Char(char),
    Text(String),
    Bool(bool),
    Symbol(Symbol),
    Builtin(Builtin),
    /// `None` for the place that a helper has been told.
    At(Option<Place>),
    State(Ty),
    Tuple(Vec<Expr>),
    Case(Ty, usize, Vec<Expr>),
    Call {
        callee: FunctionId,
        args: Vec<Expr>,
        at: Option<Place>,
        destination: Option<Box<Expr>>,
    },
    /// `result` is `None` if it never returns.
    Native {
        name: String,
        path: String,
        args: Vec<Expr>,
        at: Place,
        result: Option<Ty>,
    },
    Op(Op, Vec<Expr>),
    /// What a shared pointer holds; or if it has another owner, the copy that is made through the local.
    Unshared(Box<Expr>, Local, Box<Expr>),
    /// A closure that shows values to a sketch.
    Sketch(Vec<Statement>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    Borrow,
    BorrowMut,
    Deref,
    /// `&x[..]`
    Slice,
    Clone,
    /// To the type, by `From`.
    From(Ty),
    /// To the type, with `as`.
    Cast(Ty),
    Wrap(Pointer),
    VecOf,
    Equal,
    /// With the sign of the operation.
    Float(char),
    /// One of `Add`, `Sub`, `Mul`, `Div` and `Mod`.
    Integer(Builtin),
    Compare,
    CompareFloats,
    Fit(Ty),
    NewList(Ty),
    Push,
    PushFront,
    PopFront,
    PopBack,
    CutFront,
    /// So many terms, or all that there are.
    CutFirst,
    CutAllButLast,
    Append,
    Extend,
    Reserve,
    /// In the units in which it is cut.
    Size,
    CountChars,
    IsEmpty,
    Chars,
    Front,
    Back,
    Cuts,
    CutAt,
    /// A general term of a value of this type, which holds no others.
    ToTerm(Ty),
    /// The reverse, if the term is one.
    FromTerm(Ty),
    SymbolTerm,
    ParensTerm,
    ExprOf,
    ListOf,
    Classic,
    AsParens,
    AsAnyParens,
    IsSymbol,
    Is,
    Same,
    CallBuiltin,
    Calculate,
    KindOf,
    Symb,
    Numb,
    TextOf,
    NoMatch,
    NoMatchInCondition,
    Unfit,
    ShowPiece,
    ShowClose,
    ShowLetter,
    ShowText,
    ShowTerm,
    SketchIsFull,
}

impl Op {
    pub fn of(self, args: impl Into<Vec<Expr>>) -> Expr {
        Expr::Op(self, args.into())
    }

    pub fn can_fail(self) -> bool {
        use Op::*;
        matches!(self, Integer(_) | CompareFloats | Fit(_) | CallBuiltin | Calculate | Symb | Numb)
    }

    /// Whether it changes its first operand.
    pub fn changes_first(self) -> bool {
        use Op::*;
        matches!(
            self,
            BorrowMut
                | Push
                | PushFront
                | PopFront
                | PopBack
                | CutFront
                | CutFirst
                | CutAllButLast
                | Append
                | Extend
                | Reserve
        )
    }
}

impl Pattern {
    pub fn locals(&self) -> &[Local] {
        match self {
            Pattern::Bind(local) => std::slice::from_ref(local),
            Pattern::Tuple(locals) | Pattern::Case(_, _, locals) | Pattern::Some(locals) => locals,
            Pattern::Among(..) | Pattern::Bool(_) | Pattern::None => &[],
        }
    }
}

impl Expr {
    /// One value, or else a tuple.
    pub fn all(mut values: Vec<Expr>) -> Expr {
        if values.len() == 1 { values.remove(0) } else { Expr::Tuple(values) }
    }

    /// Visits it and all within it.
    pub fn visit<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match self {
            Expr::Tuple(args)
            | Expr::Case(_, _, args)
            | Expr::Native { args, .. }
            | Expr::Op(_, args) => args.iter().for_each(|arg| arg.visit(visit)),
            Expr::Call { args, destination, .. } => {
                args.iter().chain(destination.as_deref()).for_each(|arg| arg.visit(visit));
            }
            Expr::Unshared(pointer, _, copy) => {
                [pointer, copy].iter().for_each(|it| it.visit(visit))
            }
            Expr::Sketch(body) => for_each_expr(body, visit),
            _ => {}
        }
    }
}

impl Statement {
    /// Its own expressions, without those of the statements within it.
    pub fn exprs(&self) -> Vec<&Expr> {
        match self {
            Statement::Let(_, expr)
            | Statement::Do(expr)
            | Statement::Refill(_, expr)
            | Statement::Match { subject: expr, .. }
            | Statement::For(_, expr, _)
            | Statement::Return(expr)
            | Statement::Fail(expr) => vec![expr],
            Statement::Continue(values) => values.iter().map(|(_, value)| value).collect(),
            Statement::Block(..) | Statement::Break(_) | Statement::Unreachable => Vec::new(),
        }
    }

    pub fn blocks(&self) -> Vec<&[Statement]> {
        match self {
            Statement::Match { arms, .. } => arms.iter().map(|(_, body)| &body[..]).collect(),
            Statement::For(_, _, body) | Statement::Block(_, body) => vec![body],
            _ => Vec::new(),
        }
    }
}

pub fn for_each_statement<'a>(code: &'a [Statement], visit: &mut impl FnMut(&'a Statement)) {
    for statement in code {
        visit(statement);
        statement.blocks().into_iter().for_each(|block| for_each_statement(block, visit));
    }
}

pub fn for_each_expr<'a>(code: &'a [Statement], visit: &mut impl FnMut(&'a Expr)) {
    for statement in code {
        statement.exprs().into_iter().for_each(|expr| expr.visit(visit));
        statement.blocks().into_iter().for_each(|block| for_each_expr(block, visit));
    }
}

/// How often the code names each of so many locals, but for where it binds them.
pub fn count_uses(code: &[Statement], locals: usize) -> Vec<usize> {
    let mut uses = vec![0; locals];
    for_each_expr(code, &mut |expr| {
        if let Expr::Local(local) = expr {
            uses[local.0 as usize] += 1;
        }
    });
    for_each_statement(code, &mut |statement| match statement {
        Statement::Refill(local, _) => uses[local.0 as usize] += 1,
        Statement::Continue(values) => values.iter().for_each(|(it, _)| uses[it.0 as usize] += 1),
        _ => {}
    });
    uses
}

/// Whether the statement after these can be reached.
pub fn falls_through(code: &[Statement]) -> bool {
    match code.last() {
        Some(Statement::Match { arms, others, .. }) => {
            *others == Others::Miss || arms.iter().any(|(_, body)| falls_through(body))
        }
        Some(
            Statement::Let(..) | Statement::Do(_) | Statement::Refill(..) | Statement::For(..),
        )
        | Some(Statement::Block(..))
        | None => true,
        Some(_) => false,
    }
}

impl Function {
    pub fn callees(&self, is_traced: bool) -> Vec<FunctionId> {
        let mut callees = Vec::new();
        let mut note = |expr: &Expr| {
            if let Expr::Call { callee, .. } = expr {
                callees.push(*callee);
            }
        };
        for_each_expr(&self.body, &mut note);
        let sketches = self.trace.iter().flat_map(|trace| [&trace.argument, &trace.value]);
        sketches.filter(|_| is_traced).for_each(|sketch| sketch.visit(&mut note));
        callees
    }
}
