//! What a build script writes, prints and reports.

use std::fs;

use tempfile::TempDir;

use super::*;

struct Built {
    folder: TempDir,
    directives: Vec<String>,
    outcome: Result<(), Error>,
}

impl Built {
    fn new(sources: &[(&str, &str)], listed: &[&str]) -> Built {
        let folder = TempDir::new().unwrap();
        for (name, text) in sources {
            fs::write(folder.path().join(name), text).unwrap();
        }
        let files: Vec<_> = listed.iter().map(|name| folder.path().join(name)).collect();
        let (directives, outcome) = build(&files, Some(folder.path()));
        Built { folder, directives, outcome }
    }

    /// The modules in a written file; none if there is no such file.
    fn modules_in(&self, file: &str) -> Vec<String> {
        let text = fs::read_to_string(self.folder.path().join(file)).unwrap_or_default();
        let names =
            text.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(" {"));
        names.map(str::to_owned).collect()
    }

    #[track_caller]
    fn assert_watches(&self, names: &[&str]) {
        let line =
            |name| format!("cargo::rerun-if-changed={}", self.folder.path().join(name).display());
        assert_eq!(self.directives, names.iter().map(line).collect::<Vec<_>>());
    }
}

const USER: (&str, &str) =
    ("user.ref", "*$FROM helper\n$EXTERN Twice;\n$ENTRY Four { e.X = <Twice <Twice e.X>>; }");
const HELPER: (&str, &str) = ("helper.ref", "$ENTRY Twice { = ; t.X e.Y = t.X t.X <Twice e.Y>; }");

#[test]
fn each_listed_module_has_its_own_file() {
    let built = Built::new(&[USER, HELPER], &["user.ref", "helper"]);
    built.outcome.as_ref().unwrap();
    assert_eq!(built.modules_in("user.rs"), ["user"]);
    assert_eq!(built.modules_in("helper.rs"), ["helper"]);
    built.assert_watches(&["user.ref", "helper.ref"]);
}

#[test]
fn a_module_that_is_found_joins_the_first() {
    let built = Built::new(&[USER, HELPER], &["user.ref"]);
    assert_eq!(built.modules_in("user.rs"), ["user", "helper"]);
    assert!(built.modules_in("helper.rs").is_empty());
    built.assert_watches(&["user.ref", "helper.ref"]);
}

#[test]
fn reflib_joins_the_first_and_is_not_watched() {
    let source = ("nest.ref", "$EXTERN Pair;\n$ENTRY Nest { e.X = <Pair e.X>; }");
    let built = Built::new(&[source], &["reflib", "nest.ref"]);
    assert_eq!(built.modules_in("nest.rs"), ["nest", "reflib"]);
    built.assert_watches(&["nest.ref"]);
}

#[test]
fn a_mistake_is_shown_with_its_place_and_the_sources_stay_watched() {
    let built = Built::new(&[USER, ("helper.ref", "$ENTRY Twice {\n  e.X = e.Y;\n}")], &["user"]);
    built.assert_watches(&["user.ref", "helper.ref"]);
    let error = built.outcome.unwrap_err();
    assert!(error.to_string().contains("helper.ref:2:9"), "{error}");
    assert!(error.to_string().contains("e.X = e.Y;"), "{error}");
    assert_eq!(format!("{error:?}"), error.to_string());
}

#[test]
fn a_missing_file_is_named_and_watched() {
    let built = Built::new(&[HELPER], &["helper.ref", "absent.ref"]);
    built.assert_watches(&["helper.ref", "absent.ref"]);
    assert!(built.outcome.unwrap_err().to_string().contains("absent.ref"));
}

#[test]
fn a_line_break_in_a_path_adds_no_directive() {
    let directive = |path: &str| rerun_directive(Path::new(path));
    assert_eq!(directive("refal/a\ncargo::rustc-cfg=b/c.ref"), "cargo::rerun-if-changed=refal");
    assert_eq!(directive("a\r.ref"), "cargo::rerun-if-changed=.");
}

#[test]
fn misuse_is_explained() {
    let error = build(&["words.ref".into()], None).1.unwrap_err();
    assert!(error.to_string().contains("OUT_DIR is not set"));
    assert!(Built::new(&[], &[]).outcome.unwrap_err().to_string().contains("at least one file"));
}
