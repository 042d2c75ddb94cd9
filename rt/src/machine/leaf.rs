//! Builds an argument, a condition or parentheses in one go, if there is no call within.

use std::mem;

use super::rules::{Op, Use};
use super::{GONE, Machine};
use crate::Term::{self, Sym};
use crate::piece::Build;
use crate::storage::bracket;
use crate::term::Inner;
use crate::{Expr, Symbol};

/// Deeper parentheses, and longer texts, are built by their operations.
const MAX_DEPTH: usize = 8;
const MAX_OPERATIONS: usize = 64;

pub(super) struct Leaf {
    items: Vec<Item>,
    /// The first e-variable. It grows in place, at both ends.
    anchor: Option<usize>,
    /// The operations between its `Open` and the one that closes it.
    pub(super) length: u32,
}

enum Item {
    Symbol(Symbol),
    Term(Use),
    Expr(Use),
    SharedTerm(u32),
    SharedExpr(u32),
    Parens(Leaf),
}

impl Leaf {
    /// `code` follows an `Open`.
    pub(super) fn of(code: &[Op]) -> Option<Leaf> {
        let code = &code[..code.len().min(MAX_OPERATIONS)];
        let mut leaf = Leaf::nested(code, MAX_DEPTH)?;
        // What stands before the anchor is built after it, so the last use would not be the last.
        let uses = || code[..leaf.length as usize].iter().filter_map(Op::variable);
        if uses().any(|own| uses().filter(|other| other.index == own.index).count() > 1) {
            leaf.keep_order();
        }
        Some(leaf)
    }

    fn keep_order(&mut self) {
        self.anchor = self.anchor.map(|_| 0);
        for item in &mut self.items {
            if let Item::Parens(inner) = item {
                inner.keep_order();
            }
        }
    }

    fn nested(code: &[Op], depth: usize) -> Option<Leaf> {
        let (mut items, mut length) = (Vec::new(), 0);
        loop {
            match *code.get(length)? {
                Op::Symbols(ref symbols) => items.extend(symbols.iter().copied().map(Item::Symbol)),
                Op::Term(variable) => items.push(Item::Term(variable)),
                Op::Expr(variable) => items.push(Item::Expr(variable)),
                Op::Share { slot, is_term: true } => items.push(Item::SharedTerm(slot)),
                Op::Share { slot, is_term: false } => items.push(Item::SharedExpr(slot)),
                Op::Open { .. } => {
                    let inner = Leaf::nested(&code[length + 1..], depth.checked_sub(1)?)?;
                    length += inner.length as usize + 1;
                    matches!(code[length], Op::Close).then(|| items.push(Item::Parens(inner)))?;
                }
                _ => break,
            }
            length += 1;
        }
        let anchor = items.iter().position(|it| matches!(it, Item::Expr(_) | Item::SharedExpr(_)));
        Some(Leaf { items, anchor, length: length as u32 })
    }
}

impl Machine<'_> {
    #[inline(always)]
    pub(super) fn value(&mut self, Use { index, is_last }: Use) -> Term {
        let value = &mut self.values[(self.frame.values + index) as usize];
        if is_last { mem::replace(value, GONE) } else { value.clone() }
    }

    /// The two terms that `leaf` is, if they are symbols.
    #[inline(always)]
    pub(super) fn two_symbols(&self, leaf: &Leaf) -> Option<[Symbol; 2]> {
        let symbol = |item: &Item| {
            let term = match *item {
                Item::Symbol(symbol) => return Some(symbol),
                Item::Term(Use { index, .. }) => &self.values[(self.frame.values + index) as usize],
                Item::SharedTerm(slot) => &self.terms(self.slot(slot))[0],
                _ => return None,
            };
            if let Sym(symbol) = term { Some(*symbol) } else { None }
        };
        let [first, second] = &leaf.items[..] else { return None };
        Some([symbol(first)?, symbol(second)?])
    }

    #[inline(always)]
    fn term(&mut self, item: &Item) -> Term {
        match *item {
            Item::Symbol(symbol) => Sym(symbol),
            Item::Term(variable) => self.value(variable),
            Item::SharedTerm(slot) => self.terms(self.slot(slot))[0].clone(),
            Item::Parens(ref inner) => bracket(self.build(inner)),
            Item::Expr(_) | Item::SharedExpr(_) => unreachable!("it is not one term"),
        }
    }

    pub(super) fn build(&mut self, leaf: &Leaf) -> Expr {
        let Some(anchor) = leaf.anchor else {
            return Expr::from_each(&leaf.items, |item| self.term(item));
        };
        let (before, after) = leaf.items.split_at(anchor);
        let mut expr = Expr::new();
        for item in after {
            expr = match *item {
                Item::Expr(variable) => expr.append(self.value(variable).into_inner()),
                Item::SharedExpr(slot) => expr.append(self.share(self.slot(slot))),
                _ => expr.append(self.term(item)),
            };
        }
        before.iter().rev().fold(expr, |expr, item| expr.prepend(self.term(item)))
    }
}
