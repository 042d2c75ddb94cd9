//! `emit --module` and `emit --crate`: Rust that is checked in, and needs only the runtime.

use std::fs;

use crate::harness::{Finish, Folder, in_repository};

const SHOUT: &str = "\
*$FROM helper
$EXTERN Twice, Mark;
*$NATIVE Mark;
$ENTRY Shout { e.Text = <Upper <Twice e.Text>> <Mark>; }
";
const HELPER: &str = "$ENTRY Twice { = ; t.X e.Y = t.X t.X <Twice e.Y>; }\n";
const MARK: &str = "fn mark(_: refal_rt::Expr) -> refal_rt::Expr { '!'.into() }\n";

fn sources() -> Folder {
    Folder::new().with("shout.ref", SHOUT).with("lib/helper.ref", HELPER)
}

#[test]
fn a_module_is_brought_in_with_mod() {
    let main = "mod rules;\nfn main() { println!(\"{}\", rules::shout(\"é\").unwrap()); }\n";
    let folder = sources().with("main.rs", format!("{main}{MARK}"));
    for (options, expected) in
        [("", "ÉÉ!\n".as_bytes()), ("--chars bytes", "\u{fffd}é\u{fffd}!\n".as_bytes())]
    {
        let arguments = format!("emit shout -I lib --module -o rules.rs {options}");
        folder.refal2rs(&arguments).finish().printed();
        folder.rustc("main.rs", "2021").finish().printed();
        assert_eq!(folder.command(folder.path("main")).finish().stdout, expected);
    }
}

#[test]
fn a_module_for_another_version_of_the_runtime_does_not_compile() {
    let folder = sources();
    let module = folder.refal2rs("emit lib/helper --module").finish().printed();
    let older = module.replace(&format!("\"{}\"", env!("CARGO_PKG_VERSION")), "\"0.0.1\"");
    let folder = folder.with("lib.rs", older);
    let outcome = folder.rustc("lib.rs", "2024").arg("--crate-type=lib").finish();
    outcome.assert_failure("generated for another version of refal-rt");
}

#[test]
fn a_missing_native_function_is_shown_at_its_refal_line() {
    let folder = sources().with("main.rs", "mod rules;\nfn main() { _ = rules::shout(()); }\n");
    folder.refal2rs("emit shout -I lib --module -o rules.rs").finish().printed();
    let outcome = folder.rustc("main.rs", "2024").finish();
    outcome.assert_failure("cannot find function `mark`");
    outcome.assert_failure("// shout.ref:3");
}

#[test]
fn a_crate_is_renewed_without_touching_the_users_files() {
    let folder = sources();
    let read = |name| fs::read_to_string(folder.path("My Rules").join(name)).unwrap();
    let emit = || folder.refal2rs("emit shout -I lib --crate").arg("My Rules").finish();
    emit().printed();
    let manifest = read("Cargo.toml");
    assert!(manifest.contains("name = \"my-rules\"") && !manifest.contains("refal-build"));
    let runtime = format!("path = {:?}", in_repository("rt").canonicalize().unwrap());
    assert!(manifest.contains(&runtime), "{manifest}");

    let root = read("src/lib.rs") + MARK;
    fs::write(folder.path("My Rules/src/lib.rs"), &root).unwrap();
    fs::write(folder.path("shout.ref"), SHOUT.replace("Shout", "Yell")).unwrap();
    emit().printed();
    assert_eq!(read("src/lib.rs"), root);
    assert!(read("src/generated.rs").contains("pub fn yell("));
    folder.rustc("My Rules/src/lib.rs", "2024").arg("--crate-type=lib").finish().printed();

    fs::write(folder.path("My Rules/src/generated.rs"), "// mine").unwrap();
    emit().assert_failure("generated.rs was not written by refal2rs");
    assert_eq!(read("src/generated.rs"), "// mine");
}

#[test]
fn a_program_becomes_a_crate_with_main() {
    let folder = Folder::new().with("hello.ref", "$ENTRY Go { = <Prout 'Hello'> <Exit 3>; }");
    folder.refal2rs("emit hello --crate hello").finish().printed();
    folder.rustc("hello/src/main.rs", "2024").finish().printed();
    let outcome = folder.command(folder.path("main")).finish();
    assert_eq!((outcome.status, &outcome.stdout[..]), (Some(3), &b"Hello\n"[..]));
}

#[test]
fn a_crate_inside_a_workspace_is_one_that_cargo_takes() {
    for (members, is_added) in [
        ("members = [] # Ours.", true),
        ("members = [\"crates/*\"]", false),
        ("exclude = [\"crates\"]", false),
    ] {
        let workspace = format!("[workspace]\nresolver = \"3\"\n{members}\n");
        let folder = sources().with("Cargo.toml", &workspace);
        let outcome = folder.refal2rs("emit lib/helper --crate crates/rules").finish();
        outcome.printed();
        assert_eq!(outcome.stderr.contains("now a member"), is_added, "{}", outcome.stderr);
        let now = fs::read_to_string(folder.path("Cargo.toml")).unwrap();
        assert_eq!(now.replace("\"crates/rules\"", ""), workspace);

        let mut cargo = folder.command(env!("CARGO"));
        cargo.args(["metadata", "--no-deps", "--offline", "--format-version=1"]);
        let metadata = cargo.current_dir(folder.path("crates/rules")).finish().printed();
        assert!(metadata.contains("\"refal-rt\""), "{metadata}");
    }
}

#[test]
fn the_formatter_leaves_a_module_alone() {
    let folder = sources().with("lib.rs", "mod rules;\n");
    folder.refal2rs("emit shout -I lib --module -o rules.rs").finish().printed();
    folder.command("rustfmt").args(["--check", "--edition=2024", "lib.rs"]).finish().printed();
}
