//! Ctrl-C and want of memory say where the program was: the function, its line, its argument and
//! the calls that wait.

use std::fs;

use crate::harness::{Conversation, Finish, Folder};

const SOURCE: &str = "\
$ENTRY Go { = <Prout 'on'> <Prout <Outer <Card>>>; }
Outer {
  'spin' e.1 = <Spin 7> Done;
  'deep' = <Deep 7> Done;
  'wide' = <Wide 7> Done;
  'read' = <Prout 'more'> <Card> Done;
  'file' = <Open 'a' 1 'log'> <Putout 1 'once'> <Deep 7> Done;
  'find' = <Find <Row 400>> Done;
  'tool' = <System 'echo then >> log'> <Deep 7>; }
Spin { s.N = <Spin s.N>; }
Deep { s.N = <Add 1 <Deep s.N>>; }
Wide { e.X = <Wide e.X e.X>; }
Find { e.1 s.A e.2 s.B e.3 s.C e.4 s.D e.5 Z e.6 = ; }
Row { 0 = ; s.N = 7 <Row <Sub s.N 1>>; }
";

#[track_caller]
fn assert_names(report: &str, (function, line): (&str, u32), waiting: u32) {
    let call = format!("a call of {function}\n  --> away.ref:{line}\n  call: <{function} 7");
    let outer = format!("in Outer, away.ref:{waiting}\n");
    assert!(report.contains(&call) && report.contains(&outer), "{report}");
}

#[test]
fn a_runaway_is_reported_however_it_is_run() {
    let folder = Folder::new().with("away.ref", SOURCE);
    for action in ["run", "run --interpret", "trace --only Go", "repl"] {
        for (kind, call, waiting) in [("deep", ("Deep", 11), 4), ("wide", ("Wide", 12), 5)] {
            let typed = format!("{}{kind}\n", if action == "repl" { "<Go>\n" } else { "" });
            let mut command = folder.typing(&typed, &format!("{action} away"));
            let outcome = command.env("REFAL_MAX_MEMORY", "16M").finish();
            outcome.assert_failure("out of memory");
            assert_eq!(outcome.stdout, b"on\n");
            assert_names(&outcome.stderr, call, waiting);
        }
    }
}

#[test]
fn the_second_run_repeats_no_effect() {
    let folder = Folder::new().with("away.ref", SOURCE);
    let run = |kind| folder.typing(kind, "run away").env("REFAL_MAX_MEMORY", "16M").finish();
    assert_names(&run("file\n").stderr, ("Deep", 11), 7);
    run("tool\n").assert_failure("run it with `refal2rs run --interpret`");
    assert_eq!(fs::read(folder.path("log")).unwrap(), b"once\nthen\n");
}

/// The tests themselves may run with the signal ignored.
const HEEDING: &str = r#"exec env --default-signal "$@""#;

#[test]
fn ctrl_c_is_reported_in_a_loop_in_a_search_and_at_the_input() {
    let folder = Folder::new().with(
        "away.ref",
        SOURCE.replace("<Spin 7>", "<Say> <Spin 7>").replace("<Find <", "<Say> <Find <")
            + "Say { = <Prout 'more'> <Get 0>; }",
    );
    for action in ["run", "run --interpret"] {
        for kind in ["spin", "find", "read"] {
            let mut run = Conversation::start(folder.in_shell(HEEDING, &format!("{action} away")));
            assert_eq!([run.ask(kind), run.answer()], ["on", "more"]);
            if kind != "read" {
                run.tell("");
            }
            std::thread::sleep(std::time::Duration::from_millis(400));
            run.interrupt();
            let outcome = run.wait();
            let report = &outcome.stderr;
            assert!(
                outcome.status.is_none() && report.starts_with("error: interrupted"),
                "{report}"
            );
            match kind {
                "spin" => assert_names(report, ("Spin", 10), 3),
                "find" => assert_names(report, ("Find", 13), 8),
                _ => assert!(
                    report.contains("away.ref:6\n") && report.contains("<Card ...>"),
                    "{report}"
                ),
            }
        }
    }
}

#[test]
fn ctrl_c_keeps_what_has_been_printed_and_may_come_twice_at_once() {
    let source =
        "$ENTRY Go { = <Open 'w' 1 'ready'> <Spin <Prout 'kept'>>; } Spin { e.X = <Spin>; }";
    let folder = Folder::new().with("away.ref", source);
    let line = r#"rm -f ready; env --default-signal "$@" & until [ -e ready ]; do sleep 0.05; done
        sleep 0.4; kill -s INT $!; kill -s INT $!; wait $!"#;
    for action in ["run -O0 away", "run --interpret away"] {
        let outcome = folder.in_shell(line, action).finish();
        assert_eq!((outcome.status, &*outcome.stdout), (Some(130), &b"kept\n"[..]), "{action}");
        assert!(outcome.stderr.contains("call: <Spin>"), "{}", outcome.stderr);
    }
}

#[test]
fn a_program_ends_with_the_command_that_waits_for_it() {
    let source = "$ENTRY Go { = <System 'echo $PPID > id'> <Spin>; } Spin { = <Spin>; }";
    let line = r#""$@" & until [ -s id ]; do sleep 0.05; done; kill -s KILL $!
        while grep -qs '^State:.[RS]' /proc/$(cat id)/status; do sleep 0.05; done; echo gone"#;
    let outcome = Folder::new().with("away.ref", source).in_shell(line, "run -O0 away").finish();
    assert_eq!(outcome.printed(), "gone\n");
}
