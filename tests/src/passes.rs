//! `emit --after`: the graph as a pass leaves it.

use crate::harness::{Finish, Folder, Outcome, in_repository};

const SOURCE: &str = "\
$ENTRY Go { = <Prout <Size (<Lower 'AB'>)>>; }

Size {
  s.Leaf = 1;
  (t.Left t.Right) = <Add <Size t.Left> <Size t.Right>>;
}
";

fn emit(source: &str, options: &str) -> Outcome {
    Folder::new().with("size.ref", source).refal2rs(&format!("emit size.ref {options}")).finish()
}

#[test]
fn snapshot_of_the_first_graph_and_the_last() {
    insta::assert_snapshot!("lower", emit(SOURCE, "--after lower").printed());
    insta::assert_snapshot!("forks", emit(SOURCE, "-O1 --parallel --after add-forks").printed());
}

#[test]
fn a_wrong_name_lists_the_passes_and_the_manual_has_each() {
    let refused = emit(SOURCE, "--after formats");
    refused.assert_failure("there is no pass `formats`");
    let message = refused.stderr;
    let passes: Vec<&str> = message.lines().skip(1).map(str::trim).collect();
    assert!(passes.contains(&"infer-formats") && passes.contains(&"supercompile"), "{message}");

    let manual = std::fs::read_to_string(in_repository("docs/command.md")).unwrap();
    for pass in passes {
        let text = emit(SOURCE, &format!("--extend-domain --parallel --after {pass}")).printed();
        assert!(text.starts_with(&format!("after: {pass}")) && text.contains("entry Go"), "{text}");
        assert!(manual.contains(&format!("| `{pass}` |")), "the manual lacks `{pass}`");
    }
}

#[test]
fn a_pass_that_runs_several_times_shows_its_last_run() {
    let text = emit(SOURCE, "-O0 --after prune").printed();
    assert!(text.starts_with("after: prune, the last of 2 runs\nphase: adapted\n"), "{text}");
}

#[test]
fn a_pass_that_is_left_out_says_when_it_runs() {
    for (source, options, need) in [
        (SOURCE, "-O0 --after defer-joins", "from -O1 on"),
        (SOURCE, "-O1 --after supercompile", "from -O2 on"),
        (SOURCE, "--after add-forks", "with --parallel"),
        (SOURCE, "--after analyse-loops", "with --extend-domain"),
        (
            "$ENTRY Go { = <Step>; }",
            "--after drop-step-counts",
            "if the program cannot call `Step`",
        ),
    ] {
        emit(source, options).assert_failure(&format!("was left out: it runs only {need}"));
    }
}
