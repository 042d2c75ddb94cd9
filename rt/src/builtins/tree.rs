//! Looks a key up in the tree of one of the library's maps or sets, and puts one in.
//!
//! `transpiler/lib/std/Map.ref` says what a tree is, and has the same in Refal.

use std::cmp::Ordering;

use super::arithmetic::add;
use super::order::{hash_of, order_of_terms};
use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, Symbol, Take};
use crate::values::piece::SmallExpr::One;
use crate::values::piece::{Build, Parens};

const ZERO: Symbol = Symbol::number(0);
const WIDTH: u32 = 8;
/// By then a hash has no digit left.
const MAX_DEPTH: u32 = 12;
const FORMAT: &str = "a map or a set that the library has made, and a key";

/// The place in a leaf of the key's entry, or else the place for it.
#[inline(always)]
fn place_in(leaf: &[Term], key: &Term) -> Result<usize, usize> {
    for (place, entry) in leaf.iter().enumerate().skip(1) {
        let Br(entry) = entry else { continue };
        match entry.first().map(|own| order_of_terms(own, key)) {
            Some(Ordering::Equal) => return Ok(place),
            Some(Ordering::Greater) => return Err(place),
            Some(Ordering::Less) | None => {}
        }
    }
    Err(leaf.len())
}

/// `t.Tree t.Key` gives the key's entry, or empty parentheses.
pub fn tree_get(arg: &[Term], at: Site) -> Result<Term> {
    let [Br(node), key] = arg else { return Err(Builtin::TreeGet.expects(FORMAT, arg, at)) };
    let (mut node, mut hash) = (node, hash_of(key));
    while let [Br(_), ..] = node[..]
        && let Some(Br(child)) = node.get((hash % WIDTH) as usize)
    {
        (node, hash) = (child, hash / WIDTH);
    }
    Ok(place_in(node, key).map_or(Br(Expr::new()), |place| node[place].clone()))
}

/// The tree with the leaf for this hash changed. What is not shared changes in place.
fn with_leaf(
    mut node: Expr,
    (hash, depth): (u32, u32),
    change: &mut impl FnMut(Expr) -> Expr,
) -> Option<Expr> {
    let number = |value| Sym(Symbol::number(value));
    match node[..] {
        [] => return Some(change(Expr::from([number(hash)]))),
        [Sym(own), ..] if own == Symbol::number(hash) => return Some(change(node)),
        [Sym(own), ..] => {
            let own = own.as_number()?;
            let mut fork = [const { Br(Expr::new()) }; WIDTH as usize];
            fork[(own % WIDTH) as usize] = Br(node.with_term_at(0, 1, number(own / WIDTH)));
            node = Expr::from(fork);
        }
        [Br(_), ..] => {}
    }
    let place = (hash % WIDTH) as usize;
    node.get(place).filter(|child| matches!(child, Br(_)) && depth < MAX_DEPTH)?;
    let child = with_leaf(node.take(place).into_inner(), (hash / WIDTH, depth + 1), change)?;
    Some(node.with_term_at(place, 1, Br(child)))
}

/// `t.Tree t.Entry` puts the entry in, and `t.Tree t.Key s.Number` adds to the key's value. It gives 1
/// for a new key and 0 for an old one, and the tree. If the value to add to is in parentheses, it
/// gives 2 and changes nothing.
pub fn tree_put(mut arg: Expr, at: Site) -> Result<(Symbol, Term)> {
    let hash = match &arg[..] {
        [Br(_), Br(entry)] if !entry.is_empty() => hash_of(&entry[0]),
        [Br(_), key, Sym(_)] => hash_of(key),
        _ => return Err(Builtin::TreePut.expects(FORMAT, &arg, at)),
    };
    let (tree, mut outcome) = (arg.pop_front().into_inner(), Ok(0));
    let changed = with_leaf(tree, (hash, 0), &mut |mut leaf| {
        let found = place_in(&leaf, if let [Br(entry)] = &arg[..] { &entry[0] } else { &arg[0] });
        let (Ok(place) | Err(place)) = found;
        outcome = Ok(found.is_err().into());
        let entry = match (&arg[..], found) {
            (&[_, Sym(number)], Ok(_)) => {
                let entry;
                (entry, outcome) = increased(leaf.take(place).into_inner(), number, at);
                Br(entry)
            }
            (&[ref key, Sym(number)], Err(_)) => {
                let (entry, added) = increased(Expr::from([key.clone(), Sym(ZERO)]), number, at);
                outcome = added.and(Ok(1));
                Br(entry)
            }
            _ => arg.take(0),
        };
        leaf.with_term_at(place, found.is_ok().into(), entry)
    });
    let tree = changed.ok_or_else(|| Builtin::TreePut.expects(FORMAT, &[], at))?;
    Ok((Symbol::number(outcome?), Br(tree)))
}

/// The entry, and what `tree_put` gives for an old key.
#[inline(always)]
fn increased(entry: Expr, number: Symbol, at: Site) -> (Expr, Result<u32>) {
    let (sum, length) = match entry[..] {
        [_, Br(_)] => return (entry, Ok(2)),
        [_, Sym(old)] => (add(old, number, at), 1),
        _ => (add(Parens(&entry[1..]), number, at), entry.len() - 1),
    };
    match sum {
        Ok(One(sum)) => (entry.with_term_at(1, length, sum), Ok(0)),
        Ok(sum) => (entry.replace(1, length, sum), Ok(0)),
        Err(stop) => (entry, Err(stop)),
    }
}
