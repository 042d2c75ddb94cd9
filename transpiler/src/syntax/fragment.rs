//! Tells what a person has typed at a prompt, line by line and before it is parsed.

use super::lexer::lex;
use super::tokens::Token;

#[derive(Default)]
pub struct Fragment {
    /// The first three tokens, which tell its kind.
    start: Vec<Token>,
    /// The signs that would close the open brackets.
    open: Vec<u8>,
    braces: isize,
    is_in_comment: bool,
    is_wrong: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Blank,
    Definitions,
    Expression,
}

impl Fragment {
    pub fn add(&mut self, line: &[u8]) {
        let (text, mut problems) =
            ([if self.is_in_comment { &b"/* "[..] } else { b"" }, line].concat(), Vec::new());
        let mut tokens = lex(&text, &mut problems).tokens;
        self.is_in_comment =
            problems.last().is_some_and(|it| text[it.span.start as usize..].starts_with(b"/*"));
        self.is_wrong |= problems.len() > usize::from(self.is_in_comment);
        // `End`, and the open comment before it.
        tokens.truncate(tokens.len().saturating_sub(1 + usize::from(self.is_in_comment)));
        for (token, _) in tokens {
            self.braces += brace(&token);
            match token {
                Token::Sign(b'[') => self.open.push(b']'),
                Token::Call(_) | Token::Sign(b'<') => self.open.push(b'>'),
                Token::Sign(b'(') => self.open.push(b')'),
                Token::Sign(b'{') => self.open.push(b'}'),
                Token::Sign(sign @ (b'>' | b')' | b']' | b'}')) => {
                    self.is_wrong |= self.open.pop() != Some(sign)
                }
                _ => {}
            }
            if self.start.len() < 3 {
                self.start.push(token);
            }
        }
    }

    pub fn kind(&self) -> Kind {
        match &self.start[..] {
            [] if !self.is_wrong && !self.is_in_comment => Kind::Blank,
            [first, ..] if first.declares() => Kind::Definitions,
            [Token::Identifier(_), Token::Sign(b'{'), ..] => Kind::Definitions,
            _ => Kind::Expression,
        }
    }

    /// Otherwise a bracket or a comment is open, and more lines are to come.
    pub fn is_finished(&self) -> bool {
        // A definition is read to its brace even if it is wrong, or its other lines would be too.
        let is_open = self.braces > 0 || (!self.open.is_empty() && !self.is_wrong);
        let awaits_brace = matches!(self.start[..], [Token::Entry] | [Token::Entry, _]);
        !(self.is_in_comment || is_open || awaits_brace)
    }
}

fn brace(token: &Token) -> isize {
    isize::from(*token == Token::Sign(b'{')) - isize::from(*token == Token::Sign(b'}'))
}

/// Where the first pair of braces ends.
pub fn end_of_braces(text: &[u8]) -> Option<usize> {
    let mut depth = 0;
    lex(text, &mut Vec::new()).tokens.into_iter().find_map(|(token, span)| {
        depth += brace(&token);
        (depth == 0 && brace(&token) < 0).then_some(span.end as usize)
    })
}
