//! The rules keep a tree's value, and are those that the benchmark has in plain Rust.

#[path = "../benches/support/plain.rs"]
mod plain;
#[path = "../benches/support/random.rs"]
mod random;

use simplify::Tree::{self, *};
use simplify::simplify;

/// A truth value is 0 or 1.
fn value(tree: &Tree, variables: &[(&str, i128)]) -> i128 {
    let of = |tree| value(tree, variables);
    match tree {
        Int(n) => (*n).into(),
        Bool(truth) => (*truth).into(),
        Var(name) => variables.iter().find(|(own, _)| own == name).unwrap().1,
        Neg(x) => -of(x),
        Not(x) => 1 - of(x),
        Add(x, y) => of(x) + of(y),
        Mul(x, y) | And(x, y) => of(x) * of(y),
        Equal(x, y) => (of(x) == of(y)).into(),
        If(test, x, y) => of(if of(test) == 1 { x } else { y }),
    }
}

#[test]
fn random_trees_keep_their_values_and_need_no_second_pass() {
    let (mut rng, mut changed) = (fastrand::Rng::with_seed(7), 0);
    for round in 0..5000 {
        let tree = random::integer(&mut rng, round % 60);
        let simple = simplify(&tree).unwrap();
        let variables = [("x", -2..3), ("y", -2..3), ("z", -2..3), ("p", 0..2), ("q", 0..2)];
        let variables = variables.map(|(name, range)| (name, rng.i128(range)));
        assert_eq!(value(&simple, &variables), value(&tree, &variables), "{tree:?}");
        assert_eq!(simple, plain::simplify(&tree), "{tree:?}");
        assert_eq!(simplify(&simple).unwrap(), simple, "{tree:?}");
        changed += usize::from(simple != tree);
    }
    assert!(changed > 2500, "only {changed} trees were changed");
}

#[test]
fn a_constant_that_would_overflow_is_not_folded() {
    let sum = |m, n| Add(Int(m).into(), Int(n).into());
    assert_eq!(simplify(&sum(i64::MAX, -1)), Ok(Int(i64::MAX - 1)));
    for tree in [sum(i64::MAX, 1), Neg(Int(i64::MIN).into())] {
        assert_eq!(simplify(&tree), Ok(tree));
    }
}
