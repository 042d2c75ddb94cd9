//! The Rust that `emit` prints: how it reads, and that it is fit for a user's crate.
//!
//! After a change to the emitter, `INSTA_UPDATE=always cargo test -p refal-tests snapshot`
//! rewrites the snapshots, to be reviewed as a diff.

use std::fs;

use crate::case::{Case, judge_all};
use crate::harness::{Finish, Folder, Verdict, in_repository, require, require_same};

const MAX_LINES_PER_SOURCE_LINE: usize = 15;

fn is_fit_to_ship(case: &Case, crate_type: &str) -> Verdict {
    let folder = Folder::new();
    let emit = || folder.refal2rs("emit").arg(&case.source).finish();
    let emitted = emit();
    emitted.require_status(0)?;
    require_same(&emit().stdout, &emitted.stdout)?;

    let rust = emitted.printed();
    let is_code = |line: &&str| !line.trim_start().starts_with("//");
    let has_unsafe = |line: &str| line.contains("unsafe ") && !line.contains("r#unsafe ");
    require(!rust.lines().filter(is_code).any(has_unsafe), || "it has `unsafe`".into())?;
    let (lines, source_lines) = (rust.lines().count(), case.text.lines().count());
    require(lines <= MAX_LINES_PER_SOURCE_LINE * source_lines, || {
        format!("{lines} lines of Rust for {source_lines} of Refal")
    })?;

    let folder = folder.with("emitted.rs", rust);
    ["2021", "2024"].into_iter().try_for_each(|edition| {
        let mut rustc = folder.rustc("emitted.rs", edition);
        rustc.args(["--emit=metadata", "--crate-type", crate_type]);
        let verdict = rustc.finish().require_status(0);
        verdict.map_err(|cause| format!("edition {edition}: {cause}"))
    })
}

#[test]
fn benchmark_programs_are_fit_to_ship() {
    judge_all(&Case::all_in("bench/programs"), |case| is_fit_to_ship(case, "bin"));
}

#[test]
fn names_that_rust_reserves_are_fit_for_a_library() {
    let program = Case::read(in_repository("tests/cases/optimiser/rust-names.ref"));
    // With `Go` renamed it is a library, and each of its functions becomes a public name.
    let library = program.text.replace("$ENTRY Go", "Start");
    let export = |line: &str| {
        let defines = line.starts_with(char::is_alphabetic) && line.contains('{');
        format!("{}{line}\n", if defines { "$ENTRY " } else { "" })
    };
    let folder = Folder::new();
    fs::write(folder.path("names.ref"), library.lines().map(export).collect::<String>()).unwrap();
    if let Err(cause) = is_fit_to_ship(&Case::read(folder.path("names.ref")), "lib") {
        panic!("{cause}");
    }
}

fn emit(source: &str) -> String {
    Folder::new().with("sample.ref", source).refal2rs("emit sample.ref").finish().printed()
}

#[test]
fn snapshot_of_a_program() {
    insta::assert_snapshot!("program", emit("$ENTRY Go { = <Prout 'Hello, ' <Arg 1>>; }\n"));
}

#[test]
fn snapshot_of_a_loop() {
    let source = "\
* Whether the argument reads the same in both directions.
$ENTRY Palindrome {
  = True;
  s.Middle = True;
  s.End e.Inner s.End = <Palindrome e.Inner>;
  e.Other = False;
}
";
    insta::assert_snapshot!("loop", emit(source));
}

#[test]
fn snapshot_of_a_search() {
    let source = "\
* The first value above the limit, with its key.
$ENTRY FirstAbove {
  s.Limit e.Before (e.Key s.Value) e.After, <Compare s.Value s.Limit> : '+' = e.Key s.Value;
  s.Limit e.Table = None;
}
";
    insta::assert_snapshot!("search", emit(source));
}
