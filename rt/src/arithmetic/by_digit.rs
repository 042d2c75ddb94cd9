//! A natural number of a few macrodigits with one macrodigit, which needs no limbs and no heap.

use std::num::{NonZeroU32, NonZeroU64};

use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol};
use crate::values::piece::SmallExpr;

/// Beyond so many macrodigits, limbs of twice their size repay the conversion.
const MAX_DIGITS: usize = 31;

#[inline(always)]
fn value_of(term: &Term) -> Option<u64> {
    let Sym(symbol) = term else { return None };
    symbol.as_number().map(u64::from)
}

/// Whether the functions here take so many terms. Each gives `None` if one is no macrodigit.
#[inline(always)]
pub(crate) fn is_short(terms: &[Term]) -> bool {
    (1..=MAX_DIGITS).contains(&terms.len())
}

/// `terms * factor + addend`
#[inline(never)]
pub(crate) fn multiply_add(terms: &[Term], factor: u32, addend: u32) -> Option<SmallExpr> {
    let (mut all, mut carry) = ([0; MAX_DIGITS + 1], u64::from(addend));
    let digits = &mut all[..terms.len() + 1];
    for (digit, term) in digits[1..].iter_mut().zip(terms).rev() {
        let wide = value_of(term)? * u64::from(factor) + carry;
        (*digit, carry) = (wide as u32, wide >> 32);
    }
    digits[0] = carry as u32;
    Some(number_of(digits))
}

/// Gives `put` each macrodigit of the quotient with its place, and returns the remainder.
#[inline(always)]
fn divide(terms: &[Term], divisor: NonZeroU32, mut put: impl FnMut(usize, u32)) -> Option<u32> {
    let (divisor, mut remainder) = (NonZeroU64::from(divisor), 0);
    for (place, term) in terms.iter().enumerate() {
        let wide = remainder << 32 | value_of(term)?;
        put(place, (wide / divisor) as u32);
        remainder = wide % divisor;
    }
    Some(remainder as u32)
}

#[inline(always)]
pub(crate) fn remainder(terms: &[Term], divisor: NonZeroU32) -> Option<SmallExpr> {
    divide(terms, divisor, |_, _| {}).map(|it| SmallExpr::integer(it.into()))
}

/// The quotient and the remainder.
#[inline(never)]
pub(crate) fn divided(terms: &[Term], divisor: NonZeroU32) -> Option<(SmallExpr, SmallExpr)> {
    let mut all = [0; MAX_DIGITS];
    let digits = &mut all[..terms.len()];
    let remainder = divide(terms, divisor, |place, digit| digits[place] = digit)?;
    Some((number_of(digits), SmallExpr::integer(remainder.into())))
}

/// The most significant macrodigit comes first, and may be 0.
#[inline(always)]
fn number_of(mut digits: &[u32]) -> SmallExpr {
    while let [0, rest @ ..] = digits {
        digits = rest;
    }
    match *digits {
        [] => SmallExpr::integer(0),
        [low] => SmallExpr::integer(low.into()),
        [high @ ..0x8000_0000, low] => SmallExpr::Wide(i64::from(high) << 32 | i64::from(low)),
        _ => SmallExpr::Many(Expr::from_symbols(digits, Symbol::number)),
    }
}
