//! The tree keeps every byte, and has nodes for half-written code.

use super::{Goal, parse};
use crate::source::Source;
use crate::syntax::tree::{Child, Node};

fn shown(node: Node, text: &str) -> String {
    let children = node.children().map(|child| match child {
        Child::Node(node) => shown(node, text),
        Child::Leaf(leaf) => text[leaf.span.start as usize..leaf.span.end as usize].into(),
    });
    format!("{:?}[{}]", node.kind(), children.collect::<Vec<_>>().join(" "))
}

/// The tree, and the number of mistakes.
fn sentences(text: &str) -> (String, usize) {
    let mut problems = Vec::new();
    let tree = parse(&Source::new("", text.as_bytes()), 0, Goal::Sentences, &mut problems);
    let all: Vec<_> = tree.root().nodes().map(|node| shown(node, text)).collect();
    (all.join(" "), problems.len())
}

#[test]
fn a_sentence_is_a_pattern_and_clauses() {
    let tree = "Sentence[Pattern[] Clause[, Result[Call[<F >]] : Pattern[NewVariable[s.X ^]]] \
                Clause[= Result[] : Block[{ }]] ;]";
    assert_eq!(sentences(", <F> : s.X^ = : {};"), (tree.into(), 0));
}

#[test]
fn an_open_bracket_ends_with_its_terms() {
    let tree = "Sentence[Pattern[e.X] Clause[= Result[Call[<F Parens[( e.X]]]] ;] \
                Sentence[Pattern[] Clause[= Result[B]]]";
    assert_eq!(sentences("e.X = <F (e.X; = B"), (tree.into(), 1));
}

#[test]
fn a_sentence_has_one_mistake_and_is_read_to_its_end() {
    let tree = "Sentence[Pattern[A Skipped[)] e.X Skipped[>]] Clause[= Result[B]] \
                Clause[= Result[e.X]] ;]";
    assert_eq!(sentences("A) e.X> = B = e.X;"), (tree.into(), 1));
}

fn indexes(node: Node, all: &mut Vec<usize>) {
    node.children().for_each(|child| match child {
        Child::Node(node) => indexes(node, all),
        Child::Leaf(leaf) => all.push(leaf.index),
    });
}

#[test]
fn any_text_is_the_sum_of_its_pieces_and_an_unsound_node_has_a_message() {
    let pieces: Vec<_> =
        "F|{|{|}|}|(|)|<G|<|>|[|]|=|=|,|:|;|;|&|^|e.X|'a'|'|\"w\"|1|@|Ж|\0| | |\n|\r\n|\
        \n* note\n|\n*$TYPE t.A ::=\n* B;\n|/* c */|/*|#!|%%|$ENTRY|$EXTERN|$SPEC|$INCLUDE|$SCOPEID"
            .split('|')
            .collect();
    for seed in 0..20_000 {
        let mut random = fastrand::Rng::with_seed(seed);
        let start = if random.bool() { "F {" } else { "" };
        let rest = (0..random.usize(..24)).map(|_| pieces[random.usize(..pieces.len())]);
        let text: String = [start].into_iter().chain(rest).collect();
        let (source, mut problems) = (Source::new("", text.as_bytes()), Vec::new());
        let goal = [Goal::File, Goal::File, Goal::Sentences, Goal::Expression][seed as usize % 4];
        let tree = parse(&source, 7, goal, &mut problems);
        let mut at = 7;
        for leaf in tree.leaves() {
            for span in tree.trivia_before(leaf.index).map(|it| it.1).chain([leaf.span]) {
                assert_eq!(std::mem::replace(&mut at, span.end), span.start, "{text:?}");
            }
        }
        assert_eq!(at as usize, 7 + source.text.len(), "{text:?}");
        let mut all = Vec::new();
        indexes(tree.root(), &mut all);
        assert!(all.into_iter().eq(0..tree.leaves().len() - 1), "{text:?}");
        let is_sound = tree.root().descendants().all(Node::is_sound);
        assert!(is_sound || !problems.is_empty(), "{text:?}");
        crate::syntax::parse_file(&source, 0, refal_rt::generated::Chars::Bytes, &mut problems);
    }
}
