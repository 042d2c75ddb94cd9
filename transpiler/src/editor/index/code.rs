//! Indexes functions and declarations. Variables have the scopes that `resolve` gives them, but here
//! a sentence with a mistake has them too.

use refal_rt::compiler::name_of;

use super::entries::{Class, Definition, Link, Role};
use super::reading::Reader;
use crate::source::Span;
use crate::syntax::directive::Meaning;
use crate::syntax::tokens::{Keyword, Token};
use crate::syntax::tree::{Child, Kind, Leaf, Node, Tree, Trivia};

/// Where a token stands.
#[derive(Clone, Copy)]
struct Within<'a> {
    tree: &'a Tree,
    is_pattern: bool,
    /// The end of the sentence.
    end: u32,
}

impl Reader<'_> {
    pub fn file(&mut self, tree: &Tree) {
        for leaf in tree.leaves() {
            for (trivia, span) in tree.trivia_before(leaf.index) {
                if let Trivia::Comment(_) = trivia {
                    self.paint(span, Class::Comment);
                }
            }
        }
        self.code(tree);
    }

    pub fn code(&mut self, tree: &Tree) {
        self.node(tree.root(), Within { tree, is_pattern: false, end: 0 });
    }

    fn node(&mut self, node: Node, mut within: Within) {
        let visible = self.scope.len();
        match node.kind() {
            Kind::Function => return self.function(node, within),
            Kind::Declaration => return self.declaration(node, within),
            Kind::Sentence => {
                // One with no semicolon goes on where the next token is not typed yet.
                let is_closed =
                    node.leaves().next_back().is_some_and(|it| *it.token == Token::Sign(b';'));
                let next = within.tree.leaf(node.range().end).span.start;
                within.end = if is_closed { node.span().end - 1 } else { next };
                within.is_pattern = false;
                self.index.sentences.push(node.span());
            }
            Kind::Pattern => {
                within.is_pattern = true;
                self.pattern(node, within);
            }
            Kind::Apply => self.index.applies = true,
            _ => {}
        }
        node.children().for_each(|child| self.child(child, within));
        if node.kind() == Kind::Sentence && self.test_end.is_none() {
            self.scope.truncate(visible);
        }
    }

    fn child(&mut self, child: Child, within: Within) {
        match child {
            Child::Node(node) => self.node(node, within),
            Child::Leaf(leaf) => self.leaf(leaf, within),
        }
    }

    /// One `^` holds for the whole pattern, so all its variables are bound before any is read.
    fn pattern(&mut self, pattern: Node, within: Within) {
        let earlier = self.scope.len();
        for leaf in pattern.leaves().filter(|it| matches!(it.token, Token::Variable(_))) {
            let text = self.bytes(leaf.span);
            let is_new = *within.tree.leaf(leaf.index + 1).token == Token::Sign(b'^');
            let is_first = self.scope.find(&text).is_none_or(|(at, _)| is_new && at < earlier);
            if is_first && text[2] != b'_' && self.test_end.is_none() {
                let binding = self.bind(leaf.span, within.end);
                self.scope.push(text, binding);
            }
        }
    }

    fn variable(&mut self, span: Span, within: Within) {
        let text = self.bytes(span);
        let mut binding = self.scope.find(&text).map(|(_, binding)| *binding);
        if text[2] == b'_' && (within.is_pattern || self.test_end.is_some()) {
            binding = Some(self.bind(span, span.start));
        } else if let (None, Some(end)) = (binding, self.test_end) {
            let new = self.bind(span, end);
            self.scope.push(text, *binding.insert(new));
        }
        self.index.variables.push((span, binding));
    }

    fn leaf(&mut self, Leaf { index, token, span }: Leaf, within: Within) {
        let previous = index.checked_sub(1).map(|index| within.tree.leaf(index).token);
        match (token, self.bytes(span)) {
            (Token::Call(_), _) => {
                self.paint(Span { end: span.start + 1, ..span }, Class::Bracket);
                self.mention(Span { start: span.start + 1, ..span }, Role::Use);
                return;
            }
            (Token::Identifier(_), _)
                if matches!(previous, Some(Token::Sign(b'&' | b'[' | b'<'))) =>
            {
                self.mention(span, Role::Use);
                return;
            }
            (Token::Variable(_), _) => self.variable(span, within),
            _ if within.is_pattern => {}
            (
                Token::Identifier(_) | Token::Symbol(_) | Token::Text(_),
                [b'.' | b'"' | b'\'', ..],
            ) => self.index.words.push(Span { start: span.start + 1, end: span.end - 1 }),
            (Token::Identifier(_), _) => self.index.words.push(span),
            _ => {}
        }
        self.paint_token(token, span);
    }

    fn function(&mut self, function: Node, within: Within) {
        let is_entry = *function.first().token == Token::Entry;
        let is_definition = is_entry || function.nodes().next().is_some();
        for child in function.children() {
            match child {
                Child::Leaf(Leaf { token: Token::Identifier(_), span, .. }) if is_definition => {
                    self.define(span, function, is_entry, within.tree)
                }
                child => self.child(child, within),
            }
        }
    }

    fn define(&mut self, name: Span, whole: Node, is_entry: bool, tree: &Tree) {
        let name = self.mention(name, Role::Definition);
        if is_entry {
            self.note(name, Role::Export);
        }
        let (top, comment) = self.above(whole, tree);
        self.index.definitions.push(Definition { name, whole: whole.span(), top, comment });
    }

    /// Where the comments and directives on the lines just above the node begin, and their text.
    fn above(&self, node: Node, tree: &Tree) -> (u32, String) {
        let (mut top, mut lines) = (None, Vec::new());
        // What follows a token on its line is about that token.
        let mut is_on_own_line = node.first().index == 0;
        for (trivia, span) in tree.trivia_before(node.first().index) {
            let is_about_it = match trivia {
                Trivia::Blanks => {
                    let ends = self.bytes(span).iter().filter(|byte| **byte == b'\n').count();
                    is_on_own_line |= ends > 0;
                    if ends < 2 {
                        continue;
                    }
                    false
                }
                Trivia::Comment(text) => {
                    lines.extend(text);
                    is_on_own_line && text.is_some()
                }
                Trivia::Directive(directive) => !matches!(
                    directive.meaning,
                    Meaning::From(_) | Meaning::Chars(_) | Meaning::Allow(_) | Meaning::Types(_)
                ),
            };
            top = top.or(Some(span.start)).filter(|_| is_about_it);
            lines.truncate(if is_about_it { usize::MAX } else { 0 });
        }
        (top.unwrap_or(node.span().start), lines.join("\n"))
    }

    fn declaration(&mut self, declaration: Node, within: Within) {
        use Keyword as K;
        let first = declaration.first();
        let is_closed =
            declaration.leaves().next_back().is_some_and(|it| *it.token == Token::Sign(b';'));
        let next = within.tree.leaf(declaration.range().end).span.start;
        let end = if is_closed { declaration.span().end } else { next };
        self.index.declarations.push((Span { end, ..first.span }, first.span));
        for child in declaration.children() {
            let Child::Leaf(Leaf { token, span, .. }) = child else {
                // The pattern of `$SPEC` binds nothing outside itself.
                self.child(child, Within { end, ..within });
                self.scope.truncate(0);
                continue;
            };
            match (first.token, token) {
                (Token::Keyword(K::Label), _) => self.paint_token(token, span),
                (
                    Token::Keyword(kind @ (K::Enum | K::Eenum | K::Swap | K::Eswap)),
                    Token::Identifier(_),
                ) => {
                    self.define(span, declaration, matches!(kind, K::Eenum | K::Eswap), within.tree)
                }
                (Token::Keyword(K::Meta), Token::Identifier(name))
                    if name != "Mu" && name != "Residue" =>
                {
                    self.define(span, declaration, false, within.tree);
                    self.note(span, Role::Meta);
                }
                (Token::Entry, Token::Identifier(_)) => _ = self.mention(span, Role::Export),
                (Token::Extern, Token::Identifier(_)) => _ = self.mention(span, Role::Extern),
                (_, Token::Identifier(_)) => _ = self.mention(span, Role::Use),
                (_, Token::Symbol(file)) => {
                    let words = name_of(*file).to_vec();
                    let name = String::from_utf8_lossy(&words).into_owned();
                    self.index.links.push(Link { span, name, words, includes: true });
                    self.paint(span, Class::Text);
                }
                _ => self.paint_token(token, span),
            }
        }
    }
}
