//! An index while it is being made.

use refal_rt::compiler::{self, class};

use super::entries::{Binding, Class, Index, Role};
use crate::resolve::scoped::Scoped;
use crate::source::Span;
use crate::syntax::tokens::Token;

pub struct Reader<'t> {
    pub text: &'t [u8],
    pub index: Index,
    /// The visible variables by their spelling, with their places among the bindings.
    pub scope: Scoped<&'t [u8], usize>,
    /// Where the test ends that is being read. All its variables of one spelling are one.
    pub test_end: Option<u32>,
}

impl<'t> Reader<'t> {
    pub fn new(text: &'t [u8]) -> Reader<'t> {
        Reader { text, index: Index::default(), scope: Scoped::default(), test_end: None }
    }

    pub fn bytes(&self, span: Span) -> &'t [u8] {
        &self.text[span.start as usize..span.end as usize]
    }

    pub fn paint(&mut self, span: Span, class: Class) {
        self.index.tokens.push((span, class));
    }

    /// Gives a token the colour that it has by itself.
    pub fn paint_token(&mut self, token: &Token, span: Span) {
        let class = match token {
            Token::Identifier(_) => Class::Word,
            Token::Variable(_) => Class::Variable,
            Token::Symbol(symbol) if class(*symbol) == compiler::Class::Word => Class::Word,
            Token::Symbol(_) => Class::Number,
            Token::Text(_) => Class::Text,
            Token::Call(_) => Class::Function,
            Token::Entry | Token::Extern | Token::Keyword(_) => Class::Keyword,
            Token::Sign(sign) if b"()[]<>{}".contains(sign) => Class::Bracket,
            Token::Sign(_) => Class::Operator,
            Token::Invalid => match self.bytes(span) {
                [b'\'' | b'"', ..] => Class::Text,
                [b'/', b'*', ..] => Class::Comment,
                _ => return,
            },
            Token::End => return,
        };
        self.paint(span, class);
    }

    /// Notes the name of a function or a type, and says where it is but for the dots of `.Name.`
    pub fn mention(&mut self, mut span: Span, role: Role) -> Span {
        span.start += u32::from(self.bytes(span).starts_with(b"."));
        span.end -= u32::from(self.bytes(span).ends_with(b"."));
        self.paint(
            span,
            if self.bytes(span).contains(&b'.') { Class::Type } else { Class::Function },
        );
        self.index.mentions.push((span, role));
        self.note(span, role);
        span
    }

    pub fn note(&mut self, name: Span, role: Role) {
        let name = str::from_utf8(self.bytes(name)).unwrap_or_default();
        if !self.index.names.contains_key(name) {
            self.index.names.insert(name.into(), Default::default());
        }
        self.index.names.get_mut(name).into_iter().for_each(|roles| *roles = roles.with(role));
    }

    /// A new variable, which is visible up to `end`.
    pub fn bind(&mut self, span: Span, end: u32) -> usize {
        self.index.bindings.push(Binding { span, end });
        self.index.bindings.len() - 1
    }

    pub fn finish(self) -> Index {
        let mut index = self.index;
        index.tokens.retain(|(span, _)| !span.is_empty());
        index.tokens.sort_by_key(|(span, _)| span.start);
        index.mentions.sort_by_key(|(span, _)| span.start);
        index.definitions.sort_by_key(|it| it.name.start);
        index.variables.sort_by_key(|(span, _)| span.start);
        index.words.sort_by_key(|span| span.start);
        index.links.sort_by_key(|it| it.span.start);
        index.declarations.sort_by_key(|(span, _)| span.start);
        index
    }
}
