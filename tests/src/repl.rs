//! The evaluator, on piped input and at a terminal.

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
    assert_eq!((outcome.status, &outcome.stdout[..]), (Some(1), &b"'alive'\n"[..]));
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
    assert!(outcome.status == Some(1) && outcome.stderr.contains("interrupted"));
}

#[test]
fn the_status_tells_whether_anything_failed() {
    for (typed, status) in [
        ("<Missing>\n1", 1),
        ("<Div 1 0>\n:quit", 1),
        ("F {", 1),
        (":load absent", 1),
        ("<Exit 3>", 1),
        ("<Exit 0>\n/* a\n * comment */", 0),
    ] {
        assert_eq!(Folder::new().typing(typed, "repl").finish().status, Some(status), "{typed}");
    }
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let outcome = Folder::new().typing("1\n<Missing>", "repl").finish_into(writer);
    assert_eq!((outcome.status, &*outcome.stderr), (Some(141), ""));
}

#[test]
fn the_limit_on_memory_holds() {
    let typed =
        "Big { 0 e.X = ; s.N e.X = <Big <Sub s.N 1> e.X e.X>; }\n<Big 23 1>\n<Big 9 1> Alive";
    let outcome = Folder::new().typing(typed, "repl").env("REFAL_MAX_MEMORY", "20M").finish();
    outcome.assert_failure("the limit of 20M is used up");
    assert_eq!(outcome.stdout, b"Alive\n");
}

#[test]
fn callers_follow_each_new_definition() {
    let typed = "\
Both { e.X = <Lenw e.X> <+ 1 2> <Later>; }
Later { = 1; }
<Both A>
Later { = 2; }
Lenw { e.X = Own; }
Add { e.X = Own; }
<Both A>
Reverse { e.X = <Later>; }
Later { = 3; }
<Twice>
{ s.X = s.X <Later>; }
Later { = 4; }
<e.It 5>
";
    let printed = lists().typing(typed, "repl lists").finish().printed();
    let lines: Vec<_> = printed.lines().filter(|line| !line.contains("Nested")).collect();
    assert_eq!(lines, ["1 A 3 1", "Own 3 2", "3 3", "5 4"]);
}

/// A cost for each entry that grows with the session would take hours.
#[test]
fn a_long_session_with_a_long_definition() {
    const COUNT: usize = 10_000;
    let pair = |i| format!("F{i} {{ = <Mu Table {i}>; 0 = <F{}>; }}\n<F{i}>\n", i + 1);
    let rows: String = (0..COUNT).map(|i| format!("s.N, s.N : {{ {i} = ; }};\n")).collect();
    let typed =
        format!("Table {{ s.N = s.N;\n{rows}}}\n") + &(0..COUNT).map(pair).collect::<String>();
    let expected: String = (0..COUNT).map(|i| format!("{i}\n")).collect();
    assert!(Folder::new().typing(&typed, "repl").finish().printed() == expected);
}

#[test]
#[cfg(target_os = "linux")]
fn lines_that_come_at_once_all_run() {
    let lines = "F { s.X = <Mul s.X 111>; }\n<F 2>\n<Missing>\n<F\n3>\n<F 4>";
    for typed in [format!("{lines}\n:quit\n"), format!("\x1b[200~{lines}\x1b[201~\n:quit\n")] {
        let shown = Folder::new().at_terminal(&typed, "repl").finish().printed();
        assert!(["222", "333", "444"].iter().all(|value| shown.contains(value)), "{shown}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn prompts_stay_at_the_terminal() {
    let folder = Folder::new().with("m.ref", "$ENTRY Go { = <Prout 'done'>; }");
    for (typed, arguments, prompt) in [
        ("step\ncontinue\n", "trace -i m > out", "(trace) "),
        ("<Go>\n:quit\n", "repl m > out", "refal> "),
    ] {
        assert!(folder.at_terminal(typed, arguments).finish().printed().contains(prompt));
        assert_eq!(fs::read_to_string(folder.path("out")).unwrap(), "done\n");
    }
}

#[test]
fn it_says_once_where_a_crate_could_answer_otherwise() {
    let folder = Folder::new()
        .with("open.ref", "$ENTRY Shout { e.X = <Upper e.X>; }")
        .with("stated.ref", "*$CHARS Bytes;\n$ENTRY Shout { e.X = <Upper e.X>; }");
    let said = |typed, arguments| folder.typing(typed, arguments).finish().stderr;
    assert_eq!(said("<Lenw 'é'>\n<Lenw 'é'>", "repl").matches("--chars unicode").count(), 1);
    assert!(said("<Card>\né", "repl").contains("--chars unicode"));
    assert!(said("", "repl open").contains("unstated-chars"));
    for arguments in ["repl stated", "repl open --chars unicode", "repl open --chars bytes"] {
        assert_eq!(said("<Shout 'é'>", arguments), "", "{arguments}");
    }
    assert_eq!(said("<Lenw 'e'>", "repl"), "");
}
