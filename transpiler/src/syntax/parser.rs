//! Builds the syntax tree. A sentence with a mistake is reported and left out, so that the rest
//! of the module is still checked.

use refal_rt::compiler::intern;
use refal_rt::generated::Chars;

use super::ast::{Function, Module, Name, Sentence, Term};
use super::lexer::{Lexed, Token, characters, lex};
use crate::diagnostic::Problem;
use crate::source::{Source, Span};

/// How deep parentheses, calls and blocks may nest in a source.
pub const MAX_NESTING: usize = 1000;

/// A mistake, or `None` for one that the lexer has reported.
type Parsed<T> = Result<T, Option<Problem>>;

struct Parser<'a> {
    source: &'a Source,
    lexed: Lexed,
    at: usize,
    chars: Chars,
    nesting: usize,
    problems: &'a mut Vec<Problem>,
}

/// `chars` holds unless the module has `*$CHARS`.
pub fn parse(source: &Source, chars: Chars, problems: &mut Vec<Problem>) -> Module {
    parse_tokens(source, lex(&source.text, problems), chars, problems)
}

pub fn parse_tokens(
    source: &Source,
    mut lexed: Lexed,
    chars: Chars,
    problems: &mut Vec<Problem>,
) -> Module {
    let chars = lexed.chars.unwrap_or(chars);
    let imports = std::mem::take(&mut lexed.imports);
    let mut parser = Parser { source, lexed, at: 0, chars, nesting: 0, problems };
    let (externs, functions) = (Vec::new(), Vec::new());
    let comment = parser.comment_on_top();
    let mut module = Module { comment, chars, imports, directives: Vec::new(), externs, functions };
    while *parser.peek() != Token::End {
        let start = parser.at;
        if let Err(problem) = parser.definition(&mut module) {
            parser.problems.extend(problem);
            parser.at = parser.at.max(start + 1);
            while !parser.at_definition() {
                parser.at += 1;
            }
        }
    }
    Module { directives: parser.lexed.directives, ..module }
}

fn joined(comments: &[(Span, String)]) -> String {
    comments.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join("\n")
}

/// A source that is one result, as it is typed at a prompt.
#[cfg(feature = "cli")]
pub fn parse_expression(source: &Source, chars: Chars, problems: &mut Vec<Problem>) -> Vec<Term> {
    let lexed = lex(&source.text, problems);
    let mut parser = Parser { source, lexed, at: 0, chars, nesting: 0, problems };
    let whole = parser.expression(true).and_then(|terms| match parser.peek() {
        Token::End => Ok(terms),
        _ => Err(parser.expected("the end of the expression")),
    });
    whole.unwrap_or_else(|problem| {
        parser.problems.extend(problem);
        Vec::new()
    })
}

impl Parser<'_> {
    fn peek(&self) -> &Token {
        &self.lexed.tokens[self.at].0
    }

    fn span(&self) -> Span {
        self.lexed.tokens[self.at].1
    }

    fn eat(&mut self, mark: u8) -> bool {
        let found = *self.peek() == Token::Mark(mark);
        self.at += usize::from(found);
        found
    }

    /// Whether a definition certainly begins here: no sentence holds these tokens.
    fn at_definition(&self) -> bool {
        matches!(
            &self.lexed.tokens[self.at..],
            [(Token::Entry | Token::Extern | Token::End, _), ..]
                | [(Token::Identifier(_), _), (Token::Mark(b'{'), _), ..]
        )
    }

    fn expected(&self, what: &str) -> Option<Problem> {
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
            Token::Mark(mark) => format!("`{}`", char::from(*mark)),
        };
        Some(Problem::new(self.span(), format!("expected {what}, found {found}")))
    }

    fn expected_with(&self, what: &str, hint: &str) -> Option<Problem> {
        self.expected(what).map(|problem| problem.hint(hint))
    }

    fn name(&mut self) -> Parsed<Name> {
        let Token::Identifier(text) = self.peek() else {
            return Err(self.expected("a function's name"));
        };
        let name = Name { text: text.clone(), span: self.span() };
        self.at += 1;
        Ok(name)
    }

    fn definition(&mut self, module: &mut Module) -> Parsed<()> {
        match self.peek() {
            Token::Mark(b';') => self.at += 1,
            Token::Extern => loop {
                self.at += 1;
                module.externs.push(self.name()?);
                match self.peek() {
                    Token::Mark(b',') => {}
                    Token::Mark(b';') | Token::End => break,
                    _ => {
                        return Err(
                            self.expected_with("`,` or `;`", "write `$EXTERN First, Second;`")
                        );
                    }
                }
            },
            Token::Entry | Token::Identifier(_) => {
                let comment = joined(self.comments_above());
                let is_entry = *self.peek() == Token::Entry;
                self.at += usize::from(is_entry);
                let name = self.name()?;
                let sentences = self.block();
                let function = |sentences| Function { name, is_entry, comment, sentences };
                match sentences {
                    Ok(sentences) => module.functions.push(function(sentences)),
                    Err(problem) => {
                        module.functions.push(function(Vec::new()));
                        return Err(problem);
                    }
                }
            }
            _ => {
                return Err(self
                    .expected_with("a definition", "a function is `Name { pattern = result; }`"));
            }
        }
        Ok(())
    }

    /// Whether nothing but pseudo-comments stands on the lines between these places.
    fn are_adjacent(&self, above: Span, below: Span) -> bool {
        let count = |at: u32| self.lexed.directives.partition_point(|it| it.span.start < at) as u32;
        let lines = self.source.line(below.start) - self.source.line(above.end);
        lines <= 1 + count(below.start) - count(above.end)
    }

    /// The comments on the lines just above the current token.
    fn comments_above(&self) -> &[(Span, String)] {
        let previous =
            self.at.checked_sub(1).map_or(0, |at| self.source.line(self.lexed.tokens[at].1.end));
        let mut below = self.span();
        let before = self.lexed.comments.partition_point(|(span, _)| span.start < below.start);
        let attached = self.lexed.comments[..before].iter().rev().take_while(|(span, _)| {
            self.are_adjacent(*span, std::mem::replace(&mut below, *span))
                && self.source.line(span.start) > previous
        });
        &self.lexed.comments[before - attached.count()..before]
    }

    /// The first run of comments, before any token is read.
    fn comment_on_top(&self) -> String {
        let comments = &self.lexed.comments;
        let mut count = comments.partition_point(|(span, _)| span.start < self.span().start);
        if *self.peek() != Token::Extern {
            count -= self.comments_above().len();
        }
        let mut runs = comments[..count].chunk_by(|(a, _), (b, _)| self.are_adjacent(*a, *b));
        runs.next().map(joined).unwrap_or_default()
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == MAX_NESTING {
            let cause = format!("brackets and blocks may nest at most {MAX_NESTING} deep");
            return Err(Some(Problem::new(self.span(), cause)));
        }
        self.nesting += 1;
        let parsed = parse(self);
        self.nesting -= 1;
        parsed
    }

    fn block(&mut self) -> Parsed<Vec<Sentence>> {
        let open = self.span();
        if !self.eat(b'{') {
            return Err(self.expected_with("`{`", "a function is `Name { pattern = result; }`"));
        }
        if self.eat(b'}') {
            let problem = Problem::new(open, "there must be at least one sentence in braces");
            self.problems.push(problem.hint("`{ = ; }` takes nothing and gives nothing"));
            return Ok(Vec::new());
        }
        let (mut sentences, mut sound) = (Vec::new(), true);
        while !self.eat(b'}') {
            if self.at_definition() {
                let problem = Problem::new(open, "this `{` is never closed")
                    .hint("add `}` after its last sentence");
                return Err(sound.then_some(problem));
            }
            match self.sentence() {
                Ok(sentence) => sentences.push(sentence),
                Err(problem) => {
                    self.problems.extend(problem);
                    self.skip_sentence();
                    sound = false;
                }
            }
        }
        Ok(sentences)
    }

    fn skip_sentence(&mut self) {
        let mut depth = 0;
        while !self.at_definition() {
            match self.peek() {
                Token::Mark(b';') if depth == 0 => return self.at += 1,
                Token::Mark(b'}') if depth == 0 => return,
                Token::Mark(b'}') => depth -= 1,
                Token::Mark(b'{') => depth += 1,
                _ => {}
            }
            self.at += 1;
        }
    }

    fn sentence(&mut self) -> Parsed<Sentence> {
        let start = self.span().start;
        let pattern = self.expression(false)?;
        let head = Span { start, end: self.span().end };
        let mut conditions = Vec::new();
        let (result, block) = loop {
            if self.eat(b'=') {
                break (self.expression(true)?, None);
            }
            if !self.eat(b',') {
                return Err(self.expected_with("`=` or `,`", "a sentence is `pattern = result;`"));
            }
            let result = self.expression(true)?;
            if !self.eat(b':') {
                let hint = "a condition is `, result : pattern`, and a block `, result : { ... }`";
                return Err(self.expected_with("`:`", hint));
            }
            if *self.peek() == Token::Mark(b'{') {
                break (result, Some((self.span(), self.nested(Self::block)?)));
            }
            conditions.push((result, self.expression(false)?));
        };
        if !self.eat(b';') && *self.peek() != Token::Mark(b'}') && !self.at_definition() {
            return Err(self.expected_with("`;` or `}`", "sentences are separated by `;`"));
        }
        Ok(Sentence { head, pattern, conditions, result, block })
    }

    /// A whole pattern or result.
    fn expression(&mut self, is_result: bool) -> Parsed<Vec<Term>> {
        let terms = self.terms(is_result)?;
        if let Token::Mark(closing @ (b')' | b'>')) = *self.peek() {
            return Err(Some(Problem::new(
                self.span(),
                format!("this `{}` closes nothing", closing as char),
            )));
        }
        Ok(terms)
    }

    fn terms(&mut self, is_result: bool) -> Parsed<Vec<Term>> {
        let mut terms = Vec::new();
        loop {
            let span = self.span();
            match self.peek() {
                Token::Identifier(_) if self.at_definition() => return Ok(terms),
                Token::Identifier(name) => {
                    let word = intern(name.as_bytes()).map_err(|cause| Problem::new(span, cause));
                    terms.push(Term::Symbol(word?, span));
                }
                Token::Variable(text) => {
                    terms.push(Term::Variable(Name { text: text.clone(), span }))
                }
                Token::Symbol(symbol) => terms.push(Term::Symbol(*symbol, span)),
                Token::Text(bytes) => {
                    let symbols = characters(bytes, self.chars);
                    // A character has a place of its own if each is written as one byte.
                    let is_plain = symbols.len() > 1
                        && symbols.len() + 2 == (span.end - span.start) as usize
                        && bytes.is_ascii();
                    terms.extend(symbols.into_iter().zip(span.start + 1..).map(
                        |(symbol, start)| {
                            let own = Span { start, end: start + 1 };
                            Term::Symbol(symbol, if is_plain { own } else { span })
                        },
                    ));
                }
                Token::Mark(b'(') => {
                    let inner = self.enclosed(is_result, b')')?;
                    terms.push(Term::Parens(inner, Span { end: self.span().end, ..span }));
                }
                Token::Call(_) if !is_result => {
                    let problem = Problem::new(span, "a pattern cannot hold a call");
                    return Err(Some(
                        problem.hint("make the call in a condition: `pattern, <F ...> : value`"),
                    ));
                }
                Token::Call(text) => {
                    let name =
                        Name { text: text.clone(), span: Span { start: span.start + 1, ..span } };
                    terms.push(Term::Call(name, self.enclosed(is_result, b'>')?));
                }
                _ => return Ok(terms),
            }
            self.at += 1;
        }
    }

    /// The terms after the current token, up to `closing`, where it stops.
    fn enclosed(&mut self, is_result: bool, closing: u8) -> Parsed<Vec<Term>> {
        let open = self.span();
        self.at += 1;
        let terms = self.nested(|parser| parser.terms(is_result))?;
        if *self.peek() == Token::Mark(closing) {
            return Ok(terms);
        }
        if *self.peek() == Token::Invalid {
            return Err(None);
        }
        let what = if closing == b')' { "parenthesis" } else { "call" };
        let line = self.source.line(self.span().start);
        let hint = match self.peek() {
            Token::Mark(mark) => {
                format!("add `{}` before the `{}` on line {line}", closing as char, *mark as char)
            }
            _ => format!("add `{}`", closing as char),
        };
        Err(Some(Problem::new(open, format!("this {what} is never closed")).hint(hint)))
    }
}
