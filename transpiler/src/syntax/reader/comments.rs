//! Finds the comments that describe a function, and the one that describes a file.

use crate::source::{Source, Span};
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Leaf, Tree};

#[derive(Clone, Copy)]
pub struct Comments<'a> {
    pub source: &'a Source,
    pub tree: &'a Tree,
}

fn joined(comments: &[(Span, String)]) -> String {
    comments.iter().map(|(_, text)| text.as_str()).collect::<Vec<_>>().join("\n")
}

impl<'a> Comments<'a> {
    fn line(self, offset: u32) -> u32 {
        self.source.line(offset - self.tree.lexed.start)
    }

    /// Whether nothing but directives stands on the lines between these places.
    fn are_adjacent(self, above: Span, below: Span) -> bool {
        let directives = self.tree.directives();
        let first = |at: u32| directives.partition_point(|it| it.span.start < at);
        let between = directives[first(above.end)..first(below.start)].iter();
        let taken: u32 =
            between.map(|it| self.line(it.span.end) - self.line(it.span.start) + 1).sum();
        self.line(below.start) - self.line(above.end) <= 1 + taken
    }

    fn before(self, leaf: Leaf) -> &'a [(Span, String)] {
        let all = &self.tree.lexed.comments;
        &all[..all.partition_point(|(span, _)| span.start < leaf.span.start)]
    }

    /// How many are on the lines just above the token.
    fn count_above(self, leaf: Leaf) -> usize {
        let previous = leaf.index.checked_sub(1).map(|index| self.tree.leaf(index));
        let previous = previous.map_or(0, |it| self.line(it.span.end));
        let mut below = leaf.span;
        let attached = self.before(leaf).iter().rev().take_while(|(span, _)| {
            self.line(span.start) > previous
                && self.are_adjacent(*span, std::mem::replace(&mut below, *span))
        });
        attached.count()
    }

    pub fn above(self, leaf: Leaf) -> String {
        let before = self.before(leaf);
        joined(&before[before.len() - self.count_above(leaf)..])
    }

    /// The first run of comments before any token, unless it is that of the first function.
    pub fn on_top(self) -> String {
        let first = self.tree.leaf(0);
        let taken = if *first.token == Token::Extern { 0 } else { self.count_above(first) };
        let before = self.before(first);
        let own = &before[..before.len() - taken];
        let mut runs = own.chunk_by(|(a, _), (b, _)| self.are_adjacent(*a, *b));
        runs.next().map(joined).unwrap_or_default()
    }
}
