//! How far a call, a sentence or a definition reaches in its source. The rules know only where each
//! begins.

use std::iter;
use std::ops::Range;

use crate::source::{Source, Span};
use crate::syntax::parser::{Goal, parse};
use crate::syntax::tokens::Token;
use crate::syntax::tree::{Child, Kind, Leaf, Node, Tree};

/// A part of a file.
#[derive(Clone, Debug, PartialEq)]
pub struct Extent {
    pub file: String,
    pub bytes: Range<usize>,
}

/// The syntax trees of a module, and of the files that it includes.
pub(crate) struct Trees<'s> {
    source: &'s Source,
    files: Vec<(&'s Source, Tree)>,
}

impl<'s> Trees<'s> {
    pub fn of(source: &'s Source) -> Trees<'s> {
        let parsed = |file| (file, parse(file, 0, Goal::File, &mut Vec::new()));
        Trees { source, files: source.files().map(parsed).collect() }
    }

    /// The call whose function is named at `offset`, or else just that token.
    pub fn call(&self, offset: u32) -> Extent {
        self.extent(offset, |around, leaf| {
            let call = around.last().filter(|it| matches!(it.kind(), Kind::Call | Kind::Apply))?;
            let is_apart = *call.first().token == Token::Sign(b'<');
            (leaf.index <= call.range().start + usize::from(is_apart)).then(|| call.span())
        })
    }

    /// From `offset` to the end of its sentence, without the `;`.
    pub fn sentence(&self, offset: u32) -> Extent {
        self.extent(offset, |around, leaf| {
            let sentence = around.iter().rfind(|it| it.kind() == Kind::Sentence)?;
            Some(Span { end: sentence.nodes().last()?.span().end, ..leaf.span })
        })
    }

    /// From the name at `offset` to the closing brace, if it has braces.
    pub fn definition(&self, offset: u32) -> Extent {
        self.extent(offset, |around, leaf| {
            let function = around.last().filter(|it| it.kind() == Kind::Function)?;
            Some(Span { end: function.span().end, ..leaf.span })
        })
    }

    /// `find` gets the token at `offset`, and the nodes around it from the root down.
    fn extent(&self, offset: u32, find: impl Fn(&[Node], Leaf) -> Option<Span>) -> Extent {
        let (file, span) = self.source.locate(Span { start: offset, end: offset });
        let own = self.files.iter().find(|(own, _)| std::ptr::eq(*own, file));
        let tree = &own.expect("it is one of the module's files").1;
        let leaf = tree.leaf_from(span.start);
        let around = iter::successors(Some(tree.root()), |node| {
            match node.children().find(|child| child.range().contains(&leaf.index))? {
                Child::Node(node) => Some(node),
                Child::Leaf(_) => None,
            }
        });
        let Span { start, end } = find(&Vec::from_iter(around), leaf).unwrap_or(leaf.span);
        Extent { file: file.path.display().to_string(), bytes: start as usize..end as usize }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_in_strings_and_comments_do_not_count() {
        let text = "F { 'a;' = <G <H '>'> /* > */ (1)> 2; e.X, e.X : { = ; } } G { = <H> }";
        let source = Source::new("a.ref", text.as_bytes());
        let (trees, at) = (Trees::of(&source), |part| text.find(part).unwrap() as u32);
        let shown = |extent: Extent| &text[extent.bytes];
        assert_eq!(shown(trees.call(at("G <"))), "<G <H '>'> /* > */ (1)>");
        assert_eq!(shown(trees.call(at("H '"))), "<H '>'>");
        assert_eq!(shown(trees.call(at("F"))), "F");
        assert_eq!(shown(trees.sentence(at("'a"))), "'a;' = <G <H '>'> /* > */ (1)> 2");
        assert_eq!(shown(trees.sentence(at("e.X"))), "e.X, e.X : { = ; }");
        assert_eq!(shown(trees.definition(at("G {"))), "G { = <H> }");
    }
}
