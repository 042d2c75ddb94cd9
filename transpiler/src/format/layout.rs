//! The style: what fits in the width is on one line, and what does not is opened from outside in.
//!
//! Only terms that cannot all be on one line keep the line ends that the text has between them,
//! since those say which belong together. Each method writes a node whose gap has been written.

use std::ops::Range;

use super::gaps::Widths;
use super::writer::{Line, Writer};
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Child, Kind, Node, Tree};

const WIDTH: usize = 80;
const STEP: usize = 2;

struct Layout<'a> {
    tree: &'a Tree,
    widths: Widths,
    out: Writer<'a>,
}

/// The tree has no mistake.
pub fn lay_out(text: &[u8], tree: &Tree) -> Vec<u8> {
    let mut layout = Layout { tree, widths: Widths::new(text, tree), out: Writer::new(text, tree) };
    layout.file();
    layout.out.output
}

impl Layout<'_> {
    /// The width of the `;` or `,` that cannot be parted from the token before it.
    fn tail(&self, next: usize, sign: u8) -> usize {
        usize::from(*self.tree.leaf(next).token == Token::Sign(sign))
    }

    fn fits(&self, width: Option<usize>, tail: usize) -> bool {
        width.is_some_and(|width| self.out.column + width + tail <= WIDTH)
    }

    /// Writes the tokens on one line if they fit there, and says whether they do.
    fn try_flat(&mut self, tokens: Range<usize>, indent: usize) -> bool {
        let fits = self.fits(self.widths.of(tokens.clone()), self.tail(tokens.end, b';'));
        if fits {
            self.flat(tokens, indent);
        }
        fits
    }

    fn flat(&mut self, tokens: Range<usize>, indent: usize) {
        self.out.token();
        tokens.skip(1).for_each(|_| self.append(indent));
    }

    /// The next token, with its gap, on this line.
    fn append(&mut self, indent: usize) {
        self.out.same_line(indent);
        self.out.token();
    }

    fn file(&mut self) {
        let (mut previous, line) = (None, |least| Line { empty_lines: least..=2, ..Line::next(0) });
        for child in self.tree.root().children() {
            let Child::Node(node) = child else {
                // A `;` that ends nothing.
                if self.out.next == 0 {
                    self.out.line(line(0))
                } else {
                    self.out.same_line(0)
                }
                self.out.token();
                continue;
            };
            let kinds = [previous.replace(node.kind()), Some(node.kind())];
            self.out.line(line(usize::from(kinds.contains(&Some(Kind::Function)))));
            match node.nodes().next() {
                Some(block) if node.kind() == Kind::Function => {
                    self.flat(node.range().start..block.range().start, 0);
                    self.out.same_line(0);
                    self.open_block(block, 0);
                }
                _ => self.declaration(node),
            }
        }
        self.out.line(line(0));
    }

    fn declaration(&mut self, node: Node) {
        if self.try_flat(node.range(), STEP) {
            return;
        }
        self.out.token();
        for (place, child) in node.children().skip(1).enumerate() {
            match child {
                Child::Leaf(leaf) if place > 0 && matches!(leaf.token, Token::Identifier(_)) => {
                    let tail = self.tail(leaf.index + 1, b',') + self.tail(leaf.index + 1, b';');
                    self.fill(child, tail, false, STEP);
                    self.out.token();
                }
                Child::Leaf(_) => self.append(STEP),
                Child::Node(pattern) => self.after_sign(pattern, STEP),
            }
        }
    }

    fn block(&mut self, node: Node, indent: usize) {
        if !self.try_flat(node.range(), indent) {
            self.open_block(node, indent);
        }
    }

    fn open_block(&mut self, node: Node, indent: usize) {
        let inner = indent + STEP;
        self.out.token();
        for (place, sentence) in node.nodes().enumerate() {
            self.out.line(if place == 0 { Line::first(inner) } else { Line::next(inner) });
            self.sentence(sentence, inner);
        }
        self.close(node.nodes().next().is_none(), indent);
    }

    /// The closing bracket, on a line of its own unless nothing is inside.
    fn close(&mut self, is_empty: bool, indent: usize) {
        if is_empty && self.widths.with_gap(self.out.next..self.out.next + 1).is_some() {
            return self.append(indent);
        }
        self.out.line(Line { is_apart: !is_empty, ..Line::last(indent, indent + STEP) });
        self.out.token();
    }

    fn sentence(&mut self, node: Node, indent: usize) {
        if self.try_flat(node.range(), indent) {
            return;
        }
        let mut inner = indent;
        for child in node.children() {
            match child {
                Child::Node(pattern) if pattern.range().is_empty() => {}
                Child::Node(pattern) if pattern.kind() == Kind::Pattern => {
                    self.terms(pattern.range(), pattern.children(), indent);
                    inner += STEP;
                }
                Child::Node(clause) => {
                    if clause.range().start > node.range().start {
                        self.out.line(Line::next(inner));
                    }
                    self.clause(clause, inner);
                }
                Child::Leaf(_) => self.append(inner + STEP),
            }
        }
    }

    fn clause(&mut self, node: Node, indent: usize) {
        if self.try_flat(node.range(), indent) {
            return;
        }
        self.out.token();
        for child in node.children().skip(1) {
            match child {
                Child::Node(block) if block.kind() == Kind::Block => {
                    self.out.same_line(indent + STEP);
                    self.block(block, indent + STEP);
                }
                Child::Node(terms) => self.after_sign(terms, indent + STEP),
                Child::Leaf(_) => {
                    self.out.line(Line::first(indent));
                    self.out.token();
                }
            }
        }
    }

    /// A pattern or a result, with its gap.
    fn after_sign(&mut self, node: Node, indent: usize) {
        if !node.range().is_empty() {
            self.out.same_line(indent);
            self.terms(node.range(), node.children(), indent);
        }
    }

    fn terms<'t>(
        &mut self,
        tokens: Range<usize>,
        terms: impl Iterator<Item = Child<'t>>,
        indent: usize,
    ) {
        if self.try_flat(tokens.clone(), indent) {
            return;
        }
        let mut was_tall = false;
        for term in terms {
            if term.range().start > tokens.start {
                let must_break = was_tall || self.out.was_on_new_line();
                self.fill(term, self.tail(term.range().end, b';'), must_break, indent);
            }
            let lines = self.out.lines;
            self.term(term, indent);
            was_tall = self.out.lines > lines;
        }
    }

    /// The gap before one of several items that need more than a line.
    fn fill(&mut self, item: Child, tail: usize, must_break: bool, indent: usize) {
        let fits = self.fits(self.widths.with_gap(item.range()), tail);
        if fits && !must_break {
            self.out.same_line(indent);
        } else {
            self.out.line(Line::next(indent));
        }
    }

    fn term(&mut self, term: Child, indent: usize) {
        let Child::Node(node) = term else { return self.out.token() };
        match node.kind() {
            Kind::Block => self.block(node, indent),
            Kind::FunctionValue | Kind::NewVariable => self.flat(node.range(), indent),
            _ if self.try_flat(node.range(), indent) => {}
            _ => self.open_brackets(node, indent),
        }
    }

    /// The function, or the word that a pair of parentheses begins with, stays beside the bracket.
    fn open_brackets(&mut self, node: Node, indent: usize) {
        let Range { start, end } = node.range();
        let has_head = match (node.first().token, node.children().nth(1)) {
            (Token::Call(_), _) => false,
            (_, Some(Child::Leaf(second))) => {
                node.kind() != Kind::Parens || matches!(second.token, Token::Identifier(_))
            }
            _ => false,
        };
        let inside = start + 1 + usize::from(has_head)..end - 1;
        self.flat(start..inside.start, indent + STEP);
        if !inside.is_empty() {
            self.out.line(Line::first(indent + STEP));
            let terms = node.children().filter(|child| inside.contains(&child.range().start));
            self.terms(inside.clone(), terms, indent + STEP);
        }
        self.close(inside.is_empty(), indent);
    }
}
