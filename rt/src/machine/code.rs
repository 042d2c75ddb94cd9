//! The machine's operations. A slot keeps track of some terms of an expression that is matched.

use crate::rules::{Callee, Place, Side, Variable};
use crate::storage::Symbol;

/// A function as the machine runs it.
#[derive(Default)]
pub(super) struct Code {
    /// None for a function that is not written in Refal.
    pub ops: Vec<Op>,
    /// How many its patterns need. The first is the argument.
    pub slots: u32,
}

#[repr(u8)]
pub(super) enum Op {
    Test(Test),
    /// Ends the result of a condition or a block, and puts its value in this slot.
    Hold(u32),
    /// The sentences of a block follow, and those around it will not be tried again.
    EnterBlock,
    /// No sentence has matched the value in the slot.
    Fail {
        slot: u32,
        line: u32,
    },
    /// A sentence is chosen: its variables move from the slots to the frame's values.
    Commit(Box<Choice>),
    Symbols(Box<[Symbol]>),
    /// A variable in a condition, by its slot.
    Share(u32),
    /// An s- or t-variable in the final result.
    Term(Use),
    Expr(Use),
    /// Opens parentheses, a call or a condition, which most likely gets `room` terms, unless that
    /// is 0.
    Open {
        room: u32,
    },
    Close,
    Call {
        callee: Callee,
        line: u32,
        is_last: bool,
    },
    Return,
    /// Takes the next step of the plan that `Up` has made, which is the frame's only value.
    Raised,
    /// The evaluation under a guard has come to its end.
    Unguard,
}

/// A variable, by its place among the frame's values.
#[derive(Clone, Copy)]
pub(super) struct Use {
    pub index: u32,
    pub is_last: bool,
}

/// A test of what is in the slot `level`, less `left` and `right` terms at its ends.
pub(super) struct Test {
    pub level: u32,
    pub left: u32,
    pub right: u32,
    pub check: Check,
    /// The `Lengthen` of the nearest search, or the start of the next sentence.
    pub on_miss: u32,
    /// The slot of the whole value that the pattern is matched against.
    pub subject: u32,
    pub place: Place,
}

/// Each number is a slot: the one to fill, or the one with the value of a repeated variable.
#[derive(Clone, Copy)]
pub(super) enum Check {
    Term(Side, TermCheck),
    Empty,
    /// An e-variable takes all that is left.
    Rest(u32),
    SameRest(u32),
    Strip {
        side: Side,
        known: u32,
        rest: u32,
    },
    /// An open e-variable starts empty. Its `Lengthen` comes next, and is jumped over.
    Search(Search),
    Lengthen(Search),
}

#[derive(Clone, Copy)]
pub(super) struct Search {
    pub skipped: u32,
    pub rest: u32,
    /// The holder in this slot is the first that was not in use when the search began.
    pub start: u32,
    /// Whether another search runs within it, so that it can take long with no call.
    pub is_outer: bool,
}

#[derive(Clone, Copy)]
pub(super) enum TermCheck {
    Is(Symbol),
    Symbol(u32),
    Any(u32),
    Parens(u32),
    /// Any parentheses: the test of the mark of named brackets follows.
    Named(u32),
    Same(u32),
}

pub(super) struct Choice {
    /// The line of the sentence.
    pub line: u32,
    pub variables: Vec<Bound>,
    /// Those that the result uses, outermost first.
    pub used: Vec<(u32, Binding)>,
    /// The places among them of the e-variables that are parts of a held expression.
    pub closed: Vec<u32>,
}

/// A variable that has its value.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub variable: Variable,
    pub slot: u32,
    pub binding: Binding,
    /// How many parentheses are around it in its pattern.
    pub depth: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Binding {
    Term,
    Closed,
    Open,
}
