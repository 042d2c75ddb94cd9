//! Reads the two dimensions of MST schemes into one row of pieces, each with its level.
//!
//! A line that ends in `--` has the next one under it. The lines of such a block are read together,
//! column by column, and each is one level of metacode below the one above.

use std::ops::Range;

use crate::source::diagnostic::{Problem, suggestion};
use crate::source::{Source, Span};
use crate::syntax::lexer::Lexed;
use crate::syntax::tokens::{Lexer, Token};

const KEYWORDS: [&str; 5] = ["$DEFINE", "$BASIC", "$PREPARATORY", "$USER_GENER", "$USER_REDUCE"];

#[derive(Clone, PartialEq)]
pub enum Part {
    Refal(Token),
    /// `%.name`
    Macro(String),
    /// One of `KEYWORDS`.
    Keyword(&'static str),
    /// `!`, under a variable that is raised from this place.
    Raise,
}

#[derive(Clone)]
pub struct Piece {
    pub part: Part,
    pub span: Span,
    /// How many lines are above it in its block.
    pub level: usize,
    /// For a variable, how many lines under it its lowest `!` stands.
    pub raised_by: usize,
}

/// The last piece is `Token::End`.
pub fn pieces(source: &Source, problems: &mut Vec<Problem>) -> Vec<Piece> {
    let (mut rest, continued) = scan(source, problems);
    let mut first_line = |piece: &mut Piece| {
        let line = source.line(piece.span.start);
        piece.level = (1..line).rev().take_while(|it| continued.binary_search(it).is_ok()).count();
        line - piece.level as u32
    };
    let blocks: Vec<u32> = rest.iter_mut().map(&mut first_line).collect();
    let mut pieces = Vec::new();
    for block in blocks.chunk_by(|a, b| a == b) {
        let others = rest.split_off(block.len());
        let mut block = std::mem::replace(&mut rest, others);
        if block.iter().any(|piece| piece.level > 0) {
            merge(source, &mut block, problems);
        }
        pieces.append(&mut block);
    }
    for stray in pieces.extract_if(.., |piece| piece.part == Part::Raise && piece.level == 0) {
        let problem = Problem::new(stray.span, "this `!` has no line above it");
        problems.push(problem.hint("end each upper line of a scheme with `--`"));
    }
    pieces.retain(|piece| piece.part != Part::Raise);
    let end = Span::new(source.text.len()..source.text.len());
    pieces.push(Piece { part: Part::Refal(Token::End), span: end, level: 0, raised_by: 0 });
    pieces
}

/// The pieces in the order of the text, and the lines that end in `--`.
fn scan(source: &Source, problems: &mut Vec<Problem>) -> (Vec<Piece>, Vec<u32>) {
    let (mut pieces, mut continued) = (Vec::new(), Vec::new());
    let mut lexer = Lexer::new(&source.text, problems);
    while lexer.skip_blanks(&mut Lexed::default()) {
        let start = lexer.at;
        let part = match *lexer.rest() {
            [b'.', ..] => {
                lexer.at += 1;
                continue;
            }
            [b'-', b'-', ..] => {
                lexer.take_while(|byte| byte != b'\n');
                continued.push(source.line(start as u32));
                continue;
            }
            [b'!', ..] => {
                lexer.at += 1;
                Part::Raise
            }
            [b'%', b'.', first, ..] if first.is_ascii_alphanumeric() => {
                lexer.at += 2;
                Part::Macro(lexer.name())
            }
            [b'$', ref rest @ ..] if !rest.starts_with(b"E") => {
                lexer.at += 1;
                let word = format!("${}", lexer.name());
                let known = KEYWORDS.into_iter().find(|keyword| *keyword == word);
                known.map(Part::Keyword).unwrap_or_else(|| {
                    let problem = lexer.problem(start, format!("unknown keyword `{word}`"));
                    lexer
                        .problems
                        .push(problem.maybe_hint(suggestion(&word, KEYWORDS.into_iter())));
                    Part::Refal(Token::Invalid)
                })
            }
            _ => Part::Refal(lexer.token_or_invalid()),
        };
        pieces.push(Piece { part, span: Span::new(start..lexer.at), level: 0, raised_by: 0 });
    }
    (pieces, continued)
}

/// In characters; a tab is one.
fn columns(source: &Source, Span { start, end }: Span) -> Range<usize> {
    let line = source.line_range(source.line(start)).start;
    let count =
        |end: u32| String::from_utf8_lossy(&source.text[line..end as usize]).chars().count();
    count(start)..count(end)
}

/// Orders the pieces of a block by their columns, and checks what stands under what.
fn merge(source: &Source, block: &mut [Piece], problems: &mut Vec<Problem>) {
    let is_end = |piece: &Piece| piece.part == Part::Refal(Token::Sign(b';'));
    block.sort_by_cached_key(|piece| (is_end(piece), columns(source, piece.span).start));
    let mut last: Option<&mut Piece> = None;
    for piece in block.iter_mut().filter(|piece| !is_end(piece)) {
        let start = columns(source, piece.span).start;
        match (&piece.part, last.as_mut().filter(|last| start < columns(source, last.span).end)) {
            (
                Part::Raise,
                Some(Piece { part: Part::Refal(Token::Variable(_)), level, raised_by, .. }),
            ) if *level < piece.level => *raised_by = (*raised_by).max(piece.level - *level),
            (Part::Raise, _) if piece.level > 0 => {
                let problem = Problem::new(piece.span, "this `!` is under no variable");
                problems.push(problem.hint("put it under the variable's dot; a tab is one column"));
            }
            (_, Some(other)) => {
                let line = source.line(other.span.start);
                let cause = format!("this shares its columns with something on line {line}");
                let hint = "leave blanks or dots above and below it; a tab is one column";
                problems.push(Problem::new(piece.span, cause).hint(hint));
            }
            _ => last = Some(piece),
        }
    }
}
