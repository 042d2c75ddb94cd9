//! The syntax tree: a module as it is written, with a node for each extension.
//!
//! `F` is how the tree refers to a function. The parser gives a `Name`, and `resolve` gives the
//! same tree with each name's meaning.

use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::generated::Chars;

use super::directive::{Directive, Import, Meaning};
use crate::source::Span;
use crate::source::diagnostic::Problem;

/// A file, with the definitions of those that it includes.
pub struct Module {
    /// The comment at the top of the file, unless it is that of the first function.
    pub comment: String,
    pub chars: Chars,
    /// Its own, in order, and then the `*$FROM` of included files.
    pub directives: Vec<Directive>,
    pub externs: Vec<Name>,
    pub functions: Vec<Function>,
    /// The errors that it has as classic Refal-5.
    pub extensions: Vec<Problem>,
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

pub struct Function<F = Name> {
    pub name: Name,
    pub is_entry: bool,
    pub is_fallible: bool,
    pub place: Place,
    /// The comment just above the definition.
    pub comment: String,
    pub body: Body<F>,
}

/// Where a function is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    File,
    /// It stands for a task of the supercompiler.
    Task,
    /// It stands for what is typed at a prompt.
    Prompt,
}

pub enum Body<F = Name> {
    Sentences(Vec<Sentence<F>>),
    /// `$SWAP`: it keeps its argument, and gives the one before.
    Swap,
    /// `$META`: it calls this function with its argument and the module's `&Mu`.
    Meta(F),
}

#[derive(Debug)]
pub struct Sentence<F = Name> {
    /// From its first token to the `=` or `,` that ends its pattern.
    pub head: Span,
    pub pattern: Vec<Term<F>>,
    pub conditions: Vec<Condition<F>>,
    pub result: Vec<Term<F>>,
    pub ending: Ending<F>,
}

/// `, result : pattern`
pub type Condition<F> = (Vec<Term<F>>, Vec<Term<F>>);

/// What becomes of a sentence's last result.
#[derive(Debug)]
pub enum Ending<F = Name> {
    /// `= result`
    Return,
    /// `, result : { ... }`
    Block(Block<F>),
    /// `= result : { ... }`
    AssignedBlock(Block<F>),
    /// `= result : pattern ...`, with the rest as a sentence whose head is that `=`.
    Assignment(Box<Sentence<F>>),
}

#[derive(Debug)]
pub struct Block<F = Name> {
    pub open: Span,
    pub sentences: Vec<Sentence<F>>,
}

/// A block that is a function of its own. `resolve` gives it its number and its captures.
#[derive(Debug)]
pub struct Nested<F = Name> {
    pub block: Block<F>,
    /// Its place among those of the outermost function, from 1.
    pub number: u32,
    /// The outer variables that it uses, in the order in which they are bound.
    pub captured: Vec<Variable>,
}

#[derive(Debug)]
pub enum Term<F = Name> {
    Symbol(Symbol, Span),
    Variable(Variable, Span),
    Parens(Vec<Term<F>>, Span),
    Call(F, Vec<Term<F>>),
    /// A call of a `$FALLIBLE` function. It is written as any other, so `resolve` makes this node.
    FallibleCall(F, Vec<Term<F>>),
    /// `<s.F ...>`: the function is the first of the terms. The span is that of the `<`.
    Apply(Vec<Term<F>>, Span),
    /// `&F`
    Function(F),
    /// `[F ...]`
    Named(F, Vec<Term<F>>, Span),
    /// `{ ... }`
    Closure(Box<Nested<F>>),
    /// `terms : { ... }` with something after it. It is a whole result.
    Chained(Vec<Term<F>>, Box<Nested<F>>),
    ScopeId(Span),
}

/// Once they are resolved, two that are visible together are one variable just if they are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub kind: Kind,
    /// With its type: `e.Rest`.
    pub text: Arc<str>,
    pub version: Version,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Symbol,
    Term,
    Expr,
}

/// Tells apart the variables of one function that are spelt alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Version {
    First,
    /// `e.X^`, before it is resolved.
    New,
    /// It hides an earlier one, or has no name.
    Later(u32),
    /// It is in no source, and holds a value on its way.
    Temporary(u32),
}

impl Module {
    /// What its `*$FROM` lines name, and where each stands.
    pub fn imports(&self) -> impl Iterator<Item = (&Import, Span)> {
        self.directives.iter().filter_map(|directive| match &directive.meaning {
            Meaning::From(import) => Some((import.as_ref()?, directive.span)),
            _ => None,
        })
    }

    /// Whether it works on a crate's own types.
    pub fn has_types(&self) -> bool {
        self.directives.iter().any(|directive| matches!(directive.meaning, Meaning::Types(Ok(_))))
    }

    /// The name of each function that it calls or makes a value of, as often as it does.
    pub fn called(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for function in &self.functions {
            if let Body::Meta(worker) = &function.body {
                names.extend([&*worker.text, "Mu"]);
            }
            for_each_sentence(function.sentences(), &mut |sentence| {
                sentence.for_each_term(&mut |term| match term {
                    Term::Apply(..) => names.push("Mu"),
                    term => names.extend(term.function().map(|name| &*name.text)),
                });
            });
        }
        names
    }
}

impl AsRef<Name> for Name {
    fn as_ref(&self) -> &Name {
        self
    }
}

impl<F> Function<F> {
    /// A private function of a file, with no comment.
    pub fn new(name: Name, body: Body<F>) -> Function<F> {
        let (place, comment) = (Place::File, String::new());
        Function { name, is_entry: false, is_fallible: false, place, comment, body }
    }

    /// There are none if it is only declared.
    pub fn sentences(&self) -> &[Sentence<F>] {
        match &self.body {
            Body::Sentences(sentences) => sentences,
            Body::Swap | Body::Meta(_) => &[],
        }
    }
}

impl<F> Sentence<F> {
    /// `pattern = result`
    pub fn plain(head: Span, pattern: Vec<Term<F>>, result: Vec<Term<F>>) -> Sentence<F> {
        Sentence { head, pattern, conditions: Vec::new(), result, ending: Ending::Return }
    }

    /// Its own pattern, and then those of its conditions.
    pub fn patterns(&self) -> impl Iterator<Item = &[Term<F>]> {
        let later = self.conditions.iter().map(|(_, pattern)| &pattern[..]);
        [&self.pattern[..]].into_iter().chain(later)
    }

    /// The results of its conditions, and then its own.
    pub fn results(&self) -> impl Iterator<Item = &[Term<F>]> {
        self.conditions.iter().map(|(result, _)| &result[..]).chain([&self.result[..]])
    }

    /// The sentences that its result is matched against.
    pub fn block_sentences(&self) -> &[Sentence<F>] {
        match &self.ending {
            Ending::Return => &[],
            Ending::Block(block) | Ending::AssignedBlock(block) => &block.sentences,
            Ending::Assignment(rest) => std::slice::from_ref(rest),
        }
    }

    /// Visits the terms of its patterns, and then those of its results.
    pub fn for_each_term<'a>(&'a self, visit: &mut impl FnMut(&'a Term<F>)) {
        self.patterns().chain(self.results()).for_each(|terms| for_each_term(terms, visit));
    }
}

impl<F> Term<F> {
    /// The terms in its brackets, or before its block.
    pub fn inner(&self) -> &[Term<F>] {
        match self {
            Term::Parens(inner, _)
            | Term::Call(_, inner)
            | Term::FallibleCall(_, inner)
            | Term::Apply(inner, _)
            | Term::Named(_, inner, _)
            | Term::Chained(inner, _) => inner,
            Term::Symbol(..)
            | Term::Variable(..)
            | Term::Function(_)
            | Term::Closure(_)
            | Term::ScopeId(_) => &[],
        }
    }

    /// The function that it names.
    pub fn function(&self) -> Option<&F> {
        match self {
            Term::Call(function, _)
            | Term::FallibleCall(function, _)
            | Term::Function(function)
            | Term::Named(function, ..) => Some(function),
            _ => None,
        }
    }

    pub fn is_call(&self) -> bool {
        matches!(
            self,
            Term::Call(..) | Term::FallibleCall(..) | Term::Apply(..) | Term::Chained(..)
        )
    }

    pub fn nested(&self) -> Option<&Nested<F>> {
        match self {
            Term::Closure(nested) | Term::Chained(_, nested) => Some(nested),
            _ => None,
        }
    }
}

impl<F: AsRef<Name>> Term<F> {
    /// Where it is written; for a call where its name is, and for a block where it opens.
    pub fn span(&self) -> Span {
        match self {
            Term::Symbol(_, span)
            | Term::Variable(_, span)
            | Term::Parens(_, span)
            | Term::Apply(_, span)
            | Term::Named(_, _, span)
            | Term::ScopeId(span) => *span,
            Term::Call(name, _) | Term::FallibleCall(name, _) | Term::Function(name) => {
                name.as_ref().span
            }
            Term::Closure(nested) | Term::Chained(_, nested) => nested.block.open,
        }
    }
}

impl Variable {
    /// `text` is a type, a dot and an index.
    pub fn new(text: &str) -> Variable {
        let kind = match text.as_bytes()[0] {
            b's' => Kind::Symbol,
            b't' => Kind::Term,
            _ => Kind::Expr,
        };
        Variable { kind, text: text.into(), version: Version::First }
    }

    /// The letter before its dot.
    pub fn letter(&self) -> char {
        self.text.as_bytes()[0].into()
    }

    /// What follows its dot.
    pub fn index(&self) -> &str {
        &self.text[2..]
    }

    /// An index that no other variable of its function has.
    pub fn unique_index(&self) -> String {
        match self.version {
            Version::First | Version::New => self.index().into(),
            Version::Later(number) => format!("{}^{number}", self.index()),
            Version::Temporary(number) => format!("{}^-{number}", self.index()),
        }
    }

    /// Whether it is as `e._` and `s._Note`, each of which is a variable of its own.
    pub fn is_unnamed(&self) -> bool {
        self.index().starts_with('_')
    }
}

/// Visits every term in the order of the text, but none within a nested function.
pub fn for_each_term<'a, F>(terms: &'a [Term<F>], visit: &mut impl FnMut(&'a Term<F>)) {
    for term in terms {
        visit(term);
        for_each_term(term.inner(), visit);
    }
}

/// How many fallible calls the terms make.
pub fn count_fallible<F>(terms: &[Term<F>]) -> usize {
    let mut count = 0;
    for_each_term(terms, &mut |term| count += usize::from(matches!(term, Term::FallibleCall(..))));
    count
}

/// Visits every sentence, and after each those of its nested functions and of its block.
pub fn for_each_sentence<'a, F>(
    sentences: &'a [Sentence<F>],
    visit: &mut impl FnMut(&'a Sentence<F>),
) {
    for sentence in sentences {
        visit(sentence);
        let mut nested = Vec::new();
        sentence.for_each_term(&mut |term| nested.extend(term.nested()));
        nested.into_iter().for_each(|nested| for_each_sentence(&nested.block.sentences, visit));
        for_each_sentence(sentence.block_sentences(), visit);
    }
}
