//! The rules of `refal/rules.ref` in plain Rust, in the same order.

use simplify::Tree::{self, *};

pub fn simplify(tree: &Tree) -> Tree {
    match tree {
        Int(_) | Bool(_) | Var(_) => tree.clone(),
        Neg(x) => neg(simplify(x)),
        Not(x) => not(simplify(x)),
        Add(x, y) => add(simplify(x), simplify(y)),
        Mul(x, y) => mul(simplify(x), simplify(y)),
        Equal(x, y) => equal(simplify(x), simplify(y)),
        And(x, y) => and(simplify(x), simplify(y)),
        If(test, x, y) => choice(simplify(test), simplify(x), simplify(y)),
    }
}

fn neg(x: Tree) -> Tree {
    match x {
        Int(n) if let Some(opposite) = n.checked_neg() => Int(opposite),
        Neg(x) => *x,
        x => Neg(x.into()),
    }
}

fn not(x: Tree) -> Tree {
    match x {
        Bool(value) => Bool(!value),
        Not(x) => *x,
        x => Not(x.into()),
    }
}

fn add(x: Tree, y: Tree) -> Tree {
    match (x, y) {
        (Int(0), x) | (x, Int(0)) => x,
        (Int(m), Int(n)) if let Some(sum) = m.checked_add(n) => Int(sum),
        (x, Neg(y)) if x == *y => Int(0),
        (Neg(x), y) if *x == y => Int(0),
        (Mul(x, a), Mul(y, b)) if x == y => mul(*x, add(*a, *b)),
        (x, y) => Add(x.into(), y.into()),
    }
}

fn mul(x: Tree, y: Tree) -> Tree {
    match (x, y) {
        (Int(0), _) | (_, Int(0)) => Int(0),
        (Int(1), x) | (x, Int(1)) => x,
        (Int(m), Int(n)) if let Some(product) = m.checked_mul(n) => Int(product),
        (Neg(x), Neg(y)) => mul(*x, *y),
        (x, y) => Mul(x.into(), y.into()),
    }
}

fn equal(x: Tree, y: Tree) -> Tree {
    match (x, y) {
        (x, y) if x == y => Bool(true),
        (Int(_), Int(_)) => Bool(false),
        (x, y) => Equal(x.into(), y.into()),
    }
}

fn and(x: Tree, y: Tree) -> Tree {
    match (x, y) {
        (Bool(true), x) | (x, Bool(true)) => x,
        (Bool(false), _) | (_, Bool(false)) => Bool(false),
        (x, y) if x == y => x,
        (x, y) => And(x.into(), y.into()),
    }
}

fn choice(test: Tree, x: Tree, y: Tree) -> Tree {
    match test {
        Bool(true) => x,
        Bool(false) => y,
        _ if x == y => x,
        Not(test) => If(test, y.into(), x.into()),
        test => If(test.into(), x.into(), y.into()),
    }
}
