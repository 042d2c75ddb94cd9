//! What lies before each token: its comments and line ends, and its width if all is on one line.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::source::Span;
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Kind, Tree, Trivia};

/// Also a directive, or the `#!` line of a script.
pub struct Comment<'a> {
    pub text: &'a [u8],
    /// How many lines end between it and what is before it.
    pub line_ends: usize,
    /// The blanks just before it, on its line.
    pub margin: &'a [u8],
}

impl Comment<'_> {
    /// Whether it must begin in the first column, and takes the rest of its line.
    pub fn is_line(&self) -> bool {
        !self.text.starts_with(b"/*")
    }

    pub fn is_tall(&self) -> bool {
        self.text.contains(&b'\n')
    }
}

pub fn slice(text: &[u8], span: Span) -> &[u8] {
    &text[span.start as usize..span.end as usize]
}

/// Text that is not UTF-8 is taken to be in a code page of one byte a character.
pub fn width(text: &[u8]) -> usize {
    str::from_utf8(text).map_or(text.len(), UnicodeWidthStr::width)
}

/// The comments before a token, and how many lines end after the last.
pub fn comments<'a>(text: &'a [u8], tree: &Tree, index: usize) -> (Vec<Comment<'a>>, usize) {
    let (mut comments, mut line_ends, mut margin) = (Vec::new(), 0, &text[..0]);
    for (trivia, span) in tree.trivia_before(index) {
        let mut text = slice(text, span);
        if let Trivia::Blanks = trivia {
            line_ends = text.iter().filter(|byte| **byte == b'\n').count();
            margin = text.rsplit(|byte| matches!(byte, b'\n' | b'\r')).next().unwrap_or(text);
            continue;
        }
        while let [rest @ .., b'\r'] = text {
            text = rest;
        }
        comments.push(Comment { text, line_ends, margin });
        (line_ends, margin) = (0, &text[..0]);
    }
    (comments, line_ends)
}

/// Whether a blank stands between these on one line.
pub fn are_spaced(left: &Token, right: &Token) -> bool {
    match (left, right) {
        (Token::Sign(b'(' | b'[' | b'<' | b'&'), _) | (Token::Sign(b'{'), Token::Sign(b'}')) => {
            false
        }
        (Token::Sign(b'=' | b':' | b',' | b'{' | b';'), _) => true,
        (_, Token::Sign(b')' | b']' | b'>' | b';' | b',' | b'^')) => false,
        _ => true,
    }
}

/// Sums over the tokens, so that any range of them is measured at once.
pub struct Widths {
    /// Where each token would begin and end if the file were one line.
    columns: Vec<Range<usize>>,
    /// How many of the gaps up to each token's own cannot be on one line.
    breaks: Vec<u32>,
}

impl Widths {
    pub fn new(text: &[u8], tree: &Tree) -> Widths {
        let (mut columns, mut breaks, mut column) = (Vec::new(), Vec::new(), 0);
        for leaf in tree.leaves() {
            let previous = tree.leaf(leaf.index.saturating_sub(1)).token;
            let (comments, line_ends) = comments(text, tree, leaf.index);
            column += match &comments[..] {
                [] => usize::from(are_spaced(previous, leaf.token)),
                all => {
                    let blanks = usize::from(is_spaced_from_comment(previous))
                        + usize::from(are_spaced(&Token::End, leaf.token));
                    all.iter().map(|it| width(it.text) + 1).sum::<usize>() - 1 + blanks
                }
            };
            let start = column;
            column += width(slice(text, leaf.span));
            columns.push(start..column);
            let ends_a_line = comments.iter().skip(1).any(|it| it.line_ends > 0)
                || comments.iter().any(|it| it.is_line() || it.is_tall())
                || (!comments.is_empty() && line_ends > 0);
            breaks.push(u32::from(ends_a_line));
        }
        let blocks = tree.root().descendants().filter(|node| node.kind() == Kind::Block);
        for second in blocks.filter_map(|block| block.nodes().nth(1)) {
            breaks[second.range().start] = 1;
        }
        (1..breaks.len()).for_each(|index| breaks[index] += breaks[index - 1]);
        Widths { columns, breaks }
    }

    /// The width of these tokens, if they can be on one line.
    pub fn of(&self, tokens: Range<usize>) -> Option<usize> {
        let (first, last) = (tokens.start, tokens.end - 1);
        (self.breaks[first] == self.breaks[last])
            .then(|| self.columns[last].end - self.columns[first].start)
    }

    /// The same, with the gap before them.
    pub fn with_gap(&self, tokens: Range<usize>) -> Option<usize> {
        let previous = tokens.start - 1;
        Some(self.of(previous..tokens.end)? - self.columns[previous].len())
    }
}

/// After `<` a comment needs a blank, since `</` is a call.
pub fn is_spaced_from_comment(previous: &Token) -> bool {
    !matches!(previous, Token::Sign(b'(' | b'['))
}
