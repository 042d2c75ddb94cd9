//! The order of values. It depends on nothing but the values, so it is the same in every run.

use std::cmp::Ordering;
use std::{mem, ptr};

use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{Class, class};
use crate::storage::{Expr, Symbol};
use crate::system::budget;
use crate::values::vocabulary::name_of;

/// Macrodigits by value, then characters by code, then stray bytes, then words by name.
impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        let by_name = match (class(*self), class(*other)) {
            (Class::Word, Class::Word) if self != other => name_of(*self).cmp(name_of(*other)),
            _ => Ordering::Equal,
        };
        by_name.then(self.bits().cmp(&other.bits()))
    }
}

/// Symbols come before terms in parentheses, which go by what they hold.
impl Ord for Term {
    #[inline]
    fn cmp(&self, other: &Term) -> Ordering {
        match (self, other) {
            (Sym(a), Sym(b)) => a.cmp(b),
            (Sym(_), Br(_)) => Ordering::Less,
            (Br(_), Sym(_)) => Ordering::Greater,
            (Br(a), Br(b)) => a.cmp(b),
        }
    }
}

/// Term by term, as slices compare.
impl Ord for Expr {
    fn cmp(&self, other: &Expr) -> Ordering {
        let (mut current, mut outer) = ((self.iter(), other.iter()), Vec::new());
        loop {
            let order = match (current.0.next(), current.1.next()) {
                (Some(Br(a)), Some(Br(b))) => {
                    if !ptr::eq(&a[..], &b[..]) {
                        budget::push(&mut outer, mem::replace(&mut current, (a.iter(), b.iter())));
                    }
                    continue;
                }
                (None, None) => {
                    let Some(rest) = outer.pop() else { return Ordering::Equal };
                    current = rest;
                    continue;
                }
                (a, b) => a.cmp(&b),
            };
            if order.is_ne() {
                return order;
            }
        }
    }
}

macro_rules! impl_partial_ord {
    ($($type:ty),*) => {$(
        impl PartialOrd for $type {
            #[inline]
            fn partial_cmp(&self, other: &$type) -> Option<Ordering> {
                Some(self.cmp(other))
            }
        }
    )*};
}

impl_partial_ord!(Symbol, Term, Expr);
