//! Parses blocks, sentences and terms, which hold each other.
//!
//! A bracket that is not closed ends where its terms do. A sentence with a mistake goes on to its
//! `;`, to the `}` of its block or to the next definition.

use super::cursor::Cursor;
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::tokens::{Keyword, Token};
use crate::syntax::tree::Kind;

impl Cursor<'_> {
    /// It begins at `{`.
    pub fn block(&mut self) {
        let open = self.span();
        self.node(Kind::Block, |cursor| {
            cursor.advance();
            let are_sound = cursor.sentences();
            if !cursor.eat(b'}') {
                let problem = Problem::new(open, "this `{` is never closed");
                let problem = problem.hint("add `}` after its last sentence");
                let end = cursor.after_previous();
                let fix = Span { start: end, end };
                cursor.mistake(are_sound.then(|| problem.fix("Add `}`", fix, " }")));
            }
        });
    }

    /// Says whether all are sound.
    pub fn sentences(&mut self) -> bool {
        let mut are_sound = true;
        while *self.peek() != Token::Sign(b'}') && !self.at_definition() {
            are_sound &= self.apart(|cursor| cursor.node(Kind::Sentence, Self::sentence));
        }
        are_sound
    }

    fn at_clause(&self) -> bool {
        matches!(self.peek(), Token::Sign(b'=' | b','))
    }

    fn sentence(&mut self) {
        self.expression(Kind::Pattern);
        let mut needs_clause = true;
        loop {
            if needs_clause && !self.at_clause() {
                self.expected("`=` or `,`", Some("a sentence is `pattern = result;`"));
            }
            if self.at_end_of_sentence() {
                break;
            }
            if !needs_clause {
                self.lacks_semicolon();
            }
            if self.at_clause() {
                self.node(Kind::Clause, |cursor| needs_clause = cursor.clause());
            } else if *self.peek() == Token::Sign(b'{') {
                self.nested(Self::block);
            } else {
                self.skip(|it| it.at_clause() || it.at_end_of_sentence() || it.at_brace());
            }
        }
        self.eat(b';');
    }

    fn at_brace(&self) -> bool {
        *self.peek() == Token::Sign(b'{')
    }

    /// Says whether it ends with a pattern, so that another must follow.
    fn clause(&mut self) -> bool {
        let (is_assignment, nesting) = (*self.peek() == Token::Sign(b'='), self.nesting);
        self.advance();
        self.expression(Kind::Result);
        let mut is_whole = is_assignment;
        while *self.ahead(1) == Token::Sign(b'{') && self.eat(b':') && self.deepen() {
            self.block();
            is_whole = true;
        }
        self.nesting = nesting;
        if !self.eat(b':') {
            if !is_whole {
                let hint = "a condition is `, result : pattern`, and a block `, result : { ... }`";
                self.expected("`:`", Some(hint));
            }
            return false;
        }
        self.expression(Kind::Pattern);
        !is_assignment || self.deepen()
    }

    /// A whole `Pattern` or `Result`.
    pub fn expression(&mut self, kind: Kind) {
        self.node(kind, |cursor| {
            cursor.terms(kind);
            while let Token::Sign(closing @ (b')' | b'>' | b']')) = *cursor.peek() {
                let cause = format!("this `{}` closes nothing", char::from(closing));
                let title = format!("Remove this `{}`", char::from(closing));
                cursor.mistake(Problem::new(cursor.span(), cause).fix(title, cursor.span(), ""));
                cursor.node(Kind::Skipped, Self::advance);
                cursor.terms(kind);
            }
        });
    }

    /// `within` is `Pattern` or `Result`.
    fn terms(&mut self, within: Kind) {
        loop {
            match self.peek() {
                Token::Identifier(_) if self.at_definition() => return,
                Token::Variable(_) if *self.ahead(1) == Token::Sign(b'^') => {
                    self.node(Kind::NewVariable, |cursor| cursor.new_variable(within));
                }
                Token::Identifier(_)
                | Token::Variable(_)
                | Token::Symbol(_)
                | Token::Text(_)
                | Token::Keyword(Keyword::ScopeId | Keyword::EasterEgg) => self.advance(),
                Token::Sign(b'(') => self.enclosed(Kind::Parens, within, |_| {}),
                Token::Sign(b'[') => self.enclosed(Kind::Named, within, |it| _ = it.name()),
                Token::Call(_) | Token::Sign(b'<') => self.call(within),
                Token::Sign(b'&') => _ = self.node(Kind::FunctionValue, Self::function_value),
                Token::Sign(b'{') if within == Kind::Result => self.nested(Self::block),
                Token::Invalid => {
                    self.mistake(None);
                    self.node(Kind::Skipped, Self::advance);
                }
                _ => return,
            }
        }
    }

    fn new_variable(&mut self, within: Kind) {
        let is_unnamed = matches!(self.peek(), Token::Variable(text) if text[2..].starts_with('_'));
        self.advance();
        if within == Kind::Result || is_unnamed {
            let problem =
                Problem::new(self.span(), "`^` only follows a named variable in a pattern");
            self.mistake(problem.hint("it gives the name a new value"));
        }
        self.advance();
    }

    fn function_value(&mut self) {
        if !matches!(self.ahead(1), Token::Identifier(_)) {
            let problem = Problem::new(self.span(), "a function's name must follow `&`");
            self.mistake(problem.hint("write `&Name`; a condition begins with `,`"));
        }
        self.advance();
        self.name();
    }

    fn call(&mut self, within: Kind) {
        if within == Kind::Pattern {
            let problem = Problem::new(self.span(), "a pattern cannot hold a call");
            self.mistake(problem.hint("make the call in a condition: `pattern, <F ...> : value`"));
        }
        match (self.peek(), self.ahead(1)) {
            (Token::Call(_), _) => self.enclosed(Kind::Call, within, |_| {}),
            (_, Token::Identifier(_)) if self.touches_next() => {
                self.enclosed(Kind::Call, within, Self::advance)
            }
            (_, next) => {
                let is_value = matches!(
                    next,
                    Token::Variable(_) | Token::Call(_) | Token::Sign(b'<' | b'{' | b'&')
                );
                if !is_value {
                    let problem =
                        Problem::new(self.span(), "a function's name must follow `<` at once");
                    let hint = "write `<Name ...>`, or `<s.F ...>` to call a value";
                    self.mistake(problem.hint(hint));
                }
                self.enclosed(Kind::Apply, within, |_| {});
            }
        }
    }

    /// The current token, what `name` passes, terms and the closing bracket.
    fn enclosed(&mut self, kind: Kind, within: Kind, name: fn(&mut Self)) {
        let (closing, what) = match kind {
            Kind::Parens => (')', "parenthesis"),
            Kind::Named => (']', "bracket"),
            _ => ('>', "call"),
        };
        let open = self.span();
        self.node(kind, |cursor| {
            cursor.advance();
            name(cursor);
            cursor.nested(|cursor| cursor.terms(within));
            if cursor.eat(closing as u8) {
                return;
            }
            let hint = match *cursor.peek() {
                Token::Sign(sign) => {
                    let (sign, line) = (char::from(sign), cursor.line());
                    format!("add `{closing}` before the `{sign}` on line {line}")
                }
                _ => format!("add `{closing}`"),
            };
            let problem = Problem::new(open, format!("this {what} is never closed")).hint(hint);
            cursor.mistake(problem.lacking(closing, cursor.after_previous()));
        });
    }
}
