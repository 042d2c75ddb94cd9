//! `programs/deriv.ref` in plain Rust.

mod common;

use std::rc::Rc;

use Expr::*;
use common::{Random, hash, size};

const MODULUS: u32 = 10007;

#[derive(Clone, PartialEq)]
enum Expr {
    Number(u32),
    X,
    Y,
    Sum(Rc<(Expr, Expr)>),
    Product(Rc<(Expr, Expr)>),
    Power(Rc<Expr>, u32),
    Sin(Rc<Expr>),
    Cos(Rc<Expr>),
    Neg(Rc<Expr>),
}

fn sum(a: Expr, b: Expr) -> Expr {
    Sum((a, b).into())
}

fn product(a: Expr, b: Expr) -> Expr {
    Product((a, b).into())
}

fn generate(depth: u32, random: &mut Random) -> Expr {
    let Some(less) = depth.checked_sub(1) else {
        return match random.below(4) {
            0 => Number(random.below(10)),
            1 => Y,
            _ => X,
        };
    };
    match (random.below(8), generate(less, random)) {
        (0, first) => Sin(first.into()),
        (1, first) => Cos(first.into()),
        (2, first) => Power(first.into(), 2 + random.below(3)),
        (3 | 4, first) => product(first, generate(less, random)),
        (_, first) => sum(first, generate(less, random)),
    }
}

fn diff(var: &Expr, expr: &Expr) -> Expr {
    match expr {
        Number(_) | X | Y => Number((var == expr).into()),
        Sum(it) => sum(diff(var, &it.0), diff(var, &it.1)),
        Product(it) => {
            sum(product(diff(var, &it.0), it.1.clone()), product(it.0.clone(), diff(var, &it.1)))
        }
        Power(a, n) => product(product(Number(*n), Power(a.clone(), n - 1)), diff(var, a)),
        Sin(a) => product(Cos(a.clone()), diff(var, a)),
        Cos(a) => Neg(product(Sin(a.clone()), diff(var, a)).into()),
        Neg(a) => Neg(diff(var, a).into()),
    }
}

fn simplify(expr: &Expr) -> Expr {
    match expr {
        Sum(it) => plus(&simplify(&it.0), &simplify(&it.1)),
        Product(it) => times(&simplify(&it.0), &simplify(&it.1)),
        Power(a, n) => power(&simplify(a), *n),
        Neg(a) => negate(simplify(a)),
        Sin(a) => match simplify(a) {
            Number(0) => Number(0),
            a => Sin(a.into()),
        },
        Cos(a) => match simplify(a) {
            Number(0) => Number(1),
            Neg(a) => Cos(a),
            a => Cos(a.into()),
        },
        Number(_) | X | Y => expr.clone(),
    }
}

fn plus(a: &Expr, b: &Expr) -> Expr {
    match (a, b) {
        (Number(0), other) | (other, Number(0)) => other.clone(),
        (Number(a), Number(b)) => Number((a + b) % MODULUS),
        _ if a == b => times(&Number(2), a),
        (own, Neg(other)) | (Neg(other), own) if *own == **other => Number(0),
        (Product(a), Product(b)) if a.1 == b.1 => times(&plus(&a.0, &b.0), &a.1),
        (Product(a), Product(b)) if a.0 == b.0 => times(&a.0, &plus(&a.1, &b.1)),
        _ => sum(a.clone(), b.clone()),
    }
}

fn times(a: &Expr, b: &Expr) -> Expr {
    match (a, b) {
        (Number(0), _) | (_, Number(0)) => Number(0),
        (Number(1), other) | (other, Number(1)) => other.clone(),
        (Neg(a), _) => negate(times(a, b)),
        (_, Neg(b)) => negate(times(a, b)),
        (Number(a), Number(b)) => Number(a * b % MODULUS),
        (_, Number(_)) => times(b, a),
        (Number(_), Product(b)) if matches!(b.0, Number(_)) => times(&times(a, &b.0), &b.1),
        _ if a == b => power(a, 2),
        (Power(base, n), own) | (own, Power(base, n)) if **base == *own => power(own, n + 1),
        _ => product(a.clone(), b.clone()),
    }
}

fn power(base: &Expr, exponent: u32) -> Expr {
    match (base, exponent) {
        (_, 0) => Number(1),
        (_, 1) => base.clone(),
        (Number(_), _) => times(base, &power(base, exponent - 1)),
        (Power(base, inner), _) => Power(base.clone(), inner * exponent),
        _ => Power(base.clone().into(), exponent),
    }
}

fn negate(expr: Expr) -> Expr {
    match expr {
        Number(0) => expr,
        Neg(inner) => Rc::unwrap_or_clone(inner),
        _ => Neg(expr.into()),
    }
}

fn digest(total: u32, expr: &Expr) -> u32 {
    match expr {
        Sum(it) => digest(digest(hash(total, ['+'.into()]), &it.0), &it.1),
        Product(it) => digest(digest(hash(total, ['*'.into()]), &it.0), &it.1),
        Power(base, exponent) => hash(digest(hash(total, ['^'.into()]), base), [*exponent]),
        Sin(a) => digest(hash(total, [11]), a),
        Cos(a) => digest(hash(total, [12]), a),
        Neg(a) => digest(hash(total, [13]), a),
        X => hash(total, [14]),
        Y => hash(total, [15]),
        Number(number) => hash(total, [*number]),
    }
}

fn main() {
    let (mut random, mut total) = (Random(31415), 0);
    for _ in 0..size() {
        let formula = generate(4, &mut random);
        let partial = [X, Y, X].iter().fold(formula, |expr, var| simplify(&diff(var, &expr)));
        total = digest(total, &partial);
    }
    println!("checksum {total}");
}
