//! `programs/lambda.ref` in plain Rust.

mod common;

use std::rc::Rc;

use Term::*;
use common::{hash, next, size};

#[derive(Clone)]
enum Term {
    Index(u32),
    Lam(Rc<Term>),
    App(Rc<(Term, Term)>),
}

fn definition(name: &str) -> &'static str {
    match name {
        "True" => "(Fn ab a)",
        "False" => "(Fn ab b)",
        "Pair" => "(Fn abp (p a b))",
        "Succ" => "(Fn nfx (f (n f x)))",
        "Plus" => "(Fn mnfx (m f (n f x)))",
        "Times" => "(Fn mnf (m (n f)))",
        "Power" => "(Fn mn (n m))",
        "Pred" => "(Fn nfx (n (Fn gh (h (g f))) (Fn u x) (Fn u u)))",
        "Minus" => "(Fn mn (n Pred m))",
        "IsZero" => "(Fn n (n (Fn x False) True))",
        "Fix" => "(Fn f ((Fn x (f (x x))) (Fn x (f (x x)))))",
        "Factorial" => "(Fix (Fn rn (IsZero n 1 (Times n (r (Pred n))))))",
        "Fibonacci" => "(Fn n (n (Fn p (p (Fn ab (Pair b (Plus a b))))) (Pair 0 1) True))",
        _ => panic!("{name} is not defined"),
    }
}

fn name<'t>(text: &mut &'t str) -> &'t str {
    let (name, rest) = text.split_at(text.find([' ', ')']).unwrap_or(text.len()));
    *text = rest.trim_start();
    name
}

/// Reads one term from the start of `text`. The innermost of the `bound` letters is the first.
fn translate(bound: &str, text: &mut &str) -> Term {
    let Some(inside) = text.strip_prefix('(') else {
        let name = name(text);
        return match (name.parse(), bound.find(name)) {
            (Ok(count), _) => {
                let body = (0..count).fold(Index(0), |it, _: u32| App((Index(1), it).into()));
                Lam(Lam(body.into()).into())
            }
            (_, Some(index)) => Index(index as u32),
            _ => translate("", &mut definition(name)),
        };
    };
    *text = inside.strip_prefix("Fn ").unwrap_or(inside);
    let letters = if inside.starts_with("Fn ") { name(text) } else { "" };
    let bound = String::from_iter(letters.chars().rev()) + bound;
    let mut term = translate(&bound, text);
    while !text.starts_with(')') {
        term = App((term, translate(&bound, text)).into());
    }
    *text = text[1..].trim_start();
    letters.chars().fold(term, |body, _| Lam(body.into()))
}

fn normalise(mut head: Term) -> Term {
    // The first argument is the last.
    let mut args = Vec::new();
    loop {
        head = match head {
            App(pair) => {
                let (function, arg) = Rc::unwrap_or_clone(pair);
                args.push(arg);
                function
            }
            Lam(body) => match args.pop() {
                Some(arg) => replace(0, &body, &arg),
                None => return Lam(normalise(Rc::unwrap_or_clone(body)).into()),
            },
            Index(_) => {
                return args
                    .into_iter()
                    .rev()
                    .fold(head, |it, arg| App((it, normalise(arg)).into()));
            }
        }
    }
}

fn replace(depth: u32, term: &Term, value: &Term) -> Term {
    match term {
        Index(index) if *index == depth => shift(depth, 0, value),
        Index(index) => Index(index - u32::from(*index > depth)),
        Lam(body) => Lam(replace(depth + 1, body, value).into()),
        App(it) => App((replace(depth, &it.0, value), replace(depth, &it.1, value)).into()),
    }
}

fn shift(by: u32, cutoff: u32, term: &Term) -> Term {
    match term {
        _ if by == 0 => term.clone(),
        Lam(body) => Lam(shift(by, cutoff + 1, body).into()),
        App(it) => App((shift(by, cutoff, &it.0), shift(by, cutoff, &it.1)).into()),
        Index(index) if *index < cutoff => Index(*index),
        Index(index) => Index(index + by),
    }
}

fn decode(numeral: &Term) -> u32 {
    match numeral {
        Lam(body) => decode(body),
        App(it) => 1 + decode(&it.1),
        Index(_) => 0,
    }
}

fn main() {
    let (mut seed, mut total, mut sum) = (271828, 0, 0);
    for _ in 0..size() {
        let (a, b) = (seed / 4 % 5, seed / 20 % 7);
        let source = match seed % 4 {
            0 => format!("(Plus (Times {a} {b}) (Power 3 (Succ {a})))"),
            1 => format!("(Minus (Times {b} 6) (Times {a} 3))"),
            2 => format!("(Plus (Factorial {a}) {b})"),
            _ => format!("(Fibonacci (Plus {a} {b}))"),
        };
        let value = decode(&normalise(translate("", &mut &*source)));
        (seed, total, sum) = (next(seed), total + value, hash(sum, [value]));
    }
    println!("total {total}\nchecksum {sum}");
}
