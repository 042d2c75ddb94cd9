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
use crate::storage::symbol::ch;
use crate::storage::{Expr, Inner, Symbol, Take, bracket};
use crate::values::piece::SmallExpr::One;
use crate::values::piece::{Build, Parens};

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

/// `t.Tree t.Key` gives 1 and the value, or 0.
pub fn tree_get(arg: &[Term], at: Site) -> Result<(Symbol, Expr)> {
    let [Br(node), key] = arg else { return Err(Builtin::TreeGet.expects(FORMAT, arg, at)) };
    let (mut node, mut hash) = (node, hash_of(key));
    while let [Br(_), ..] = node[..]
        && let Some(Br(child)) = node.get((hash % WIDTH) as usize)
    {
        (node, hash) = (child, hash / WIDTH);
    }
    Ok(match place_in(node, key).map(|place| &node[place]) {
        Ok(Br(entry)) => (Symbol::number(1), entry.share(&entry[1..])),
        _ => (Symbol::number(0), Expr::new()),
    })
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

/// `t.Tree '=' t.Key e.Value` gives the key that value, and with `'+'` adds an integer to its own.
/// It gives 1 for a new key and 0 for an old one, and the tree. If the value to add to is in
/// parentheses, it gives 2 and changes nothing.
pub fn tree_put(mut arg: Expr, at: Site) -> Result<(Symbol, Term)> {
    let [Br(_), Sym(how), ref key, ..] = arg[..] else {
        return Err(Builtin::TreePut.expects(FORMAT, &arg, at));
    };
    let (hash, adds, mut outcome) = (hash_of(key), how == ch!('+'), Ok(0));
    let tree = arg.pop_front().into_inner();
    arg.skip(1);
    let changed = with_leaf(tree, (hash, 0), &mut |mut leaf| {
        let found = place_in(&leaf, &arg[0]);
        let (Ok(place) | Err(place)) = found;
        let mut entry = match found {
            Ok(_) => leaf.take(place).into_inner(),
            Err(_) if adds => Expr::from([arg[0].clone(), Sym(Symbol::number(0))]),
            Err(_) => Expr::new(),
        };
        outcome = Ok(found.is_err().into());
        match entry[..] {
            _ if !adds => entry = std::mem::take(&mut arg),
            [_, Br(_)] => outcome = Ok(2),
            _ => match add(Parens(&entry[1..]), &arg[1..], at) {
                Ok(One(sum)) if entry.len() == 2 => entry = entry.with_term_at(1, 1, sum),
                Ok(sum) => {
                    let count = entry.len() - 1;
                    entry = entry.replace(1, count, sum)
                }
                Err(stop) => outcome = Err(stop),
            },
        }
        leaf.with_term_at(place, found.is_ok().into(), bracket(entry))
    });
    let tree = changed.ok_or_else(|| Builtin::TreePut.expects(FORMAT, &[], at))?;
    Ok((Symbol::number(outcome?), Br(tree)))
}
