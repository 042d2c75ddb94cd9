//! Seeded walks over trees, which borrow them and carry counters along. A counter may turn out
//! negative, long or empty, and so shift the argument or make the call fail. The source's graph is
//! the reference.

use refal2rs::pipeline::{self, Level};
use refal2rs::rust::Target;

use crate::{Sample, compiled, seeds};

const HELPERS: &str = "
Maybe { 0 = <Dg Nothing>; 2 = <Sub 1 2>; 3 = (3); s.N = <Add s.N 1>; }
Surely { 2 = <Sub 1 2>; 3 = (3); s.N = <Add s.N 1>; }
Both { s.A t.B = <Add s.A 1> t.B; }
";
const WALKERS: usize = 3;

fn pick(rng: &mut fastrand::Rng, choices: &[&str]) -> String {
    choices[rng.usize(..choices.len())].into()
}

/// A call of some walker on `tree`. Its counters may come from a walk over `other`.
fn call(rng: &mut fastrand::Rng, tree: &str, other: Option<&str>) -> String {
    let counter = |rng: &mut fastrand::Rng| match other {
        Some(other) if rng.u8(..5) == 0 => call(rng, other, None),
        Some(other) if rng.u8(..12) == 0 => other.into(),
        _ if rng.u8(..4) > 0 => pick(rng, &["s.A", "s.A", "1", "<Add s.A 1>", "<Mod s.A 3>"]),
        _ => pick(rng, &["<Sub s.A 1>", "<Mul s.A 70000>", "<Maybe s.A>", "<Surely s.A>", "t.B"]),
    };
    let counters = match rng.u8(..10) {
        0 | 1 => "<Both s.A t.B>".into(),
        2 => "<Maybe s.A> <Sub s.A 1>".into(),
        _ => format!("{} {}", counter(rng), counter(rng)),
    };
    format!("<W{} {counters} {tree}>", rng.usize(..WALKERS))
}

fn walker(rng: &mut fastrand::Rng, number: usize) -> String {
    let leaf = pick(rng, &["s.A", "t.B", "s.X", "<Add s.A s.X>", "(Leaf s.X)", "<Maybe s.X>"]);
    let [left, right] = [("t.L", "t.R"), ("t.R", "t.L")].map(|(a, b)| call(rng, a, Some(b)));
    let node = pick(rng, &["#1", "#2", "(Node #1 #2)", "<Add (#1) #2>", "#1 #2", "(Node #1 t.R)"]);
    let (node, only) = (node.replace("#1", &left).replace("#2", &right), call(rng, "t.L", None));
    let symbol = pick(rng, &["", "", "s.A t.B s.X = s.X;"]);
    format!(
        "W{number} {{
           s.A t.B (Leaf s.X) = {leaf};
           s.A t.B (Node t.L t.R) = {node};
           s.A t.B (Only t.L) = {only}; {symbol}
         }}\n"
    )
}

fn tree(rng: &mut fastrand::Rng, depth: u32) -> String {
    match rng.u8(..if depth == 0 { 1 } else { 12 }) {
        0 | 1 => format!("(Leaf {})", rng.u8(..4)),
        2 => "1".into(),
        3..6 => format!("(Only {})", tree(rng, depth - 1)),
        _ => format!("(Node {} {})", tree(rng, depth - 1), tree(rng, depth - 1)),
    }
}

fn sample(seed: u64) -> Sample {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let walkers = String::from_iter((0..WALKERS).map(|number| walker(rng, number)));
    let source = format!("$ENTRY F0 {{ s.A t.T = <W0 s.A 1 t.T> t.T; }}\n{walkers}{HELPERS}");
    Sample::interpreted(seed, source, || format!("{} {}", rng.u8(..4), tree(rng, 2)))
}

#[test]
fn a_borrowed_tree_keeps_values_and_failures() {
    let run = || {
        let level = |seed| if seed % 2 == 0 { Level::O1 } else { Level::O2 };
        let samples = Vec::from_iter(seeds(100).map(|seed| (sample(seed), level(seed).into())));
        compiled::check("walks", &samples);
        let outcomes = || samples.iter().flat_map(|(sample, _)| &sample.cases).map(|(_, it)| it);
        let (values, all) = (outcomes().filter(|it| it.result.is_ok()).count(), outcomes().count());
        assert!(values > all / 5 && values < all * 9 / 10, "{values} of {all}");
        let tests_in_place = |(sample, _): &&(Sample, _)| {
            let rust = pipeline::to_rust(sample.program.clone(), Level::O1, Target::Library);
            rust.contains(": &Term") && rust.contains("let One(")
        };
        assert!(samples.iter().filter(tests_in_place).count() > samples.len() / 10);
    };
    refal2rs::disk::on_large_stack(run).unwrap();
}
