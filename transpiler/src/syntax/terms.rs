//! Parses patterns and results.

use refal_rt::Symbol;
use refal_rt::compiler::intern;

use super::ast::Name;
use super::lexer::{Keyword, Token, characters};
use super::parser::{Parsed, Parser};
use super::tree::Term;
use crate::source::Span;
use crate::source::diagnostic::Problem;

impl Parser<'_> {
    /// A whole pattern or result.
    pub fn expression(&mut self, is_result: bool) -> Parsed<Vec<Term>> {
        let terms = self.terms(is_result)?;
        if let Token::Mark(closing @ (b')' | b'>' | b']')) = *self.peek() {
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
                    terms.push(self.variable(Name { text: text.clone(), span }, is_result)?)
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
                Token::Call(_) | Token::Mark(b'<') if !is_result => {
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
                Token::Mark(b'<') => terms.push(self.computed_call()?),
                Token::Mark(b'&') if matches!(self.ahead(1), Token::Identifier(_)) => {
                    self.extension(span, "a function as a value");
                    self.at += 1;
                    terms.push(Term::Function(self.name()?));
                    continue;
                }
                Token::Mark(b'&') => {
                    let problem = Problem::new(span, "a function's name must follow `&`");
                    return Err(Some(problem.hint("write `&Name`; a condition begins with `,`")));
                }
                Token::Mark(b'[') => {
                    self.extension(span, "a pair of named brackets");
                    self.at += 1;
                    let name = self.name()?;
                    let inner = self.up_to(b']', span, is_result)?;
                    terms.push(Term::Named(name, inner, Span { end: self.span().end, ..span }));
                }
                Token::Mark(b'{') if is_result => {
                    self.extension(span, "a nested function");
                    terms.push(Term::Closure(self.nested_block()?));
                    continue;
                }
                Token::Keyword(Keyword::ScopeId) => {
                    self.extension(span, "`$SCOPEID`");
                    terms.push(Term::ScopeId(span));
                }
                Token::Keyword(Keyword::EasterEgg) => {
                    self.extension(span, "`$EASTEREGG`");
                    terms.extend("refal2rs".chars().map(|c| Term::Symbol(Symbol::char(c), span)));
                }
                _ => return Ok(terms),
            }
            self.at += 1;
        }
    }

    /// It stops at the variable, or at its `^`.
    fn variable(&mut self, name: Name, is_result: bool) -> Parsed<Term> {
        let (is_unnamed, is_new) =
            (name.text[2..].starts_with('_'), *self.ahead(1) == Token::Mark(b'^'));
        if is_unnamed {
            self.extension(name.span, "a variable without a name");
        }
        if !is_new {
            return Ok(Term::Variable(name));
        }
        self.at += 1;
        if is_result || is_unnamed {
            let problem =
                Problem::new(self.span(), "`^` only follows a named variable in a pattern");
            return Err(Some(problem.hint("it gives the name a new value")));
        }
        self.extension(self.span(), "`^`");
        Ok(Term::NewVariable(name))
    }

    /// A call whose `<` is not followed by a name that classic Refal-5 takes.
    fn computed_call(&mut self) -> Parsed<Term> {
        let open = self.span();
        match self.ahead(1) {
            Token::Variable(_) | Token::Call(_) | Token::Mark(b'<' | b'{' | b'&') => {
                self.extension(open, "a call of a value");
                Ok(Term::Apply(self.enclosed(true, b'>')?, open))
            }
            Token::Identifier(_) if self.lexed.tokens[self.at + 1].1.start == open.end => {
                self.extension(open, "a call of a name that begins with `_`");
                self.at += 1;
                Ok(Term::Call(self.name()?, self.up_to(b'>', open, true)?))
            }
            _ => {
                let problem = Problem::new(open, "a function's name must follow `<` at once");
                Err(Some(problem.hint("write `<Name ...>`, or `<s.F ...>` to call a value")))
            }
        }
    }

    /// The terms after the current token, up to `closing`, where it stops.
    fn enclosed(&mut self, is_result: bool, closing: u8) -> Parsed<Vec<Term>> {
        let open = self.span();
        self.at += 1;
        self.up_to(closing, open, is_result)
    }

    fn up_to(&mut self, closing: u8, open: Span, is_result: bool) -> Parsed<Vec<Term>> {
        let terms = self.nested(|parser| parser.terms(is_result))?;
        if *self.peek() == Token::Mark(closing) {
            return Ok(terms);
        }
        if *self.peek() == Token::Invalid {
            return Err(None);
        }
        let what = match closing {
            b')' => "parenthesis",
            b']' => "bracket",
            _ => "call",
        };
        let line = self.line(self.span().start);
        let hint = match self.peek() {
            Token::Mark(mark) => {
                format!("add `{}` before the `{}` on line {line}", closing as char, *mark as char)
            }
            _ => format!("add `{}`", closing as char),
        };
        Err(Some(Problem::new(open, format!("this {what} is never closed")).hint(hint)))
    }
}
