//! The parser's place among the tokens, with the nodes and the mistakes so far.

use crate::source::diagnostic::Problem;
use crate::source::{Source, Span};
use crate::syntax::lexer::{Lexed, MAX_NESTING};
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Entry, Kind, Tree};

pub struct Cursor<'a> {
    source: &'a Source,
    lexed: Lexed,
    nodes: Vec<Entry>,
    /// For each token, whether it is certainly within braces.
    is_in_braces: Vec<bool>,
    at: usize,
    /// How deep the typed tree is here: a chain of blocks or of assignments nests there too.
    pub nesting: usize,
    /// Whether this sentence or definition, and those around it, have had no mistake.
    is_sound: bool,
    problems: &'a mut Vec<Problem>,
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

impl<'a> Cursor<'a> {
    pub fn new(
        source: &'a Source,
        lexed: Lexed,
        has_definitions: bool,
        problems: &'a mut Vec<Problem>,
    ) -> Cursor<'a> {
        let is_in_braces = match has_definitions {
            true => within_braces(&lexed.tokens),
            false => vec![true; lexed.tokens.len()],
        };
        let nodes = Vec::new();
        Cursor { source, lexed, nodes, is_in_braces, at: 0, nesting: 0, is_sound: true, problems }
    }

    pub fn into_tree(self) -> Tree {
        Tree { lexed: self.lexed, nodes: self.nodes }
    }

    /// Makes a node of the tokens that `parse` passes, and says whether it is sound.
    pub fn node(&mut self, kind: Kind, parse: impl FnOnce(&mut Self)) -> bool {
        let (index, start) = (self.nodes.len(), self.at as u32);
        self.nodes.push(Entry { kind, is_sound: true, tokens: start..start, next: 0 });
        parse(self);
        let (is_sound, next) = (self.is_sound, self.nodes.len() as u32);
        self.nodes[index] = Entry { kind, is_sound, tokens: start..self.at as u32, next };
        is_sound
    }

    /// A mistake in what `parse` reads has no effect on what follows it.
    pub fn apart<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        let (is_sound, nesting) = (self.is_sound, self.nesting);
        let parsed = parse(self);
        (self.is_sound, self.nesting) = (is_sound, nesting);
        parsed
    }

    /// `None` is a mistake that has been reported. Those after the first may only follow from it.
    pub fn mistake(&mut self, problem: impl Into<Option<Problem>>) {
        if std::mem::take(&mut self.is_sound) {
            self.problems.extend(problem.into());
        }
    }

    /// Passes tokens until `stops` says so, or the text ends.
    pub fn skip(&mut self, mut stops: impl FnMut(&Self) -> bool) {
        let mut goes_on = |cursor: &Self| *cursor.peek() != Token::End && !stops(cursor);
        if goes_on(self) {
            self.node(Kind::Skipped, |cursor| {
                cursor.advance();
                while goes_on(cursor) {
                    cursor.advance();
                }
            });
        }
    }

    pub fn line(&self) -> u32 {
        self.source.line(self.span().start - self.lexed.start)
    }

    pub fn advance(&mut self) {
        self.at += 1;
    }

    /// Whether the next token follows this one at once.
    pub fn touches_next(&self) -> bool {
        self.lexed.tokens[self.at + 1].1.start == self.span().end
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

    fn unexpected(&self, what: &str) -> Option<Problem> {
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

    /// The mistake of another token than `what`.
    pub fn expected(&mut self, what: &str, hint: Option<&str>) {
        self.mistake(self.unexpected(what).map(|it| it.maybe_hint(hint.map(str::to_owned))));
    }

    /// The same, where the cure is to put `sign` after the token before.
    pub fn lacks(&mut self, sign: char, what: &str, hint: &str) {
        self.mistake(
            self.unexpected(what).map(|it| it.hint(hint).lacking(sign, self.after_previous())),
        );
    }

    pub fn after_previous(&self) -> u32 {
        self.lexed.tokens[self.at.saturating_sub(1)].1.end
    }

    /// Where a result ends that has run on into the next sentence: before the line of the current
    /// token, if the result began above that.
    fn end_of_result(&self) -> Option<u32> {
        let line = |span: &Span| self.source.line(span.start - self.lexed.start);
        let is_in_pattern = |(token, span): &&(Token, Span)| {
            line(span) == self.line() && !matches!(token, Token::Sign(b'=' | b':' | b';' | b'>'))
        };
        let (_, last) = self.lexed.tokens[..self.at].iter().rfind(|it| !is_in_pattern(it))?;
        (line(last) < self.line()).then_some(last.end)
    }

    /// The mistake of a sentence that goes on where it should end.
    pub fn lacks_semicolon(&mut self) {
        let problem =
            self.unexpected("`;` or `}`").map(|it| it.hint("sentences are separated by `;`"));
        let end = self.is_sound.then(|| self.end_of_result()).flatten();
        self.mistake(problem.map(|it| end.into_iter().fold(it, |it, end| it.lacking(';', end))));
    }

    pub fn expect_end(&mut self, what: &str) {
        if *self.peek() != Token::End {
            self.expected(what, None);
            self.skip(|_| false);
        }
    }

    /// Passes a function's name, and says whether there is one.
    pub fn name(&mut self) -> bool {
        let is_name = matches!(self.peek(), Token::Identifier(_));
        if is_name {
            self.advance()
        } else {
            self.expected("a function's name", None)
        }
        is_name
    }

    /// Goes one level deeper, or else gives up the rest of the sentence.
    pub fn deepen(&mut self) -> bool {
        if self.nesting < MAX_NESTING {
            self.nesting += 1;
            return true;
        }
        let cause = format!("brackets and blocks may nest at most {MAX_NESTING} deep");
        self.mistake(Problem::new(self.span(), cause));
        let mut depth = 0;
        self.skip(|cursor| {
            let stops = cursor.at_definition() || (depth == 0 && cursor.at_end_of_sentence());
            depth += isize::from(*cursor.peek() == Token::Sign(b'{'));
            depth -= isize::from(*cursor.peek() == Token::Sign(b'}'));
            stops
        });
        false
    }

    pub fn nested(&mut self, parse: impl FnOnce(&mut Self)) {
        if self.deepen() {
            parse(self);
            self.nesting -= 1;
        }
    }

    pub fn at_end_of_sentence(&self) -> bool {
        matches!(self.peek(), Token::Sign(b';' | b'}')) || self.at_definition()
    }
}
