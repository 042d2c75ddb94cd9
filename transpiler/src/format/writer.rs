//! Writes the tokens in order, and before each its comments, each on the side where it was.

use std::ops::{Add, Range, RangeInclusive};

use super::gaps::{Comment, are_spaced, comments, is_spaced_from_comment, slice, width};
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Tree, Trivia};

/// Deeper code stays in this column, so that the text grows only with the number of tokens.
const MAX_INDENT: usize = 60;

/// A new line that `layout` asks for.
#[derive(Clone)]
pub struct Line {
    pub indent: usize,
    /// That of the comments above it.
    pub comment_indent: usize,
    /// How many empty lines may be kept just before it, and how many its gap must have.
    pub empty_lines: RangeInclusive<usize>,
    /// Whether empty lines may be kept after what is before it.
    pub is_apart: bool,
}

impl Line {
    /// After an opening bracket.
    pub fn first(indent: usize) -> Line {
        Line { is_apart: false, ..Line::next(indent) }
    }

    pub fn next(indent: usize) -> Line {
        Line { indent, comment_indent: indent, empty_lines: 0..=1, is_apart: true }
    }

    /// That of a closing bracket.
    pub fn last(indent: usize, comment_indent: usize) -> Line {
        Line { comment_indent, empty_lines: 0..=0, ..Line::next(indent) }
    }
}

pub struct Writer<'a> {
    text: &'a [u8],
    tree: &'a Tree,
    line_end: &'static [u8],
    pub output: Vec<u8>,
    pub column: usize,
    /// How many lines have been ended.
    pub lines: usize,
    /// The index of the token that is written next.
    pub next: usize,
}

/// The most usual one. Those within comments stay as they are, so they count only if all are there.
fn line_end(text: &[u8], tree: &Tree) -> &'static [u8] {
    let lead = |bytes: Range<usize>| {
        let ends = bytes.filter(|at| text[*at] == b'\n');
        ends.map(|at| if text[..at].ends_with(b"\r") { 1 } else { -1 }).reduce(Add::add)
    };
    let trivia = tree.leaves().flat_map(|leaf| tree.trivia_before(leaf.index));
    let blanks = trivia.filter(|(trivia, _)| matches!(trivia, Trivia::Blanks));
    let leads = blanks.filter_map(|(_, span)| lead(span.start as usize..span.end as usize));
    match leads.reduce(Add::add).or_else(|| lead(0..text.len())) {
        Some(1..) => b"\r\n",
        _ => b"\n",
    }
}

impl<'a> Writer<'a> {
    pub fn new(text: &'a [u8], tree: &'a Tree) -> Writer<'a> {
        let line_end = line_end(text, tree);
        Writer { text, tree, line_end, output: Vec::new(), column: 0, lines: 0, next: 0 }
    }

    fn write(&mut self, text: &[u8]) {
        self.output.extend(text);
        match text.iter().rposition(|byte| *byte == b'\n') {
            Some(end) => (self.column, self.lines) = (width(&text[end + 1..]), self.lines + 1),
            None => self.column += width(text),
        }
    }

    fn blank_if(&mut self, is_wanted: bool) {
        self.write(if is_wanted { b" " } else { b"" });
    }

    fn new_line(&mut self, empty_lines: usize, indent: usize) {
        if !self.output.is_empty() {
            (0..=empty_lines).for_each(|_| self.write(self.line_end));
        }
        self.write(&[b' '; MAX_INDENT][..indent.min(MAX_INDENT)]);
    }

    /// The next token. Its gap has been written.
    pub fn token(&mut self) {
        self.write(slice(self.text, self.tree.leaf(self.next).span));
        self.next += 1;
    }

    /// Whether the text has a line end before the next token.
    pub fn was_on_new_line(&self) -> bool {
        let (comments, line_ends) = comments(self.text, self.tree, self.next);
        line_ends > 0 || comments.iter().any(|comment| comment.line_ends > 0)
    }

    /// The next gap, on this line. If a comment ends that, the text goes on at `indent`.
    pub fn same_line(&mut self, indent: usize) {
        let (comments, line_ends) = comments(self.text, self.tree, self.next);
        let [previous, token] = [self.next - 1, self.next].map(|it| self.tree.leaf(it).token);
        if comments.is_empty() {
            self.blank_if(are_spaced(previous, token));
        } else if line_ends > 0 || comments.iter().skip(1).any(|it| it.line_ends > 0) {
            self.line(Line { empty_lines: 0..=0, ..Line::first(indent) });
        } else {
            self.trailing(&comments);
            self.blank_if(are_spaced(&Token::End, token));
        }
    }

    fn trailing(&mut self, comments: &[Comment]) {
        for (place, comment) in comments.iter().enumerate() {
            self.blank_if(place > 0 || is_spaced_from_comment(self.tree.leaf(self.next - 1).token));
            self.write(comment.text);
        }
    }

    /// The next gap, with a new line for its token.
    pub fn line(&mut self, line: Line) {
        let (comments, line_ends) = comments(self.text, self.tree, self.next);
        let on_this_line = comments.iter().take_while(|it| it.line_ends == 0).count();
        let is_alone = on_this_line == comments.len() && line_ends == 0;
        let trails = self.next > 0 && (!is_alone || self.belongs_to_previous());
        let (trailing, rest) = comments.split_at(if trails { on_this_line } else { 0 });
        self.trailing(trailing);

        // The token's line begins with the comments that have no line end after them.
        let leading = match line_ends {
            0 => rest.iter().rposition(|it| it.line_ends > 0).unwrap_or(0),
            _ => rest.len(),
        };
        let (least, most) = line.empty_lines.into_inner();
        let has_empty = line_ends > 1 || rest.iter().any(|it| it.line_ends > 1);
        let empty_lines = |place: usize, line_ends: usize| {
            let most = if place == leading { most } else { most.max(1) };
            match place {
                0 if !line.is_apart => 0,
                0 if !has_empty => least,
                _ => line_ends.saturating_sub(1).min(most),
            }
        };
        for (place, comment) in rest.iter().enumerate() {
            let empty_lines = empty_lines(place, comment.line_ends);
            if place > 0 && comment.line_ends == 0 {
                self.blank_if(true);
            } else if comment.is_line() {
                self.new_line(empty_lines, 0);
            } else if comment.is_tall() {
                // Its other lines cannot move, so this one stays with them.
                self.new_line(empty_lines, 0);
                self.write(comment.margin);
            } else {
                let indent = if place == leading { line.indent } else { line.comment_indent };
                self.new_line(empty_lines, indent);
            }
            self.write(comment.text);
        }
        let token = self.tree.leaf(self.next).token;
        if *token == Token::End {
            self.new_line(0, 0);
        } else if leading < rest.len() {
            self.blank_if(are_spaced(&Token::End, token));
        } else {
            self.new_line(empty_lines(rest.len(), line_ends), line.indent);
        }
    }

    /// For a comment with the tokens before and after it on its own line.
    fn belongs_to_previous(&self) -> bool {
        let [previous, token] = [self.next - 1, self.next].map(|it| self.tree.leaf(it).token);
        matches!(token, Token::End | Token::Sign(b')' | b']' | b'>' | b'}'))
            || !matches!(previous, Token::Call(_) | Token::Sign(b'(' | b'{' | b';' | b'}' | b','))
    }
}
