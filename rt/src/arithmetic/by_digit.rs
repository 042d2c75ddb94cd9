//! A natural number of a few macrodigits with one macrodigit, which needs no limbs and no heap.

use crate::storage::Term::{self, Sym};
use crate::storage::{Expr, Symbol};
use crate::values::piece::SmallExpr;

/// Beyond so many macrodigits, limbs of twice their size repay the conversion.
const MAX_DIGITS: usize = 31;

/// The macrodigits, most significant first. The first is 0, and is there for a carry.
pub(crate) struct Digits {
    all: [u32; MAX_DIGITS + 1],
    count: usize,
}

impl Digits {
    /// `None` if the terms have a sign, are too many, or are no number.
    #[inline(always)]
    pub(crate) fn parse(terms: &[Term]) -> Option<Digits> {
        let mut all = [0; MAX_DIGITS + 1];
        for (digit, term) in all.get_mut(1..=terms.len())?.iter_mut().zip(terms) {
            let Sym(symbol) = term else { return None };
            *digit = symbol.as_number()?;
        }
        (!terms.is_empty()).then_some(Digits { all, count: terms.len() + 1 })
    }

    /// Multiplies by `factor`, and adds `term`.
    #[inline(always)]
    pub(crate) fn multiply_add(&mut self, factor: u32, term: u32) {
        self.all[..self.count].iter_mut().rev().fold(u64::from(term), |carry, digit| {
            let wide = u64::from(*digit) * u64::from(factor) + carry;
            *digit = wide as u32;
            wide >> 32
        });
    }

    /// Gives the remainder. The divisor is not zero.
    #[inline(always)]
    pub(crate) fn divide(&mut self, divisor: u32) -> u32 {
        self.all[1..self.count].iter_mut().fold(0, |remainder, digit| {
            let wide = u64::from(remainder) << 32 | u64::from(*digit);
            *digit = (wide / u64::from(divisor)) as u32;
            (wide % u64::from(divisor)) as u32
        })
    }

    pub(crate) fn to_small(&self) -> SmallExpr {
        let all = &self.all[..self.count];
        match all[all.iter().take_while(|digit| **digit == 0).count()..] {
            [] => SmallExpr::integer(0),
            [low] => SmallExpr::integer(low.into()),
            [high @ ..0x8000_0000, low] => SmallExpr::Wide(i64::from(high) << 32 | i64::from(low)),
            ref digits => SmallExpr::Many(Expr::from_each(digits, |it| Sym(Symbol::number(*it)))),
        }
    }
}
