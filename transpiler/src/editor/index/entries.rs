//! The index of a file. Each of its lists is in the order of the text.

use rustc_hash::FxHashMap;

use crate::source::Span;

#[derive(Default)]
pub struct Index {
    /// All that has a colour. They do not overlap.
    pub tokens: Vec<(Span, Class)>,
    /// The names of functions and of types. Only a type's has a dot.
    pub mentions: Vec<(Span, Role)>,
    pub names: FxHashMap<String, Roles>,
    pub definitions: Vec<Definition>,
    /// Each variable, with its place among the `bindings`. There is none if nothing binds it.
    pub variables: Vec<(Span, Option<usize>)>,
    pub bindings: Vec<Binding>,
    /// The words and texts of results, without their quotes: `Mu` may take them for names.
    pub words: Vec<Span>,
    pub links: Vec<Link>,
    pub sentences: Vec<Span>,
    /// With the keyword of each, or of each directive.
    pub declarations: Vec<(Span, Span)>,
    /// Whether it has a call of a value, as `<s.F>`.
    pub applies: bool,
}

/// What a token is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Comment,
    Directive,
    Keyword,
    Function,
    Variable,
    Word,
    Text,
    Number,
    Type,
    Bracket,
    Operator,
}

/// What a place says about a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Definition,
    /// In `$ENTRY First, Second;`. The definition of an entry has this role as well.
    Export,
    Extern,
    Native,
    /// `$META` defines it, and calls a function whose name is made of it.
    Meta,
    /// `*$TYPE` or `*$SIGNATURE` gives its format.
    Format,
    Use,
}

/// All that a file says about a name.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Roles(u8);

/// That of a function or a type.
pub struct Definition {
    pub name: Span,
    pub whole: Span,
    /// Where the comments and directives begin that stand just above it.
    pub top: u32,
    pub comment: String,
}

pub struct Binding {
    pub span: Span,
    /// It is visible up to here.
    pub end: u32,
}

/// A line that names another file.
pub struct Link {
    pub span: Span,
    /// Its first word, by which a library is known.
    pub name: String,
    pub words: Vec<u8>,
    /// Whether it is `$INCLUDE`, and not `*$FROM`.
    pub includes: bool,
}

impl Roles {
    pub fn with(self, role: Role) -> Roles {
        Roles(self.0 | 1 << role as u8)
    }

    pub fn or(self, other: Roles) -> Roles {
        Roles(self.0 | other.0)
    }

    pub fn has(self, role: Role) -> bool {
        self.with(role) == self
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }
}

/// Whether a cursor at `offset` is within the span, or at one of its ends.
pub fn touches(span: Span, offset: u32) -> bool {
    span.start <= offset && offset <= span.end
}

/// Of two that touch the cursor, the one after it.
fn at<T>(all: &[T], offset: u32, span: impl Fn(&T) -> Span) -> Option<&T> {
    let last = all[..all.partition_point(|it| span(it).start <= offset)].last();
    last.filter(|it| touches(span(it), offset))
}

impl Index {
    pub fn token_at(&self, offset: u32) -> Option<(Span, Class)> {
        at(&self.tokens, offset, |it| it.0).copied()
    }

    /// The `<` or `&` before a name counts as part of it.
    pub fn mention_at(&self, text: &[u8], offset: u32) -> Option<(Span, Role)> {
        let is_sign = matches!(text.get(offset as usize), Some(b'<' | b'&'));
        let next = at(&self.mentions, offset + u32::from(is_sign), |it| it.0);
        next.or_else(|| at(&self.mentions, offset, |it| it.0)).copied()
    }

    pub fn variable_at(&self, offset: u32) -> Option<(Span, Option<usize>)> {
        at(&self.variables, offset, |it| it.0).copied()
    }

    pub fn word_at(&self, offset: u32) -> Option<Span> {
        at(&self.words, offset, |it| *it).copied()
    }

    pub fn declaration_at(&self, offset: u32) -> Option<(Span, Span)> {
        at(&self.declarations, offset, |it| it.0).copied()
    }

    pub fn roles(&self, name: &str) -> Roles {
        self.names.get(name).copied().unwrap_or_default()
    }
}
