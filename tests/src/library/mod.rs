//! The standard library, against models in Rust on seeded cases, and as a program meets it.

mod cases;
mod collections;
mod formats;
mod imports;
mod numbers;
mod texts;

use std::fs;

use crate::harness::{Finish, Folder, in_repository};
use cases::Cases;

/// The driver prints the same in each way, and what the models expect where they expect anything.
fn agree(chars: &str, ways: &[&str]) {
    let mut cases = Cases::new(chars == "unicode");
    let all = [texts::add, collections::add, numbers::add, formats::add];
    all.into_iter().for_each(|add| add(&mut cases));
    let driver = fs::read(in_repository("tests/library/driver.ref")).unwrap();
    let folder = Folder::new().with("driver.ref", driver).with("cases", cases.file());
    let run = |way: &str| folder.refal2rs(&format!("{way} --chars {chars}")).finish().printed();
    run("optimize driver -o residual.ref --budget 0.1");
    let outputs = Vec::from_iter(ways.iter().map(|way| run(way)));
    for (way, output) in ways.iter().zip(&outputs) {
        cases.judge(way, output, &outputs[0]);
    }
}

/// The residual has no twin in Rust, so it shows that those mean what the Refal does.
#[test]
fn it_agrees_with_the_models_interpreted_compiled_and_in_a_residual() {
    agree("bytes", &["run --interpret driver", "run driver", "run --interpret --classic residual"]);
}

#[test]
fn it_agrees_with_them_where_characters_are_unicode() {
    agree("unicode", &["run --interpret driver", "run --interpret --classic residual"]);
}

/// In these the compiler stores lines as texts, which the runtime's twins must see into.
#[test]
fn the_benchmarks_give_the_right_results() {
    let lines = Vec::from_iter((0..300).map(|it: usize| {
        let (address, path) = (it * 7919 % 256, ["/tea", "/café", "/j"][it % 3]);
        format!("10.0.0.{address} - - [1/Jan\t+0] \"GET  {path} HTTP\" {} {it}", 200 + it % 2)
    }));
    let folder = Folder::new().with("log", format!("\u{feff}{}", lines.join("\r\n")));
    let folder = folder.with("json", r#"[{"quantity": 1.5, "é\n": [{}]}, {"quantity": 4e1}]"#);
    let mut sorted = lines.clone();
    sorted.sort();
    let report = "200 150\n201 150\n/j 15050\n/café 14950\n/tea 14850\n";
    let jobs = [
        ("log-report", "log", report.to_owned()),
        ("sort-lines", "log", sorted.join("\n") + "\n"),
        ("json-sum", "json", "41.5\n".into()),
    ];
    for (name, input, expected) in jobs {
        let program = in_repository("bench/library").join(name);
        let mut check = folder.refal2rs("check --deny all");
        check.arg(&program).finish().printed();
        for way in ["run --interpret", "run"] {
            let printed = folder.refal2rs(way).arg(&program).args(["--", input]).finish().printed();
            assert_eq!(printed, expected, "{way} {name}");
        }
    }
}

/// A module's copies are never warned about, so here the sources are checked as a module.
#[test]
fn its_sources_fit_their_declared_types() {
    let files = fs::read_dir(in_repository("transpiler/lib/std")).unwrap();
    let texts = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let all: String = texts.collect();
    assert!(all.is_ascii());
    let all = format!("*$CHARS Bytes;\n{all}");
    // A function may fail for a test that is none, and `Are-Unicode` has a pattern for each kind.
    let check = "check all --deny all --allow missing-case --allow impossible-pattern";
    assert_eq!(Folder::new().with("all.ref", all).refal2rs(check).finish().printed(), "");
}
