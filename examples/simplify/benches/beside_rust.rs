//! Times the Refal rules beside the same rules in plain Rust: `cargo bench -p simplify`.

#[path = "support/plain.rs"]
mod plain;
#[path = "support/random.rs"]
mod random;

use std::hint::black_box;
use std::time::{Duration, Instant};

use refal_rt::{Error, Expr, from_expr, to_expr};
use simplify::{Tree, rules};

const NODES: usize = 200_000;
const ROUNDS: usize = 40;

/// The time to make and drop a result for each of `inputs`.
fn time<I, R>(inputs: &[I], rewrite: impl Fn(&I) -> R) -> Duration {
    let start = Instant::now();
    inputs.iter().for_each(|input| drop(black_box(rewrite(black_box(input)))));
    start.elapsed()
}

fn main() -> Result<(), Error> {
    println!("| Trees | Plain Rust | Refal, `Tree` to `Tree` | Refal, `Expr` to `Expr` |");
    println!("|---|--:|--:|--:|");
    for size in [20, 1000, 50_000] {
        let mut rng = fastrand::Rng::with_seed(1);
        let trees: Vec<Tree> = (0..NODES / size).map(|_| random::integer(&mut rng, size)).collect();
        let terms = trees.iter().map(to_expr).collect::<Result<Vec<Expr>, _>>()?;
        for (tree, term) in trees.iter().zip(&terms) {
            let expected = plain::simplify(tree);
            assert_eq!(rules::simplify(tree)?, expected);
            assert_eq!(from_expr::<Tree>(&rules::simplify_term(term)?)?, expected);
        }
        // They take turns, so that a busy spell hurts them all alike.
        let mut fastest = [Duration::MAX; 3];
        for _ in 0..ROUNDS {
            let times = [
                time(&trees, plain::simplify),
                time(&trees, rules::simplify),
                time(&terms, |term| rules::simplify_term(term)),
            ];
            fastest = std::array::from_fn(|index| fastest[index].min(times[index]));
        }
        let [plain, typed, untyped] = fastest.map(|time| time.as_secs_f64() * 1e3);
        println!(
            "| {} of about {size} nodes | {plain:.1} ms | {typed:.1} ms (x{:.2}) | {untyped:.1} ms (x{:.2}) |",
            trees.len(),
            typed / plain,
            untyped / plain,
        );
    }
    Ok(())
}
