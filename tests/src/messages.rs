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
    let interpreted = report("run --interpret", source);
    assert_eq!(report("run -O0", source), interpreted);
    insta::assert_snapshot!("failure", interpreted);
}

#[test]
fn metacode_is_refused_at_compile_time() {
    for function in ["Dn", "Up", "Ev-met", "Freeze", "Freezer"] {
        let report = report("check", &format!("$ENTRY Go {{ = <{function} A>; }}"));
        assert!(
            report.contains(function) && report.contains("does not implement metacode"),
            "{report}"
        );
    }
}
