//! Seeded random trees of a given size.

use fastrand::Rng;
use predicates::Catalogue;
use predicates::query::{Bounds, Column, Op, Predicate};

use crate::types::Tree;

pub const NAMES: usize = 12;

pub fn name(index: usize) -> String {
    format!("name{index}")
}

/// Cuts `size` into `count` parts, none of them 0.
fn parts(rng: &mut Rng, size: usize, count: usize) -> Vec<usize> {
    let mut cuts: Vec<_> = (1..count).map(|_| rng.usize(..=size)).chain([0, size]).collect();
    cuts.sort();
    cuts.windows(2).map(|pair| (pair[1] - pair[0]).max(1)).collect()
}

pub fn tree(rng: &mut Rng, size: usize) -> Tree {
    if size <= 1 {
        return if rng.bool() {
            Tree::Int(rng.i64(-2..=4))
        } else {
            Tree::Var(name(rng.usize(..NAMES)))
        };
    }
    let (kind, cut) = (rng.u32(..10), rng.usize(..size));
    let mut part = |size| Box::new(tree(rng, size));
    match kind {
        0 => Tree::Neg(part(size - 1)),
        1..=3 => Tree::Add(part(cut), part(size - 1 - cut)),
        4..=6 => Tree::Mul(part(cut), part(size - 1 - cut)),
        7 => Tree::Let {
            name: name(cut % NAMES),
            value: part(cut.min(2)),
            body: part(size - 1 - cut.min(2)),
        },
        _ => Tree::Sum(
            parts(rng, size - 1, 2 + cut % 4).into_iter().map(|size| tree(rng, size)).collect(),
        ),
    }
}

pub fn catalogue() -> Catalogue {
    let bounds = |index| Bounds { least: -40, most: 40, has_nulls: index % 2 == 0 };
    Catalogue {
        columns: (0..NAMES).map(|index| (name(index), bounds(index))).collect(),
        lookups: 0,
    }
}

pub fn predicate(rng: &mut Rng, size: usize) -> Predicate {
    let column = |rng: &mut Rng| Column { name: name(rng.usize(..NAMES)), span: 0..5 };
    let ops = [Op::Eq, Op::Eq, Op::Ne, Op::Lt, Op::Lt, Op::Le, Op::Gt, Op::Ge];
    match rng.u32(..10) {
        0 if size <= 1 => Predicate::IsNull(column(rng)),
        1 if size <= 1 => {
            Predicate::In(column(rng), (0..rng.usize(1..4)).map(|_| rng.i64(-44..=44)).collect())
        }
        _ if size <= 1 => Predicate::Test {
            column: column(rng),
            op: ops[rng.usize(..8)],
            value: rng.i64(-44..=44),
        },
        0 => Predicate::Not(predicate(rng, size - 1).into()),
        kind => {
            let parts = parts(rng, size - 1, 2 + kind as usize / 2)
                .into_iter()
                .map(|size| predicate(rng, size));
            [Predicate::And, Predicate::Or][kind as usize % 2](parts.collect())
        }
    }
}
