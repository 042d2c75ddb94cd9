//! The evaluator, on piped input.

use std::fs;

use crate::harness::{Conversation, Finish, Folder};

const LISTS: &str = "\
$ENTRY Twice { e.X = <Reverse e.X> <Reverse e.X>; }

Reverse {
  s.First e.Rest = <Reverse e.Rest> s.First;
  = ;
}
";

fn lists() -> Folder {
    Folder::new().with("lists.ref", LISTS)
}

#[test]
fn expressions_see_private_functions_and_the_last_value() {
    let typed = "<Reverse 'abc'>\n(e.It) <Twice\n  1 2>\n\n<Br 'k=' 5>\n<Mul <Dg 'k'> 2>";
    let outcome = lists().typing(typed, "repl lists").finish();
    assert_eq!(outcome.printed(), "'cba'\n('cba') 2 1 2 1\n10\n");
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_definition_replaces_a_function_for_all_its_callers() {
    let typed = "\
Reverse {
  e.X = <Later e.X>;
}
Later { e.X = (e.X); }
<Twice A> <Mu Later> <Up ('!' Reverse B)>
:list Later
:reload
<Twice A B> <Later>
";
    let expected = "(A) (A) () (B)\nLater { e.X = (e.X); }\nB A B A ()\n";
    assert_eq!(lists().typing(typed, "repl lists").finish().printed(), expected);
}

#[test]
fn the_session_survives_every_mistake() {
    let typed = "<Reverse (1)>\n<Revrese>\n(1>\n:lod\n:load absent\n<Exit 3>\nF { = e.X; }\n\
                 G { = <Absent>; }\n<G>\n<Div 1 0>\n'alive'\n:quit\n'gone'\n";
    let outcome = lists().typing(typed, "repl lists").finish();
    assert_eq!(outcome.printed(), "'alive'\n");
    for message in [
        "(1) is not a symbol",
        "did you mean `Reverse`?",
        "<input 3>:1:",
        "did you mean `:load`?",
        "there is no file absent",
        "status 3",
        "`e.X`",
        "Absent: this function is not defined",
        "<Div 1 0>",
    ] {
        assert!(outcome.stderr.contains(message), "no `{message}` in:\n{}", outcome.stderr);
    }
}

#[test]
fn card_reads_the_lines_that_follow() {
    let outcome = Folder::new().typing("<Card>\nsome text\n<Arg 1>\n", "repl -- first").finish();
    assert_eq!(outcome.printed(), "'some text'\n'first'\n");
}

#[test]
fn reloading_takes_a_changed_module_and_refuses_a_broken_one() {
    let folder = lists();
    let mut session = Conversation::start(folder.refal2rs("repl"));
    assert_eq!(session.ask(":load lists\n<Twice 1 2>"), "2 1 2 1");
    fs::write(folder.path("lists.ref"), "$ENTRY Twice { e.X = e.X e.X; }").unwrap();
    assert_eq!(session.ask(":reload\n<Twice 1 2>"), "1 2 1 2");
    fs::write(folder.path("lists.ref"), "$ENTRY Twice {").unwrap();
    assert_eq!(session.ask(":reload\n<Twice 3>"), "3 3");
    assert!(session.end().stderr.contains("lists.ref:1:"));
}

#[test]
#[cfg(unix)]
fn ctrl_c_stops_only_the_evaluation() {
    let folder = Folder::new();
    let mut session = Conversation::start(folder.refal2rs("repl"));
    // `System` flushes the output.
    assert_eq!(session.ask("Loop { = <Loop>; }\n<Prout 'on'> <System 'true'> <Loop>"), "on");
    session.interrupt();
    assert_eq!(session.ask("<Add 1 2>"), "3");
    let outcome = session.end();
    assert!(outcome.status == Some(0) && outcome.stderr.contains("interrupted"));
}
