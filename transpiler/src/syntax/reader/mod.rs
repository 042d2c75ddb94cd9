//! Reads the compiler's typed tree off the lossless one, and notes each extension.
//!
//! A sentence with a mistake is left out, so that the rest of its module is still checked.

mod comments;
mod definitions;
mod notes;
mod sentences;

use refal_rt::generated::Chars;

use super::ast::{Sentence, Term};
use super::parser::{Goal, parse};
use crate::source::Source;
use crate::source::diagnostic::Problem;
pub use definitions::{File, read_file};
use notes::Reader;

/// The file's first byte has the offset `start`. `chars` holds unless it has `*$CHARS`.
pub fn parse_file(source: &Source, start: u32, chars: Chars, problems: &mut Vec<Problem>) -> File {
    read_file(source, parse(source, start, Goal::File, problems), chars, problems)
}

/// A source that is one result, as it is typed at a prompt.
pub fn parse_expression(source: &Source, chars: Chars, problems: &mut Vec<Problem>) -> Vec<Term> {
    parse_expression_at(source, 0, chars, problems)
}

/// The same for a part of a file, whose first byte has the offset `start`.
pub fn parse_expression_at(
    source: &Source,
    start: u32,
    chars: Chars,
    problems: &mut Vec<Problem>,
) -> Vec<Term> {
    let tree = parse(source, start, Goal::Expression, problems);
    let result = tree.root().nodes().next().filter(|_| tree.root().is_sound());
    result.and_then(|it| Reader::new(&tree, chars, problems).terms(it, 0)).unwrap_or_default()
}

/// The sentences of a function, with no braces around them.
pub fn parse_sentences(
    source: &Source,
    chars: Chars,
    problems: &mut Vec<Problem>,
) -> Vec<Sentence> {
    let tree = parse(source, 0, Goal::Sentences, problems);
    Reader::new(&tree, chars, problems).sentences(tree.root())
}
