//! Only a program that names `Ev-met` needs the evaluator.

use std::fs;
use std::path::Path;

use crate::harness::{Finish, Folder, Outcome, in_repository};

const MAIN: &str = r#"
mod rules;

fn main() {
    for call in ["Twice 1", "Up ('!' Twice 2)", "Ev-met ('!' Twice 3)"] {
        match rules::call(call.parse::<refal_rt::Expr>().unwrap()) {
            Ok(value) => println!("{value:?}"),
            Err(error) => println!("{}", error.to_string().lines().next().unwrap()),
        }
    }
}
"#;
const BY_NAME: &str = "\
$ENTRY Call { = Up Ev-met; e.Call = <Mu e.Call>; }
Twice { e.X = e.X e.X; }
";

/// In a crate that turns the runtime's default features off. It stands outside the workspace,
/// whose members would turn the evaluator on for it.
fn run(rules: &str) -> Outcome {
    let manifest = format!(
        "package = {{ name = 'small', edition = '2021' }}\nworkspace = {{}}\n\
         dependencies.refal-rt = {{ path = {:?}, default-features = false }}\n",
        in_repository("rt")
    );
    let lock = fs::read(in_repository("Cargo.lock")).unwrap();
    let folder = Folder::new().with("Cargo.toml", manifest).with("Cargo.lock", lock);
    let folder = folder.with("src/main.rs", MAIN).with("rules.ref", rules);
    folder.refal2rs("emit rules --module -o src/rules.rs").finish().printed();
    let mut cargo = folder.command(env!("CARGO"));
    cargo.args(["run", "--quiet", "--offline", "--target-dir"]);
    cargo.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("without-evaluator")).finish()
}

#[test]
fn only_ev_met_needs_the_evaluator() {
    let by_name = run(BY_NAME);
    let refusal = "Ev-met: this built-in needs the feature `evaluator` of refal-rt";
    assert_eq!(by_name.printed(), format!("1 1\n2 2\n{refusal}\n"));
    assert_eq!(by_name.stderr, "", "the runtime has no warnings without it");

    let direct = run("\n$ENTRY Call { e.X = <Ev-met e.X>; }");
    let error =
        "error: rules.ref:2: `Ev-met` needs the evaluator; add `features = [\"evaluator\"]`";
    assert!(direct.stderr.starts_with(error), "{}", direct.stderr);
}

/// It looks for the module `machine` in the mangled names of the executable.
#[cfg(unix)]
#[test]
fn with_the_feature_on_only_ev_met_links_the_evaluator() {
    for (builtin, is_linked) in [("Up", false), ("Ev-met", true)] {
        let rules = format!("$ENTRY Call {{ e.X = <{builtin} e.X>; }}");
        let folder = Folder::new().with("main.rs", MAIN).with("rules.ref", rules);
        folder.refal2rs("emit rules --module -o rules.rs").finish().printed();
        folder.rustc("main.rs", "2024").arg("-Cstrip=debuginfo").finish().printed();
        let executable = fs::read(folder.path("main")).unwrap();
        let has_machine = String::from_utf8_lossy(&executable).contains("7machine");
        assert_eq!(has_machine, is_linked, "with {builtin}");
    }
}
