//! Whatever its names are, a module compiles in a strict crate and does what it did.
//!
//! The names that can do harm are those in the generated code itself. So each conformance case is
//! emitted once, and every identifier of that Rust then becomes the name of an entry function, of
//! a private function, of a word and, as far as they go round, of a variable.
//!
//! `AWKWARD_CASES="matching store"` tries other folders of `tests/cases`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use crate::case::Case;
use crate::harness::{Finish, Folder, require_same};

/// Keywords, and names that differ in Refal but not in Rust.
const ALSO: &str = "self Self super crate gen async dyn try match Match type box Some None Ok Err \
                    Option Result Vec String Box Drop main std core host refal_rt refal-rt to-do \
                    ToDo to_do TO-DO a- a_ a-1 a1 a_1 x--y";
const FILES: &str = "match self std core host refal_rt 1st two.words Ünï ключ - _ gen Self mod";
/// Generated code needs an `allow` for these, so they may be denied but not forbidden.
const ALLOWED: [&str; 5] = [
    "clippy::impl_trait_in_params",
    "clippy::non_ascii_literal",
    "clippy::pub_use",
    "clippy::question_mark_used",
    "clippy::too_many_arguments",
];
/// Only a whole crate can set these.
const OF_CRATES: [&str; 5] = [
    "linker_messages",
    "non_ascii_idents",
    "rust_2021_prefixes_incompatible_syntax",
    "rust_2024_guarded_string_incompatible_syntax",
    "unused_crate_dependencies",
];

/// Attributes that forbid each lint of rustc and clippy that is allowed by default.
fn strictest() -> String {
    let help = Folder::new().command("clippy-driver").arg("-Whelp").finish().printed();
    let lints = help.lines().filter_map(|line| {
        let mut columns = line.split_whitespace();
        let name = columns.next()?.replace('-', "_");
        let is_open = !ALLOWED.contains(&&*name) && !OF_CRATES.contains(&&*name);
        (columns.next() == Some("allow") && is_open).then_some(name)
    });
    let lints: Vec<String> = lints.collect();
    assert!(lints.iter().any(|lint| lint == "clippy::unwrap_used"), "{help}");
    format!("#[forbid({})] #[deny({})]", lints.join(","), ALLOWED.join(","))
}

/// Begins a crate with such attributes, since some of those lints are unstable.
const UNKNOWN_LINTS: &str = "#![allow(unknown_lints)]\n";

fn is_name_byte(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || b"_-".contains(byte)
}

fn identifiers(rust: &str) -> BTreeSet<&str> {
    let code = rust.lines().filter(|line| !line.trim_start().starts_with("//"));
    let words = code.flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && c != '_'));
    words.filter(|word| word.starts_with(char::is_alphabetic)).collect()
}

/// `source` with its variables named from `names`, starting at `first`.
fn with_variables(source: &[u8], names: &[&str], first: usize) -> Vec<u8> {
    let (mut renamed, mut chosen, mut rest) = (Vec::new(), BTreeMap::new(), source);
    let until = |text: &[u8], end: &[u8]| {
        text.windows(end.len()).position(|it| it == end).map_or(text.len(), |at| at + end.len())
    };
    while !rest.is_empty() {
        let run = |text: &[u8]| text.iter().take_while(|byte| is_name_byte(byte)).count();
        let length = match rest {
            [b'*', ..] if matches!(renamed.last(), None | Some(b'\n')) => until(rest, b"\n"),
            [b'/', b'*', ..] => until(rest, b"*/"),
            [quote @ (b'\'' | b'"'), ..] => {
                let mut at = 1;
                while rest[at] != *quote {
                    at += 1 + usize::from(rest[at] == b'\\');
                }
                at + 1
            }
            [b'\\', ..] => 2,
            [kind @ (b's' | b't' | b'e'), b'.', index @ ..] => {
                let (old, next) = (&index[..run(index)], chosen.len());
                let number = *chosen.entry(old).or_insert(next);
                let (name, round) = (names[(first + number) % names.len()], number / names.len());
                renamed.extend(format!("{}.{name}{}", *kind as char, "-_".repeat(round)).bytes());
                rest = &index[old.len()..];
                continue;
            }
            _ => run(rest).max(1),
        };
        renamed.extend(&rest[..length]);
        rest = &rest[length..];
    }
    renamed
}

/// The case's source with awkward names. Every other case has them as entries.
fn awkward(case: &Case, number: usize, builtins: &BTreeSet<&str>) -> Vec<u8> {
    let rust = Folder::new().refal2rs("emit --module -O1").arg(&case.source).finish().printed();
    let mut names = identifiers(&rust);
    names.extend(ALSO.split_whitespace());
    let names: Vec<&str> = names.into_iter().collect();
    let mut source = with_variables(&fs::read(&case.source).unwrap(), &names, 37 * number);

    let own: BTreeSet<&str> = case.text.split(|c: char| !is_name_byte(&(c as u8))).collect();
    let is_free = |name: &&&str| {
        !own.contains(**name) && !builtins.contains(**name) && !name.eq_ignore_ascii_case("go")
    };
    let (entry, mut calls) = (if number.is_multiple_of(2) { "$ENTRY " } else { "" }, String::new());
    for name in names.iter().filter(is_free) {
        source.extend(
            format!("\n{entry}{name} {{ (e.{name}) = (<{name} e.{name}>); = {name}; }}").bytes(),
        );
        calls += &format!(" <{name} e.X>");
    }
    source.extend(format!("\n$ENTRY Call-them-all {{ e.X ={calls}; }}\n").bytes());
    source
}

/// Runs a module's `Go` on a thread with a stack of 256 KiB, with no optimisation by rustc.
fn main_function(count: usize) -> String {
    let arms: String = (0..count).map(|n| format!("\"{n}\" => case{n}::go(()), ")).collect();
    format!(
        "fn main() {{
            let (number, arguments) = (std::env::args().nth(1).unwrap(), std::env::args().skip(2));
            let arguments: Vec<String> = arguments.collect();
            let go = move || match &*number {{ {arms} _ => unreachable!() }};
            let run = || refal_rt::Context::new().arguments(arguments).run(go).map(drop);
            let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(run);
            if let Err(error) = thread.unwrap().join().unwrap() {{
                assert_eq!(error.exit_status(), Some(0), \"{{error}}\");
            }}
        }}"
    )
}

#[test]
fn modules_compile_strictly_in_both_editions_and_behave_on_a_small_stack() {
    let folders = std::env::var("AWKWARD_CASES");
    let folders = folders
        .as_deref()
        .unwrap_or("conditions evaluation/deep-recursion.ref optimiser/rust-names.ref");
    let in_folder = |name| Case::all_in(&format!("tests/cases/{name}"));
    let mut cases: Vec<Case> = folders.split(' ').flat_map(in_folder).collect();
    let is_plain = |case: &Case| {
        ["with", "status", "fails", "rejected"].iter().all(|key| case.header(key).is_none())
            && case.text.contains("$ENTRY Go")
            && !case.text.contains("<Arg 0>")
    };
    cases.retain(is_plain);

    let folder = Folder::new().with("list.ref", "$ENTRY Go { = <Prout <ListOfBuiltin>>; }");
    let builtins = folder.refal2rs("run --interpret list").finish().printed();
    let builtins = builtins.split_whitespace().collect();
    let (mut root, files, strict) =
        (UNKNOWN_LINTS.to_owned(), FILES.split(' ').cycle(), strictest());
    for ((number, case), file) in cases.iter().enumerate().zip(files) {
        let file = folder.path(&format!("{file}.ref"));
        fs::write(&file, awkward(case, number, &builtins)).unwrap();
        let arguments = format!("emit --module --chars bytes -O{} -o case{number}.rs", number % 3);
        folder.refal2rs(&arguments).arg(file).finish().printed();
        root += &format!("/// A case.\n{strict} pub mod case{number};\n");
    }
    let folder = folder.with("main.rs", root + &main_function(cases.len()));
    folder.clippy("main.rs", "2021").arg("--emit=metadata").finish().printed();
    folder.clippy("main.rs", "2024").finish().printed();

    for (number, case) in cases.iter().enumerate() {
        let mut command = folder.command(folder.path("main"));
        if let Ok(input) = fs::File::open(case.source.with_extension("in")) {
            command.stdin(input);
        }
        let outcome = command.arg(number.to_string()).args(case.words("args")).finish();
        let verdict =
            outcome.require_status(0).and(require_same(&outcome.stdout, &case.expected()));
        assert_eq!(verdict, Ok(()), "{}", case.source.display());
    }
}

#[test]
fn any_file_name_makes_a_module() {
    let files: Vec<String> = FILES.split(' ').map(|name| format!("./{name}.ref")).collect();
    let module = |name| format!("/// All.\n{} {name} {{ include!(\"all.rs\"); }}\n", strictest());
    let mut folder = Folder::new()
        .with("lib.rs", UNKNOWN_LINTS.to_owned() + &module("pub mod open") + &module("mod closed"));
    for (number, file) in files.iter().enumerate() {
        let next = (number + 1) % files.len();
        let source =
            format!("$EXTERN F{next};\n$ENTRY F{number} {{ = ; t.X e.Y = <F{next} e.Y> t.X; }}");
        folder = folder.with(file, source);
    }
    folder.refal2rs("emit -O1 -o all.rs").args(files).finish().printed();
    for edition in ["2021", "2024"] {
        folder
            .clippy("lib.rs", edition)
            .args(["--crate-type=lib", "--emit=metadata"])
            .finish()
            .printed();
    }
}
