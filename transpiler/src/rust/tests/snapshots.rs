//! The Rust for each program in `tests/snapshots`, and that together they cover the back end.
//!
//! `INSTA_UPDATE=always cargo test -p refal2rs --lib snapshots` rewrites them, to be reviewed as a
//! diff. The end-to-end tests have rustc compile each.

use std::collections::BTreeSet;
use std::fmt::Debug;
use std::fs;

use super::{function, optimised};
use crate::graph::{Hole, LineTable, Output, Probing, Program};
use crate::pipeline::{Level, Settings};
use crate::rust::code::{Constructor, Method, Op, Passing, RuntimeFn, for_each_op};
use crate::rust::print::spelling::{Fixed, Macro, Support, TypeName, Variant};
use crate::rust::{Target, conventions, emit, module_file, reachable_code};
use crate::source::Source;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/snapshots");

struct Sample {
    name: String,
    program: Program,
    target: Target,
    borrows: bool,
}

fn samples() -> Vec<Sample> {
    let paths = fs::read_dir(FOLDER).unwrap().map(|entry| entry.unwrap().path());
    let sources = paths.filter(|path| path.extension().is_some_and(|it| it == "ref"));
    let sample = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        Sample::new(name, &fs::read_to_string(&path).unwrap())
    };
    sources.map(sample).collect()
}

impl Sample {
    fn new(name: &str, source: &str) -> Sample {
        // With low limits, a short program shows what happens to a long one.
        let limited = |weight| Settings { max_weight: Some(weight), ..Level::O1.into() };
        let settings = match name {
            "unoptimised" | "profile" | "tracing" => Level::O0.into(),
            "forks" => Settings { is_parallel: true, ..Settings::default() },
            "cut_functions" => limited(12),
            "tabled_patterns" => limited(100),
            _ => Settings::default(),
        };
        let target = match name {
            "crate_module" => Target::File,
            _ if source.contains("$ENTRY Go ") => Target::Program,
            _ => Target::Library,
        };
        let borrows = settings.level > Level::O0;
        let source = Source::new(format!("{name}.ref"), source.as_bytes());
        let mut program = optimised(source, settings, target);
        program.probing = match name {
            "profile" => Probing::Profile,
            "tracing" => Probing::Tracing,
            _ => Probing::None,
        };
        program.lines = (name == "profile").then(|| LineTable { mark: "0".repeat(24), count: 9 });
        if name == "known_format" {
            let saved = function(&program, "Saved");
            program[saved].output = Output::Format(vec![Hole::Term]);
        }
        Sample { name: name.into(), program, target, borrows }
    }

    fn rust(&self) -> String {
        let (modules, main) = emit(&self.program, self.target, self.borrows);
        match self.target {
            // A new version is no change to review.
            Target::File => module_file(&modules).replace(env!("CARGO_PKG_VERSION"), "VERSION"),
            Target::Program | Target::Library => modules[0].text() + &main,
        }
    }
}

#[test]
fn each_program_gives_its_snapshot() {
    for sample in samples() {
        insta::with_settings!(
            { snapshot_path => FOLDER, prepend_module_to_snapshot => false, omit_expression => true },
            { insta::assert_snapshot!(sample.name.clone(), sample.rust()) }
        );
    }
}

fn missing<T: Copy + Debug>(all: &[T], is_used: impl Fn(T) -> bool) -> Vec<String> {
    all.iter().filter(|it| !is_used(**it)).map(|it| format!("{it:?}")).collect()
}

/// The variants that `$used` lacks. With those that are exempt, they must be all that its enum has.
macro_rules! missing_variants {
    ($used:expr, [$($variant:pat),*], [$($exempt:pat),*]) => {{
        let name = |it: &_| match it {
            $($variant => stringify!($variant),)*
            $($exempt => "",)*
        };
        let names: BTreeSet<&str> = $used.map(name).collect();
        missing(&[$(stringify!($variant)),*], |it| names.contains(it))
    }};
}

#[test]
fn every_operation_is_planned_for_some_snapshot() {
    let mut used = Vec::new();
    for Sample { program, target, borrows, .. } in samples() {
        for code in reachable_code(&conventions::infer(&program, borrows), target).values() {
            for_each_op(&code.body, &mut |op| used.push(op.clone()));
        }
    }
    // These are all one function of the runtime, and most cannot be written in a call.
    let is_unsupported =
        |it| matches!(it, RuntimeFn::Builtin(it) if Passing::of(it) == Passing::Unsupported);
    let has_unsupported =
        used.iter().any(|op| matches!(op, Op::Runtime(it) if is_unsupported(*it)));
    let missing = [
        missing_variants!(
            used.iter(),
            [
                Op::Local(..),
                Op::Symbol(_),
                Op::Text(_),
                Op::Constant(_),
                Op::Large(_),
                Op::Patterns(_),
                Op::Count(_),
                Op::Units(_),
                Op::Name(_),
                Op::Site(_),
                Op::Rules,
                Op::Function(_),
                Op::Tuple,
                Op::Array,
                Op::Reference,
                Op::Deref,
                Op::Slice(..),
                Op::Below,
                Op::Sum,
                Op::Equal,
                Op::And,
                Op::Fields,
                Op::Construct(_),
                Op::Inline(_),
                Op::Node(_),
                Op::Method(_),
                Op::Runtime(_),
                Op::Fit(..),
                Op::Call(..)
            ],
            [Op::Var(..)]
        ),
        missing(Method::ALL, |it| used.contains(&Op::Method(it))),
        missing(RuntimeFn::ALL, |it| {
            used.contains(&Op::Runtime(it)) || (is_unsupported(it) && has_unsupported)
        }),
    ];
    assert_eq!(missing.concat(), [""; 0], "add these to a program in {FOLDER}");
}

#[test]
fn every_other_name_of_the_runtime_is_printed_in_some_snapshot() {
    let rust: String = samples().iter().map(Sample::rust).collect();
    let code = rust.lines().filter(|line| !line.trim_start().starts_with("//"));
    let is_separator = |c: char| !c.is_alphanumeric() && c != '_';
    let words: BTreeSet<&str> = code.flat_map(|line| line.split(is_separator)).collect();
    let is_followed =
        |name: &str, next| words.contains(name) && rust.contains(&[name, next].concat());
    let missing = [
        missing(Constructor::ALL, |it| is_followed(it.spelling(), "(")),
        missing(Support::ALL, |it| {
            ["(", "::<"].iter().any(|next| is_followed(it.spelling(), next))
        }),
        missing(Macro::ALL, |it| is_followed(it.spelling(), "!")),
        missing(Variant::ALL, |it| words.contains(it.spelling())),
        missing(TypeName::ALL, |it| words.contains(it.spelling())),
        missing(Fixed::ALL, |it| words.contains(it.spelling())),
    ];
    assert_eq!(missing.concat(), [""; 0], "add these to a program in {FOLDER}");
}
