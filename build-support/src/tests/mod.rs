//! What a build script writes, prints and reports.

mod scripts;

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
        Built::with(|_, _| {}, sources, listed)
    }

    /// `set_up` gets the folder of the sources. The output goes to `out` in it.
    fn with(set_up: fn(&mut Builder, &Path), sources: &[(&str, &str)], listed: &[&str]) -> Built {
        let (folder, mut builder) = (TempDir::new().unwrap(), Builder::new());
        for (name, text) in sources {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap())
                .and_then(|()| fs::write(path, text))
                .unwrap();
        }
        set_up(&mut builder, folder.path());
        // With folders to search, names are bare.
        let base = if builder.0.search_dirs.is_empty() { folder.path() } else { Path::new("") };
        let files: Vec<_> = listed.iter().map(|name| base.join(name)).collect();
        let out_dir = folder.path().join("out");
        let mut script = Script::start(out_dir);
        let (report, outcome) = builder.0.build(&files, Some(&mut script));
        Built { directives: script.directives(&report), folder, outcome }
    }

    /// Empty if there is no such file.
    fn text(&self, file: &str) -> String {
        fs::read_to_string(self.folder.path().join("out").join(file)).unwrap_or_default()
    }

    #[track_caller]
    fn assert_error(&self, parts: &[&str]) {
        let error = self.outcome.as_ref().unwrap_err().to_string();
        assert!(parts.iter().all(|part| error.contains(part)), "{parts:?} are not all in {error}");
    }

    /// The modules in a written file; none if there is no such file.
    fn modules_in(&self, file: &str) -> Vec<String> {
        let text = self.text(file);
        let names =
            text.lines().filter_map(|line| line.strip_prefix("pub mod ")?.strip_suffix(" {"));
        names.map(str::to_owned).collect()
    }

    #[track_caller]
    fn assert_watches(&self, names: &[&str]) {
        let line =
            |name| format!("cargo::rerun-if-changed={}", self.folder.path().join(name).display());
        let mut expected: Vec<_> = names.iter().map(line).collect();
        expected.sort();
        expected.push(line(&"out/refal-build-absent"));
        assert_eq!(self.directives, expected);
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
fn a_missing_file_is_named() {
    let built = Built::new(&[HELPER], &["helper.ref", "absent.ref"]);
    built.assert_watches(&["helper.ref"]);
    assert!(built.outcome.unwrap_err().to_string().contains("absent.ref"));
}

#[test]
fn a_line_break_in_a_path_adds_no_directive() {
    let directive = |path: &str| cargo::rerun_directive(Path::new(path));
    assert_eq!(directive("refal/a\ncargo::rustc-cfg=b/c.ref"), "cargo::rerun-if-changed=refal");
    assert_eq!(directive("a\r.ref"), "cargo::rerun-if-changed=.");
}

#[test]
fn misuse_is_explained() {
    let error = Builder::new().0.build(&["words.ref".into()], None).1.unwrap_err();
    assert!(error.to_string().contains("OUT_DIR is not set"));
    assert!(Built::new(&[], &[]).outcome.unwrap_err().to_string().contains("at least one file"));
}

#[test]
fn folders_are_searched_in_order_for_listed_modules_and_for_imports() {
    let sources = [("b/user.ref", USER.1), ("c/helper.ref", HELPER.1), ("d/helper.ref", "broken")];
    let search = |builder: &mut Builder, folder: &Path| {
        ["a", "b", "c", "d"].iter().for_each(|name| _ = builder.search_dir(folder.join(name)))
    };
    let built = Built::with(search, &sources, &["user"]);
    assert_eq!(built.modules_in("user.rs"), ["user", "helper"]);
    built.assert_watches(&["b/user.ref", "c/helper.ref"]);
    Built::with(search, &sources, &["absent"]).assert_error(&["no file absent, nor in ", "/d"]);
}

#[test]
fn the_level_and_the_characters_are_applied() {
    let source = [("one.ref", "$ENTRY One { = <Lenw 'é'>; }")];
    let text = |set_up| Built::with(set_up, &source, &["one"]).text("one.rs");
    let plain = text(|_, _| {});
    assert!(plain.contains("num!(1)") && !plain.contains("lenw("), "{plain}");
    assert!(text(|builder, _| _ = builder.chars(Chars::Bytes)).contains("num!(2)"));
    assert!(text(|builder, _| _ = builder.level(Level::O1)).contains("lenw("));
}

#[test]
fn the_budget_is_applied_and_checked() {
    let source = "$ENTRY Sum { = <Up-to 20>; }\nUp-to { 0 = 0; s.N = <+ s.N <Up-to <- s.N 1>>>; }";
    let built = |set_up| Built::with(set_up, &[("sum.ref", source)], &["sum"]);
    assert!(built(|_, _| {}).text("sum.rs").contains("num!(210)"));
    assert!(built(|builder, _| _ = builder.budget(0.0)).text("sum.rs").contains("num!(20)"));
    built(|builder, _| _ = builder.budget(-1.0)).assert_error(&["-1, but must be from 0 to 1000"]);
    built(|builder, _| _ = builder.budget(f64::NAN)).assert_error(&["the budget is NaN"]);
}

#[test]
fn another_output_folder_is_made_and_no_handwritten_file_is_replaced() {
    let elsewhere = |builder: &mut Builder, folder: &Path| _ = builder.out_dir(folder.join("a/b"));
    let built = Built::with(elsewhere, &[HELPER], &["helper"]);
    let written = fs::read_to_string(built.folder.path().join("a/b/helper.rs")).unwrap();
    assert!(written.contains("pub mod helper {"));
    assert_eq!(built.text("helper.rs"), "");

    let built = Built::with(elsewhere, &[HELPER, ("a/b/helper.rs", "mine")], &["helper"]);
    built.assert_error(&["helper.rs was not written by refal2rs"]);
    assert_eq!(fs::read_to_string(built.folder.path().join("a/b/helper.rs")).unwrap(), "mine");
}

#[test]
fn a_source_that_the_script_wrote_is_not_watched() {
    let built = Built::new(&[USER, ("out/helper.ref", HELPER.1)], &["user", "out/helper"]);
    built.assert_watches(&["user.ref"]);
}

#[test]
fn warnings_go_to_cargo_line_by_line() {
    let built = Built::new(&[("idle.ref", "$ENTRY Used { = ; }\n\nIdle { = ; }\n")], &["idle"]);
    built.outcome.as_ref().unwrap();
    let warnings = &built.directives[2..];
    assert_eq!(warnings[0], "cargo::warning=[unused-function]: the function `Idle` is never used");
    assert!(warnings[1].ends_with("idle.ref:3:1"), "{warnings:?}");
    assert!(
        warnings.iter().all(|line| line.starts_with("cargo::warning=") && !line.contains('\n'))
    );
}

#[test]
fn comments_become_documentation() {
    let source = "\
* About the module — «all» of it.

* Doubles `e.X`.
*
*   <Double 1> = 1 1
*$SIGNATURE Double(x: u32) -> ..(u32, u32);
$ENTRY Double { e.X = e.X e.X; }
";
    let text = Built::new(&[("twice.ref", source)], &["twice"]).text("twice.rs");
    let docs: Vec<_> = text.lines().filter_map(|line| line.trim().strip_prefix("///")).collect();
    assert_eq!(docs[0], " About the module — «all» of it.");
    let of_entry = [" Doubles `e.X`.", "", " ```text", "   <Double 1> = 1 1", " ```", ""];
    assert_eq!(docs[docs.len() - 7..][..6], of_entry, "{text}");
}

#[test]
fn a_native_function_that_nothing_supplies_is_an_error_at_its_call() {
    let source = ("m.ref", "$EXTERN Gcd;\n$ENTRY F {\n  = <Gcd 4 6>;\n}");
    Built::new(&[source], &["m"]).assert_error(&["m.ref:3:6", "`*$NATIVE Gcd;`"]);
}

#[test]
fn mistakes_in_pseudo_comments_are_errors_at_their_lines() {
    for (line, cause) in [
        ("*$SIGNATURE Entri(x: u32);", "did you mean `Entry`?"),
        ("*$SIGNATURE Hidden(x: u32);", "is not an entry function"),
        ("*$SIGNATURE Entry(u32);", "needs a name for each parameter"),
        ("*$SIGNATURE Entry(x: u8, x: u8);", "two parameters with one name"),
        ("*$SIGNATURE Entry(type: u8);", "cannot be read"),
        ("*$SIGNATURE Entry(x: u32;", "has no partner"),
        ("*$SIGNATURE Entry(x: &mut u32);", "a reference is written `&T`"),
        ("*$SIGNATURE Entry() -> &str;", "must be owned"),
        ("*$SIGNATURE Entry() -> u8 { panic!() }", "cannot be read"),
        ("*$SIGNATURE Entry;", "expected parentheses"),
        ("*$SIGNATURE;", "expected the name of a function"),
        ("*$NATIVE Absent;", "add `$EXTERN Absent;`"),
        ("*$NATIVE Hidden;", "is defined in Refal"),
        ("*$NATIVE Add;", "is a built-in"),
        ("*$NATIVE Twice;", "is supplied twice"),
        ("*$NATIVE Known = other;", "the first is on line 1"),
        ("*$NATIVE Outer = 1 + 2;", "cannot be read"),
        ("*$NATIVE Outer(..String, ..String);", "only one parameter with `..`"),
    ] {
        let source = format!(
            "*$NATIVE Known;\n{line}\n$EXTERN Known, Outer, Twice;\n\
             $ENTRY Entry {{ = <Hidden>; }}\nHidden {{ = ; }}"
        );
        let built = Built::new(&[("m.ref", &source), HELPER], &["m", "helper"]);
        built.assert_error(&["m.ref:2:1", cause]);
    }
}

const CARELESS: (&str, &str) =
    ("careless.ref", "$ENTRY F {\n  s.1 = ;\n  A = ;\n}\nUnused { = ; }\n");

#[test]
fn a_denied_warning_is_an_error_and_the_others_stay_warnings() {
    let deny = |builder: &mut Builder, _: &Path| _ = builder.deny("unreachable-sentence");
    let built = Built::with(deny, &[CARELESS], &["careless"]);
    built.assert_error(&["error[unreachable-sentence]", "careless.ref:3:3"]);
    assert!(built.directives.iter().any(|line| line.contains("`Unused` is never used")));
    assert_eq!(built.text("careless.rs"), "");

    let built = Built::with(|builder, _| _ = builder.deny("all"), &[CARELESS], &["careless"]);
    let error = built.outcome.unwrap_err();
    let kinds = Vec::from_iter(error.mistakes().iter().map(Mistake::warning));
    assert_eq!(kinds, [Some("unreachable-sentence"), Some("unused-function")]);
}

#[test]
fn an_allowed_warning_is_not_denied() {
    let text = format!("*$ALLOW unreachable-sentence, unused-function;\n{}", CARELESS.1);
    let deny = |builder: &mut Builder, _: &Path| _ = builder.deny("all");
    Built::with(deny, &[("careless.ref", &text)], &["careless"]).outcome.unwrap();
}

#[test]
fn a_misspelt_warning_cannot_be_denied() {
    Built::with(|builder, _| _ = builder.deny("missing-cases"), &[HELPER], &["helper"])
        .assert_error(&["no warning `missing-cases`", "did you mean `missing-case`?"]);
}

#[test]
fn an_error_gives_its_parts() {
    let built =
        Built::new(&[("a.ref", "$ENTRY Length {\n  e.X = 'é' <Lenght e.X> e.Y;\n}")], &["a"]);
    let (path, error) = (built.folder.path().join("a.ref"), built.outcome.unwrap_err());
    let [call, variable] = error.mistakes() else { panic!("{error}") };
    assert_eq!(call.message(), "there is no function `Lenght`");
    assert_eq!((call.help(), call.warning()), (Some("did you mean `Length`?"), None));
    assert_eq!(call.location(), Some((path.to_str().unwrap(), 2, 14)));
    assert_eq!(variable.location(), Some((path.to_str().unwrap(), 2, 26)));

    let error = Built::new(&[], &[]).outcome.unwrap_err();
    let [only] = error.mistakes() else { panic!("{error}") };
    assert_eq!((only.message(), only.location()), (&*error.to_string(), None));
}
