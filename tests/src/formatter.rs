//! `refal2rs fmt`. The style itself is tested beside the formatter.

use std::fs;

use crate::case::{Case, judge_all};
use crate::harness::{Finish, Folder, require, require_same};

const UNTIDY: &str = "* Greets.\n$ENTRY Go{=<Prout 'Hi'>;}";
const TIDY: &str = "* Greets.\n$ENTRY Go {\n  = <Prout 'Hi'>;\n}\n";

fn read(folder: &Folder, name: &str) -> String {
    fs::read_to_string(folder.path(name)).unwrap()
}

#[test]
fn it_formats_a_folder_in_place_but_not_a_file_with_a_mistake() {
    let (wrong, names) = ("F{\n=(;}", ["b.ref", "lib/c.refi", "tests/D.REF"]);
    let apart = ["notes.txt", "target/e.ref", ".hidden/f.ref"];
    let folder = Folder::new().with("a.ref", wrong);
    let folder = names.iter().chain(&apart).fold(folder, |folder, name| folder.with(name, UNTIDY));
    folder.refal2rs("fmt").finish().assert_failure("a.ref:2:2");
    assert_eq!(read(&folder, "a.ref"), wrong);
    assert_eq!(names.map(|name| read(&folder, name)), [TIDY; 3]);
    assert_eq!(apart.map(|name| read(&folder, name)), [UNTIDY; 3]);
}

#[test]
fn check_names_what_would_change_and_changes_nothing() {
    let folder = Folder::new().with("tidy.ref", TIDY).with("untidy.ref", UNTIDY);
    let outcome = folder.refal2rs("fmt --check .").finish();
    assert_eq!(
        (outcome.status, &*outcome.stdout),
        (Some(1), &b"untidy.ref:2: not formatted\n"[..])
    );
    assert_eq!(read(&folder, "untidy.ref"), UNTIDY);
    assert_eq!(folder.refal2rs("fmt --check tidy").finish().printed(), "");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::new();
    assert_eq!(folder.typing(UNTIDY, "fmt -").finish().printed(), TIDY);
    assert_eq!(folder.typing(TIDY, "fmt - --check").finish().printed(), "");
    assert_eq!(folder.typing(UNTIDY, "fmt - --check").finish().status, Some(1));
    let outcome = folder.typing("F {", "fmt -").finish();
    outcome.assert_failure("<stdin>:1:3");
    assert!(outcome.stdout.is_empty());
}

#[test]
fn what_it_must_not_change_is_refused_by_name() {
    let folder = Folder::new().with("task.mst", "<F e.X>;").with("locked.ref", UNTIDY);
    let mut access = fs::metadata(folder.path("locked.ref")).unwrap().permissions();
    access.set_readonly(true);
    fs::set_permissions(folder.path("locked.ref"), access).unwrap();
    let outcome = folder.refal2rs("fmt task.mst locked.ref absent.ref").finish();
    for cause in ["format task.mst", "locked.ref: it is read-only", "cannot read absent.ref"] {
        outcome.assert_failure(cause);
    }
    assert_eq!(read(&folder, "locked.ref"), UNTIDY);
}

#[test]
fn the_deepest_source_grows_only_with_its_length() {
    let text = format!("F {{ = {}{}; }}", "(A ".repeat(1000), ")".repeat(1000));
    let folder = Folder::new();
    let formatted = folder.typing(&text, "fmt -").finish().printed();
    assert!(formatted.lines().all(|line| line.len() <= 80));
    assert_eq!(folder.typing(&formatted, "fmt - --check").finish().printed(), "");
}

#[test]
fn each_case_and_benchmark_keeps_its_graph() {
    let mut cases =
        ["tests/cases", "bench"].map(Case::all_in).into_iter().flatten().collect::<Vec<_>>();
    cases.retain(|case| case.header("rejected").is_none() && !case.text.contains("*$TYPES"));
    judge_all(&cases, |case| {
        let folder = Folder::new().with("a.ref", fs::read(&case.source).unwrap());
        // Its own folder has the modules and files that it names.
        let graph = || {
            let mut emit = folder.refal2rs("emit --after lower a.ref");
            emit.args(&case.modules()[1..]).arg("-I").arg(case.source.parent().unwrap());
            let outcome = emit.finish();
            outcome.require_status(0)?;
            let text = outcome.printed();
            Ok::<_, String>(
                Vec::from_iter(text.lines().map(|it| it.split(" at a.ref:").next().unwrap()))
                    .join("\n"),
            )
        };
        let before = graph()?;
        folder.refal2rs("fmt a.ref").finish().require_status(0)?;
        require_same(graph()?.as_bytes(), before.as_bytes())?;
        let again = folder.refal2rs("fmt --check a.ref").finish();
        require(again.status == Some(0), || "it changes again".into())
    });
}
