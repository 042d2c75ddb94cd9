//! Modules in the sentences of classic Refal-5, with no extension left. Every name is resolved.

use std::borrow::Cow;

use refal_rt::Symbol;
use refal_rt::compiler::name_of;

use crate::resolve::resolved::{DefId, Header, Target};
use crate::source::Span;
use crate::syntax::ast::{Name, Variable};

pub struct Module {
    pub header: Header,
    pub functions: Vec<Function>,
}

pub struct Function {
    /// The text is that of the source's function that it is or comes from. Failures show it.
    pub name: Name,
    pub origin: Origin,
    pub is_entry: bool,
    pub comment: String,
    pub sentences: Vec<Sentence>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Written(DefId),
    /// All modules know it by this reserved symbol.
    Made(Role, Symbol),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    /// A closure or a chained block. Its argument begins with what it captures.
    Nested,
    /// `&F`: it only calls `F`.
    Value,
    /// It gives `1` and the value of a fallible function, or `0` where that would fail.
    Twin,
}

#[derive(Clone)]
pub struct Sentence {
    /// From its first token to the `=` or `,` that ends its pattern.
    pub head: Span,
    pub pattern: Vec<Term>,
    /// `, result : pattern`
    pub conditions: Vec<(Vec<Term>, Vec<Term>)>,
    pub result: Vec<Term>,
    /// The sentences that `result` is matched against, and where they open.
    pub block: Option<(Span, Vec<Sentence>)>,
}

#[derive(Clone)]
pub enum Term {
    Symbol(Symbol, Span),
    Variable(Variable, Span),
    Parens(Vec<Term>, Span),
    /// The span is that of the function's name.
    Call(Callee, Vec<Term>, Span),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Callee {
    /// The evaluators find it by its name, so that a later definition can take its place.
    Written(Box<str>, Target),
    Made(Symbol),
}

impl Function {
    /// How a call names it.
    pub fn callee(&self) -> Callee {
        match self.origin {
            Origin::Written(id) => Callee::Written((*self.name.text).into(), Target::Defined(id)),
            Origin::Made(_, symbol) => Callee::Made(symbol),
        }
    }

    pub fn is_made(&self) -> bool {
        matches!(self.origin, Origin::Made(..))
    }
}

impl Callee {
    /// A name that no other function in its module's reach has.
    pub fn spelling(&self) -> Cow<'_, str> {
        match self {
            Callee::Written(name, _) => Cow::Borrowed(name),
            Callee::Made(symbol) => String::from_utf8_lossy(name_of(*symbol)),
        }
    }
}

impl Sentence {
    /// `pattern = result`
    pub fn plain(head: Span, pattern: Vec<Term>, result: Vec<Term>) -> Sentence {
        Sentence { head, pattern, conditions: Vec::new(), result, block: None }
    }

    /// Its own pattern, and then those of its conditions.
    pub fn patterns(&self) -> impl Iterator<Item = &[Term]> {
        let later = self.conditions.iter().map(|(_, pattern)| &pattern[..]);
        [&self.pattern[..]].into_iter().chain(later)
    }
}

impl Term {
    pub fn span(&self) -> Span {
        let (Term::Symbol(_, span)
        | Term::Variable(_, span)
        | Term::Parens(_, span)
        | Term::Call(_, _, span)) = self;
        *span
    }
}

/// Visits every term, at any depth, in the order of the text.
pub fn for_each_term<'a>(terms: &'a [Term], visit: &mut impl FnMut(&'a Term)) {
    for term in terms {
        visit(term);
        if let Term::Parens(inner, _) | Term::Call(_, inner, _) = term {
            for_each_term(inner, visit);
        }
    }
}

/// Visits every sentence, and after each those of its block.
pub fn for_each_sentence<'a>(sentences: &'a [Sentence], visit: &mut impl FnMut(&'a Sentence)) {
    for sentence in sentences {
        visit(sentence);
        sentence.block.iter().for_each(|(_, sentences)| for_each_sentence(sentences, visit));
    }
}
