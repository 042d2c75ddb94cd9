//! The one parser: from tokens to the lossless tree.
//!
//! It reports the first mistake of each sentence and definition, and then reads on, so that
//! half-written code has its nodes too. It accepts every extension; `reader` notes those.

mod cursor;
mod definitions;
mod sentences;
#[cfg(test)]
mod tests;

use super::lexer::{Lexed, lex};
use super::tree::{Kind, Tree};
use crate::source::Source;
use crate::source::diagnostic::Problem;
use cursor::Cursor;

/// What a whole text is to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    File,
    /// Those of a function, with no braces around them.
    Sentences,
    /// One result, as it is typed at a prompt.
    Expression,
}

/// The spans of the tree and of the problems count the first byte as `start`.
pub fn parse(source: &Source, start: u32, goal: Goal, problems: &mut Vec<Problem>) -> Tree {
    let mut found = Vec::new();
    let mut lexed = lex(&source.text, &mut found);
    lexed.shift(start);
    problems.extend(found.into_iter().map(|mut problem| {
        problem.shift(start);
        problem
    }));
    parse_tokens(source, lexed, goal, problems)
}

pub fn parse_tokens(
    source: &Source,
    lexed: Lexed,
    goal: Goal,
    problems: &mut Vec<Problem>,
) -> Tree {
    let mut cursor = Cursor::new(source, lexed, goal == Goal::File, problems);
    cursor.node(Kind::Text, |cursor| match goal {
        Goal::File => cursor.definitions(),
        Goal::Sentences => {
            cursor.sentences();
            cursor.expect_end("the end of the sentences");
        }
        Goal::Expression => {
            cursor.expression(Kind::Result);
            cursor.expect_end("the end of the expression");
        }
    });
    cursor.into_tree()
}
