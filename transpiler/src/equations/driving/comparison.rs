//! Whether two expressions are equal, for all values of their variables or for none. Each call is
//! taken to have a value.

use crate::equations::terms::{Kind, Pair, Term, Terms, Var, contains, has_call, outer_calls};
use crate::graph::Side;

/// Two cases, which have all values of a variable between them, and none in common.
#[derive(Clone, Debug, PartialEq)]
pub enum Split {
    /// It is empty, or has a term at this side, which may not matter.
    Ends(Var, Option<Side>),
    /// It is a symbol, or parentheses.
    Sort(Var),
    /// It is this, which has no calls, or it is not.
    Equal(Var, Terms),
}

/// What would decide a test, or let a call take its step.
#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    Split(Split),
    /// The value of this call.
    Call(Term),
    /// The value of this variable, for a built-in.
    Known(Var),
    /// Only more steps.
    Fuel,
    /// It cannot be driven, but only run.
    Run,
}

#[derive(Debug, PartialEq)]
pub enum Truth {
    Yes,
    No,
    Needs(Need),
}

impl Need {
    /// To see what an open term has at one side.
    pub fn of_end(open: &Term, side: Option<Side>) -> Need {
        match open {
            Term::Var(var) => Need::Split(Split::Ends(*var, side)),
            call => Need::Call(call.clone()),
        }
    }
}

/// The two without the terms that they begin and end with alike.
pub fn cancelled<'t>(a: &'t [Term], b: &'t [Term]) -> (&'t [Term], &'t [Term]) {
    let start = a.iter().zip(b).take_while(|(x, y)| x == y).count();
    let (a, b) = (&a[start..], &b[start..]);
    let end = a.iter().rev().zip(b.iter().rev()).take_while(|(x, y)| x == y).count();
    (&a[..a.len() - end], &b[..b.len() - end])
}

/// A split that it needs is of a part that must be equal, if the wholes are.
pub fn compare(mut a: &[Term], mut b: &[Term], unequal: &[Pair]) -> Truth {
    let mut first = None;
    for side in [Side::Left, Side::Right] {
        while let (Some((x, xs)), Some((y, ys))) = (side.split(a), side.split(b)) {
            if x != y {
                if x.is_open() || y.is_open() {
                    break;
                }
                match compare_terms(x, y, unequal) {
                    Truth::No => return Truth::No,
                    Truth::Needs(need) => first = Some(better(first, need)),
                    Truth::Yes => {}
                }
            }
            (a, b) = (xs, ys);
        }
    }
    match (compare_middles(a, b, unequal), first) {
        (Truth::Needs(need), first) => Truth::Needs(better(first, need)),
        (Truth::Yes, Some(need)) => Truth::Needs(need),
        (decided, _) => decided,
    }
}

/// An equality binds a variable, and so comes before what may go on for ever.
fn better(first: Option<Need>, second: Need) -> Need {
    let binds = |need: &Need| matches!(need, Need::Split(Split::Equal(..)));
    first.filter(|first| binds(first) || !binds(&second)).unwrap_or(second)
}

fn equality(var: Var, value: &[Term], unequal: &[Pair]) -> Truth {
    let own = [Term::Var(var)];
    let is_it = |(a, b): &Pair| (*a == own && b == value) || (*b == own && a == value);
    if unequal.iter().any(is_it) {
        return Truth::No;
    }
    Truth::Needs(match outer_calls(value).into_iter().next() {
        Some(call) => Need::Call(call),
        None => Need::Split(Split::Equal(var, value.to_vec())),
    })
}

/// They are not open, and not the same.
fn compare_terms(x: &Term, y: &Term, unequal: &[Pair]) -> Truth {
    match (x, y) {
        (Term::Parens(a), Term::Parens(b)) => compare(&a.terms, &b.terms, unequal),
        (Term::Parens(_), other) | (other, Term::Parens(_)) if other.kind() == Kind::Symbol => {
            Truth::No
        }
        (call @ Term::Call(..), _) | (_, call @ Term::Call(..)) => {
            Truth::Needs(Need::Call(call.clone()))
        }
        (Term::Var(a), Term::Var(b)) => {
            let (kept, bound) =
                if (a.kind, a.number) < (b.kind, b.number) { (x, b) } else { (y, a) };
            equality(*bound, kept.alone(), unequal)
        }
        (Term::Var(var), other) | (other, Term::Var(var)) => {
            match !has_call(other.alone()) && contains(other.alone(), &Term::Var(*var)) {
                true => Truth::No,
                false => equality(*var, other.alone(), unequal),
            }
        }
        _ => Truth::No,
    }
}

/// At each end one of them has an open term, or nothing.
fn compare_middles(a: &[Term], b: &[Term], unequal: &[Pair]) -> Truth {
    for (a, b) in [(a, b), (b, a)] {
        if is_longer(a, b) {
            return Truth::No;
        }
    }
    for (a, b) in [(a, b), (b, a)] {
        match (a, b) {
            ([], []) => return Truth::Yes,
            ([], [open, ..]) => return Truth::Needs(Need::of_end(open, None)),
            ([own @ Term::Var(var)], [_, ..]) if own.is_open() && !contains(b, own) => {
                return equality(*var, b, unequal);
            }
            _ => {}
        }
    }
    // An end that faces a known term can be refuted at once.
    let ends = [Side::Left, Side::Right].map(|side| {
        let (x, y) = (side.of(a).expect("not empty"), side.of(b).expect("not empty"));
        (x.is_open() && y.is_open(), Need::of_end(if x.is_open() { x } else { y }, Some(side)))
    });
    let [left, right] = ends;
    Truth::Needs(if left.0 && !right.0 { right.1 } else { left.1 })
}

/// Whether `a` has more terms than `b`, or holds all of `b` and more, whatever the values are.
fn is_longer(a: &[Term], b: &[Term]) -> bool {
    let fixed = |terms: &[Term]| terms.iter().filter(|it| !it.is_open()).count();
    let count = |terms: &[Term], wanted: &Term| terms.iter().filter(|it| *it == wanted).count();
    let is_matched = |open: &Term| count(a, open) >= count(b, open);
    if let [own @ Term::Var(_)] = b
        && a.iter().any(|it| {
            matches!(it, Term::Parens(_)) && !has_call(it.alone()) && contains(it.inner(), own)
        })
    {
        return true;
    }
    fixed(a) > fixed(b) && b.iter().filter(|it| it.is_open()).all(is_matched)
}
