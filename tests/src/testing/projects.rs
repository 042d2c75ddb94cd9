//! Folders, the programs in `tests`, the project that `new` makes, and the standard library.

use std::fs;

use super::run;
use crate::harness::{Finish, Folder, in_repository};

fn project() -> Folder {
    let echo = "$EXTERN Twice, Title;\n$ENTRY Go { = <Prout <Title>> <Prout <Twice <Card>>>; }";
    Folder::new()
        .with("p/main.ref", "$ENTRY Go { = ; }\n$ENTRY Title { = 'title'; A = ; }")
        .with("p/lib/twice.ref", "*$TEST <Twice 1> == 1 1;\n$ENTRY Twice { e.X = e.X e.X; }")
        .with("p/tests/echo.ref", echo)
        .with("p/tests/echo.in", "ab\n")
        .with("p/tests/echo.out", "\u{feff}title\r\nabab\r\n")
        .with("p/tests/more.ref", "$EXTERN Twice;\n*$TEST <Twice> == ;")
        .with("p/tests/no-test.ref", "$ENTRY Go { broken")
}

#[test]
fn a_project_has_the_tests_of_its_modules_and_its_programs() {
    let folder = project();
    let whole = run(&folder, "p --coverage");
    whole.assert_signs("+++");
    whole.assert_says(&["2 of 4 sentences ran", "p/main.ref:2: in Title: A =\n"]);
    run(&folder, "p/tests").assert_signs("++");
    run(&folder, "p/tests/echo.ref").assert_signs("+");
    for (place, count) in [("p", 3), ("p/tests", 2)] {
        let listing = folder.refal2rs("test").current_dir(folder.path(place)).finish().printed();
        assert!(listing.contains(&format!("ok. {count} passed")), "{listing}");
    }
}

#[test]
fn a_program_fails_with_a_diff_or_with_its_status() {
    let folder = project().with("p/tests/echo.out", "title\nabab \nend");
    let diff = "--- p/tests/echo.out\n+++ what it has printed\n@@ -1,3 +1,2 @@\n title\n-abab $\n\
        -end\n\\ no line end\n+abab\n";
    run(&folder, "p --filter echo").assert_says(&[diff]);

    let exits = |status: &str| {
        let program = format!("$ENTRY Go {{ = <Prout 'a'> <Putout 0 'why'> <Exit {status}>; }}");
        run(&Folder::new().with("tests/a.ref", program).with("tests/a.out", "a\n"), "")
    };
    exits("0").assert_signs("+");
    exits("3").assert_says(&["FAILED", "Exit with status 3", "  | why\n"]);
}

#[test]
fn a_module_with_an_error_fails_the_run() {
    let broken = run(&project().with("p/other.ref", "$ENTRY Other { = <Absent>; }"), "p");
    assert_eq!(broken.status, Some(1));
    assert!(broken.errors.contains("p/other.ref:1:19"), "{}", broken.errors);
    Folder::new().refal2rs("test").finish().assert_failure("has no .ref file");
    Folder::new().refal2rs("test absent").finish().assert_failure("there is no file absent");
}

#[test]
fn programs_side_by_side_are_tested_each_alone_or_together() {
    let program = |number| format!("*$TEST <F> == {number};\n$ENTRY Go {{ = ; }} F {{ = 1; }}");
    let folder = Folder::new().with("a.ref", program(1)).with("b.ref", program(2));
    run(&folder, "").assert_signs("+-");
    run(&folder, "b.ref a.ref").assert_signs("-+");
}

#[test]
fn a_file_of_tests_does_not_stop_the_program_beside_it() {
    let folder = Folder::new()
        .with("main.ref", "$ENTRY Go { = <Prout <One>>; } $ENTRY One { = 1; }")
        .with("checks.ref", "$EXTERN One;\n*$TEST <One> == 1;");
    run(&folder, "").assert_signs("+");
    assert_eq!(folder.refal2rs("run --interpret .").finish().printed(), "1 \n");
}

#[test]
fn a_new_project_has_tests_that_pass_and_is_formatted() {
    let folder = Folder::new();
    folder.refal2rs("new hello").finish().printed();
    run(&folder, "hello").assert_signs("++");
    folder.refal2rs("fmt --check hello").finish().printed();
    assert_eq!(folder.refal2rs("check hello").finish().stderr, "");
}

/// Its files have the functions in Refal. A user's module gets the runtime's twins of some.
#[test]
fn the_standard_library_passes_its_tests() {
    let (library, mut folder) = (in_repository("transpiler/lib/std"), Folder::new());
    let mut count = 0;
    for name in ["Text", "List", "Map", "Set", "Decimal", "Json", "Csv"] {
        let text = fs::read_to_string(library.join(name).with_extension("ref")).unwrap();
        let tests = &text[text.find("*$TEST").expect("each module has some")..];
        count += tests.matches("*$TEST").count();
        folder =
            folder.with(&format!("{name}-tests.ref"), format!("$INCLUDE \"{name}\";\n{tests}"));
    }
    let cases = std::env::var("LIBRARY_CASES").unwrap_or("25".into());
    let options = format!("test --no-proofs --timeout 0 --cases {cases}");
    for tested in [library, folder.path("")] {
        let outcome = folder.refal2rs(&options).arg(tested).finish();
        let listing = String::from_utf8_lossy(&outcome.stdout);
        assert!(listing.contains(&format!("ok. {count} passed")), "{listing}{}", outcome.stderr);
    }
}
