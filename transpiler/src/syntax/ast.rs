//! The syntax tree of a module. Names are not resolved yet.

use refal_rt::Symbol;
use refal_rt::generated::Chars;

use crate::source::Span;

pub struct Module {
    pub chars: Chars,
    /// The modules that `*$FROM` comments name.
    pub imports: Vec<String>,
    /// All its pseudo-comments, in order. Each stage reads those that it knows.
    pub directives: Vec<Directive>,
    pub externs: Vec<Name>,
    pub functions: Vec<Function>,
}

/// A line `*$NAME value;`
pub struct Directive {
    pub name: String,
    /// The rest of the line, without the blanks around it and a final `;`.
    pub value: String,
    pub span: Span,
}

#[derive(Clone)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Function {
    pub name: Name,
    pub is_entry: bool,
    /// The comment just above the definition.
    pub comment: String,
    pub sentences: Vec<Sentence>,
}

pub struct Sentence {
    pub pattern: Vec<Term>,
    /// `, result : pattern`
    pub conditions: Vec<(Vec<Term>, Vec<Term>)>,
    pub result: Vec<Term>,
    /// The sentences that `result` is matched against, and where they open.
    pub block: Option<(Span, Vec<Sentence>)>,
}

pub enum Term {
    Symbol(Symbol),
    /// Its name begins with its type and a dot.
    Variable(Name),
    Parens(Vec<Term>),
    Call(Name, Vec<Term>),
}
