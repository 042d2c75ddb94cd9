//! The log of a run, and the interactive tracer.

use std::fs;

use crate::harness::{Finish, Folder};

const FACT: &str = "\
$ENTRY Go { = <Prout <Fact 2> <Count 0 'ab'>>; }

Fact {
  0 = 1;
  s.N = <Mul s.N <Fact <Sub s.N 1>>>;
}

Count {
  s.N t.First e.Rest = <Count <Add s.N 1> e.Rest>;
  s.N = s.N;
}
";

fn fact() -> Folder {
    Folder::new().with("fact.ref", FACT)
}

#[test]
fn snapshot_of_a_whole_log() {
    let outcome = fact().refal2rs("trace fact").finish();
    assert_eq!(outcome.printed(), "2 2 \n");
    insta::assert_snapshot!("log", outcome.stderr);
}

#[test]
fn a_log_is_filtered_by_name_and_by_pattern() {
    let folder = fact();
    let mut command = folder.refal2rs("trace fact -o log --only Mul --only");
    assert_eq!(command.arg("<Count s.N e.1 'b'>").finish().stderr, "");
    let expected = "<Mul 1 1> = 1\n<Mul 2 1> = 2\n<Count 0 'ab'>\nthen <Count 1 'b'>\nCount = 2\n";
    assert_eq!(fs::read_to_string(folder.path("log")).unwrap(), expected);
}

#[test]
fn a_wrong_filter_is_refused() {
    for (filter, message) in [
        ("Fcat", "did you mean `Fact`?"),
        ("<Fact <Sub>>", "a pattern cannot hold a call"),
        ("<Fact (>", "<pattern>:1:"),
        ("", "expected a function's name"),
    ] {
        fact().refal2rs("trace fact --only").arg(filter).finish().assert_failure(message);
    }
}

#[test]
fn snapshot_of_an_interactive_session() {
    let typed = "where\nstep\nprint s.N\nstep\nnext\nfinish\nbreak <Count 1 e.Text>\ndelete 1\n\
                 jump\ncontinue\nprint e.Text\ncontinue\n";
    let outcome = fact().typing(typed, "trace fact --break").arg("<Fact 1>").finish();
    assert_eq!(outcome.printed(), "2 2 \n");
    insta::assert_snapshot!("session", outcome.stderr);
}

#[test]
fn the_run_ends_at_quit_and_goes_on_at_the_end_of_the_commands() {
    assert_eq!(fact().typing("step\nquit\n", "trace -i fact").finish().printed(), "");
    assert_eq!(fact().typing("step\n", "trace -i fact").finish().printed(), "2 2 \n");
}
