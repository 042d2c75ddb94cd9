//! Folders of modules, `new`, and what an edit costs.

use std::fs;

use crate::harness::{Finish, Folder};

const MAIN: &str = "$EXTERN A, B;\n$ENTRY Go { = <Prout <A> <B>>; }\n";

fn project() -> Folder {
    Folder::new()
        .with("p/main.ref", MAIN)
        .with("p/a.ref", "$ENTRY A { = 'a'; }")
        .with("p/tool.ref", "$EXTERN A;\n$ENTRY Go { = <Prout 'tool ' <A>>; }")
        .with("p/lib/deep/b.ref", "$ENTRY B { = 'b'; }")
        .with("p/.hidden/a.ref", "wrong")
        .with("p/target/a.ref", "wrong")
}

#[test]
fn every_action_takes_a_folder() {
    let folder = project().with("p/tests/broken.ref", "wrong");
    let printed = |arguments| folder.refal2rs(arguments).finish().printed();
    for action in ["run -O0 p", "run --interpret p/", "trace p", "run --interpret p/main p"] {
        assert_eq!(printed(action), "ab\n", "{action}");
    }
    assert_eq!(printed("run --interpret p/tool p"), "tool a\n");
    assert_eq!(printed("eval p <B>"), "'b'\n");
    assert_eq!(folder.typing(":reload\n<A>", "repl p").finish().printed(), "'a'\n");
    assert!(printed("emit p").contains("fn main()") && printed("graph p").contains("<svg"));
    assert!(printed("optimize p").contains("<Prout 'ab'>"));
    let mut inside = folder.refal2rs("build -O0 .");
    inside.current_dir(folder.path("p")).finish().printed();
    assert_eq!(folder.command(folder.path("p/p")).finish().printed(), "ab\n");
}

#[test]
fn check_takes_each_module_of_a_folder_and_says_each_thing_once() {
    project().refal2rs("check p --deny all").finish().printed();
    let folder = project()
        .with("p/a.ref", "$ENTRY A { = 'a'; } Idle { = ; }")
        .with("p/tests/t.ref", "$ENTRY Go { = <Absent>; }")
        .with("p/lib/spare.ref", "$ENTRY C { e.X = e.Y; }");
    let outcome = folder.refal2rs("check p").finish();
    for text in ["`Idle` is never used", "no function `Absent`", "`e.Y` is not bound"] {
        outcome.assert_failure(text);
        assert_eq!(outcome.stderr.matches(text).count(), 1, "{}", outcome.stderr);
    }
}

#[test]
fn what_a_folder_leaves_open_is_an_error() {
    let failure = |folder: Folder, text| folder.refal2rs("run p").finish().assert_failure(text);
    failure(Folder::new().with("p/notes.txt", ""), "the folder p has no .ref file");
    failure(
        Folder::new().with("p/x.ref", MAIN).with("p/y.ref", MAIN),
        "programs: p/x.ref, p/y.ref;",
    );
    let twice = || project().with("p/old/b.ref", "$ENTRY B { = 'old'; }");
    failure(twice(), "p/old/b.ref");
    let chosen = twice().with("p/main.ref", format!("*$FROM lib/deep/b\n{MAIN}"));
    assert_eq!(chosen.refal2rs("run --interpret p").finish().printed(), "ab\n");
}

#[test]
fn a_new_project_runs_and_replaces_nothing() {
    let folder = Folder::new().with("taken/main.ref", "mine");
    folder.refal2rs("new demo").finish().printed();
    folder.refal2rs("check demo --deny all --classic").finish().printed();
    assert_eq!(folder.refal2rs("run -O0 demo -- Ann").finish().printed(), "Hello, Ann!\n");
    folder.refal2rs("new taken").finish().assert_failure("exists already");
    assert_eq!(fs::read(folder.path("taken/main.ref")).unwrap(), b"mine");
}

#[test]
fn an_edit_that_changes_no_code_needs_no_rustc_and_moves_the_lines_of_a_report() {
    let first = "$INCLUDE \"part\";\n$ENTRY Go { = <Prout 'a * b'> <Mu (<Arg 1>) 0>; }\nF { s.N = <Div 1 s.N>; }";
    let second = "#!/bin/x\n* A comment.\n$INCLUDE \"part\";\n*$TYPE <F s.NUMBER> == s.NUMBER;\n\
                  $ENTRY Go { /* here */\n  = <Prout 'a * b'>\n    <Mu (<Arg 1>) 0>;\n}\n\nF {\n  s.N =\n    <Div 1 s.N>;\n}";
    let mut folder = Folder::new().with("edit.ref", first).with("part.refi", "G { = ; }");
    let run = |folder: &Folder, name: &str, rustc: &str| {
        folder.refal2rs(&format!("run edit -- {name}")).env("RUSTC", rustc).finish()
    };
    run(&folder, "F", "").assert_failure("edit.ref:3\n");
    folder = folder.with("edit.ref", second).with("part.refi", "* More.\nG {\n  = ;\n}");
    run(&folder, "F", "absent").assert_failure("edit.ref:12\n");
    run(&folder, "G", "absent").assert_failure("edit.ref:3\n");
    folder.refal2rs("build edit").env("RUSTC", "absent").finish().printed();
    folder.command(folder.path("edit")).arg("F").finish().assert_failure("edit.ref:12\n");
    for (old, new) in
        [("'a * b'", "'a  * b'"), ("* A comment.", "*$CHARS Unicode;"), ("<Div", "<Mod")]
    {
        folder = folder.with("edit.ref", second.replace(old, new));
        run(&folder, "F", "absent").assert_failure("was not found");
    }
}

#[test]
#[cfg(unix)]
fn after_an_edit_a_large_program_is_interpreted_until_it_is_compiled() {
    let functions: String = (0..1000).map(|number| format!("F{number} {{ = ; }}\n")).collect();
    let source = |word: &str| format!("$ENTRY Go {{ = <Prout '{word}'>; }}\n{functions}");
    // It compiles anything to a program that prints `compiled`, while the file `go` is there.
    let rustc = r#"for word; do [ "$before" = -o ] && output=$word; before=$word; done
[ "$1" = -vV ] && exec echo rustc 1.999.0
until [ -e go ]; do sleep 0.05; done
printf '#!/bin/sh\necho compiled\n' > "$output"; chmod +x "$output"; echo >> calls"#;
    let mut folder =
        Folder::new().with("big.ref", source("first")).with("body", rustc).with("go", "");
    let script = "{ echo '#!/bin/sh'; cat body; } > rustc; chmod +x rustc";
    folder.command("sh").args(["-c", script]).finish().printed();
    let run = |folder: &Folder, arguments| {
        let mut command = folder.refal2rs(arguments);
        command
            .env("RUSTC", "./rustc")
            .env("REFAL2RS_CACHE", folder.path("cache"))
            .finish()
            .printed()
    };
    assert_eq!(run(&folder, "run big"), "compiled\n");
    fs::remove_file(folder.path("go")).unwrap();
    folder = folder.with("big.ref", source("second"));
    assert_eq!([run(&folder, "run big"), run(&folder, "run big")], ["second\n"; 2]);
    folder = folder.with("go", "");
    let mut turns = (0..600).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(50)));
    assert!(turns.any(|_| run(&folder, "run big") == "compiled\n"));
    assert_eq!(fs::read(folder.path("calls")).unwrap().len(), 3, "the runtime, and two programs");
    folder = folder.with("big.ref", source("third"));
    assert_eq!(run(&folder, "run -O2 big"), "compiled\n");
}
