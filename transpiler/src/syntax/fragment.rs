//! Tells what a person has typed at a prompt, before it is parsed.

use super::lexer::{Token, lex};

pub struct Fragment {
    pub kind: Kind,
    /// Otherwise a bracket or a comment is open, and more lines are to come.
    pub is_finished: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Blank,
    Definitions,
    Expression,
}

impl Fragment {
    pub fn of(text: &[u8]) -> Fragment {
        let mut problems = Vec::new();
        let tokens = lex(text, &mut problems).tokens;
        let is_comment_open =
            problems.iter().any(|problem| text[problem.span.start as usize..].starts_with(b"/*"));
        let (mut open, mut is_wrong) = (Vec::new(), !problems.is_empty());
        for (token, _) in &tokens {
            match *token {
                Token::Mark(b'[') => open.push(b']'),
                Token::Call(_) | Token::Mark(b'<') => open.push(b'>'),
                Token::Mark(b'(') => open.push(b')'),
                Token::Mark(b'{') => open.push(b'}'),
                Token::Mark(mark @ (b'>' | b')' | b']' | b'}')) => {
                    is_wrong |= open.pop() != Some(mark)
                }
                _ => {}
            }
        }
        // A definition is read to its brace even if it is wrong, or its other lines would be too.
        let count = |mark| tokens.iter().filter(|(token, _)| *token == Token::Mark(mark)).count();
        let is_open = count(b'{') > count(b'}') || (!open.is_empty() && !is_wrong);
        let kind = match &tokens[..] {
            [(Token::End, _)] if problems.is_empty() => Kind::Blank,
            [(first, _), ..] if first.declares() => Kind::Definitions,
            [(Token::Identifier(_), _), (Token::Mark(b'{'), _), ..] => Kind::Definitions,
            _ => Kind::Expression,
        };
        let awaits_brace = tokens[0].0 == Token::Entry && tokens.len() <= 3;
        Fragment { kind, is_finished: !(is_comment_open || is_open || awaits_brace) }
    }
}
