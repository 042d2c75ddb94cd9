//! Every case prints the same and ends the same, interpreted and at each level.

mod builtins;

use std::fs::File;

use crate::case::{Case, judge_all};
use crate::harness::{Finish, Folder, Verdict, require_same};

fn behaves(case: &Case, mode: &str) -> Verdict {
    let (built, folder) = (Folder::new(), Folder::new());
    let mut command = folder.command(built.path("program"));
    if mode == "--interpret" {
        command = folder.refal2rs("run --interpret");
        command.args(case.modules()).arg("--");
    } else {
        built
            .refal2rs("build -o program")
            .arg(mode)
            .args(case.modules())
            .finish()
            .require_status(0)?;
    }
    if let Ok(input) = File::open(case.source.with_extension("in")) {
        command.stdin(input);
    }
    let outcome = command.args(case.words("args")).finish();
    match case.header("fails") {
        Some(function) => outcome.require_failure(function)?,
        None => outcome.require_status(case.number("status").unwrap_or(0) as i32)?,
    }
    require_same(&outcome.stdout, &case.expected())
}

fn all_behave(folder: &str, mode: &str) {
    let mut cases = Case::all_in(folder);
    cases.retain(|case| case.header("rejected").is_none());
    judge_all(&cases, |case| behaves(case, mode));
}

#[test]
fn interpreted() {
    all_behave("tests/cases", "--interpret");
}

#[test]
fn level_0() {
    all_behave("tests/cases", "-O0");
}

#[test]
fn level_1() {
    all_behave("tests/cases", "-O1");
}

#[test]
fn level_2() {
    all_behave("tests/cases", "-O2");
}

/// Idioms that are linear on lists. Only their output is checked: nothing here is timed.
#[test]
fn growth_programs() {
    all_behave("tests/growth", "-O2");
}

#[test]
fn mistakes_are_rejected_at_their_line() {
    let mut cases = Case::all_in("tests/cases");
    cases.retain(|case| case.header("rejected").is_some());
    judge_all(&cases, |case| {
        let (file, line) = (case.source.display(), case.number("rejected").unwrap());
        let outcome = Folder::new().refal2rs("check").args(case.modules()).finish();
        outcome.require_failure(&format!("{file}:{line}:"))
    });
}
