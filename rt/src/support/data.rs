//! What the values of all generated types can do: become a general term, and be compared.
//!
//! Both work from a value's parts, at any depth with no recursion. What was shared stays shared.

use std::collections::HashMap;
use std::{mem, ptr};

use super::open_field::OpenField;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Counted, Expr, Symbol, within_depth};
use crate::system::budget;
use crate::values::piece::{Build, Piece, SmallExpr};

/// A part of what a value spells.
#[derive(Clone, Copy)]
pub enum DataPart<'a> {
    Symbol(Symbol),
    /// Parentheses around at most a tag and a symbol.
    Short(Option<Symbol>, Option<Symbol>),
    Terms(&'a [Term]),
    /// Parentheses around what the node spells.
    Node {
        node: &'a dyn Data,
        is_shared: bool,
    },
}

/// A generated enum or struct, or a field of one. `forms!` implements it.
pub trait Data {
    /// Gives the parts from left to right.
    fn spell<'a>(&'a self, part: &mut dyn FnMut(DataPart<'a>));

    /// The general term for a value of an enum.
    fn to_term(&self) -> Term
    where
        Self: Sized,
    {
        spelt(self).term()
    }
}

/// An enum whose values are words, and stand where symbols do.
pub trait Words: Copy {
    fn word(self) -> Symbol;
}

/// An enum that has a variant with the node `N`.
pub trait Variant<N> {
    /// The node of a value that a pattern has shown to be of that variant.
    fn open(self) -> N;
}

impl Data for Symbol {
    fn spell<'a>(&'a self, part: &mut dyn FnMut(DataPart<'a>)) {
        part(DataPart::Symbol(*self));
    }
}

impl Data for Term {
    fn spell<'a>(&'a self, part: &mut dyn FnMut(DataPart<'a>)) {
        part(DataPart::Terms(std::slice::from_ref(self)));
    }
}

impl Data for OpenField {
    fn spell<'a>(&'a self, part: &mut dyn FnMut(DataPart<'a>)) {
        part(DataPart::Terms(self));
    }
}

impl<T: Data> Data for Counted<T> {
    fn spell<'a>(&'a self, part: &mut dyn FnMut(DataPart<'a>)) {
        part(DataPart::Node { node: &**self, is_shared: !self.is_unique() });
    }
}

/// A value in a report, which is converted only if the report is made.
impl Piece for &dyn Data {
    fn after(self, front: Expr) -> Expr {
        front.append(spelt(self))
    }
}

fn address(node: &dyn Data) -> usize {
    ptr::from_ref(node).addr()
}

/// Adds the parts of `value` to a stack, so that the first is on top.
fn push_parts<'a, T>(stack: &mut Vec<T>, value: &'a dyn Data, entry: impl Fn(DataPart<'a>) -> T) {
    let start = stack.len();
    value.spell(&mut |part| budget::push(stack, entry(part)));
    stack[start..].reverse();
}

#[inline(never)]
fn spelt(value: &dyn Data) -> SmallExpr {
    enum Work<'a> {
        Add(DataPart<'a>),
        /// A node ends. This is what came before it, and its address if it is shared.
        Close(Expr, Option<usize>),
    }
    let (mut work, mut terms) = (Vec::new(), Expr::new());
    let mut converted = HashMap::<usize, Term>::new();
    push_parts(&mut work, value, Work::Add);
    while let Some(next) = work.pop() {
        match next {
            Work::Add(DataPart::Symbol(symbol)) => terms.push(symbol),
            Work::Add(DataPart::Short(tag, field)) => {
                terms.push(Br(tag.into_iter().chain(field).map(Sym).collect()))
            }
            Work::Add(DataPart::Terms(general)) => terms.push(general),
            Work::Add(DataPart::Node { node, is_shared }) => {
                let place = is_shared.then(|| address(node));
                if let Some(term) = place.and_then(|place| converted.get(&place)) {
                    terms.push(term);
                    continue;
                }
                budget::push(&mut work, Work::Close(mem::take(&mut terms), place));
                let start = work.len();
                push_parts(&mut work, node, Work::Add);
                terms = Expr::with_room(0, work.len() - start);
            }
            Work::Close(before, place) => {
                let term = Br(mem::replace(&mut terms, before));
                if let Some(place) = place {
                    budget::insert(&mut converted, place, term.clone());
                }
                terms.push(term);
            }
        }
    }
    terms.into()
}

/// A term has one form in a type, so equal values have equal parts.
#[cold]
fn are_equal(left: &dyn Data, right: &dyn Data) -> bool {
    let mut stacks = [Vec::new(), Vec::new()];
    let open = |stacks: &mut [Vec<_>; 2], nodes: [_; 2]| {
        stacks.iter_mut().zip(nodes).for_each(|(stack, node)| push_parts(stack, node, |it| it));
        stacks[0].len() == stacks[1].len()
    };
    let mut is_equal = open(&mut stacks, [left, right]);
    while is_equal && let Some(parts) = stacks[0].pop().zip(stacks[1].pop()) {
        is_equal = match parts {
            (DataPart::Symbol(a), DataPart::Symbol(b)) => a == b,
            (DataPart::Short(a, x), DataPart::Short(b, y)) => (a, x) == (b, y),
            (DataPart::Terms(a), DataPart::Terms(b)) => ptr::eq(a, b) || a == b,
            (DataPart::Node { node: a, .. }, DataPart::Node { node: b, .. }) => {
                address(a) == address(b) || open(&mut stacks, [a, b])
            }
            _ => false,
        };
    }
    is_equal
}

impl<T: Data + PartialEq> PartialEq for Counted<T> {
    fn eq(&self, other: &Counted<T>) -> bool {
        let (left, right): (&T, &T) = (self, other);
        ptr::eq(left, right)
            || within_depth(|| left == right).unwrap_or_else(|| are_equal(left, right))
    }
}
