//! The parser's place among the tokens, with the comments around it and the mistakes so far.

use refal_rt::generated::Chars;

use super::ast::Name;
use super::directive::Meaning;
use super::lexer::{Lexed, MAX_NESTING};
use super::tokens::Token;
use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};

/// A mistake, or `None` for one that the lexer has reported.
pub type Parsed<T> = Result<T, Option<Problem>>;

pub struct Cursor<'a> {
    source: &'a Source,
    /// The offset of the source's first byte.
    start: u32,
    pub lexed: Lexed,
    /// For each token, whether it is certainly within braces.
    pub is_in_braces: Vec<bool>,
    /// Where each `*$CLASSIC` or `*$EXTENDED` ends, and whether it is the former.
    modes: Vec<(u32, bool)>,
    pub at: usize,
    pub chars: Chars,
    nesting: usize,
    /// The errors that the text has only as classic Refal-5.
    pub extensions: Vec<Problem>,
    pub problems: &'a mut Vec<Problem>,
}

/// With a brace missing, none of them is certain.
fn within_braces(tokens: &[(Token, Span)]) -> Vec<bool> {
    let mut depth = 0usize;
    let mut step = |(token, _): &(Token, Span)| {
        depth += usize::from(*token == Token::Sign(b'{'));
        depth = depth.saturating_sub(usize::from(*token == Token::Sign(b'}')));
        depth > 0
    };
    let within: Vec<bool> = tokens.iter().map(&mut step).collect();
    if depth == 0 { within } else { vec![false; tokens.len()] }
}

fn joined(comments: &[(Span, String)]) -> String {
    comments.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join("\n")
}

impl<'a> Cursor<'a> {
    /// `chars` holds unless there is a `*$CHARS`.
    pub fn new(
        source: &'a Source,
        start: u32,
        lexed: Lexed,
        mut chars: Chars,
        problems: &'a mut Vec<Problem>,
    ) -> Cursor<'a> {
        let mut modes = Vec::new();
        for directive in &lexed.directives {
            match directive.meaning {
                Meaning::Chars(Ok(own)) => chars = own,
                Meaning::Types(Ok(_)) => chars = Chars::Unicode,
                Meaning::Classic => modes.push((directive.span.end, true)),
                Meaning::Extended => modes.push((directive.span.end, false)),
                _ => {}
            }
        }
        Cursor {
            source,
            start,
            modes,
            is_in_braces: within_braces(&lexed.tokens),
            chars,
            lexed,
            at: 0,
            nesting: 0,
            extensions: Vec::new(),
            problems,
        }
    }

    pub fn line(&self, offset: u32) -> u32 {
        self.source.line(offset - self.start)
    }

    /// Notes an error of classic Refal-5, which counts after `*$CLASSIC` and with `--classic`.
    pub fn not_classic(&mut self, problem: Problem) {
        match self.modes[..self.modes.partition_point(|(end, _)| *end <= problem.span.start)] {
            [.., (_, true)] => self.problems.push(problem),
            _ => self.extensions.push(problem),
        }
    }

    pub fn extension(&mut self, span: Span, what: &str) {
        let problem = Problem::new(span, format!("{what} is an extension of classic Refal-5"));
        self.not_classic(problem.hint("`--classic` and `*$CLASSIC` reject all extensions"));
    }

    pub fn ahead(&self, count: usize) -> &Token {
        self.lexed.tokens.get(self.at + count).map_or(&Token::End, |(token, _)| token)
    }

    pub fn peek(&self) -> &Token {
        &self.lexed.tokens[self.at].0
    }

    pub fn span(&self) -> Span {
        self.lexed.tokens[self.at].1
    }

    pub fn eat(&mut self, sign: u8) -> bool {
        let found = *self.peek() == Token::Sign(sign);
        self.at += usize::from(found);
        found
    }

    /// Whether a definition certainly begins here: no sentence holds these tokens.
    pub fn at_definition(&self) -> bool {
        match self.peek() {
            Token::Identifier(_) => {
                *self.ahead(1) == Token::Sign(b'{') && !self.is_in_braces[self.at]
            }
            token => token.declares() || *token == Token::End,
        }
    }

    pub fn expected(&self, what: &str) -> Option<Problem> {
        let found = match self.peek() {
            Token::Invalid => return None,
            Token::End if self.at > 0 && self.lexed.tokens[self.at - 1].0 == Token::Invalid => {
                return None;
            }
            Token::End => "the end of the file".into(),
            Token::Identifier(name) | Token::Variable(name) => format!("`{name}`"),
            Token::Symbol(_) => "a symbol".into(),
            Token::Text(_) => "characters".into(),
            Token::Call(name) => format!("`<{name}`"),
            Token::Entry => "`$ENTRY`".into(),
            Token::Extern => "`$EXTERN`".into(),
            Token::Keyword(keyword) => format!("`{}`", keyword.spelling()),
            Token::Sign(sign) => format!("`{}`", char::from(*sign)),
        };
        Some(Problem::new(self.span(), format!("expected {what}, found {found}")))
    }

    pub fn expected_with(&self, what: &str, hint: &str) -> Option<Problem> {
        self.expected(what).map(|problem| problem.hint(hint))
    }

    pub fn name(&mut self) -> Parsed<Name> {
        let Token::Identifier(text) = self.peek() else {
            return Err(self.expected("a function's name"));
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.at += 1;
        Ok(name)
    }

    /// Whether nothing but directives stands on the lines between these places.
    fn are_adjacent(&self, above: Span, below: Span) -> bool {
        let count = |at: u32| self.lexed.directives.partition_point(|it| it.span.start < at) as u32;
        let lines = self.line(below.start) - self.line(above.end);
        lines <= 1 + count(below.start) - count(above.end)
    }

    /// The comments on the lines just above the current token.
    fn comments_above(&self) -> &[(Span, String)] {
        let previous =
            self.at.checked_sub(1).map_or(0, |at| self.line(self.lexed.tokens[at].1.end));
        let mut below = self.span();
        let before = self.lexed.comments.partition_point(|(span, _)| span.start < below.start);
        let attached = self.lexed.comments[..before].iter().rev().take_while(|(span, _)| {
            self.are_adjacent(*span, std::mem::replace(&mut below, *span))
                && self.line(span.start) > previous
        });
        &self.lexed.comments[before - attached.count()..before]
    }

    pub fn comment_above(&self) -> String {
        joined(self.comments_above())
    }

    /// The first run of comments, before any token is read.
    pub fn comment_on_top(&self) -> String {
        let comments = &self.lexed.comments;
        let mut count = comments.partition_point(|(span, _)| span.start < self.span().start);
        if *self.peek() != Token::Extern {
            count -= self.comments_above().len();
        }
        let mut runs = comments[..count].chunk_by(|(a, _), (b, _)| self.are_adjacent(*a, *b));
        runs.next().map(joined).unwrap_or_default()
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let cause = format!("brackets and blocks may nest at most {MAX_NESTING} deep");
            return Err(Some(Problem::new(self.span(), cause)));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }
}
