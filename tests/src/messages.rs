//! What a user reads after a mistake.

use crate::harness::{Finish, Folder};

fn report(command: &str, source: &str) -> String {
    let outcome =
        Folder::new().with("sample.ref", source).refal2rs(command).arg("sample.ref").finish();
    outcome.assert_failure("sample.ref:");
    outcome.stderr
}

#[test]
fn snapshot_of_several_mistakes_in_one_run() {
    let source = "\
$ENTRY Go { = <Prout <Revrese 'abc'>>; }

Reverse {
  = ;
  t.First e.Rest = <Reverse e.Rets> t.First;
}
";
    let report = report("check", source);
    assert!(report.contains("did you mean `Reverse`?"), "{report}");
    assert!(report.contains("sample.ref:5:"), "{report}");
    insta::assert_snapshot!("several_mistakes", report);
}

#[test]
fn snapshot_of_syntax_errors() {
    let source = "$ENTRY Go { = <Prout ('a'>; }\n\nGreet { = 'hello; }\n";
    insta::assert_snapshot!("syntax_errors", report("check", source));
}

#[test]
fn snapshot_of_a_failure_at_run_time() {
    let source = "$ENTRY Go { = <Head (A 'b' 3) <Card>>; }\n\nHead { s.First e.Rest = s.First; }\n";
    let compiled = report("run -O0", source);
    assert_eq!(report("run -O2", source), compiled);
    let (short, _) = compiled.split_once("  help:").unwrap();
    assert!(report("run --interpret", source).starts_with(short));
    insta::assert_snapshot!("failure", compiled);
}

#[test]
fn snapshot_of_a_full_report() {
    let source = "\
$ENTRY Go { = <Prout 'sum: ' <Sum (1 2) (3 4) (5 'x' 6) (7 8)>>; }

Sum {
  = 0;
  t.Pair e.Rest = <Add <Value t.Pair> <Sum e.Rest>>;
}

Value {
  (s.A s.B) = <Mul s.A s.B>;
  (s.A s.A e.More) = s.A;
  ((e.Inner) e.More) = 0;
  (e.1 '+' e.2) = 0;
  (e.All), <Lenw e.All> : 4 e.Same = 0;
  s.Alone = s.Alone;
}
";
    insta::assert_snapshot!("full_report", report("run --interpret", source));
}

#[test]
fn a_deep_failure_has_a_short_report() {
    let source = "\
$ENTRY Go { = <Even 100000>; }
Even { 0 = <Div 1 0>; s.N = (<Odd <Sub s.N 1>>); }
Odd { s.N = (<Even <Sub s.N 1>>); }
";
    let report = report("run --interpret", source);
    assert!(report.lines().count() < 60 && report.contains("... 99986 more"), "{report}");
}

#[test]
fn a_failing_call_by_name_has_its_own_line() {
    for (call, argument) in [
        ("<Mu <Implode <Arg 1>> 1>", "Absent"),
        ("<Mu (<Arg 1>) 1>", "Absent"),
        ("<Mu <Implode <Arg 1>> 1 0>", "Div"),
        ("<Mu <Implode <Arg 1>> 1 0>", "Explode"),
        ("<Up ('!' <Implode <Arg 1>> 1 0)>", "Div"),
    ] {
        let source = format!(
            "$ENTRY Go {{ = <Mu <Implode <Arg 2>> 4 2> <Later Div>; }}\n\
             Later {{ s.Name\n  = {call}; }}\n"
        );
        for mode in ["--interpret", "-O0", "-O2"] {
            let folder = Folder::new().with("sample.ref", &source);
            let outcome = folder.refal2rs(&format!("run {mode} sample -- {argument} Div")).finish();
            outcome.assert_failure("--> sample.ref:3\n");
        }
    }
}
