//! Reads blocks, sentences and terms. Only sound sentences are read, so each node has its parts.

use refal_rt::Symbol;
use refal_rt::compiler::intern;

use super::notes::{Reader, name};
use crate::source::Span;
use crate::source::diagnostic::Problem;
use crate::syntax::ast::{Block, Ending, Nested, Sentence, Term, Variable, Version};
use crate::syntax::tokens::{Keyword, Token, characters};
use crate::syntax::tree::{Child, Kind, Leaf, Node};

fn nested_function(block: Block) -> Box<Nested> {
    Box::new(Nested { block, number: 0, captured: Vec::new() })
}

/// `result`, passed through each of the blocks in turn.
fn chained(result: Vec<Term>, blocks: Vec<Block>) -> Vec<Term> {
    let through = |terms, block| vec![Term::Chained(terms, nested_function(block))];
    blocks.into_iter().fold(result, through)
}

impl Reader<'_> {
    pub fn block(&mut self, node: Node) -> Block {
        let open = node.first().span;
        if node.is_sound() && node.nodes().next().is_none() {
            let problem = Problem::new(open, "there must be at least one sentence in braces");
            self.not_classic(problem.hint("`{ = ; }` takes nothing and gives nothing"));
        }
        Block { open, sentences: self.sentences(node) }
    }

    pub fn sentences(&mut self, node: Node) -> Vec<Sentence> {
        let sound = node.nodes().filter(|it| it.kind() == Kind::Sentence && it.is_sound());
        sound.filter_map(|sentence| self.sentence(sentence)).collect()
    }

    fn sentence(&mut self, node: Node) -> Option<Sentence> {
        let mut parts = node.nodes().peekable();
        let pattern = self.terms(parts.next()?, 0)?;
        let head = Span { end: parts.peek()?.first().span.end, ..node.span() };
        self.clauses(head, pattern, &mut parts)
    }

    fn clauses<'t>(
        &mut self,
        head: Span,
        pattern: Vec<Term>,
        clauses: &mut impl Iterator<Item = Node<'t>>,
    ) -> Option<Sentence> {
        let mut conditions = Vec::new();
        loop {
            let clause = clauses.next()?;
            let (sign, mut parts) = (clause.first(), clause.nodes().peekable());
            let result = self.terms(parts.next()?, 0)?;
            let mut blocks = Vec::new();
            while let Some(block) = parts.next_if(|it| it.kind() == Kind::Block) {
                blocks.push(self.block(block));
            }
            let (next, is_assignment) = (parts.next(), *sign.token == Token::Sign(b'='));
            if let (true, Some(Child::Leaf(colon))) = (is_assignment, clause.children().nth(2)) {
                self.extension(colon.span, "`:` after `=`");
            } else if blocks.len() + usize::from(next.is_some()) > 1 {
                self.extension(blocks[0].open, "a block that something follows");
            }
            let last = blocks.pop_if(|_| next.is_none());
            let result = chained(result, blocks);
            let ending = match (last, next) {
                (_, Some(next)) if !is_assignment => {
                    conditions.push((result, self.terms(next, 0)?));
                    continue;
                }
                (_, Some(next)) => {
                    let next = self.terms(next, 0)?;
                    Ending::Assignment(self.clauses(sign.span, next, clauses)?.into())
                }
                (Some(block), None) if is_assignment => Ending::AssignedBlock(block),
                (Some(block), None) => Ending::Block(block),
                (None, None) => Ending::Return,
            };
            return Some(Sentence { head, pattern, conditions, result, ending });
        }
    }

    /// The terms of a node, after its `opening` tokens. `None` if a word cannot be made.
    pub fn terms(&mut self, node: Node, opening: usize) -> Option<Vec<Term>> {
        let mut terms = Vec::new();
        for child in node.children().skip(opening) {
            match child {
                Child::Leaf(leaf) => self.leaf(leaf, &mut terms)?,
                Child::Node(node) => terms.push(self.term(node)?),
            }
        }
        Some(terms)
    }

    fn leaf(&mut self, Leaf { token, span, .. }: Leaf, terms: &mut Vec<Term>) -> Option<()> {
        match token {
            Token::Identifier(name) => {
                let word = intern(name.as_bytes());
                let word = word.map_err(|cause| self.problems.push(Problem::new(span, cause)));
                terms.push(Term::Symbol(word.ok()?, span));
            }
            Token::Variable(text) => {
                let variable = Variable::new(text);
                if variable.is_unnamed() {
                    self.extension(span, "a variable without a name");
                }
                terms.push(Term::Variable(variable, span));
            }
            Token::Symbol(symbol) => terms.push(Term::Symbol(*symbol, span)),
            Token::Text(bytes) => {
                let symbols = characters(bytes, self.chars);
                // A character has a place of its own if each is written as one byte.
                let is_plain = symbols.len() > 1
                    && symbols.len() + 2 == (span.end - span.start) as usize
                    && bytes.is_ascii();
                terms.extend(symbols.into_iter().zip(span.start + 1..).map(|(symbol, start)| {
                    let own = Span { start, end: start + 1 };
                    Term::Symbol(symbol, if is_plain { own } else { span })
                }));
            }
            Token::Keyword(Keyword::ScopeId) => {
                self.extension(span, "`$SCOPEID`");
                terms.push(Term::ScopeId(span));
            }
            Token::Keyword(Keyword::EasterEgg) => {
                self.extension(span, "`$EASTEREGG`");
                terms.extend("refal2rs".chars().map(|c| Term::Symbol(Symbol::char(c), span)));
            }
            // The closing bracket.
            _ => {}
        }
        Some(())
    }

    fn term(&mut self, node: Node) -> Option<Term> {
        let (first, second) = (node.first(), node.leaves().nth(1)?);
        Some(match (node.kind(), first.token) {
            (Kind::Parens, _) => Term::Parens(self.terms(node, 1)?, node.span()),
            (Kind::Call, Token::Call(_)) => Term::Call(name(first)?, self.terms(node, 1)?),
            (Kind::Call, _) => {
                self.extension(first.span, "a call of a name that begins with `_`");
                Term::Call(name(second)?, self.terms(node, 2)?)
            }
            (Kind::Apply, _) => {
                self.extension(first.span, "a call of a value");
                Term::Apply(self.terms(node, 1)?, first.span)
            }
            (Kind::Named, _) => {
                self.extension(first.span, "a pair of named brackets");
                Term::Named(name(second)?, self.terms(node, 2)?, node.span())
            }
            (Kind::FunctionValue, _) => {
                self.extension(first.span, "a function as a value");
                Term::Function(name(second)?)
            }
            (Kind::NewVariable, Token::Variable(text)) => {
                self.extension(second.span, "`^`");
                Term::Variable(
                    Variable { version: Version::New, ..Variable::new(text) },
                    first.span,
                )
            }
            (Kind::Block, _) => {
                self.extension(first.span, "a nested function");
                Term::Closure(nested_function(self.block(node)))
            }
            (kind, _) => unreachable!("{kind:?} is no term"),
        })
    }
}
