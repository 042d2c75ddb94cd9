//! Indexes directives: the functions, types and files that they name, and the code of tests.

use refal_rt::compiler::is_name_byte;

use super::entries::{Class, Definition, Link, Role};
use super::reading::Reader;
use crate::source::{Source, Span};
use crate::syntax::directive::{Control, Directive, Meaning, TestText};
use crate::syntax::parser::{Goal, parse};
use crate::syntax::tokens::Token;
use crate::syntax::types;

impl Reader<'_> {
    pub fn directive(&mut self, &Directive { span, ref meaning }: &Directive) {
        if let Meaning::Unknown(_) | Meaning::Detached(_) = meaning {
            return self.paint(span, Class::Comment);
        }
        let keyword = Span { end: self.name_after(span.start + 2, span.end).end, ..span };
        self.paint(keyword, Class::Directive);
        self.index.declarations.push((span, keyword));
        let first = self.name_after(keyword.end, span.end);
        match meaning {
            Meaning::From(Some(import)) => {
                let end = span.end.min(first.start + import.words.len() as u32);
                let (name, words) = (import.name.clone(), import.words.clone());
                self.paint(Span { end, ..first }, Class::Text);
                self.index.links.push(Link {
                    span: Span { end, ..first },
                    name,
                    words,
                    includes: false,
                });
            }
            Meaning::Signature(_) if !first.is_empty() => _ = self.mention(first, Role::Format),
            Meaning::Native(_) if !first.is_empty() => _ = self.mention(first, Role::Native),
            Meaning::Control(Ok(
                Control::PutInHistory(names) | Control::GoAhead(names) | Control::Executable(names),
            )) => {
                let mut name = first;
                for listed in names {
                    if self.bytes(name) == listed.as_bytes() {
                        self.mention(name, Role::Use);
                    }
                    name = self.name_after(name.end, span.end);
                }
            }
            Meaning::Type(_) => self.type_declaration(span, keyword),
            Meaning::Test => self.test(span),
            _ => {}
        }
    }

    /// The name that follows the blanks and commas at `start`. It may be empty.
    fn name_after(&self, start: u32, end: u32) -> Span {
        let after = |start: u32, test: fn(u8) -> bool| {
            start
                + self.bytes(Span { start, end }).iter().take_while(|it| test(**it)).count() as u32
        };
        let start = after(start, |byte| b" \t,".contains(&byte));
        Span { start, end: after(start, is_name_byte) }
    }

    fn type_declaration(&mut self, whole: Span, keyword: Span) {
        let tokens = types::tokens(self.bytes(whole), (keyword.end - whole.start) as usize);
        let is_format =
            self.bytes(Span { start: keyword.end, ..whole }).trim_ascii().starts_with(b"<");
        let mut is_on_left = !is_format;
        for (at, (token, place)) in tokens.into_iter().enumerate() {
            let mut span = Span::new(place);
            span.shift(whole.start);
            match token {
                None => {
                    is_on_left = false;
                    self.paint(span, Class::Operator);
                }
                Some(Token::Identifier(_)) if is_format && at == 1 => {
                    _ = self.mention(span, Role::Format)
                }
                Some(Token::Identifier(_)) if self.text[span.start as usize - 1] == b'[' => {
                    self.mention(span, Role::Use);
                }
                Some(Token::Variable(_)) if is_on_left => {
                    let (name, top) = (self.mention(span, Role::Definition), whole.start);
                    self.note(name, Role::Export);
                    self.index.definitions.push(Definition {
                        name,
                        whole,
                        top,
                        comment: String::new(),
                    });
                }
                Some(Token::Variable(_)) => _ = self.mention(span, Role::Use),
                Some(token) => self.paint_token(&token, span),
            }
        }
    }

    /// Both sides are read as one result. A test that has no semicolon yet is given one.
    fn test(&mut self, span: Span) {
        let ended = [self.bytes(span), b"\n*;"].concat();
        let Some(TestText { mut code, tokens, .. }) = TestText::read(&ended) else { return };
        code.truncate((span.end - span.start) as usize);
        let is_sign = |token: &Token| *token == Token::Sign(b'=');
        let equals = tokens.windows(2).find(|it| is_sign(&it[0].0) && is_sign(&it[1].0));
        let verb = match (equals, tokens.last()) {
            (Some(pair), _) => Some((pair[0].1.start..pair[1].1.end, Class::Operator)),
            (_, Some((Token::Identifier(word), place))) if word == "fails" => {
                Some((place.clone(), Class::Keyword))
            }
            _ => None,
        };
        if let Some((place, class)) = verb {
            code[place.clone()].fill(b' ');
            let mut verb = Span::new(place);
            verb.shift(span.start);
            self.paint(verb, class);
        }
        self.test_end = Some(span.end);
        self.code(&parse(&Source::new("", &code), span.start, Goal::Expression, &mut Vec::new()));
        self.test_end = None;
        self.scope.truncate(0);
    }
}
