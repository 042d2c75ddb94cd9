//! Random trees that are well typed. Their integer variables are `x`, `y` and `z`, and the others
//! `p` and `q`.

use fastrand::Rng;
use simplify::Tree::{self, *};

/// A tree of about `size` nodes whose value is an integer.
pub fn integer(rng: &mut Rng, size: usize) -> Tree {
    let part = |rng: &mut Rng, share| Box::new(integer(rng, size.saturating_sub(1) / share));
    match rng.u8(..10) {
        0..5 if size <= 1 => Int(rng.i64(-1..4)),
        choice if size <= 1 => Var(["x", "y", "z"][usize::from(choice) % 3].into()),
        0 => Neg(part(rng, 1)),
        1..6 => Add(part(rng, 2), part(rng, 2)),
        6..9 => Mul(part(rng, 2), part(rng, 2)),
        _ => If(truth(rng, size / 3).into(), part(rng, 3), part(rng, 3)),
    }
}

fn truth(rng: &mut Rng, size: usize) -> Tree {
    let half = size.saturating_sub(1) / 2;
    match rng.u8(..6) {
        0..2 if size <= 1 => Bool(rng.bool()),
        choice if size <= 1 => Var(["p", "q"][usize::from(choice) % 2].into()),
        0..2 => Not(truth(rng, size - 1).into()),
        2..4 => And(truth(rng, half).into(), truth(rng, half).into()),
        _ => Equal(integer(rng, half).into(), integer(rng, half).into()),
    }
}
