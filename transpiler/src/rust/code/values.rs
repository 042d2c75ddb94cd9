//! Expressions: an operation, and the values that it is applied to.

use std::sync::Arc;

use refal_rt::Symbol;

use super::locals::{Local, Locals, Type};
use super::operations::{Constructor, InPlace, Method, Receiver, RuntimeFn, Yields};
use crate::graph::data::{Form, VariantId};
use crate::graph::{FnId, Hole, Item, Side, Site, Var};

/// How a value uses a variable, before it is known where the variable will be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Owned,
    /// Owned, for replacing this many parts after its open variable, which may have been moved out.
    Spliced(usize),
    /// As `&Term`, or as something that coerces to `&[Term]`.
    Borrowed,
    /// As a value of its enum of words.
    Word,
    /// In whatever form it has, for a failure report.
    Shown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// By value. `liveness` makes it a clone if the local is needed later.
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

/// An entry in a table of patterns. It numbers the parts of the subjects as `Patterns` does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Test {
    Take(Side, usize),
    Strip(Side, usize, usize),
    Search(usize),
    Parens(usize),
    Symbol(usize),
    Empty(usize),
    Is(usize, Symbol),
    Equal(usize, usize),
    /// The sentence with this number has matched.
    Matched(usize),
    /// The next entry is the alternative to the latest one at this depth.
    Otherwise(usize),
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
    /// The same, but read at run time from Refal's notation.
    Large(Vec<Item>),
    /// A reference to a table of patterns.
    Patterns(Vec<Test>),
    Count(usize),
    /// `[(); count]`: a count that is part of a type.
    Units(usize),
    /// The name of a Refal function, for a report.
    Name(Arc<str>),
    Site(Site),
    /// A reference to the program's sentences, for metacode.
    Rules,
    /// The function as a value.
    Function(FnId),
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
    /// A reference to the node itself, from one to its counted pointer.
    Fields,
    Construct(Constructor),
    /// A variant that holds a symbol or nothing.
    Inline(VariantId),
    /// A variant with a new node of these fields.
    Node(VariantId),
    Method(Method),
    Runtime(RuntimeFn),
    /// The values for these holes, from a tuple of pieces that most likely are those. If they do
    /// not fit, the function fails. Pieces for that report may stand before and after the tuple.
    Fit(FnId, Vec<(Hole, Form)>),
    /// With the line that it is made on.
    Call(FnId, Site),
}

/// An operation and its arguments, which are evaluated from left to right.
#[derive(Clone, Debug, PartialEq)]
pub struct Value {
    pub op: Op,
    pub args: Vec<Value>,
}

/// The operations that are Rust's own syntax, and call nothing.
macro_rules! syntax {
    () => {
        Op::Var(..)
            | Op::Symbol(_)
            | Op::Text(_)
            | Op::Constant(_)
            | Op::Large(_)
            | Op::Patterns(_)
            | Op::Count(_)
            | Op::Units(_)
            | Op::Name(_)
            | Op::Site(_)
            | Op::Rules
            | Op::Function(_)
            | Op::Tuple
            | Op::Array
            | Op::Reference
            | Op::Deref
            | Op::Slice(..)
            | Op::Below
            | Op::Sum
            | Op::Equal
            | Op::And
            | Op::Fields
            | Op::Construct(_)
            | Op::Inline(_)
            | Op::Node(_)
    };
}

impl Op {
    pub fn on(self, args: impl Into<Vec<Value>>) -> Value {
        Value { op: self, args: args.into() }
    }

    /// Whether it returns a `Result`. Its value is then what `?` gives.
    pub fn can_fail(&self) -> bool {
        match self {
            Op::Runtime(function) => function.can_fail(),
            Op::Fit(..) | Op::Call(..) => true,
            Op::Local(..) | Op::Method(_) | syntax!() => false,
        }
    }

    pub fn in_place(&self) -> InPlace {
        match self {
            Op::Method(method) => method.in_place(),
            Op::Runtime(function) => function.in_place(),
            Op::Call(..) | Op::Local(_, Mode::Change | Mode::Destination) => InPlace::Always,
            Op::Local(_, Mode::Move | Mode::Clone | Mode::Borrow | Mode::Place) => InPlace::Never,
            Op::Fit(..) | syntax!() => InPlace::Never,
        }
    }

    pub fn yields(&self) -> Yields {
        match self {
            Op::Method(method) => method.yields(),
            Op::Runtime(function) => function.yields(),
            Op::Construct(constructor) => constructor.yields(),
            Op::Symbol(_)
            | Op::Text(_)
            | Op::Patterns(_)
            | Op::Count(_)
            | Op::Units(_)
            | Op::Name(_)
            | Op::Site(_)
            | Op::Rules
            | Op::Function(_)
            | Op::Below
            | Op::Sum
            | Op::Equal
            | Op::Inline(_)
            | Op::And => Yields::Plain,
            Op::Constant(_) => Yields::Static,
            Op::Large(_) | Op::Node(_) => Yields::Whole,
            Op::Slice(..) | Op::Deref | Op::Fields | Op::Tuple => Yields::View,
            Op::Var(..)
            | Op::Local(..)
            | Op::Array
            | Op::Reference
            | Op::Fit(..)
            | Op::Call(..) => Yields::Any,
        }
    }
}

impl From<Op> for Value {
    fn from(op: Op) -> Value {
        op.on([])
    }
}

impl Method {
    pub fn on(self, args: impl Into<Vec<Value>>) -> Value {
        Op::Method(self).on(args)
    }
}

impl RuntimeFn {
    pub fn on(self, args: impl Into<Vec<Value>>) -> Value {
        Op::Runtime(self).on(args)
    }
}

impl Constructor {
    pub fn on(self, args: impl Into<Vec<Value>>) -> Value {
        Op::Construct(self).on(args)
    }
}

impl Local {
    pub fn used(self, mode: Mode) -> Value {
        Op::Local(self, mode).into()
    }

    /// Calls `method` on the local, which is used as the method requires.
    pub fn call(self, method: Method, args: impl Into<Vec<Value>>) -> Value {
        let mode = match method.receiver() {
            Receiver::Reads => Mode::Place,
            Receiver::Changes => Mode::Change,
            Receiver::Consumes => Mode::Move,
        };
        let mut value = method.on(args);
        value.args.insert(0, self.used(mode));
        value
    }

    pub fn cloned(self, locals: &Locals) -> Value {
        match locals[self].ty {
            Type::Expr | Type::ExprRef => self.call(Method::Shared, []),
            _ => self.used(Mode::Clone),
        }
    }
}

impl Value {
    /// One value as itself, and any other number as a tuple.
    pub fn group(mut values: Vec<Value>) -> Value {
        if values.len() == 1 { values.remove(0) } else { Op::Tuple.on(values) }
    }

    /// Whether it is recognition impossible, which has no value.
    pub fn is_failure(&self) -> bool {
        self.op == Op::Runtime(RuntimeFn::Fail)
    }

    /// Visits the operations in the order in which they happen.
    pub fn for_each(&self, visit: &mut dyn FnMut(&Op)) {
        self.args.iter().for_each(|arg| arg.for_each(visit));
        visit(&self.op);
    }
}
