//! The Rust that `emit` prints: how it reads, and that it is fit for a user's crate.
//!
//! After a change to the emitter, `INSTA_UPDATE=always cargo test -p refal-tests snapshot`
//! rewrites the three snapshots of the command. The back end's own are in `transpiler/tests`.

use std::fs;
use std::path::Path;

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
    folder
        .command("rustfmt")
        .args(["--check", "--edition=2024", "emitted.rs"])
        .finish()
        .require_status(0)?;
    ["2021", "2024"].into_iter().try_for_each(|edition| {
        let mut rustc = folder.clippy("emitted.rs", edition);
        rustc.args(["--emit=metadata", "--crate-type", crate_type]);
        let verdict = rustc.finish().require_status(0);
        verdict.map_err(|cause| format!("edition {edition}: {cause}"))
    })
}

#[test]
fn benchmark_programs_are_fit_to_ship() {
    for folder in ["bench/programs", "bench/rewriting"] {
        judge_all(&Case::all_in(folder), |case| is_fit_to_ship(case, "bin"));
    }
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
fn a_program_is_emitted_without_rustfmt_too() {
    let folder = Folder::new().with("sample.ref", "$ENTRY Go { = <Prout 'Hello'>; }");
    for rustfmt in ["no-such-program", "false", "true"] {
        let rust = folder.refal2rs("emit sample.ref").env("RUSTFMT", rustfmt).finish().printed();
        assert!(rust.contains("text!(\"Hello\")") && rust.ends_with("}\n"), "{rust}");
    }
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

const SNAPSHOTS: &str = "transpiler/tests/snapshots";
/// The programs that need a runtime which only the command builds, its arguments, and the output.
const RUN_BY_THE_COMMAND: [(&str, &str, &str); 2] = [
    ("forks", "run --parallel forks -- 20", "6765 \n"),
    ("profile", "profile -O0 profile -- x", "x\n"),
];

#[test]
fn the_back_ends_snapshots_compile_as_one_crate() {
    let read = |name: &str| fs::read_to_string(in_repository(SNAPSHOTS).join(name)).unwrap();
    let mut root =
        format!("#![deny(warnings)]\n#![forbid(unsafe_code)]\n{}", read("crate_module.rs"));
    let mut folder = Folder::new();
    for case in Case::all_in(SNAPSHOTS) {
        let name = case.source.file_stem().unwrap().to_str().unwrap();
        if RUN_BY_THE_COMMAND.iter().all(|(other, ..)| *other != name) {
            let snapshot = read(&format!("{name}.snap"));
            let rust = snapshot.splitn(3, "---\n").last().unwrap();
            let rust = rust.replace("VERSION", env!("CARGO_PKG_VERSION"));
            folder = folder
                .with(&format!("src/{name}.rs"), rust.replace("\nfn main(", "\npub fn main("));
            root += &format!("pub mod {name};\n");
        }
    }
    let manifest = format!(
        "[package]\nname = \"snapshots\"\nedition = \"2024\"\n[workspace]\n\
         [dependencies]\nrefal-rt = {{ path = {:?}, features = [\"serde\"] }}\n",
        in_repository("rt")
    );
    let lock = fs::read(in_repository("Cargo.lock")).unwrap();
    let folder =
        folder.with("src/lib.rs", root).with("Cargo.toml", manifest).with("Cargo.lock", lock);
    let mut cargo = folder.command(env!("CARGO"));
    cargo.args(["check", "--quiet", "--offline", "--target-dir"]);
    cargo.arg(Path::new(env!("CARGO_TARGET_TMPDIR")).join("snapshots")).finish().printed();
}

#[test]
fn the_snapshots_of_forks_and_of_a_profile_run() {
    for (name, arguments, output) in RUN_BY_THE_COMMAND {
        let file = format!("{name}.ref");
        let source = fs::read(in_repository(SNAPSHOTS).join(&file)).unwrap();
        assert_eq!(
            Folder::new().with(&file, source).refal2rs(arguments).finish().printed(),
            output
        );
    }
}
