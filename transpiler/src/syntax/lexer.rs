//! Splits a source into tokens, and collects its comments and directives.

use super::directive::{self, Directive, Meaning};
use super::tokens::{Lexer, Token};
use crate::source::Span;
use crate::source::diagnostic::Problem;

/// How deep parentheses, calls and blocks may nest in a source.
pub const MAX_NESTING: usize = 1000;
/// After so many mistakes in its tokens, a file is read no further.
const MAX_PROBLEMS: usize = 1000;

#[derive(Default)]
pub struct Lexed {
    /// The last one is `End`.
    pub tokens: Vec<(Token, Span)>,
    /// Each comment's span, and its text without the marks around it.
    pub comments: Vec<(Span, String)>,
    pub directives: Vec<Directive>,
    /// The `#!` line, which names the program that runs a script.
    pub script_line: Option<Span>,
    /// The offset of the text's first byte.
    pub start: u32,
}

pub fn lex(text: &[u8], problems: &mut Vec<Problem>) -> Lexed {
    let (mut lexer, mut depth) = (Lexer::new(text, problems), 0_usize);
    let mut lexed = Lexed::default();
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    let seems_binary = text.iter().take(1024).filter(is_control).count() > 32;
    while lexer.skip_blanks(&mut lexed) {
        let start = lexer.at;
        if text[start] == 0 || (seems_binary && !lexer.problems.is_empty()) {
            let problem = Problem::new(
                Span::new(start..start + 1),
                "this is a binary file, not Refal source",
            );
            *lexer.problems = vec![problem];
            let tokens = vec![(Token::Invalid, Span::new(0..text.len()))];
            lexed = Lexed { tokens, ..Lexed::default() };
            break;
        }
        let token = lexer.token_or_invalid();
        depth = match token {
            Token::Call(_) | Token::Sign(b'(' | b'[' | b'{' | b'<') => depth + 1,
            Token::Sign(b')' | b']' | b'}' | b'>') => depth.saturating_sub(1),
            _ => depth,
        };
        lexed.tokens.push((token, Span::new(start..lexer.at)));
        // The rest could only add to errors that are certain, and may be very long.
        if depth > 2 * MAX_NESTING || lexer.problems.len() > MAX_PROBLEMS {
            lexed.tokens.push((Token::Invalid, Span::new(lexer.at..text.len())));
            break;
        }
    }
    lexed.tokens.push((Token::End, Span::new(text.len()..text.len())));
    lexed
}

/// The tokens, and the directives that can change what a program does, in order. All else is
/// comments, layout, and what is only for warnings.
pub fn code_spans(text: &[u8]) -> Vec<Span> {
    use Meaning::{Allow, AllowHere, Detached, Test, Type, Unknown};
    let Lexed { tokens, mut directives, .. } = lex(text, &mut Vec::new());
    directives.retain(|it| {
        !matches!(it.meaning, Allow(_) | AllowHere(_) | Type(_) | Test | Detached(_) | Unknown(_))
    });
    let mut spans = Vec::from_iter(tokens.into_iter().map(|(_, span)| span));
    spans.extend(directives.iter().map(|directive| directive.span));
    spans.sort_by_key(|span| span.start);
    spans
}

impl Lexed {
    /// Moves all spans, as for a file that is included at `start`.
    pub fn shift(&mut self, start: u32) {
        let tokens = self.tokens.iter_mut().map(|(_, span)| span);
        let comments = self.comments.iter_mut().map(|(span, _)| span);
        let directives = self.directives.iter_mut().map(|directive| &mut directive.span);
        let spans = tokens.chain(comments).chain(directives).chain(&mut self.script_line);
        spans.for_each(|span| span.shift(start));
        self.start += start;
    }
}

impl Lexer<'_> {
    /// Moves past blanks and comments, and says whether a token follows.
    pub fn skip_blanks(&mut self, lexed: &mut Lexed) -> bool {
        loop {
            self.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
            let start = self.at;
            let comment = match self.rest() {
                [b'*', ..] if start == 0 || self.text[start - 1] == b'\n' => {
                    if self.rest().starts_with(b"*$") {
                        self.directive(lexed);
                        continue;
                    }
                    &self.take_while(|byte| byte != b'\n')[1..]
                }
                [b'#', b'!', ..] if start == 0 => {
                    let line = self.take_while(|byte| byte != b'\n');
                    lexed.script_line = Some(Span::new(0..line.len()));
                    continue;
                }
                [b'/', b'*', inside @ ..] => {
                    let Some(length) = inside.windows(2).position(|pair| pair == b"*/") else {
                        let problem = Problem::new(
                            Span::new(start..start + 2),
                            "this comment is never closed",
                        );
                        self.problems.push(problem.hint("end it with `*/`"));
                        self.at = self.text.len();
                        lexed.tokens.push((Token::Invalid, Span::new(start..self.at)));
                        return false;
                    };
                    self.at += length + 4;
                    &inside[..length]
                }
                rest => return !rest.is_empty(),
            };
            let text = String::from_utf8_lossy(comment).into_owned();
            lexed.comments.push((Span::new(start..self.at), text));
        }
    }

    fn directive(&mut self, lexed: &mut Lexed) {
        let (meaning, length) = directive::parse(self.rest());
        let span = Span::new(self.at..self.at + length);
        self.at += length;
        // The file's text cannot be read without it.
        if let Meaning::Chars(Err(malformed)) = &meaning {
            self.problems.push(malformed.at(span));
        }
        lexed.directives.push(Directive { span, meaning });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn pieces<'a>(text: &'a str, problems: &mut Vec<Problem>) -> Vec<&'a str> {
        let tokens = lex(text.as_bytes(), problems).tokens.into_iter();
        tokens.map(|(_, span)| &text[span.start as usize..span.end as usize]).collect()
    }

    #[test]
    fn a_call_opens_together_with_its_name() {
        let found = pieces("<F-1 e.X^ 'a b'/* c */<s.G>>", &mut Vec::new());
        assert_eq!(found, ["<F-1", "e.X", "^", "'a b'", "<", "s.G", ">", ">", ""]);
    }

    #[test]
    fn a_directive_is_no_comment() {
        let lexed = lex(b"* one\n*$CLASSIC;\nF", &mut Vec::new());
        assert_eq!(lexed.comments, [(Span::new(0..5), " one".into())]);
        let [Directive { span, meaning: Meaning::Classic }] = lexed.directives[..] else {
            panic!()
        };
        assert_eq!(span, Span::new(6..16));
    }

    #[test]
    fn it_goes_on_after_a_mistake() {
        let mut problems = Vec::new();
        assert_eq!(pieces("4294967296 @ A", &mut problems), ["4294967296", "@", "A", ""]);
        assert!(problems.iter().map(|it| it.span).eq([Span::new(0..10), Span::new(11..12)]));
    }
}
