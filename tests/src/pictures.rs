//! `graph`: what its pictures say, and that the one in the README is today's.

use std::fs;

use crate::case::{Case, judge_all};
use crate::harness::{Finish, Folder, in_repository, require, require_same};

const SAMPLE: &str = "\
$ENTRY Task { e.Text = <Reverse () <Unique e.Text>>; }

Reverse {
  (e.Done) t.First e.Rest = <Reverse (t.First e.Done) e.Rest>;
  (e.Done) = e.Done;
}

Unique {
  e.1 s.X e.2 s.X e.3, <Type s.X> : 'L' e.Kind = <Unique e.1 s.X e.2 e.3>;
  e.1, <Lenw e.1> : { 0 = ; s.Count e.All = e.All; };
}
";

/// All the text in a picture, which must be well-formed.
pub fn texts(svg: &str) -> Vec<String> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(svg, options).unwrap();
    let labels =
        document.descendants().filter(|node| matches!(node.tag_name().name(), "text" | "title"));
    labels.filter_map(|label| label.text().map(str::to_owned)).collect()
}

fn sample() -> Folder {
    Folder::new().with("sample.ref", SAMPLE)
}

#[test]
fn snapshot_of_the_graphs_of_a_source() {
    let folder = sample();
    folder.refal2rs("graph sample --show source -o sample.dot").finish().printed();
    insta::assert_snapshot!("source", fs::read_to_string(folder.path("sample.dot")).unwrap());
}

#[test]
fn the_picture_in_the_readme_is_up_to_date() {
    let mut command = Folder::new().refal2rs("graph -f HasWord --show tree");
    let drawn = command.current_dir(in_repository("examples")).arg("search").finish().printed();
    require_same(drawn.as_bytes(), &fs::read(in_repository("docs/search.svg")).unwrap()).expect(
        "draw it again: refal2rs graph examples/search -f HasWord --show tree -o docs/search.svg",
    );
}

#[test]
fn a_tree_shows_generalisation_and_a_residual_shows_what_is_gone() {
    let folder = sample().with("one.ref", "$ENTRY Task { e.X = e.X <One>; }\nOne { = I; }");
    let drawn = |arguments| folder.refal2rs(arguments).finish().printed();
    let tree = drawn("graph sample --show tree");
    assert!(["generalised", " := ", "dasharray"].iter().all(|mark| tree.contains(mark)), "{tree}");
    let labels = texts(&drawn("graph one"));
    assert_eq!(labels[2..6], ["<Task e.X>", "e.X <One>", "<One e.0>", "e.0 → []"]);
    assert!(matches!(&labels[9..], [_, result] if result.ends_with(" I")), "{labels:?}");
}

#[test]
fn text_stays_text() {
    let source = r#"$ENTRY F { '</text>&amp;  ]]>' = "\"];\\N \x01" 'привет\xFF\xEF\xBF\xBF'; }"#;
    let folder = Folder::new().with("odd.ref", source);
    let labels = texts(&folder.refal2rs("graph odd --show source").finish().printed());
    let result = r#""\"];\\N \x01" 'привет\xff\xef\xbf\xbf'"#;
    assert_eq!(labels[2..], ["<F e.0>", "e.0 → '</text>&amp;  ]]>'", result]);
    let dot = folder.refal2rs("graph odd --show source --format dot").finish().printed();
    assert!(dot.contains("&amp;amp;") && dot.contains(r#""\"\\\"];\\\\N \\x01\" "#), "{dot}");
}

#[test]
fn every_case_can_be_drawn() {
    let mut cases = Case::all_in("tests/cases");
    cases.retain(|case| case.header("rejected").is_none());
    judge_all(&cases, |case| {
        let folder = Folder::new();
        let mut command = folder.refal2rs("graph --show source,tree,residual --limit 200");
        let outcome = command.args(case.modules()).finish();
        outcome.require_status(0)?;
        require(texts(&outcome.printed()).len() >= 9, || "a view is empty".into())
    });
}

#[test]
fn what_cannot_be_drawn_is_refused() {
    for (arguments, message) in [
        ("-f Revrese", "did you mean `Reverse`?"),
        ("-o sample.png", "writes no .png files"),
        ("-o sample.ref", "would replace the source"),
    ] {
        sample().refal2rs(&format!("graph sample {arguments}")).finish().assert_failure(message);
    }
}
