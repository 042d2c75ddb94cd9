//! A file as it is written, with the extensions of Refal-5λ. `desugar` makes a module of it.

use refal_rt::Symbol;

use super::ast::{Directive, Name};
use crate::source::Span;
use crate::source::diagnostic::Problem;

#[derive(Default)]
pub struct File {
    pub comment: String,
    pub imports: Vec<String>,
    pub directives: Vec<Directive>,
    pub includes: Vec<Name>,
    pub externs: Vec<Name>,
    /// The names of `$ENTRY First, Second;`
    pub exported: Vec<Name>,
    /// The functions that hints for an optimiser name.
    pub hinted: Vec<Name>,
    pub fallible: Vec<Name>,
    pub functions: Vec<Function>,
    /// The errors that it has as classic Refal-5.
    pub extensions: Vec<Problem>,
}

pub struct Function {
    pub name: Name,
    pub is_entry: bool,
    pub comment: String,
    pub body: Body,
}

pub enum Body {
    Sentences(Vec<Sentence>),
    /// A box: it keeps its argument, and gives the one before.
    Swap,
    /// `$META F`: it calls `__Meta_F` with its argument and the module's `&Mu`.
    Meta,
}

pub struct Block {
    pub open: Span,
    pub sentences: Vec<Sentence>,
}

pub struct Sentence {
    pub head: Span,
    pub pattern: Vec<Term>,
    /// Each value, and the pattern after it.
    pub clauses: Vec<(Value, Vec<Term>)>,
    pub last: Value,
}

/// `, result` or `= result`, and the blocks that it passes through.
pub struct Value {
    pub sign: Span,
    pub is_assignment: bool,
    pub result: Vec<Term>,
    pub blocks: Vec<Block>,
}

pub enum Term {
    Symbol(Symbol, Span),
    Variable(Name),
    /// `e.X^`
    NewVariable(Name),
    Parens(Vec<Term>, Span),
    Call(Name, Vec<Term>),
    /// `<s.F ...>`: the function is the first of the terms.
    Apply(Vec<Term>, Span),
    /// `&F`
    Function(Name),
    /// `[Name ...]`
    Named(Name, Vec<Term>, Span),
    Closure(Block),
    ScopeId(Span),
}
