//! The folders of a crate are its layers: imports point down, and no files form a circle.

mod imports;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use imports::{circles, imports, upward};

fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A folder within `root` that has a `main.rs` is another crate, and is left out. So are files of
/// tests, which may use any stage to make their input.
fn read_crate(root: &Path) -> BTreeMap<String, String> {
    let (mut sources, mut pending) = (BTreeMap::new(), vec![root.to_owned()]);
    while let Some(path) = pending.pop() {
        if path.file_stem().is_some_and(|name| name == "tests") {
            continue;
        }
        if path == root || (path.is_dir() && !path.join("main.rs").exists()) {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let name = path.strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/");
            sources.insert(name, fs::read_to_string(&path).unwrap());
        }
    }
    sources
}

/// `layers` are the folders of `root`, lowest first.
fn assert_layered(root: &str, layers: &[&str]) {
    let sources = read_crate(&in_repository(root));
    let imports = imports(&sources);
    let mut faults = upward(&imports, layers);
    let circles = circles(&imports);
    faults.extend(circles.iter().map(|files| format!("a circle: {}", files.join(" > "))));
    assert!(faults.is_empty(), "in {root}:\n{}", faults.join("\n"));
}

#[test]
fn the_runtime_is_in_layers() {
    let core = ["system", "storage", "values", "arithmetic", "run", "builtins"];
    let others = [
        "support", "rules", "machine", "embedded", "host", "parallel", "profile", "sources",
        "fuzzing",
    ];
    assert_layered("rt/src", &[&core[..], &others].concat());
}

#[test]
fn the_compiler_is_in_stages() {
    let front = ["source", "syntax", "graph", "types", "load", "resolve", "lower", "own", "lint"];
    let back = ["passes", "supercompile", "refal", "rust", "pipeline"];
    let tools = ["task", "tools", "format", "equations", "testing", "editor", "disk"];
    assert_layered("transpiler/src", &[&front[..], &back, &tools].concat());
}

#[test]
fn the_command_is_in_layers() {
    assert_layered(
        "transpiler/src/cli",
        &["terminal", "rustc", "options", "running", "new_crate", "server", "actions"],
    );
}

#[test]
fn the_compiler_has_no_input_or_output() {
    let sources = read_crate(&in_repository("transpiler/src"));
    let signs = "fs:: env:: thread:: net:: Command:: process::exit Instant SystemTime stdin() stdout() \
                 stderr() canonicalize() metadata() exists() is_file() is_dir() print! println! eprint! \
                 eprintln! dbg!";
    let has = |text: &str, sign: &str| {
        let is_in_a_name = |c: char| c.is_alphanumeric() || c == '_';
        text.match_indices(sign).any(|(at, _)| !text[..at].ends_with(is_in_a_name))
    };
    let impure = sources.iter().filter(|(_, text)| signs.split(' ').any(|it| has(text, it)));
    let impure: Vec<_> = impure.map(|(file, _)| file).collect();
    assert_eq!(impure, ["disk/files.rs", "disk/sources.rs", "disk/stack.rs"]);
}

fn sample(low: &str) -> BTreeMap<String, String> {
    let files = [
        ("lib.rs", "mod low; mod high; pub use high::Value;"),
        ("low/mod.rs", "mod a; mod b; pub use b::B;"),
        ("low/a.rs", low),
        ("low/b.rs", "use super::a::A;"),
        ("high/mod.rs", "use crate::low::B;"),
    ];
    files.map(|(file, text)| (file.into(), text.into())).into()
}

#[test]
fn a_circle_is_found_however_it_is_written() {
    for (text, circle) in [
        ("use super::b::{self, B};", &["low/a.rs", "low/b.rs"][..]),
        ("fn f() { assert!(crate::low::b::test::<u8>()) }", &["low/a.rs", "low/b.rs"]),
        ("mod tests { use super::super::b::B; }", &["low/a.rs", "low/b.rs"]),
        ("use crate::low; fn f() { low::b::g() }", &["low/a.rs", "low/b.rs"]),
        ("use super::*;", &["low/a.rs", "low/mod.rs", "low/b.rs"]),
        ("use crate::Value;", &["high/mod.rs", "low/mod.rs", "low/b.rs", "low/a.rs", "lib.rs"]),
    ] {
        assert_eq!(circles(&imports(&sample(text))), [circle], "{text}");
    }
    let harmless = "/// [`B`](super::b::B)\nuse std::mem; mod tests { use super::*; }";
    assert!(circles(&imports(&sample(harmless))).is_empty());
}

#[test]
fn an_upward_import_and_a_folder_of_no_layer_are_found() {
    let sources = sample("use crate::high::Value;");
    assert_eq!(upward(&imports(&sources), &["low", "high"]), ["low/a.rs names high/mod.rs"]);
    assert_eq!(upward(&imports(&sources), &["low"]), ["high/mod.rs is in no layer"]);
}
