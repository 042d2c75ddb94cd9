//! The profiler. Counts are checked exactly; of times, only what holds on any machine.

use std::collections::BTreeMap;
use std::fs;

use crate::harness::{Conversation, Finish, Folder, in_repository};
use crate::pictures::texts;

/// The rows of the table, by function.
fn rows(report: &str) -> BTreeMap<&str, Vec<&str>> {
    let rows = report.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    rows.filter(|row| row.len() >= 7 && row[1].ends_with('%')).map(|row| (row[5], row)).collect()
}

fn number(figure: &str) -> usize {
    figure.replace(',', "").parse().unwrap()
}

#[test]
fn calls_are_those_that_the_tracer_logs() {
    let loops = "\
$ENTRY Go { = <Prout <Even <Ones 'aaaab' <Arg 1>>> <Mu <Implode 'Ones'> 'aa'> <Up ('!' Odd)>> <Exit 3>; }
Ones { 'a' e.X = '1' <Ones e.X>; s.1 e.X = s.1 <Ones e.X>; = ; }
Even { s.1 e.X = <Odd e.X>; = True; }
Odd { s.1 e.X = <Even e.X>; = False; }
";
    let derive = fs::read(in_repository("examples/derive.ref")).unwrap();
    let folder = Folder::new().with("loops.ref", loops).with("derive.ref", derive);
    for program in ["loops -- aaacaa", "derive -- (x+1)^3*x/2"] {
        let traced = folder.refal2rs(&format!("trace {program}")).finish();
        let mut logged = BTreeMap::new();
        for line in traced.stderr.lines() {
            let call = line.trim().trim_start_matches("then ").strip_prefix('<');
            call.and_then(|call| call.split([' ', '>']).next())
                .into_iter()
                .for_each(|name| *logged.entry(name).or_insert(0) += 1);
        }
        let profiled = folder.refal2rs(&format!("profile --limit 0 {program}")).finish();
        assert_eq!((profiled.status, &profiled.stdout), (traced.status, &traced.stdout));
        let rows = rows(&profiled.stderr);
        assert!(rows.len() >= 4, "{}", profiled.stderr);
        for (name, row) in rows {
            assert_eq!(number(row[3]), logged[name], "{name} in {program}");
        }
    }
}

#[test]
fn copying_is_charged_to_the_function_that_does_it_also_when_the_run_fails() {
    let source = "\
$ENTRY Go { = <Repeat 100 <Ones 1000>>; }
Ones { 0 = ; s.N = 1 <Ones <Sub s.N 1>>; }
Repeat { 0 e.X = <Div 1 0>; s.N e.X = <Look <Double e.X>> <Repeat <Sub s.N 1> e.X>; }
Double { e.X = e.X e.X; }
Look { s.1 e.X = ; }
";
    let outcome = Folder::new().with("copy.ref", source).refal2rs("profile copy").finish();
    outcome.assert_failure("division by zero");
    let rows = rows(&outcome.stderr);
    assert_eq!((rows["Double"][3], rows["Double"][6]), ("100", "copy.ref:4"));
    assert!((100_000..=200_000).contains(&number(rows["Double"][4])), "{}", outcome.stderr);
    assert_eq!(rows["Look"][4], "0");
}

#[test]
#[cfg(unix)]
fn an_interrupted_run_has_a_profile_and_a_flame_graph() {
    // It prints once the file that the figures are saved in has a sample of `Wait`.
    let source = r#"
$ENTRY Go { = <Outer> <Go>; }
Outer { = <Wait> <Prout 'on'> <System 'true'> <Spin>; }
Wait { = <System 'until grep -qs "^stack [0-9]* . . .$" "$REFAL2RS_PROFILE"; do sleep 0.1; done'>; }
Spin { = <Card> <Spin>; }
"#;
    let folder = Folder::new().with("a <b>;&c.ref", source);
    let mut command = folder.refal2rs("profile -O0 --sort total -o flame.svg");
    command.arg("a <b>;&c.ref");
    let mut run = Conversation::start(command);
    assert_eq!(run.ask(""), "on");
    run.interrupt();
    let report = run.end().stderr;
    assert!(report.contains("interrupted") && rows(&report)["Go"][2] == "100.0%", "{report}");
    let labels = texts(&fs::read_to_string(folder.path("flame.svg")).unwrap());
    assert!(labels.iter().any(|label| label.starts_with("Wait (a <b>；&c.ref:4)")), "{labels:?}");
}

#[test]
fn joins_in_any_order_copy_in_proportion_to_the_length() {
    let folder =
        Folder::new().with("joins.ref", fs::read(in_repository("tests/growth/joins.ref")).unwrap());
    let [few, many] = [8_000, 256_000].map(|pieces| {
        let report = folder.refal2rs(&format!("profile joins -- {pieces}")).finish().stderr;
        let copied = |(name, row): (&str, Vec<&str>)| (name.to_owned(), number(row[4]) / pieces);
        rows(&report).into_iter().map(copied).collect::<BTreeMap<_, _>>()
    });
    // A copy at each join would add fifteen terms for each piece, at five more levels.
    for name in ["Left", "Right", "Turns", "Halves", "ByName", "Swapped", "Assemble", "Threaded"] {
        assert!(many[name] <= few[name] + 5, "{name}: {few:?} {many:?}");
    }
}

#[test]
fn time_is_divided_among_built_ins_open_variables_and_repeated_ones() {
    let source = "\
$ENTRY Go { = <Turns 300 <Row 200000>>; }
Row { 0 = ; s.N = 1 <Row <Sub s.N 1>>; }
Turns { 0 e.X = ; s.N e.X = <Mu (<Arg 1>) e.X> <Turns <Sub s.N 1> e.X>; }
Open { e.1 s.A 2 e.2 = ; e.1 = ; }
Repeated { s.1 e.X, e.X s.1 : e.Y, <Same (s.1 e.X) (e.Y)> : e.2 = ; }
Same { (e.X) (e.X) = ; }
Built { e.X, <Chr e.X> : e.1 = ; }
";
    let folder = Folder::new().with("busy.ref", source);
    for (kind, activity, function) in [
        ("Open", "open variables:", "Open"),
        ("Repeated", "repeated variables:", "Same"),
        ("Built", "built-ins:", "Built"),
    ] {
        let report = folder.refal2rs(&format!("profile busy -- {kind}")).finish().stderr;
        let line = |start| report.lines().find(|line| line.starts_with(start)).unwrap_or_default();
        assert!(line(activity).ends_with(&format!("most in {function}")), "{report}");
        let peak = line("peak memory:").split_whitespace().nth(2).map(|it| it.parse::<f64>());
        assert!(!cfg!(target_os = "linux") || peak.unwrap().unwrap() > 3.0, "{report}");
    }
}
