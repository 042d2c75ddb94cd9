//! Small jobs: `#!`, `eval`, and a script's arguments.

use crate::harness::{Finish, Folder, Outcome};

const ECHO: &str =
    "$ENTRY Go { = <Prout <Arg 1> '|' <Arg 2>> <Check <Arg 1>>; }\nCheck { e.1 'a' = ; }\n";

fn eval(folder: &Folder, input: &str, words: &[&str]) -> Outcome {
    folder.typing(input, "eval").args(words).finish()
}

#[test]
fn a_first_line_may_name_the_command_and_counts_as_a_line() {
    let folder = Folder::new()
        .with("s.ref", format!("#!/usr/bin/env refal2rs\n{ECHO}"))
        .with("late.ref", format!("\n#!/usr/bin/env refal2rs\n{ECHO}"));
    assert_eq!(folder.refal2rs("run --interpret --classic s -- a b").finish().printed(), "a|b\n");
    folder.refal2rs("run --interpret s -- b").finish().assert_failure("s.ref:3");
    folder.refal2rs("check late").finish().assert_failure("late.ref:2");
}

#[test]
#[cfg(target_os = "linux")]
fn the_system_runs_a_script_with_its_own_arguments() {
    let folder = Folder::new().with("body", ECHO);
    for line in
        ["$1", "$1 run", "$1 run --interpret", "/usr/bin/env -S $1 run -O0", "$1 --interpret"]
    {
        // A file that this process had open for writing may still be open in one of its forks.
        let line = format!(r##"{{ echo "#!{line}"; cat body; }} > s; chmod +x s; ./s a --help"##);
        assert_eq!(folder.in_shell(&line, "").finish().printed(), "a|--help\n", "{line}");
    }
}

#[test]
fn an_argument_that_is_taken_for_a_module_draws_a_hint() {
    let folder = Folder::new()
        .with("s.ref", ECHO)
        .with("data.txt", "a, b")
        .with("bad.ref", "F {")
        .with("in/x", "");
    for action in ["run", "trace", "profile"] {
        folder.refal2rs(&format!("{action} s.ref hi")).finish().assert_failure("`s.ref -- hi`");
    }
    folder.refal2rs("run s data.txt 1 -- x").finish().assert_failure("`s -- data.txt 1 x`");
    folder.refal2rs("run s in").arg("it's").finish().assert_failure(r"`s -- in 'it'\''s'`");
    for arguments in ["run absent s", "run s bad"] {
        let outcome = folder.refal2rs(arguments).finish();
        assert!(
            outcome.status == Some(1) && !outcome.stderr.contains("`--`"),
            "{}",
            outcome.stderr
        );
    }
}

#[test]
fn eval_prints_a_value() {
    let folder = Folder::new().with("m.ref", "Twice { e.X = e.X e.X; } $ENTRY F { = ; }");
    for (words, printed) in [
        (&["<Mul 6 7>"][..], "42\n"),
        (&["m", "<Twice A 'b'>"], "A 'b' A 'b'\n"),
        (&["<Prout <Arg 1> <Card>>", "--", "x"], "xline\n"),
        (&["--chars", "unicode", "<Lenw 'é'>"], "1 'é'\n"),
        (&["<Split (',') 'a,b'>"], "('a') ('b')\n"),
    ] {
        assert_eq!(eval(&folder, "line\n", words).printed(), printed);
    }
    eval(&folder, "", &["<Div 1 0>"]).assert_failure("division by zero");
    eval(&folder, "", &["m", "<Twise>"]).assert_failure("did you mean `Twice`?");
    assert_eq!(eval(&folder, "", &["<Exit 3>"]).status, Some(3));
}

#[test]
fn eval_applies_sentences_to_each_line() {
    let folder = Folder::new().with("m.ref", "$ENTRY Twice { e.X = e.X e.X; }");
    let errors = ["--lines", "e.A 'ERROR' e.B = e.B;"];
    for input in
        ["ERROR a\nok\n\nERROR\nERROR b\n", "\u{feff}ERROR a\r\nok\r\n\r\nERROR\r\nERROR b"]
    {
        assert_eq!(eval(&folder, input, &errors).printed(), " a\n\n b\n");
    }
    assert_eq!(eval(&folder, "ERROR a\rok\rERROR b\r", &errors).printed(), " a\n b\n");
    assert_eq!(eval(&folder, "", &["--lines", "e.X = 'x'"]).printed(), "");
    let counted = "'#' e.1 = 'skip'; s.1 e.2, <Br 'n=' <Dg 'n'> 'i'> : = <Cp 'n'> <Twice s.1>";
    assert_eq!(
        eval(&folder, "ab\n\n#\nc\n", &["m", "--lines", counted]).printed(),
        "iaa\nskip\niicc\n"
    );
}

#[test]
fn a_failure_inside_a_sentence_is_not_skipped() {
    let folder = Folder::new().with("data", "1 2");
    let outcome = eval(&folder, "2\n0\n1\n", &["--lines", "e.N = <Symb <Div 6 <Numb e.N>>>"]);
    outcome.assert_failure("it was at line 2 of the input");
    assert_eq!(outcome.stdout, b"3\n");
    eval(&folder, "", &["--lines", ""]).assert_failure("expected a sentence");
    let wide = r#"printf '\377\376a\0' | "$@" --lines 'e.X = e.X'"#;
    folder.in_shell(wide, "eval").finish().assert_failure("the input is in UTF-16");
    eval(&folder, "", &["--lines", "e.A = e.B"]).assert_failure("--lines:1:7");
    eval(&folder, "", &["--lines", "e.A = e.A", "data"]).assert_failure("`< FILE`");
}

#[test]
fn a_cut_value_can_be_had_whole() {
    let long = "x".repeat(400);
    let source = format!("$ENTRY Go {{ = <Prout '{long}' <F <Arg 1> '{long}'>>; }} F {{ = ; }}");
    let folder = Folder::new().with("long.ref", source);
    for (action, count) in [("run -O0", 1), ("run --interpret", 3), ("trace", 4)] {
        let report = |shown| {
            let mut command = folder.refal2rs(&format!("{action} long"));
            command.env("REFAL_MAX_SHOWN", shown).finish().stderr
        };
        let (cut, whole) = (report(""), report("0"));
        assert!(cut.contains("REFAL_MAX_SHOWN=0") && !cut.contains(&long), "{cut}");
        assert_eq!(whole.matches(&long).count(), count, "{whole}");
    }
}
