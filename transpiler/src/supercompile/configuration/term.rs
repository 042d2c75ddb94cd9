//! Expressions with parameters, as the supercompiler holds them. They contain no calls.
//!
//! Parenthesised terms are shared and know their size and hash, since an interpreted program is
//! passed along unchanged through thousands of steps.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};
use std::rc::Rc;

use refal_rt::Symbol;

use crate::graph::marks::AsSymbol;
use crate::graph::{Item, Var, Vars};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Symbol(Symbol),
    Var(Var),
    Parens(Rc<Group>),
}

impl AsSymbol for Term {
    fn as_symbol(&self) -> Option<Symbol> {
        if let Term::Symbol(symbol) = self { Some(*symbol) } else { None }
    }
}

#[derive(Debug, Eq)]
pub struct Group {
    pub terms: Vec<Term>,
    /// Whether it has no parameters.
    pub is_known: bool,
    /// Whether it is a part of a known program: of a constant of the source, or of the task that
    /// an attempt has begun with. There are only finitely many.
    pub is_program: Cell<bool>,
    size: usize,
    eighths: usize,
    pub hash: u64,
}

impl PartialEq for Group {
    fn eq(&self, other: &Group) -> bool {
        self.hash == other.hash && self.terms == other.terms
    }
}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

impl Term {
    pub fn parens(terms: Vec<Term>) -> Term {
        let (is_known, size, hash) =
            (is_known(&terms), size(&terms), rustc_hash::FxBuildHasher.hash_one(&terms));
        let (is_program, eighths) = (Cell::new(false), eighths(&terms));
        Term::Parens(Rc::new(Group { terms, is_known, is_program, size, eighths, hash }))
    }

    /// Whether it is an e-parameter, and so stands for any number of terms.
    pub fn is_open(&self, vars: &Vars) -> bool {
        matches!(self, Term::Var(var) if !vars.kind(*var).is_one_term())
    }
}

pub fn is_known(terms: &[Term]) -> bool {
    terms.iter().all(|term| match term {
        Term::Symbol(_) => true,
        Term::Var(_) => false,
        Term::Parens(group) => group.is_known,
    })
}

/// The number of terms at all depths, if nothing were shared.
pub fn size(terms: &[Term]) -> usize {
    terms.iter().fold(terms.len(), |size, term| match term {
        Term::Parens(group) => size.saturating_add(group.size),
        _ => size,
    })
}

/// How much of `terms` is known. Characters count little: most are messages.
pub fn known_size(terms: &[Term]) -> usize {
    eighths(terms) / 8
}

fn eighths(terms: &[Term]) -> usize {
    let weight = |term: &Term| match term {
        Term::Var(_) => 0,
        Term::Symbol(symbol) if symbol.as_char().is_some() => 1,
        Term::Symbol(_) => 8,
        Term::Parens(group) => group.eighths.saturating_add(8 * usize::from(group.is_known)),
    };
    terms.iter().map(weight).fold(0, usize::saturating_add)
}

/// Notes that the known parts of `terms` are those of a program.
pub fn mark_as_program(terms: &[Term]) {
    for term in terms {
        if let Term::Parens(group) = term
            && !group.is_program.replace(group.is_known)
        {
            mark_as_program(&group.terms);
        }
    }
}

/// Hashes all of `terms` but which parameters they have.
pub fn hash_outline(terms: &[Term], hasher: &mut impl Hasher) {
    for term in terms {
        match term {
            Term::Var(_) => hasher.write_u8(0),
            Term::Parens(group) if !group.is_known => {
                hasher.write_usize(group.terms.len());
                hash_outline(&group.terms, hasher);
            }
            known => known.hash(hasher),
        }
    }
}

/// The number of terms that a substitution has to go through.
pub fn unknown_size(terms: &[Term]) -> usize {
    terms.iter().fold(terms.len(), |size, term| match term {
        Term::Parens(group) if !group.is_known => size + unknown_size(&group.terms),
        _ => size,
    })
}

pub fn for_each_var(terms: &[Term], visit: &mut impl FnMut(Var)) {
    for term in terms {
        match term {
            Term::Var(var) => visit(*var),
            Term::Parens(group) if !group.is_known => for_each_var(&group.terms, visit),
            Term::Parens(_) | Term::Symbol(_) => {}
        }
    }
}

/// Those at any depth.
pub fn symbols(terms: &[Term]) -> impl Iterator<Item = Symbol> {
    let mut levels = vec![terms.iter()];
    std::iter::from_fn(move || {
        loop {
            match levels.last_mut()?.next() {
                Some(Term::Symbol(symbol)) => return Some(*symbol),
                Some(Term::Parens(group)) => levels.push(group.terms.iter()),
                Some(Term::Var(_)) => {}
                None => drop(levels.pop()),
            }
        }
    })
}

pub fn count_var(terms: &[Term], wanted: Var) -> usize {
    let mut count = 0;
    for_each_var(terms, &mut |var| count += usize::from(var == wanted));
    count
}

/// `terms` with each parameter replaced by what `value` appends for it.
pub fn substitute(terms: &[Term], value: &mut impl FnMut(Var, &mut Vec<Term>)) -> Vec<Term> {
    let mut result = Vec::with_capacity(terms.len());
    for term in terms {
        match term {
            Term::Var(var) => value(*var, &mut result),
            Term::Parens(group) if !group.is_known => {
                result.push(Term::parens(substitute(&group.terms, value)))
            }
            Term::Parens(_) | Term::Symbol(_) => result.push(term.clone()),
        }
    }
    result
}

pub fn to_items(terms: &[Term]) -> Vec<Item> {
    let item = |term: &Term| match term {
        Term::Symbol(symbol) => Item::Symbol(*symbol),
        Term::Var(var) => Item::Var(*var),
        Term::Parens(group) => Item::Parens(to_items(&group.terms)),
    };
    terms.iter().map(item).collect()
}

pub fn from_values(values: &[refal_rt::Term]) -> Vec<Term> {
    let term = |value: &refal_rt::Term| match value {
        refal_rt::Term::Sym(symbol) => Term::Symbol(*symbol),
        refal_rt::Term::Br(inner) => Term::parens(from_values(inner)),
    };
    values.iter().map(term).collect()
}

/// `None` if there is a call among the items.
pub fn from_items(items: &[Item]) -> Option<Vec<Term>> {
    let term = |item: &Item| match item {
        Item::Symbol(symbol) => Some(Term::Symbol(*symbol)),
        Item::Var(var) => Some(Term::Var(*var)),
        Item::Parens(inner) => from_items(inner).map(Term::parens),
        Item::Call(_) => None,
    };
    items.iter().map(term).collect()
}
