//! What `check` finds from types. `tests/types` has right programs, and programs with one slip.

use std::fs;
use std::path::PathBuf;

use crate::harness::{Finish, Folder, in_repository};
use crate::warnings::messages;

fn sources(folder: &str) -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(in_repository(folder)).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.filter(|path| path.extension().is_some_and(|it| it == "ref"));
    let all: Vec<_> = paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect();
    assert!(all.len() > 5, "{folder}");
    all
}

/// The kinds and lines of a source's warnings, but for what is unused.
fn found(source: &str) -> Vec<String> {
    let line = |it: &serde_json::Value| {
        format!("{} {}", it["code"].as_str().unwrap_or("other"), it["line"])
    };
    messages(source, "--allow unused-function,unused-variable").iter().map(line).collect()
}

#[test]
fn right_programs_draw_no_warning() {
    for (path, source) in sources("tests/types/right").into_iter().chain(sources("bench/programs"))
    {
        assert_eq!(found(&source), [""; 0], "{}", path.display());
    }
}

#[test]
fn each_slip_draws_the_warning_that_its_first_line_names() {
    for (path, source) in sources("tests/types/slips") {
        let expected = source.lines().next().unwrap().strip_prefix("* warns: ").unwrap();
        assert_eq!(found(&source).join(", "), expected, "{}", path.display());
    }
}

/// It may be narrower than a function's patterns, so as a declaration it can draw other warnings.
#[test]
fn a_listing_is_in_the_notation_of_declarations() {
    for (path, source) in sources("tests/types/right").into_iter().chain(sources("bench/programs"))
    {
        let listing =
            Folder::new().with("a.ref", &source).refal2rs("check --types a").finish().printed();
        assert!(listing.contains("*$TYPE <"), "{}", path.display());
        if !source.contains("*$TYPE") {
            let found = found(&format!("{listing}{source}"));
            let unread = found.iter().find(|it| it.starts_with("bad-type"));
            assert_eq!(unread, None, "{}:\n{listing}", path.display());
        }
    }
}

#[test]
fn a_declaration_changes_nothing_in_a_run() {
    let source = "*$TYPE <Go> == A;\n*$TYPE t.Broken ::= (;\n$ENTRY Go { = <Prout 'ran'>; }";
    let outcome = Folder::new().with("a.ref", source).refal2rs("run --interpret a").finish();
    assert_eq!((&*outcome.printed(), &*outcome.stderr), ("ran\n", ""));
}

#[test]
fn mistakes_in_declarations_have_their_places() {
    let source = "*$TYPE t.Tree ::= Leaf\n*   | (Node t.Tre t.Tree);\n*$TYPE t.Tree ::= A;\n\
                  *$TYPE <Missing> == ;\n*$TYPE <F (A> == ;\n*$TYPE e.Loop ::= e.Loop;\n\
                  *$TYPE <F e.Loop> == e.Loop;\n$ENTRY F { = ; }";
    let messages = messages(source, "");
    let said = |it: &serde_json::Value| {
        format!("{}:{} {}", it["line"], it["column"], it["message"].as_str().unwrap())
    };
    let expected = [
        "2:13 there is no type `t.Tre`",
        "3:1 `t.Tree` is declared twice",
        "4:1 the program has no function `Missing`",
        "5:13 `*$TYPE` cannot be read: expected `)`",
    ];
    assert_eq!(messages.iter().map(said).collect::<Vec<_>>(), expected);
    assert_eq!(messages[0]["help"], "did you mean `t.Tree`?");
}

#[test]
fn a_value_is_followed_into_another_module() {
    let folder = Folder::new()
        .with("main.ref", "$EXTERN Size;\n$ENTRY Go { = <Prout <Size (Pair 1 2) (Pair 3)>>; }")
        .with(
            "size.ref",
            "$ENTRY Size {\n  = 0;\n  (Pair s._ s._) e.Rest = <Add 2 <Size e.Rest>>;\n}",
        );
    insta::assert_snapshot!(folder.refal2rs("check main size").finish().stderr);
    let json = folder.refal2rs("check main size --message-format json").finish().printed();
    let message: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(
        (&message["note"]["file"], &message["note"]["line"]),
        (&"size.ref".into(), &3.into())
    );
}

#[test]
fn snapshot_of_a_listing() {
    let folder =
        Folder::new().with("a.ref", fs::read(in_repository("examples/derive.ref")).unwrap());
    insta::assert_snapshot!(folder.refal2rs("check --types a").finish().printed());
}
