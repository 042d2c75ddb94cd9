//! Tests with no variables: how they are written, kept apart, stopped and reported.

use super::{run, run_module};
use crate::harness::{Finish, Folder};

#[test]
fn a_test_sees_all_that_its_module_does_and_the_library() {
    let main = "*$FROM other\n$EXTERN Other;\n$INCLUDE \"part\";\n$INCLUDE \"LibraryEx\";\n\
        *$TEST <Private ';'> == ';;'; a comment\n\
        *$TEST <Other>\n*   <Part>\n*   == 1 /* ; */\n*      2;\n\
        *$TEST <Private> fails;\n\
        *$TEST <Map { s.X = <Private s.X>; } 1> <Inc 1> == 1 1 2;\n\
        *$TEST <Sort-By Upper-Case 'bA'> <Mu Private 0> == 'Ab' 0 0;\n\
        Private { s.X = s.X s.X; }";
    let folder = Folder::new()
        .with("m.ref", main.replace('\n', "\r\n"))
        .with("other.ref", "*$TEST <Other> == 1;\n$ENTRY Other { = 1; }")
        .with("part.refi", "\n*$TEST <Part> == 3;\nPart { = 2; }");
    let run = run(&folder, "m.ref");
    run.assert_signs("+++++-+");
    run.assert_says(&["---- part.refi:2: <Part> == 3 ----\nleft:  2\nright: 3\n"]);
}

#[test]
fn characters_are_those_of_the_module() {
    let tests = "*$TEST <Lenw 'я'> == 1 'я';\n";
    run_module(format!("*$CHARS Unicode;\n{tests}"), "").assert_signs("+");
    run_module(tests, "--chars unicode").assert_signs("+");
    run_module(tests, "").assert_signs("-");
    let package = Folder::new().with("Cargo.toml", "").with("build.rs", "refal_build::compile");
    run(&package.with("refal/m.ref", tests), "refal").assert_signs("+");
    let in_cp1251 = run_module(b"*$TEST <F '\xff' e.X> == '\xff';\nF { s.1 e.2 = s.1; }", "");
    assert_eq!(in_cp1251.verdicts(), ["ok (proved)"]);
}

#[test]
fn tests_share_no_store_no_channel_and_no_exit() {
    let run = run_module(
        "*$TEST <Br 'k=' 1> <Open 'w' 1 'f.txt'> <Prout 'quiet'> <Cp 'k'> == 1;\n\
         *$TEST <Dg 'k'> <Arg 1> <Card> == 0;\n\
         *$TEST <Prout 'loud'> <Putout 0 'louder'> <Exit 0> == ;\n\
         *$TEST <Exit 2> fails;\n*$TEST <Exit 0> fails;\n\
         *$TEST <Putout 1 'x'> <Close 1> <Open 'r' 1 'f.txt'> <Get 1> == 0;\n",
        "",
    );
    run.assert_signs("++-+-+");
    run.assert_says(&["it has printed:\n  | loud\n  | louder\n"]);
    assert!(!run.listing.contains("| quiet") && run.errors.is_empty());
}

#[test]
fn a_runaway_fails_even_where_a_failure_is_expected_and_the_others_run() {
    let functions = "Loop { = <Loop>; } Deep { = <Deep> 1; } Grow { e.X = <Grow e.X e.X>; }
        Noisy { = <Prout <Repeat 1000 'x'>> <Noisy>; } $INCLUDE \"List\";";
    let tests = "*$TEST <Deep> fails;\n*$TEST <Grow 1> == ;\n*$TEST <Noisy> == ;\n*$TEST 1 == 1;\n";
    let run = run_module(format!("{tests}{functions}"), "--memory 1 --timeout 0");
    run.assert_signs("---+");
    assert_eq!(run.listing.matches("the memory limit of").count(), 3);
    assert!(run.listing.len() < 20_000);

    let tests = "*$TEST <Loop> fails;\n*$TEST 1 == 1;\n";
    let run = run_module(format!("{tests}{functions}"), "--timeout 0.5");
    run.assert_signs("-+");
    run.assert_says(&["the time limit of 0.5 s is used up", "m.ref:3"]);
}

#[test]
fn a_failure_shows_where_long_and_shared_values_differ() {
    let run = run_module(
        "*$TEST (A <Range 1 9999> (B 1)) == (A <Range 1 9999> (B 2));\n\
         *$TEST <Twice 60 1> 1 == <Twice 60 1> 2;\n*$TEST <Twice 60 1> == <Twice 60 1>;\n\
         Twice { 0 t.X = t.X; s.N t.X = <Twice <Sub s.N 1> (t.X t.X)>; }",
        "",
    );
    run.assert_signs("--+");
    run.assert_says(&["at term 1 (A ...) > term 10001 (B ...) > term 2\n", "right has: 2\n"]);
    assert!(run.listing.len() < 3000);
}

const MALFORMED: &str = "*$TEST <F 1 == 1;\n*$TEST <G> == 1;\n*$TEST <F> = 1;\n*$TEST <F> == 1;\n\
    *$TEST <F> == 1\n$ENTRY Go { = <Prout <F>>; }\nF { = 1; }\n";

#[test]
fn a_malformed_test_is_an_error_of_test_alone() {
    let folder = Folder::new().with("m.ref", MALFORMED);
    let tested = run(&folder, "m.ref");
    tested.assert_signs("---+-");
    for (cause, place) in [
        ("this call is never closed", "1:8"),
        ("there is no function `G`", "2:9"),
        ("this test does not say what it expects", "3:1"),
        ("this test has no end", "5:1"),
    ] {
        let message = format!("error: {cause}\n --> m.ref:{place}\n");
        assert!(tested.errors.contains(&message), "{}", tested.errors);
    }
    let ran = folder.refal2rs("run --interpret m.ref").finish();
    assert_eq!((&*ran.printed(), &*ran.stderr), ("1 \n", ""));
    let checked = folder.refal2rs("check m.ref").finish();
    assert_eq!((checked.status, checked.stderr.matches("warning[").count()), (Some(0), 4));
}

#[test]
fn a_test_is_no_part_of_the_program() {
    let program = "$INCLUDE \"List\";\n$ENTRY Go { = <Prout 1>; }\nTested { = 2; }\n";
    let emit = |tests: &str| {
        let folder = Folder::new().with("m.ref", format!("{program}{tests}"));
        folder.refal2rs("emit -O0 m.ref").finish().printed()
    };
    assert_eq!(emit("*$TEST <Reverse <Tested>> == 2;\n"), emit(""));

    let folder = Folder::new().with("m.ref", format!("*$TEST <Tested> == 2;\n{program}"));
    assert_eq!(folder.refal2rs("run -O0 m.ref").finish().printed(), "1 \n");
    let folder = folder.with("m.ref", format!("*$TEST <Tested 'a;'>\n* fails;\n{program}"));
    let mut without_rustc = folder.refal2rs("run -O0 m.ref");
    assert_eq!(without_rustc.env("RUSTC", folder.path("absent")).finish().printed(), "1 \n");
}

#[test]
fn a_native_function_skips_a_test_and_a_missing_one_fails_it() {
    let run = run_module(
        "*$NATIVE Native;\n$EXTERN Native, Missing;\n*$TEST <Native> fails;\n*$TEST <Missing> fails;",
        "",
    );
    assert_eq!(
        run.verdicts(),
        ["skipped (`Native` is native, so it needs `cargo test`)", "FAILED"]
    );
    run.assert_says(&["no module exports `Missing`", "0 passed; 1 failed; 1 skipped"]);
}

#[test]
fn a_filter_looks_at_the_file_the_line_and_the_text() {
    let text = "*$TEST <Add 1 1> == 2;\n*$TEST <Mul 1 1> == 2;\n*$TEST <Add 1 2> == 3;\n";
    let run = run_module(text, "--filter Add");
    run.assert_signs("++");
    run.assert_says(&["2 passed; 0 failed; 1 filtered out"]);
    run_module(text, "--filter m.ref:2: --filter :3:").assert_signs("-+");
}

#[test]
fn coverage_tells_apart_the_sentences_of_one_line_and_of_blocks() {
    let run = run_module(
        "*$TEST <F 1 A> <G> <Safe 1> == A 1 1;\n\
         F { 0 = 0; 1 s.X, s.X : { B = B; A = A; };\n  2, 2 : {\n    2 = 2; } }\n\
         G { = 1 : s.X = <Map { 1 = 1; 2 = 2; } s.X>; }\n$INCLUDE \"List\";\n\
         $FALLIBLE Half; Half { 1 = 1; 2 = 2; } Safe { s.X, <Half s.X> : s.Y = s.Y; }",
        "--coverage",
    );
    run.assert_signs("+");
    let listed = run.listing.lines().filter(|line| line.starts_with("  m.ref:"));
    let listed = Vec::from_iter(listed.map(|line| &line[8..line.find(['=', '{']).unwrap()]));
    let expected = [
        "2: in F: 0 ",
        "2: in F: B ",
        "3: in F: 2, 2 : ",
        "4: in F: 2 ",
        "5: in G: 2 ",
        "7: in Half: 2 ",
    ];
    assert_eq!(listed, expected);
    run.assert_says(&["coverage: 6 of 12 sentences ran"]);
}
