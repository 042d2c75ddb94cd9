//! Reads the registers of a frame, and searches in them.

use std::slice;

use refal_rt::Expr;
use refal_rt::Term::{self, Br, Sym};
use refal_rt::compiler::evaluation::is_closure;
use refal_rt::generated::Take;

use crate::code::{Filter, Path, Range, Search, Value, Wanted};

/// All registers, and the first of one frame. An e-value in a register is in parentheses.
#[derive(Clone, Copy)]
pub(crate) struct View<'e>(pub &'e [Term], pub usize);

#[inline(always)]
pub(crate) fn inside(term: &Term) -> &Expr {
    if let Br(inner) = term { inner } else { unreachable!("it has been tested") }
}

#[inline(always)]
pub(crate) fn inside_mut(term: &mut Term) -> &mut Expr {
    if let Br(inner) = term { inner } else { unreachable!("it has been tested") }
}

/// The place among `terms` that an index of a path means.
#[inline(always)]
pub(crate) fn position(terms: &[Term], index: i32) -> usize {
    let place = index as usize;
    if place < terms.len() { place } else { terms.len().wrapping_add(place) }
}

#[inline(always)]
pub(crate) fn is_symbol(term: &Term) -> bool {
    matches!(term, Sym(_)) || is_closure(term)
}

/// Whether s-variables can take the terms whose bits are set in `mask`, which is not 0.
#[inline(always)]
pub(crate) fn are_symbols(terms: &[Term], mut mask: u32) -> bool {
    while is_symbol(&terms[mask.trailing_zeros() as usize]) {
        mask &= mask - 1;
        if mask == 0 {
            return true;
        }
    }
    false
}

impl<'e> View<'e> {
    #[inline(always)]
    pub fn register(self, register: u32) -> &'e Term {
        &self.0[self.1 + register as usize]
    }

    #[inline(always)]
    pub fn term(self, path: &Path) -> &'e Term {
        let mut term = self.register(path.register);
        for &index in &path.inner {
            if index == Path::END {
                break;
            }
            let terms = inside(term);
            term = &terms[position(terms, index)];
        }
        term
    }

    /// The terms, and the expression that they lie in.
    #[inline(always)]
    pub fn range(self, range: &Range) -> (&'e [Term], &'e Expr) {
        let owner = inside(self.term(&range.level));
        let after = range.before.map_or(0, |register| inside(self.register(register)).len());
        (&owner[range.left as usize..owner.len() - range.right as usize - after], owner)
    }

    #[inline(always)]
    pub fn share(self, range: &Range) -> Expr {
        let (terms, owner) = self.range(range);
        owner.share(terms)
    }

    #[inline(always)]
    pub fn terms(self, value: &Value) -> &'e [Term] {
        match value {
            Value::Term(path) => slice::from_ref(self.term(path)),
            Value::Terms(range) => self.range(range).0,
        }
    }

    /// The value, as a register holds it.
    #[inline(always)]
    pub fn copy(self, value: &Value) -> Term {
        match value {
            Value::Term(path) => self.term(path).clone(),
            Value::Terms(range) => Br(self.share(range)),
        }
    }

    /// How far the next place is that may do, if it is at least `from`.
    #[inline(always)]
    pub fn search(self, search: &Search, from: usize) -> Option<usize> {
        let terms = inside(self.register(search.register));
        let last = terms.len().checked_sub(search.least as usize)?;
        let passed = match &search.filter {
            Some(filter) => self.scan(terms.get(from..)?, filter)?,
            None => 0,
        };
        Some(from + passed).filter(|place| *place <= last)
    }

    #[inline(always)]
    fn scan(self, terms: &[Term], filter: &Filter) -> Option<usize> {
        let wanted = match &filter.wanted {
            Wanted::Constant(term) => slice::from_ref(term),
            Wanted::Known(value) => self.terms(value),
        };
        match wanted {
            _ if filter.is_enclosed => first_with(
                terms,
                filter.inside,
                |term| matches!(term, Br(own) if own[..] == *wanted),
            ),
            [] => Some(0),
            [Sym(first), ..] => {
                first_with(terms, filter.inside, |term| matches!(term, Sym(own) if own == first))
            }
            [first, ..] => first_with(terms, filter.inside, |term| term == first),
        }
    }
}

/// The first of `terms` that passes `test`, or whose term at `inside` does.
#[inline(always)]
fn first_with(terms: &[Term], inside: Option<u32>, test: impl Fn(&Term) -> bool) -> Option<usize> {
    let Some(index) = inside else { return terms.iter().position(test) };
    let holds = |term: &Term| matches!(term, Br(own) if own.get(index as usize).is_some_and(&test));
    terms.iter().position(holds)
}
