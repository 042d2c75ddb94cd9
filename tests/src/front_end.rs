//! The front end is linear. At these sizes a step that is not would take many minutes.

use serde_json::Value;

use crate::harness::{Finish, Folder};

const GO: &str = "$ENTRY Go { = ; }";

fn repeated(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

#[test]
fn warnings_on_one_long_line_show_an_excerpt() {
    let functions = repeated(5000, |i| format!(" F{i} {{ = 'é'; }}"));
    let source = format!("{GO}/*{}*/{functions} Last {{ = ; }}", "я".repeat(4 << 20));
    let column = source.chars().count() - "ast { = ; }".len();
    let folder = Folder::new().with("line.ref", source);
    let printed = folder
        .refal2rs("check --allow unstated-chars --message-format json line")
        .finish()
        .printed();
    let last: Value = serde_json::from_str(printed.lines().nth(5000).unwrap()).unwrap();
    assert_eq!([&last["column"], &last["end_column"]], [column, column + "Last".len()]);
    let rendered = last["rendered"].as_str().unwrap();
    assert!(rendered.contains(&format!("--> line.ref:1:{column}\n  |\n1 | ...")), "{rendered}");
    assert!(rendered.contains("F4999 { = 'é'; } Last { = ; }\n") && rendered.len() < 1000);
}

#[test]
fn many_modules() {
    const COUNT: usize = 8000;
    let imports = repeated(COUNT, |i| format!("*$FROM m{i}\n$EXTERN F{i};\n"));
    let calls = repeated(COUNT, |i| format!("<F{i}>"));
    let mut folder = Folder::new().with("main.ref", format!("{imports}$ENTRY Go {{ = {calls}; }}"));
    for i in 0..COUNT {
        folder = folder.with(&format!("m{i}.ref"), format!("$ENTRY F{i} {{ = ; }}"));
    }
    let outcome = folder.refal2rs("check main").finish();
    assert_eq!(outcome.printed() + &outcome.stderr, "");
}

#[test]
fn many_names_that_are_not_found() {
    const COUNT: usize = 40_000;
    let variables = |letter| repeated(COUNT, |i| format!("s.{letter}{i} "));
    for (source, message) in [
        (repeated(COUNT, |i| format!("$ENTRY F{i} {{ = <G{i}>; }}")), "did you mean"),
        (repeated(COUNT, |i| format!("$EXTERN G{i}; $ENTRY F{i} {{ = <G{i}>; }}")), "no module"),
        (format!("$ENTRY F {{ {} = {}; }}", variables('A'), variables('B')), "did you mean"),
    ] {
        let report = Folder::new().with("m.ref", source).refal2rs("check m").finish().stderr;
        assert!(report.contains(message) && report.contains("0 more "), "{report:.2000}");
    }
}

#[test]
fn many_searches_in_one_pattern() {
    let pattern = repeated(5000, |i| format!("(e.{i}_ A e.Rest{i}_)"));
    let folder = Folder::new().with("m.ref", format!("$ENTRY F {{ {pattern} = ; }}"));
    assert_eq!(folder.refal2rs("check m").finish().printed(), "");
}
