//! The body of a function: a tree of nodes.
//!
//! Each node runs its steps in order, and then returns, fails or branches. A step that does not hold
//! is a *miss*: control goes back to the nearest search that has a further place to try, or to the
//! next child of the nearest branch. A miss of the whole body is the function's failure.
//!
//! On each path a variable is bound by one step or parameter, and is visible below it.

use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::Builtin;

use super::ids::{FnId, Site};
use super::operation::Operation;
use super::variables::{Binding, Hole, Var};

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
    Operation(Operation),
}

impl Binding {
    pub fn item(&self) -> Item {
        match self.hole {
            Hole::Parens => Item::Parens(vec![Item::Var(self.var)]),
            _ => Item::Var(self.var),
        }
    }
}

impl Node {
    pub fn branch(children: Vec<Node>) -> Node {
        Node::leaf(End::Branch(children))
    }

    pub fn leaf(end: End) -> Node {
        Node { steps: Vec::new(), end }
    }

    /// A node that misses, once those of `steps` that do something have been made.
    pub fn missing_after(mut steps: Vec<Step>) -> Node {
        steps.truncate(steps.iter().rposition(|it| !it.can_miss()).map_or(0, |it| it + 1));
        Node::branch(Vec::new()).after(steps)
    }

    /// This node, with `steps` run first.
    pub fn after(mut self, steps: Vec<Step>) -> Node {
        self.steps.splice(0..0, steps);
        self
    }
}

impl Item {
    /// The function of the program that it is a call of.
    pub fn called(&self) -> Option<FnId> {
        if let Item::Call(call) = self { call.callee.function() } else { None }
    }

    pub fn call(callee: Callee, arg: Vec<Item>, site: Site) -> Item {
        Item::Call(Box::new(Call { callee, arg, site }))
    }
}

impl Callee {
    pub fn function(self) -> Option<FnId> {
        if let Callee::Function(id) = self { Some(id) } else { None }
    }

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
