//! The two rules of cost in docs/costs.md, on seeded programs. Terms are counted, not seconds.

mod lists;
mod records;

use std::fmt::Write;

use refal_interpreter::Interpreter;
use refal_rt::Expr;
use refal_rt::compiler::{Context, run_in};
use refal2rs::pipeline::{self, Level};
use refal2rs::rust::Target;

use crate::machine;
use crate::{compiled, link, seeds};

const TURNS: u64 = 300;
const SIZE: u64 = 2000;
/// A fifth of what `records` make in all, and many times what they keep.
const MEMORY: usize = 3 << 20;

const HELPERS: &str = "
Count { 0 = ; s.N = <Counted (s.N) s.N>; }
Counted { (e.X) 1 = e.X; (e.X) s.N, <Sub s.N 1> : s.M = <Counted (s.M e.X) s.M>; }
Summary { e.X, <Lenw e.X> : { s.N t.First e._ t.Last = s.N t.First t.Last; s.N e._ = s.N; }; }
Length { e.X, <Lenw e.X> : s.N e._ = s.N; }
Same { e.X = e.X; }
Apply { t.F e.X = <Mu t.F e.X>; }
Join { (e.A) e.B = e.A Mark e.B; }
Split { e.A Mark e.B = (e.A) e.B; e._ = ; }
";

/// Each runs on a thread of its own, so that no run pays for the copies of another.
const RUNNER: &str = r#"
fn run(task: fn(&mut refal_rt::Context, refal_rt::Expr) -> Result<refal_rt::Expr, refal_rt::Error>) {
    let thread = std::thread::spawn(move || {
        let mut context = refal_rt::Context::new();
        context.memory_limit(MEMORY);
        let value = task(&mut context, INPUT.parse().unwrap());
        let value = format!("{:?}", value.map_err(|error| error.kind()));
        println!("{} {value}", refal_rt::Expr::statistics().copied);
    });
    thread.join().unwrap();
}
"#;

struct Writer {
    rng: fastrand::Rng,
    functions: Vec<String>,
}

impl Writer {
    fn new(seed: u64) -> Writer {
        Writer { rng: fastrand::Rng::with_seed(seed), functions: Vec::new() }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// Gives its name, which `#` stands for in the body.
    fn function(&mut self, body: &str) -> String {
        let name = format!("F{}", self.functions.len());
        self.functions.push(format!("{name} {{ {} }}", body.replace('#', &name)));
        name
    }

    fn call(&mut self, function: &str, argument: &str) -> String {
        let by_name = if self.rng.u8(..5) == 0 { "Mu " } else { "" };
        format!("<{by_name}{function} {argument}>")
    }

    fn finish(self, main: &str) -> String {
        format!("{main}\n{}{HELPERS}", self.functions.join("\n"))
    }
}

/// The terms that were copied, and the value or the kind of error.
type Cost = (u64, String);

fn interpreted(source: &str) -> Cost {
    let rules = machine::load(&link(source.as_bytes()));
    let thread = std::thread::spawn(move || {
        let task = rules.linked().functions().iter().find(|it| it.spelling == "Task").unwrap();
        let (mut interpreter, mut context) = (Interpreter::new(&rules), Context::default());
        context.memory_limit(MEMORY);
        let (input, before) =
            (format!("{TURNS} {SIZE}").parse().unwrap(), Expr::statistics().copied);
        let value = run_in(&mut context, || interpreter.run(task, input));
        (Expr::statistics().copied - before, format!("{:?}", value.map_err(|error| error.kind())))
    });
    thread.join().unwrap()
}

/// Runs each seed's program in the interpreter and at one level, and gathers what `judge` says.
fn check(
    name: &str,
    count: u64,
    program: fn(u64) -> String,
    mut judge: impl FnMut(Cost, Cost) -> Option<String> + Send,
) {
    let level = |seed: u64| [Level::O0, Level::O1, Level::O2][seed as usize % 3];
    let run = || {
        let mut code = format!(
            "const MEMORY: usize = {MEMORY};\nconst INPUT: &str = \"{TURNS} {SIZE}\";{RUNNER}"
        );
        let mut calls = String::new();
        for seed in seeds(count) {
            let rust =
                pipeline::to_rust(link(program(seed).as_bytes()), level(seed), Target::Library);
            writeln!(code, "mod seed_{seed} {{\n{rust}}}").unwrap();
            writeln!(
                calls,
                "run(|context, input| context.run(|| seed_{seed}::random::task(input)));"
            )
            .unwrap();
        }
        let printed = compiled::run(name, &["compiler"], &code, &calls);
        let mut faults = String::new();
        assert_eq!(printed.lines().count(), seeds(count).count());
        for (seed, line) in seeds(count).zip(printed.lines()) {
            let (source, (copied, value)) = (program(seed), line.split_once(' ').unwrap());
            if let Some(fault) =
                judge(interpreted(&source), (copied.parse().unwrap(), value.into()))
            {
                let source = source.replace(HELPERS, "");
                writeln!(faults, "seed {seed} at {:?}: {fault}\n{source}\n", level(seed)).unwrap();
            }
        }
        assert!(faults.is_empty(), "{faults}");
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build counts copies")]
fn no_level_copies_more_than_the_interpreter() {
    let (allowance, mut linear) = (20 * SIZE + 100 * TURNS, 0);
    check("copies", 300, lists::program, |(expected, value), (copied, own)| {
        linear += usize::from(expected < allowance && value.starts_with("Ok"));
        // A program that copies the list at each turn may do so a few times more.
        let most = 6 * expected + allowance;
        let most = if expected < allowance { expected + allowance } else { most };
        (own != value || copied > most).then(|| format!("{copied} {own}, not {expected} {value}"))
    });
    assert!(linear * 2 > seeds(300).count(), "only {linear} programs are linear");
}

#[test]
#[cfg_attr(not(debug_assertions), ignore = "only a debug build counts copies")]
fn the_interpreter_changes_the_total_of_a_fold_in_place() {
    let (copied, value) = interpreted(&format!(
        "$ENTRY Task {{ s.Turns s.Size, <Fold s.Turns (<Count s.Size>)> : (e.All) = <Length e.All>; }}
         Fold {{ 0 t.Total = t.Total; s.N t.Total = <Turn t.Total> : t.New = <Fold <Sub s.N 1> t.New>; }}
         Turn {{ (t.First e.Rest) = (0 e.Rest); }}{HELPERS}"
    ));
    assert_eq!(value, format!("Ok({SIZE})"));
    assert!(copied < 20 * SIZE, "{copied}");
}

#[test]
fn memory_is_within_a_constant_of_the_live_data() {
    check("memory", 180, records::program, |(_, value), (_, own)| {
        (own != value || !value.starts_with("Ok"))
            .then(|| format!("{own}, and interpreted {value}"))
    });
}
