//! Patterns, statements and whole functions, and the ways to walk over them.
//!
//! A `Match` whose arm ends without leaving goes on with the next statement; that is how a miss
//! reaches the next sentence.

use refal_rt::Symbol;

use super::locals::{Local, Locals, Type};
use super::operations::Constructor;
use super::values::{Op, Value};
use crate::graph::FnId;
use crate::graph::data::VariantId;

/// One function.
pub struct Code {
    pub locals: Locals,
    pub params: Vec<Local>,
    /// The destination, if it pushes its result to one.
    pub out: Option<Local>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pat {
    Any,
    /// A local for what the inner pattern matches.
    Bind(Local, Box<Pat>),
    Const(Symbol),
    /// The same in a text.
    Letter(Symbol),
    Variant(Constructor, Box<Pat>),
    /// `SmallExpr::Nothing`
    Nothing,
    /// `SmallExpr::Wide`
    Wide(i64),
    /// The terms, and where among them `..` stands, with its local.
    Slice(Vec<Pat>, Option<(usize, Option<Local>)>),
    Tuple(Vec<Pat>),
    /// One of so many variants of a generated enum, and what it holds, if anything.
    Case(VariantId, usize, Box<Pat>),
    /// The fields of a variant's node.
    Fields(VariantId, Vec<Pat>),
}

#[derive(Debug, PartialEq)]
pub struct Arm {
    /// One for each subject.
    pub pats: Vec<Pat>,
    pub body: Vec<Stmt>,
}

#[derive(Debug, PartialEq)]
pub enum Stmt {
    Let(Pat, Value),
    /// `let pat = subject else { return failure }`
    LetElse(Pat, Value, Value),
    /// Gives the parameters their values for the next iteration.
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

impl Code {
    /// The functions that it calls or forks, once for each place.
    pub fn callees(&self) -> Vec<FnId> {
        let mut callees = Vec::new();
        for_each_op(&self.body, &mut |op| {
            if let Op::Call(callee, _) | Op::Function(callee) = op {
                callees.push(*callee);
            }
        });
        callees
    }

    /// The other members of its loop that it goes on with, once for each place.
    pub fn jumps(&self) -> Vec<FnId> {
        let mut members = Vec::new();
        for_each_stmt(&self.body, &mut |stmt| {
            if let Stmt::Jump(member, _) = stmt {
                members.push(*member);
            }
        });
        members
    }

    /// How many of its parameters are borrowed.
    pub fn references(&self) -> usize {
        let types = self.params.iter().map(|&param| self.locals[param].ty);
        types.filter(|ty| matches!(ty, Type::TermRef | Type::DataRef(_) | Type::Slice)).count()
    }

    /// Whether it ever starts again.
    pub fn is_loop(&self) -> bool {
        any_stmt(&self.body, &|stmt| matches!(stmt, Stmt::Continue))
    }
}

impl Constructor {
    pub fn pat(self, inner: Pat) -> Pat {
        Pat::Variant(self, Box::new(inner))
    }
}

impl Pat {
    pub fn bind(local: Local) -> Pat {
        Pat::Bind(local, Box::new(Pat::Any))
    }

    pub fn group(mut pats: Vec<Pat>) -> Pat {
        if pats.len() == 1 { pats.remove(0) } else { Pat::Tuple(pats) }
    }

    pub fn for_each_local(&self, visit: &mut dyn FnMut(Local)) {
        self.clone().for_each_local_mut(&mut |local| visit(*local));
    }

    pub fn for_each_local_mut(&mut self, visit: &mut dyn FnMut(&mut Local)) {
        match self {
            Pat::Any | Pat::Const(_) | Pat::Letter(_) | Pat::Nothing | Pat::Wide(_) => {}
            Pat::Bind(local, inner) => {
                visit(local);
                inner.for_each_local_mut(visit);
            }
            Pat::Variant(_, inner) | Pat::Case(.., inner) => inner.for_each_local_mut(visit),
            Pat::Tuple(pats) | Pat::Fields(_, pats) => {
                pats.iter_mut().for_each(|pat| pat.for_each_local_mut(visit))
            }
            Pat::Slice(pats, rest) => {
                pats.iter_mut().for_each(|pat| pat.for_each_local_mut(visit));
                if let Some((_, Some(rest))) = rest {
                    visit(rest);
                }
            }
        }
    }
}

/// The body of `values` and of `values_mut`, which differ only in how they borrow.
macro_rules! values_of {
    ($stmt:expr) => {
        match $stmt {
            Stmt::Let(_, value) | Stmt::Set(_, value) | Stmt::Do(value) | Stmt::Return(value) => {
                vec![value]
            }
            Stmt::If(value, _) | Stmt::For { places: value, .. } => vec![value],
            Stmt::LetElse(_, subject, failure) => vec![subject, failure],
            Stmt::Match { subjects: values, .. } | Stmt::Jump(_, values) => Vec::from_iter(values),
            Stmt::Continue => Vec::new(),
        }
    };
}

/// The same for `blocks` and `blocks_mut`.
macro_rules! blocks_of {
    ($stmt:expr, $iter:ident) => {
        match $stmt {
            Stmt::Match { arms, .. } => arms.$iter().map(|Arm { body, .. }| body).collect(),
            Stmt::If(_, body) | Stmt::For { body, .. } => vec![body],
            Stmt::Let(..) | Stmt::LetElse(..) | Stmt::Set(..) | Stmt::Do(_) => Vec::new(),
            Stmt::Return(_) | Stmt::Continue | Stmt::Jump(..) => Vec::new(),
        }
    };
}

impl Stmt {
    /// The values of this statement itself, in the order in which they are evaluated.
    pub fn values(&self) -> Vec<&Value> {
        values_of!(self)
    }

    pub fn values_mut(&mut self) -> Vec<&mut Value> {
        values_of!(self)
    }

    pub fn blocks(&self) -> Vec<&Vec<Stmt>> {
        blocks_of!(self, iter)
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Vec<Stmt>> {
        blocks_of!(self, iter_mut)
    }
}

/// Visits every statement, before those inside it.
pub fn for_each_stmt(block: &[Stmt], visit: &mut dyn FnMut(&Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks().into_iter().for_each(|inner| for_each_stmt(inner, visit));
    }
}

pub fn for_each_stmt_mut(block: &mut [Stmt], visit: &mut dyn FnMut(&mut Stmt)) {
    for stmt in block {
        visit(stmt);
        stmt.blocks_mut().into_iter().for_each(|inner| for_each_stmt_mut(inner, visit));
    }
}

/// Whether `holds` for a statement at any depth.
pub fn any_stmt(block: &[Stmt], holds: &dyn Fn(&Stmt) -> bool) -> bool {
    block.iter().any(|stmt| holds(stmt) || stmt.blocks().iter().any(|it| any_stmt(it, holds)))
}

/// Visits every operation, in the order of the text.
pub fn for_each_op(block: &[Stmt], visit: &mut dyn FnMut(&Op)) {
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
