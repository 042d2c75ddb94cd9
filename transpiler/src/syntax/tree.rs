//! The lossless syntax tree: every byte of a text is in one of its pieces, whatever its mistakes.
//!
//! A node is a range of tokens. Blanks, comments and directives lie in the gaps between tokens,
//! so no node has to allow for them. `parser` makes the tree. The compiler's `reader`, the
//! formatter and the editor read it.

use std::iter;
use std::ops::Range;

use super::directive::Directive;
use super::lexer::Lexed;
use super::tokens::Token;
use crate::source::Span;

pub struct Tree {
    pub(super) lexed: Lexed,
    /// Each comes before those within it, so the root is first.
    pub(super) nodes: Vec<Entry>,
}

pub(super) struct Entry {
    pub kind: Kind,
    pub is_sound: bool,
    pub tokens: Range<u32>,
    /// The index of the first node that is not within it.
    pub next: u32,
}

/// What a sound node holds. One with a mistake may lack parts, and may hold `Skipped` anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The root: functions, declarations and semicolons; or sentences; or one result.
    Text,
    /// Perhaps `$ENTRY`, a name and a `Block`.
    Function,
    /// A keyword, and all up to its `;`.
    Declaration,
    /// Sentences in braces. Among terms it is a nested function.
    Block,
    /// A `Pattern`, one or more `Clause`s, and perhaps `;`.
    Sentence,
    /// `,` or `=`, a `Result`, any number of `: Block`, and perhaps `: Pattern`.
    Clause,
    /// Terms, or none. A symbol, a text and a plain variable are tokens, and the rest are nodes.
    Pattern,
    Result,
    Parens,
    /// `<Name ...>`. Only if the name begins with `_` is it a token apart from the `<`.
    Call,
    /// `<s.F ...>`
    Apply,
    /// `[Name ...]`
    Named,
    /// `&Name`
    FunctionValue,
    /// `e.X^`
    NewVariable,
    /// Tokens that fit nowhere.
    Skipped,
}

#[derive(Clone, Copy)]
pub struct Node<'a> {
    tree: &'a Tree,
    index: usize,
}

/// A token, at its place in the tree.
#[derive(Clone, Copy)]
pub struct Leaf<'a> {
    pub index: usize,
    pub token: &'a Token,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Child<'a> {
    Node(Node<'a>),
    Leaf(Leaf<'a>),
}

/// What lies between tokens.
#[derive(Clone, Copy)]
pub enum Trivia<'a> {
    Blanks,
    /// With its text, but for the marks around it. The `#!` line of a script has none.
    Comment(Option<&'a str>),
    Directive(&'a Directive),
}

impl Tree {
    pub fn root(&self) -> Node<'_> {
        Node { tree: self, index: 0 }
    }

    /// Every token. The last is `End`, which is in no node.
    pub fn leaves(&self) -> impl DoubleEndedIterator<Item = Leaf<'_>> + ExactSizeIterator {
        (0..self.lexed.tokens.len()).map(|index| self.leaf(index))
    }

    pub fn leaf(&self, index: usize) -> Leaf<'_> {
        let (token, span) = &self.lexed.tokens[index];
        Leaf { index, token, span: *span }
    }

    /// The first token that ends after `offset`, or else `End`.
    pub fn leaf_from(&self, offset: u32) -> Leaf<'_> {
        let tokens = &self.lexed.tokens;
        self.leaf(tokens.partition_point(|(_, span)| span.end <= offset).min(tokens.len() - 1))
    }

    pub fn directives(&self) -> &[Directive] {
        &self.lexed.directives
    }

    /// All that lies between a token and the one before it, in order.
    pub fn trivia_before(&self, index: usize) -> impl Iterator<Item = (Trivia<'_>, Span)> {
        let Lexed { tokens, comments, directives, script_line, start } = &self.lexed;
        let mut at = index.checked_sub(1).map_or(*start, |previous| tokens[previous].1.end);
        let end = tokens[index].1.start;
        iter::from_fn(move || {
            (at < end).then_some(())?;
            let comment = comments.get(comments.partition_point(|(span, _)| span.start < at));
            let directive = directives.get(directives.partition_point(|it| it.span.start < at));
            let candidates = [
                script_line.filter(|span| span.start == at).map(|it| (Trivia::Comment(None), it)),
                comment.map(|(span, text)| (Trivia::Comment(Some(text)), *span)),
                directive.map(|it| (Trivia::Directive(it), it.span)),
            ];
            let piece = match candidates.into_iter().flatten().min_by_key(|(_, span)| span.start) {
                Some(piece) if piece.1.start == at => piece,
                next => {
                    let end = next.map_or(end, |(_, span)| span.start.min(end));
                    (Trivia::Blanks, Span { start: at, end })
                }
            };
            at = piece.1.end;
            Some(piece)
        })
    }
}

impl<'a> Node<'a> {
    fn entry(self) -> &'a Entry {
        &self.tree.nodes[self.index]
    }

    pub fn kind(self) -> Kind {
        self.entry().kind
    }

    /// Whether it was read to its end with no mistake. One in a sentence within it does not count.
    pub fn is_sound(self) -> bool {
        self.entry().is_sound
    }

    /// The indexes of all its tokens.
    pub fn range(self) -> Range<usize> {
        let Range { start, end } = self.entry().tokens;
        start as usize..end as usize
    }

    /// All its tokens, at any depth.
    pub fn leaves(self) -> impl DoubleEndedIterator<Item = Leaf<'a>> {
        self.range().map(move |index| self.tree.leaf(index))
    }

    /// Its first token; or, if it has none, the one after it.
    pub fn first(self) -> Leaf<'a> {
        self.tree.leaf(self.range().start)
    }

    /// From its first token to its last. With none it is empty, at the start of the next.
    pub fn span(self) -> Span {
        let start = self.first().span.start;
        Span { start, end: self.leaves().next_back().map_or(start, |last| last.span.end) }
    }

    pub fn children(self) -> impl Iterator<Item = Child<'a>> {
        let (mut tokens, mut index) = (self.range(), self.index + 1);
        iter::from_fn(move || {
            let node = Node { index, ..self };
            if index < self.entry().next as usize && node.range().start == tokens.start {
                (tokens.start, index) = (node.range().end, node.entry().next as usize);
                return Some(Child::Node(node));
            }
            tokens.next().map(|index| Child::Leaf(self.tree.leaf(index)))
        })
    }

    /// The children that are nodes.
    pub fn nodes(self) -> impl Iterator<Item = Node<'a>> {
        self.children().filter_map(|child| match child {
            Child::Node(node) => Some(node),
            Child::Leaf(_) => None,
        })
    }

    /// Itself and all nodes within it, each before those that it holds.
    pub fn descendants(self) -> impl Iterator<Item = Node<'a>> {
        (self.index..self.entry().next as usize).map(move |index| Node { index, ..self })
    }
}

impl<'a> Child<'a> {
    /// The indexes of its tokens.
    pub fn range(self) -> Range<usize> {
        match self {
            Child::Node(node) => node.range(),
            Child::Leaf(leaf) => leaf.index..leaf.index + 1,
        }
    }
}
