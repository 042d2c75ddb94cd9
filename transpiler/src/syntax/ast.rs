//! The syntax tree of a module, in classic sentences. Names are not resolved yet.

use refal_rt::Symbol;
use refal_rt::generated::Chars;

use crate::source::Span;
use crate::source::diagnostic::Problem;

pub struct Module {
    /// The comment at the top of the file, unless it is that of the first function.
    pub comment: String,
    pub chars: Chars,
    /// The modules that `*$FROM` comments name.
    pub imports: Vec<String>,
    /// All its pseudo-comments, in order. Each stage reads those that it knows.
    pub directives: Vec<Directive>,
    pub externs: Vec<Name>,
    /// Those that are made of extensions have reserved names, which all modules know.
    pub functions: Vec<Function>,
    /// Tells its reserved names from those of other modules.
    pub key: String,
    pub fallible: Vec<String>,
    /// The errors that it has as classic Refal-5.
    pub extensions: Vec<Problem>,
}

/// A line `*$NAME value;`
pub struct Directive {
    pub name: String,
    /// The rest of the line, without the blanks around it and a final `;`.
    pub value: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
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
    /// Whether `result` follows a `=`, so that it is no condition even with a block.
    pub is_assignment: bool,
}

#[derive(Clone, Debug)]
pub enum Term {
    Symbol(Symbol, Span),
    /// Its name begins with its type and a dot.
    Variable(Name),
    Parens(Vec<Term>, Span),
    Call(Name, Vec<Term>),
}

impl Term {
    /// Where it is written; for a call, where its name is.
    pub fn span(&self) -> Span {
        match self {
            Term::Symbol(_, span) | Term::Parens(_, span) => *span,
            Term::Variable(name) | Term::Call(name, _) => name.span,
        }
    }
}

/// Visits every term, at any depth, in the order of the text.
pub fn for_each_term<'a>(terms: &'a [Term], visit: &mut impl FnMut(&'a Term)) {
    for term in terms {
        visit(term);
        if let Term::Parens(inner, _) | Term::Call(_, inner) = term {
            for_each_term(inner, visit);
        }
    }
}

/// Visits every sentence, and after each those of its block.
pub fn for_each_sentence<'a>(sentences: &'a [Sentence], visit: &mut impl FnMut(&'a Sentence)) {
    for sentence in sentences {
        visit(sentence);
        for_each_sentence(sentence.block_sentences(), visit);
    }
}

impl Function {
    /// Whether it is made of an extension, and not written as a function.
    pub fn is_made(&self) -> bool {
        refal_rt::compiler::shown_part(self.name.text.as_bytes()).is_some()
    }
}

impl Sentence {
    /// `pattern = result`
    pub fn plain(head: Span, pattern: Vec<Term>, result: Vec<Term>) -> Sentence {
        Sentence { head, pattern, conditions: Vec::new(), result, block: None, is_assignment: true }
    }

    /// Its own pattern, and then those of its conditions.
    pub fn patterns(&self) -> impl Iterator<Item = &[Term]> {
        let later = self.conditions.iter().map(|(_, pattern)| &pattern[..]);
        [&self.pattern[..]].into_iter().chain(later)
    }

    /// The results of its conditions, and then its own.
    pub fn results(&self) -> impl Iterator<Item = &[Term]> {
        self.conditions.iter().map(|(result, _)| &result[..]).chain([&self.result[..]])
    }

    pub fn block_sentences(&self) -> &[Sentence] {
        self.block.as_ref().map_or(&[], |(_, sentences)| sentences)
    }
}
