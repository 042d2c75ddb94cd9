//! Whole build scripts: several calls in one run, and several runs under Cargo.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::cargo::{Script, nearest_folders};
use crate::{Builder, Error};

struct Package(TempDir);

impl Package {
    fn new(files: &[(&str, &str)]) -> Package {
        let package = Package(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| package.write(name, text));
        package
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), text).unwrap();
    }

    /// Empty if there is no such file.
    fn text(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    /// One run of a script that makes these calls, with `out` for its `OUT_DIR`.
    fn run(&self, calls: &[&[&str]]) -> Result<(), Error> {
        let mut script = Script::start(self.path("out"));
        calls.iter().try_for_each(|names| {
            let files: Vec<_> = names.iter().map(|name| self.path(name)).collect();
            Builder::new().0.build(&files, Some(&mut script)).1
        })
    }
}

const ONE: &str = "$ENTRY Name { = 'one'; }";
const TWO: &str = "$ENTRY Name { = 'two'; }";
const WHO: &str = "*$FROM util\n$EXTERN Name;\n$ENTRY Who { e.X = <Name e.X>; }";

#[test]
fn two_modules_of_one_name_are_an_error_that_names_both() {
    for (first, second) in [
        ("en/rules.ref", "fr/rules.ref"),
        ("my-rules.ref", "MyRules.ref"),
        ("en/core.ref", "fr/core.ref"),
        ("en/правила.ref", "fr/правила.ref"),
    ] {
        let package = Package::new(&[(first, ONE), (second, TWO)]);
        let error = package.run(&[&[first], &[second]]).unwrap_err().to_string();
        assert!(error.contains(first) && error.contains(second), "{error}");
    }
}

#[test]
fn a_file_may_be_compiled_twice_only_to_the_same_module() {
    let package = Package::new(&[("util.ref", ONE), ("who.ref", WHO)]);
    package.run(&[&["util.ref"], &["util.ref"]]).unwrap();
    let error = package.run(&[&["who.ref"], &["who.ref", "util.ref"]]).unwrap_err();
    assert!(error.to_string().contains("who.ref is compiled twice"), "{error}");
}

#[test]
fn the_output_of_the_last_run_is_removed_and_nothing_else() {
    let package = Package::new(&[("Rules.ref", ONE), ("tags.ref", ONE), ("out/own.rs", "mine")]);
    package.run(&[&["Rules.ref"]]).unwrap();
    assert!(package.text("out/rules.rs").contains("pub mod rules"));
    package.run(&[&["tags.ref"]]).unwrap();
    assert!(!package.path("out/rules.rs").exists() && !package.path("out/Rules.rs").exists());
    assert_eq!(package.text("out/own.rs"), "mine");
}

#[test]
#[cfg(target_os = "linux")]
fn the_name_of_the_source_tells_that_of_its_module() {
    for (stem, name) in [("MyRules", "my_rules"), ("match", "r#match"), ("self", "self0")] {
        let package = Package::new(&[(&format!("{stem}.ref"), ONE)]);
        package.run(&[&[stem]]).unwrap();
        let hint = package.text(&format!("out/{stem}.rs"));
        assert!(hint.contains(&format!("write `include_refal!({name})`")), "{hint}");
    }
}

#[test]
fn the_same_sources_give_the_same_bytes_in_any_folder() {
    let main = "$EXTERN Name;\n$ENTRY Who { e.X = <Name e.X> <Ev-met e.X>; }";
    let [here, there] = [(); 2].map(|()| {
        let package = Package::new(&[("main.ref", main), ("out/table.ref", ONE)]);
        package.run(&[&["main.ref", "out/table.ref"]]).unwrap();
        package.text("out/main.rs") + &package.text("out/table.rs")
    });
    assert_eq!(here, there);
    assert!(here.contains("from `$OUT_DIR/table.ref`") && here.contains("REFAL_RULES"), "{here}");
}

#[test]
fn without_links_the_nearest_folders_are_watched() {
    let package = Package::new(&[("refal/main.ref", ""), ("target/out/main.rs", "")]);
    let absent = ["refal/util.ref", "refal/new/util.ref", "util.ref"].map(|it| package.path(it));
    let watched = nearest_folders(&absent.each_ref(), &package.path("target/out"));
    assert_eq!(watched, BTreeSet::from([package.path("refal").canonicalize().unwrap()]));
}

/// The build script of this test is the test's own executable, so that Cargo has little to build.
#[test]
#[cfg(unix)]
fn cargo_runs_the_script_again_for_a_file_that_hides_another_and_only_then() {
    const NAME: &str = "cargo_runs_the_script_again_for_a_file_that_hides_another_and_only_then";
    if std::env::var_os("AS_BUILD_SCRIPT").is_some() {
        println!();
        fs::write("runs", fs::read_to_string("runs").unwrap() + "+").unwrap();
        Builder::new().search_dir("new/folder").search_dir("shared").compile(&["main"]).unwrap();
        let out_dir = PathBuf::from(std::env::var_os("OUT_DIR").unwrap());
        fs::copy(out_dir.join("main.rs"), "main.rs").unwrap();
        return;
    }
    let script = format!(
        "fn main() {{
            let mut test = std::process::Command::new({:?});
            test.args([{NAME:?}, \"--nocapture\"]).env(\"AS_BUILD_SCRIPT\", \"1\");
            assert!(test.status().unwrap().success());
        }}",
        std::env::current_exe().unwrap()
    );
    let package = Package::new(&[
        ("Cargo.toml", "[package]\nname = \"user\"\nedition = \"2024\"\n[workspace]\n"),
        ("build.rs", &script),
        ("src/lib.rs", ""),
        ("runs", ""),
        ("shared/main.ref", WHO),
        ("shared/util.ref", ONE),
        ("older.ref", "$ENTRY Name { = 'three'; }"),
    ]);
    let assert_built = |runs: &str, text: &str| {
        for _ in 0..2 {
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args(["check", "--offline", "--target-dir=target"]).current_dir(&package.0);
            let output = cargo.output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            assert_eq!(package.text("runs"), runs);
        }
        assert!(package.text("main.rs").contains(text), "{}", package.text("main.rs"));
    };
    assert_built("+", "\"one\"");
    package.write("shared/other.ref", TWO);
    assert_built("+", "\"one\"");
    package.write("new/folder/main.ref", WHO);
    package.write("new/folder/util.ref", TWO);
    assert_built("++", "\"two\"");
    package.write("main.ref", WHO);
    assert_built("+++", "\"two\"");
    fs::rename(package.path("older.ref"), package.path("util.ref")).unwrap();
    assert_built("++++", "\"three\"");
}
