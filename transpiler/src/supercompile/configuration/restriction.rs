//! What is known of parameters beyond their shapes, and of the store.

use std::rc::Rc;

use refal_rt::Symbol;

use super::term::Term;
use crate::graph::{FnId, Kind, Step, Var, Vars};

#[derive(Clone, Debug, PartialEq)]
pub enum Restriction {
    /// These tests do not all hold.
    Not(Rc<[Step]>),
    Is(Var, Sort),
    /// This answers to its key for as long as the task runs.
    Buried(Rc<Entry>),
}

/// An entry of the store. It has no parameters, and its key has no `'='` at the top level.
#[derive(Debug, PartialEq)]
pub struct Entry {
    pub key: Vec<Term>,
    pub value: Vec<Term>,
}

impl Entry {
    pub fn among(restrictions: &[Restriction]) -> impl Iterator<Item = &Rc<Entry>> {
        restrictions.iter().filter_map(|it| match it {
            Restriction::Buried(entry) => Some(entry),
            Restriction::Not(_) | Restriction::Is(..) => None,
        })
    }
}

/// A subtype of parameters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sort {
    /// An operand of arithmetic: macrodigits, perhaps after a sign.
    Number,
    /// Symbols alone, such as a number or a word that is being gathered.
    Flat,
    /// Data that has been put into SCP4's metacode this many times: all its parentheses begin with
    /// so many stars.
    Metacode(usize),
    /// A value that this function has given.
    ValueOf(FnId),
}

impl Sort {
    pub const STAR: Symbol = Symbol::char('*');

    /// Whether `terms` are certain to be of this sort.
    pub fn holds_for(self, terms: &[Term], vars: &Vars, known: &[Restriction]) -> bool {
        let has = |var: Var| known.contains(&Restriction::Is(var, self));
        let is_digit = |term: &Term| match *term {
            Term::Symbol(symbol) => symbol.as_number().is_some(),
            Term::Var(var) => vars.kind(var).is_one_term() && has(var),
            Term::Parens(_) => false,
        };
        match (self, terms) {
            (Sort::Number | Sort::ValueOf(_), [Term::Var(var)]) => has(*var),
            (Sort::Number, []) | (Sort::ValueOf(_), _) => false,
            (Sort::Number, [Term::Symbol(sign), digits @ ..])
                if matches!(sign.as_char(), Some('+' | '-')) =>
            {
                !digits.is_empty() && digits.iter().all(is_digit)
            }
            (Sort::Number, digits) => digits.iter().all(is_digit),
            (Sort::Flat, terms) => terms.iter().all(|term| match *term {
                Term::Symbol(_) => true,
                Term::Var(var) => {
                    let is_number = || known.contains(&Restriction::Is(var, Sort::Number));
                    vars.kind(var) == Kind::Symbol || has(var) || is_number()
                }
                Term::Parens(_) => false,
            }),
            (Sort::Metacode(times), terms) => terms.iter().all(|term| match term {
                Term::Symbol(_) => true,
                Term::Var(var) => vars.kind(*var) == Kind::Symbol || has(*var),
                Term::Parens(group) => {
                    group.terms.split_at_checked(times).is_some_and(|(stars, inside)| {
                        stars.iter().all(|it| *it == Term::Symbol(Sort::STAR))
                            && self.holds_for(inside, vars, known)
                    })
                }
            }),
        }
    }
}
