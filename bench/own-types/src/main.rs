//! Times three sets of rules on a crate's own types beside the same rules in plain Rust, from the
//! call to the drop of the result: `cargo run --release -p own-types-bench`.

mod inputs;
mod plain;
mod types;

use std::collections::HashMap;
use std::fmt::Debug;
use std::hint::black_box;
use std::time::{Duration, Instant};

use fastrand::Rng;
use types::{Instruction, Tree};

refal_rt::include_refal!(algebra);
refal_rt::include_refal!(lowering);

pub type Registers = HashMap<String, u32>;

fn register(registers: &Registers, name: &str) -> u32 {
    registers[name]
}

/// The nodes of all the trees of one measurement.
const NODES: usize = 100_000;
const SIZES: [usize; 4] = [5, 20, 1000, 50_000];
const ROUNDS: usize = 30;

/// The inputs are copied before the clock starts.
fn time<I: Clone, R>(inputs: &[I], rewrite: &mut impl FnMut(I) -> R) -> Duration {
    let (inputs, start) = (inputs.to_vec(), Instant::now());
    inputs.into_iter().for_each(|input| drop(black_box(rewrite(black_box(input)))));
    start.elapsed()
}

/// A cell of the table. The two take turns, so that a busy spell hurts them alike.
fn compare<I: Clone, R: Debug + PartialEq>(
    inputs: &[I],
    rounds: usize,
    mut plain: impl FnMut(I) -> R,
    mut rules: impl FnMut(I) -> R,
) -> String {
    inputs.iter().for_each(|input| assert_eq!(rules(input.clone()), plain(input.clone())));
    let times = (0..rounds).map(|_| (time(inputs, &mut plain), time(inputs, &mut rules)));
    let (plain, rules) =
        times.fold((Duration::MAX, Duration::MAX), |a, b| (a.0.min(b.0), a.1.min(b.1)));
    format!("x{:.2} of {:.1} ms", rules.div_duration_f64(plain), plain.as_secs_f64() * 1e3)
}

fn table(nodes: usize, rounds: usize) -> String {
    fn all<T>(nodes: usize, size: usize, make: fn(&mut Rng, usize) -> T) -> Vec<T> {
        let mut rng = Rng::with_seed(1);
        (0..nodes / size).map(|_| make(&mut rng, size)).collect()
    }
    let simplify = |size| {
        let rules = |tree| algebra::simplify(tree).unwrap();
        compare(
            &all(nodes, size, inputs::tree),
            rounds,
            |tree| plain::simplify(tree).unwrap(),
            rules,
        )
    };
    let optimise = |size| {
        let [mut one, mut other] = [inputs::catalogue(), inputs::catalogue()];
        let rules = |it| predicates::optimiser::optimise(it, &mut one).unwrap();
        compare(
            &all(nodes, size, inputs::predicate),
            rounds,
            |it| plain::optimise(it, &mut other).unwrap(),
            rules,
        )
    };
    let select = |size, names: usize| {
        let (map, trees) =
            ((0..names).map(inputs::name).zip(0..).collect(), all(nodes, size, inputs::tree));
        let rules = |tree| lowering::select(&map, tree).unwrap();
        compare(&Vec::from_iter(&trees), rounds, |tree| plain::select(&map, tree), rules)
    };
    let rows: [(&str, &dyn Fn(usize) -> String); 4] = [
        ("Algebra, in place", &simplify),
        ("Predicates, with a catalogue", &optimise),
        ("Instructions, with a map of 12 names", &|size| select(size, inputs::NAMES)),
        ("The same with 100,000 names", &|size| select(size, nodes)),
    ];
    let rows = rows.map(|(name, cell)| format!("| {name} | {} |\n", SIZES.map(cell).join(" | ")));
    format!(
        "| Rules | Trees of {} nodes |\n|---|--:|--:|--:|--:|\n{}",
        SIZES.map(|it| it.to_string()).join(" | "),
        rows.concat()
    )
}

fn main() {
    print!("{}", table(NODES, ROUNDS));
}

#[test]
fn the_rules_and_plain_rust_agree() {
    assert_eq!(table(5000, 1).lines().count(), 6);
}
