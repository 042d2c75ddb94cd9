//! Random rules over random Rust types, in modules with `*$TYPES`. The compiler must take each,
//! rustc must take its code with no warning, and that must do what a plain evaluator does.

mod reference;
mod rules;
mod types;

use std::fmt::Write;

use fastrand::Rng;
use refal_rt::generated::Chars;
use refal2rs::graph::Probing;
use refal2rs::load::Loader;
use refal2rs::pipeline::{self, Level};
use refal2rs::rust::Target;
use refal2rs::source::InMemory;

use crate::{compiled, seeds};
use reference::{Run, Stop};
use rules::{Function, Place};
use types::{Enums, Type, Value};

const SEPARATOR: &str = "=====\n";

const SHARED: &str = r#"
use std::{rc::Rc, sync::Arc};
#[derive(Clone, Debug, PartialEq)]
pub struct Tag(u8);
fn new_tag(number: u8) -> Tag { Tag(number) }
fn tick(ticks: &mut i64) -> i64 { *ticks += 1; *ticks }
fn show<T: std::fmt::Debug>(call: impl FnOnce(&mut i64) -> Result<T, refal_rt::Error>) {
    let mut ticks = 0;
    match call(&mut ticks) {
        Ok(value) => println!("{value:?} after {ticks}\n====="),
        Err(error) => println!("{} fails after {ticks}\n=====", error.function().unwrap()),
    }
}
"#;

const HELPERS: &str = "
$EXTERN NewTag, Tick;
*$NATIVE NewTag(u8) -> Tag = new_tag;
*$NATIVE Tick(&mut i64) -> i64;
Same { t.X = t.X; }
Reversed { t.First e.Rest = <Reversed e.Rest> t.First; = ; }
Apply { s.F e.X = <Mu s.F e.X>; }
Stored { e.X = <Br Key '=' e.X> <Dg Key>; }
StoredTerm { t.X, <Stored t.X> : t.Y = t.Y; }
";

struct Sample {
    seed: u64,
    source: String,
    /// A Rust module, with a function `run`.
    code: String,
    expected: Vec<String>,
}

fn whole(Place { ty, is_run }: &Place) -> Type {
    if *is_run { Type::Vec(ty.clone().into()) } else { ty.clone() }
}

/// The `*$SIGNATURE` line, and whether each parameter is a reference.
fn signature(
    rng: &mut Rng,
    Function { name, params, results, .. }: &Function,
) -> (String, Vec<bool>) {
    let are_references: Vec<_> = params.iter().map(|it| it.ty != Type::Tag && rng.bool()).collect();
    let written = |place: &Place, sign: &str| {
        format!("{}{sign}{}", if place.is_run { ".." } else { "" }, whole(place).rust())
    };
    let params = params.iter().zip(&are_references).enumerate();
    let params = params.map(|(at, (place, is_reference))| {
        format!("p{at}: {}, ", written(place, if *is_reference { "&" } else { "" }))
    });
    (
        format!(
            "*$SIGNATURE {name}({}ticks: &mut i64) -> {};\n$ENTRY ",
            String::from_iter(params),
            written(&results[0], "")
        ),
        are_references,
    )
}

fn sample(seed: u64) -> Sample {
    let rng = &mut Rng::with_seed(seed);
    let enums = Enums::new(rng);
    let functions = rules::functions(rng, &enums);
    let (rust, orders) = enums.declarations(
        ["Debug, Clone, PartialEq", "Debug, Clone, PartialEq", "Debug", "Debug, Clone"]
            [rng.usize(..4)],
    );
    let (mut source, mut calls, mut expected) =
        (format!("*$TYPES \"types.rs\";\n{orders}"), String::new(), Vec::new());
    for function in &functions {
        let (head, are_references) =
            if function.is_entry { signature(rng, function) } else { Default::default() };
        writeln!(
            source,
            "{head}{} {{\n{}}}",
            function.name,
            String::from_iter(function.sentences.iter().map(|it| it.to_string()))
        )
        .unwrap();
        for _ in 0..if function.is_entry { 8 } else { 0 } {
            let values: Vec<_> =
                function.params.iter().map(|it| enums.value(rng, &whole(it), 1)).collect();
            let terms =
                values.iter().zip(&function.params).flat_map(|(value, place)| match value {
                    Value::Parens(terms) if place.is_run => terms.clone(),
                    term => vec![term.clone()],
                });
            let mut run =
                Run { functions: &functions, output: String::new(), ticks: 0, fuel: 1000 };
            let end = match (run.call(&function.name, terms.collect()), &function.results[0]) {
                (Err(Stop::TooLong), _) => continue,
                (Err(Stop::Failure(name)), _) => format!("{name} fails"),
                (Ok(terms), place) if place.is_run => {
                    enums.written(&Value::Parens(terms), &whole(place), false)
                }
                (Ok(terms), place) => enums.written(&terms[0], &place.ty, false),
            };
            expected.push(format!("{}{end} after {}\n", run.output, run.ticks));
            let args = values.iter().zip(&function.params).zip(&are_references);
            let args = args.map(|((value, place), is_reference)| {
                format!(
                    "{}{}, ",
                    if *is_reference { "&" } else { "" },
                    enums.written(value, &whole(place), true)
                )
            });
            writeln!(
                calls,
                "show(|ticks| random::{}({}ticks));",
                function.name.to_lowercase(),
                String::from_iter(args)
            )
            .unwrap();
        }
    }
    source += HELPERS;
    let files = InMemory::default().with("random.ref", &*source).with("types.rs", &*rust);
    let linked = Loader::new(&files, Chars::Unicode, &[])
        .load(&["random.ref".into()])
        .and_then(|units| pipeline::link(&units, Target::Library));
    let mut program =
        linked.unwrap_or_else(|errors| panic!("seed {seed}: {errors}\n{rust}\n{source}"));
    program.probing =
        [Probing::None, Probing::None, Probing::Pending, Probing::Tracing][seed as usize % 4];
    let generated = pipeline::to_rust(program, Level::O0, Target::Library);
    let code = format!(
        "mod seed_{seed} {{\nuse super::*;\n#[allow(unused_imports)]\npub use types::*;\n#[allow(dead_code)]\nmod types {{\n#[allow(unused_imports)]\nuse super::super::*;\n{rust}}}\n{generated}\npub fn run() {{\n{calls}}}\n}}\n"
    );
    Sample { seed, source: rust + &source, code, expected }
}

#[test]
fn rules_over_own_types_do_what_their_sentences_say() {
    let run = || {
        let (mut values, mut all) = (0, 0);
        for batch in Vec::from_iter(seeds(60)).chunks(100) {
            let samples: Vec<_> = batch.iter().copied().map(sample).collect();
            let code =
                String::from_iter([SHARED].into_iter().chain(samples.iter().map(|it| &*it.code)));
            let calls =
                String::from_iter(samples.iter().map(|it| format!("seed_{}::run();\n", it.seed)));
            let printed = compiled::run("own", &[], &code, &calls);
            let mut printed = printed.split(SEPARATOR);
            for Sample { seed, source, expected, .. } in &samples {
                for (case, expected) in expected.iter().enumerate() {
                    assert_eq!(
                        printed.next(),
                        Some(&**expected),
                        "seed {seed}, case {case}:\n{source}"
                    );
                    (values, all) = (values + usize::from(!expected.contains("fails")), all + 1);
                }
            }
        }
        // The comparisons mean little unless most calls have a value, and some have none.
        assert!(values > seeds(60).count() * 8 && values < all, "{values} of {all}");
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

/// With no rustc, so it can take many more.
#[test]
fn right_rules_over_own_types_draw_no_error() {
    let searches = || seeds(300).map(sample).filter(|it| it.code.contains("rt::cuts(")).count();
    assert!(refal2rs::disk::on_large_stack(searches).unwrap() > seeds(300).count() / 10);
}
