//! Compiles many programs into one crate, with warnings denied, and runs their cases.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use refal2rs::pipeline::{self, Settings};
use refal2rs::rust::Target;

use crate::{Sample, seeds};

const LINTS: &str = "#![deny(warnings)]\n#![forbid(unsafe_code)]\n";
const SEPARATOR: &str = "=====\n";

const RUNNER: &str = r#"
fn run(entry: fn(refal_rt::Expr) -> Result<refal_rt::Expr, refal_rt::Error>, input: &str) {
    match entry(input.parse().unwrap()) {
        Ok(value) => println!("{value:?}\n====="),
        Err(error) => println!("{}\n=====", error.to_string().lines().filter(|line| !line.contains("-->")).collect::<String>()),
    }
}

/// Stands in for the threads, which only the command's runtime has.
#[allow(dead_code)]
mod forks {
    use refal_rt::generated::*;
    type Fork = (fn(Expr) -> Result<Expr>, Expr);
    thread_local!(static FORKS: std::cell::RefCell<Vec<Fork>> = Default::default());
    pub fn may_fork(_: usize) -> Symbol { num!(1) }
    pub fn fork(task: fn(Expr) -> Result<Expr>, arg: Expr) -> Result<()> { Ok(FORKS.with_borrow_mut(|forks| forks.push((task, arg)))) }
    pub fn join() -> Result<Expr> { let (task, arg) = FORKS.with_borrow_mut(Vec::pop).unwrap(); task(arg) }
}
"#;
const IMPORT: &str = "use refal_rt::generated::*;";

/// `name` tells its folder from those of other tests.
pub fn check(name: &str, samples: &[(Sample, Settings)]) {
    let (mut code, mut calls) = (RUNNER.to_owned(), String::new());
    for (sample, settings) in samples.iter().filter(|(sample, _)| !sample.cases.is_empty()) {
        let (name, rust) = (
            format!("seed_{}", sample.seed),
            pipeline::to_rust(sample.program.clone(), settings.clone(), Target::Library),
        );
        let forks = if rust.contains("may_fork(") { "use crate::forks::*;" } else { "" };
        let rust = rust.replace(IMPORT, &format!("{IMPORT} {forks}"));
        writeln!(code, "mod {name} {{\n{rust}}}").unwrap();
        sample.cases.iter().for_each(|(input, _)| {
            writeln!(calls, "run({name}::random::f0, {:?});", format!("{input:?}")).unwrap()
        });
    }
    let printed = run(name, &[], &code, &calls);
    let mut printed = printed.split(SEPARATOR);
    for (sample, settings) in samples {
        for (input, expected) in &sample.cases {
            let (Ok(result) | Err(result)) = &expected.result;
            let expected = format!("{}{result}\n", expected.output);
            assert_eq!(
                printed.next(),
                Some(&*expected),
                "seed {} at {settings:?} on {input:?}:\n{}",
                sample.seed,
                sample.source
            );
        }
    }
}

/// Builds a crate of `code`, whose `main` makes the `calls`, and gives what it prints. The
/// `features` are the runtime's.
pub fn run(name: &str, features: &[&str], code: &str, calls: &str) -> String {
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
    let folder =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("random-{name}-{}", seeds(0).start));
    fs::create_dir_all(folder.join("src")).unwrap();
    let manifest = format!(
        "[package]\nname = \"random\"\nedition = \"2021\"\n[workspace]\n[dependencies]\nrefal-rt.path = {:?}\n\
         refal-rt.features = {features:?}\n\
         [profile.dev]\ndebug = false\nincremental = false\n",
        workspace.join("rt")
    );
    fs::write(folder.join("Cargo.toml"), manifest).unwrap();
    fs::copy(workspace.join("Cargo.lock"), folder.join("Cargo.lock")).unwrap();
    fs::write(folder.join("src/main.rs"), format!("{LINTS}{code}fn main() {{\n{calls}}}\n"))
        .unwrap();

    let mut cargo = Command::new(env!("CARGO"));
    let run = cargo
        .args(["run", "--quiet", "--offline", "--target-dir", "target"])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        run.status.success(),
        "in {}:\n{:.6000}",
        folder.display(),
        String::from_utf8_lossy(&run.stderr)
    );
    String::from_utf8_lossy(&run.stdout).into_owned()
}
