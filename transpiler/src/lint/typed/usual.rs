//! What a result is when its arithmetic gives one macrodigit, as it nearly always does.
//!
//! A long or negative number is several symbols, so by its type `<Sub s.N 1>` can stand in for a
//! field that has been left out. A program that means that has a sign, a large constant, or a case
//! for one macrodigit too.

use super::analysis::{Function, any_of};
use super::outline::Value;
use crate::lower::classic::{Term, for_each_term};
use crate::types::{Grammar, Terms, Type};

/// With such a constant, arithmetic may be there to overflow.
const LARGE: u32 = 1 << 16;

/// Whether this level of a pattern takes a number apart.
pub fn has_sign(pattern: &[Term]) -> bool {
    pattern.iter().any(|it| matches!(it, Term::Symbol(own, _) if own.as_char() == Some('-')))
}

/// Whether the number depends on the run, and has no large constant to come from.
fn is_ordinary(operands: &[Term]) -> bool {
    let (mut is_unknown, mut is_large) = (false, false);
    for_each_term(operands, &mut |term| match term {
        Term::Symbol(symbol, _) => is_large |= symbol.as_number() >= Some(LARGE),
        Term::Variable(..) | Term::Call(..) => is_unknown = true,
        Term::Parens(..) => {}
    });
    is_unknown && !is_large
}

impl Function<'_> {
    /// The kinds of the terms, if some of them are such arithmetic.
    pub fn usual(&self, grammar: &mut Grammar, value: Value) -> Option<Type> {
        let mut has_number = false;
        let usual = value.type_of(grammar, &mut |grammar, term, call| match term {
            Term::Variable(name, _) => any_of(grammar, name.kind),
            Term::Call(_, operands, _)
                if self.callees[call].gives_number() && is_ordinary(operands) =>
            {
                has_number = true;
                grammar.term(Terms::NUMBER)
            }
            _ => self.value_of(call),
        });
        has_number.then_some(usual)
    }
}
