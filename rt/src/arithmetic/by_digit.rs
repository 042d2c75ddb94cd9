//! A natural number with one macrodigit, which needs no limbs.

use std::num::{NonZeroU32, NonZeroU64};

use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol, Take, address, fingerprint};
use crate::values::piece::SmallExpr;

/// Beyond so many macrodigits, limbs of twice their size repay the conversion.
const MAX_DIGITS: usize = 31;

#[inline(always)]
fn value_of(term: &Term) -> Option<u64> {
    let Sym(symbol) = term else { return None };
    symbol.as_number().map(u64::from)
}

/// Whether all functions here take so many terms. Each gives `None` if one is no macrodigit.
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

/// The same for more terms than `is_short` allows, unless they begin with a zero. It takes two
/// macrodigits at a time, and multiplies by the divisor's reciprocal.
#[inline(never)]
pub(crate) fn long_divided(terms: &[Term], divisor: NonZeroU32) -> Option<(SmallExpr, SmallExpr)> {
    value_of(terms.first()?).filter(|&top| top != 0 && !is_short(terms))?;
    let divisor = u64::from(divisor.get());
    // 2^64 is `reciprocal * divisor + excess`, where the excess is from 1 to the divisor.
    let (reciprocal, excess) = (u64::MAX / divisor, u64::MAX % divisor + 1);
    let split = |value: u64| {
        // The estimate is never too large, and at most one too small.
        let estimate = ((u128::from(value) * u128::from(reciprocal)) >> 64) as u64;
        let rest = value - estimate * divisor;
        (estimate + u64::from(rest >= divisor), rest.min(rest.wrapping_sub(divisor)))
    };
    // A macrodigit's bits are its value. They are all tested at once, so the loop does not branch.
    let (mut misfits, mut remainder) = (0, 0);
    let mut step = |high: &Term, low: &Term| {
        let (high_bits, low_bits) = (fingerprint(high), fingerprint(low));
        misfits |= (address(high) | address(low)) as u64 | (high_bits | low_bits) >> 32;
        let (own, rest) = split(high_bits << 32 | low_bits);
        let (carried, next) = split(remainder * excess + rest);
        let quotient = remainder * reciprocal + own + carried;
        remainder = next;
        [quotient >> 32, quotient].map(|digit| Sym(Symbol::number(digit as u32)))
    };
    let (odd, pairs) = terms.as_rchunks();
    let mut quotient = Expr::with_room(0, terms.len());
    for top in odd {
        let [_, digit] = step(&Sym(Symbol::number(0)), top);
        quotient = quotient.with_last(digit);
    }
    quotient = quotient.with_groups(pairs.iter().map(|[high, low]| step(high, low)));
    // The first two macrodigits together are more than any divisor.
    quotient.skip(usize::from(value_of(&quotient[0]) == Some(0)));
    (misfits == 0).then(|| (SmallExpr::Many(quotient), SmallExpr::integer(remainder as i64)))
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
