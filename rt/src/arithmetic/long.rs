//! A sign and a natural number, and its form as macrodigits.

use std::cmp::Ordering;

use super::limbs::{add_to, compare_sizes, product, subtract_from, trimmed};
use super::{decimal, division};
use crate::storage::Term::{self, Sym};
use crate::storage::symbol::ch;
use crate::storage::{Expr, Symbol, address, fingerprint};
use crate::values::piece::SmallExpr;

pub(crate) struct Long {
    /// Never set for zero.
    negative: bool,
    /// Least significant first, with no zero at the end.
    limbs: Vec<u64>,
}

impl Long {
    #[inline]
    fn new(negative: bool, limbs: Vec<u64>) -> Long {
        let limbs = trimmed(limbs);
        Long { negative: negative && !limbs.is_empty(), limbs }
    }

    /// Reads an optional sign and one or more macrodigits.
    pub(crate) fn parse(terms: &[Term]) -> Option<Long> {
        let (negative, digits) = match terms {
            [Sym(ch!('-')), digits @ ..] => (true, digits),
            [Sym(ch!('+')), digits @ ..] | digits => (false, digits),
        };
        // A macrodigit's bits are its value. They are all tested at once, so no loop branches.
        let mut misfits = 0;
        let mut value = |digit: &Term| {
            misfits |= address(digit) as u64 | fingerprint(digit) >> 32;
            fingerprint(digit)
        };
        let (odd, pairs) = digits.as_rchunks();
        let mut limbs = Vec::with_capacity(pairs.len() + 2);
        limbs.extend(pairs.iter().rev().map(|[high, low]| value(high) << 32 | value(low)));
        limbs.extend(odd.iter().map(value));
        (!digits.is_empty() && misfits == 0).then(|| Long::new(negative, limbs))
    }

    /// Reads decimal digits, given by their values.
    pub(crate) fn from_decimal(negative: bool, digits: &[u8]) -> Long {
        Long::new(negative, decimal::read(digits))
    }

    /// It has at least so many decimal digits.
    pub(crate) fn least_decimals(&self) -> usize {
        decimal::DECIMALS * self.limbs.len().saturating_sub(1)
    }

    /// The decimal characters of the absolute value.
    pub(crate) fn into_decimal(self) -> Vec<u8> {
        decimal::write(self.limbs)
    }

    pub(crate) fn into_small(self) -> SmallExpr {
        let (top, lower) =
            self.limbs.split_last().map_or((0, &[][..]), |(top, lower)| (*top, lower));
        if let (Ok(size), []) = (i64::try_from(top), lower) {
            return SmallExpr::integer(if self.negative { -size } else { size });
        }
        let digit = |digit: u64| Sym(Symbol::number(digit as u32));
        let mut expr = Expr::with_room(0, 2 * self.limbs.len() + 1);
        if self.negative {
            expr = expr.with_last(Sym(ch!('-')));
        }
        if top >> 32 != 0 {
            expr = expr.with_last(digit(top >> 32));
        }
        let digits = |limb: &u64| [digit(limb >> 32), digit(*limb)];
        SmallExpr::Many(expr.with_last(digit(top)).with_groups(lower.iter().rev().map(digits)))
    }

    pub(crate) fn negated(self) -> Long {
        Long::new(!self.negative, self.limbs)
    }

    pub(crate) fn compare(&self, other: &Long) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => compare_sizes(&self.limbs, &other.limbs),
            (true, true) => compare_sizes(&other.limbs, &self.limbs),
            _ => other.negative.cmp(&self.negative),
        }
    }

    pub(crate) fn plus(self, other: Long) -> Long {
        let (mut large, small) = match compare_sizes(&self.limbs, &other.limbs) {
            Ordering::Less => (other, self),
            _ => (self, other),
        };
        if large.negative == small.negative {
            large.limbs.push(0);
            add_to(&mut large.limbs, &small.limbs);
        } else {
            subtract_from(&mut large.limbs, &small.limbs);
        }
        Long::new(large.negative, large.limbs)
    }

    pub(crate) fn times(&self, other: &Long) -> Long {
        Long::new(self.negative != other.negative, product(&self.limbs, &other.limbs))
    }

    /// The quotient, truncated towards zero, and the remainder; `None` for a zero divisor.
    pub(crate) fn divided(self, divisor: Long) -> Option<(Long, Long)> {
        if divisor.limbs.is_empty() {
            return None;
        }
        let negative = self.negative != divisor.negative;
        let (quotient, remainder) = division::divided(self.limbs, divisor.limbs);
        Some((Long::new(negative, quotient), Long::new(self.negative, remainder)))
    }
}
