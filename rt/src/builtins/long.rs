//! Integers of any size.
//!
//! No crate does this job here: the command compiles the runtime with rustc alone, from the
//! source that it carries. The tests check every operation against `num-bigint`.

use std::cmp::Ordering;

use crate::Term::{self, Sym};
use crate::notation::decimal;
use crate::piece::Few;
use crate::{Expr, Symbol, ch};

/// From this many limbs on, Karatsuba's method beats the school one.
const KARATSUBA: usize = 40;
/// The most decimal digits that always fit a limb.
const DECIMALS: usize = 19;

pub(super) struct Long {
    /// Never set for zero.
    negative: bool,
    /// Least significant first, with no zero at the end.
    limbs: Vec<u64>,
}

impl Long {
    fn new(negative: bool, mut limbs: Vec<u64>) -> Long {
        limbs.truncate(significant(&limbs).len());
        Long { negative: negative && !limbs.is_empty(), limbs }
    }

    /// Reads an optional sign and one or more macrodigits.
    pub(super) fn parse(terms: &[Term]) -> Option<Long> {
        let (negative, digits) = match terms {
            [Sym(ch!('-')), digits @ ..] => (true, digits),
            [Sym(ch!('+')), digits @ ..] | digits => (false, digits),
        };
        // A macrodigit's bits are its value. They are all tested at once, so no loop branches.
        let mut all_bits = 0;
        let mut value = |digit: &Term| {
            let bits = if let Sym(symbol) = digit { symbol.bits() } else { u64::MAX };
            all_bits |= bits;
            bits
        };
        let (odd, pairs) = digits.as_rchunks();
        let mut limbs = Vec::with_capacity(pairs.len() + 2);
        limbs.extend(pairs.iter().rev().map(|[high, low]| value(high) << 32 | value(low)));
        limbs.extend(odd.iter().map(value));
        (!digits.is_empty() && all_bits >> 32 == 0).then(|| Long::new(negative, limbs))
    }

    /// Reads decimal digits, given by their values.
    pub(super) fn from_decimal(negative: bool, digits: &[u8]) -> Long {
        let mut limbs: Vec<u64> = Vec::new();
        for chunk in digits.chunks(DECIMALS) {
            let scale = 10_u64.pow(chunk.len() as u32);
            let mut carry = chunk.iter().fold(0, |value, &digit| value * 10 + u64::from(digit));
            for limb in &mut limbs {
                (*limb, carry) = limb.carrying_mul(scale, carry);
            }
            limbs.push(carry);
            limbs.truncate(significant(&limbs).len());
        }
        Long::new(negative, limbs)
    }

    /// The decimal characters of the absolute value.
    pub(super) fn into_decimal(mut self) -> Vec<u8> {
        let mut chunks = Vec::new();
        while self.limbs.len() > 1 {
            chunks.push(divide_by_limb(&mut self.limbs, 10_u64.pow(DECIMALS as u32)));
            self.limbs.truncate(significant(&self.limbs).len());
        }
        let mut text = decimal(self.limbs.first().copied().unwrap_or(0), &mut [0; 20]).to_vec();
        for &chunk in chunks.iter().rev() {
            let mut digits = [b'0'; 20];
            decimal(chunk, &mut digits);
            text.extend_from_slice(&digits[20 - DECIMALS..]);
        }
        text
    }

    pub(super) fn into_few(self) -> Few {
        let (top, lower) =
            self.limbs.split_last().map_or((0, &[][..]), |(top, lower)| (*top, lower));
        if let (Ok(size), []) = (i64::try_from(top), lower) {
            return Few::integer(if self.negative { -size } else { size });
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
        Few::Many(expr.with_last(digit(top)).with_groups(lower.iter().rev().map(digits)))
    }

    pub(super) fn negated(self) -> Long {
        Long::new(!self.negative, self.limbs)
    }

    pub(super) fn compare(&self, other: &Long) -> Ordering {
        match (self.negative, other.negative) {
            (false, false) => compare_sizes(&self.limbs, &other.limbs),
            (true, true) => compare_sizes(&other.limbs, &self.limbs),
            _ => other.negative.cmp(&self.negative),
        }
    }

    pub(super) fn plus(self, other: Long) -> Long {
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

    pub(super) fn times(&self, other: &Long) -> Long {
        Long::new(self.negative != other.negative, product(&self.limbs, &other.limbs))
    }

    /// The quotient, truncated towards zero, and the remainder; `None` for a zero divisor.
    pub(super) fn divided(mut self, divisor: Long) -> Option<(Long, Long)> {
        let negative = self.negative != divisor.negative;
        let (quotient, remainder) = match divisor.limbs[..] {
            [] => return None,
            [limb] => {
                let remainder = divide_by_limb(&mut self.limbs, limb);
                (self.limbs, vec![remainder])
            }
            _ if self.limbs.len() < divisor.limbs.len() => (Vec::new(), self.limbs),
            _ => long_division(self.limbs, divisor.limbs),
        };
        Some((Long::new(negative, quotient), Long::new(self.negative, remainder)))
    }
}

fn significant(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

fn compare_sizes(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// Combines `operand` into `target`, carrying through the rest of it; returns the carry out.
fn carry_through(
    target: &mut [u64],
    operand: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> bool {
    let (low, high) = target.split_at_mut(operand.len());
    let mut carry = false;
    for (limb, &other) in low.iter_mut().zip(operand) {
        (*limb, carry) = step(*limb, other, carry);
    }
    for limb in high {
        if !carry {
            break;
        }
        (*limb, carry) = step(*limb, 0, carry);
    }
    carry
}

fn add_to(target: &mut [u64], operand: &[u64]) -> bool {
    carry_through(target, operand, u64::carrying_add)
}

fn subtract_from(target: &mut [u64], operand: &[u64]) -> bool {
    carry_through(target, operand, u64::borrowing_sub)
}

fn product(left: &[u64], right: &[u64]) -> Vec<u64> {
    let (long, short) = if left.len() >= right.len() { (left, right) } else { (right, left) };
    let mut result = vec![0; long.len() + short.len()];
    if short.len() < KARATSUBA {
        for (at, &factor) in short.iter().enumerate() {
            let mut carry = 0;
            for (limb, &other) in result[at..].iter_mut().zip(long) {
                (*limb, carry) = other.carrying_mul_add(factor, carry, *limb);
            }
            result[at + long.len()] = carry;
        }
        return result;
    }
    let half = long.len() / 2;
    let (long_low, long_high) = long.split_at(half);
    let mut add_at = |at: usize, part: &[u64]| add_to(&mut result[at..], significant(part));
    if short.len() <= half {
        add_at(0, &product(long_low, short));
        add_at(half, &product(long_high, short));
        return result;
    }
    let (short_low, short_high) = short.split_at(half);
    let sum = |a: &[u64], b: &[u64]| {
        Long::new(false, a.to_vec()).plus(Long::new(false, b.to_vec())).limbs
    };
    let (low, high) = (product(long_low, short_low), product(long_high, short_high));
    let mut middle = product(&sum(long_low, long_high), &sum(short_low, short_high));
    subtract_from(&mut middle, significant(&low));
    subtract_from(&mut middle, significant(&high));
    add_at(0, &low);
    add_at(half, &middle);
    add_at(2 * half, &high);
    result
}

fn pair(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Divides in place, and returns the remainder.
fn divide_by_limb(limbs: &mut [u64], divisor: u64) -> u64 {
    limbs.iter_mut().rev().fold(0, |remainder, limb| {
        let quotient = (pair(remainder, *limb) / u128::from(divisor)) as u64;
        let remainder = limb.wrapping_sub(quotient.wrapping_mul(divisor));
        *limb = quotient;
        remainder
    })
}

/// Shifts left by less than a limb, and returns the bits shifted out.
fn shift_left(limbs: &mut [u64], bits: u32) -> u64 {
    limbs.iter_mut().fold(0, |carry, limb| {
        let wide = u128::from(*limb) << bits;
        *limb = wide as u64 | carry;
        (wide >> 64) as u64
    })
}

/// Knuth's algorithm D, for a divisor of two limbs or more that is not longer than the dividend.
fn long_division(mut rest: Vec<u64>, mut divisor: Vec<u64>) -> (Vec<u64>, Vec<u64>) {
    let length = divisor.len();
    let bits = divisor[length - 1].leading_zeros();
    shift_left(&mut divisor, bits);
    let overflow = shift_left(&mut rest, bits);
    rest.push(overflow);
    let mut quotient = vec![0; rest.len() - length];
    for at in (0..quotient.len()).rev() {
        let window = &mut rest[at..=at + length];
        // The estimate is never too small, and at most two too large.
        let estimate = pair(window[length], window[length - 1]) / u128::from(divisor[length - 1]);
        let mut digit = u64::try_from(estimate).unwrap_or(u64::MAX);
        let mut carry = 0;
        for (limb, &factor) in window.iter_mut().zip(&divisor) {
            let (low, high) = factor.carrying_mul(digit, carry);
            let (difference, borrow) = limb.overflowing_sub(low);
            (*limb, carry) = (difference, high + u64::from(borrow));
        }
        let mut negative = subtract_from(&mut window[length..], &[carry]);
        while negative {
            digit -= 1;
            negative = !add_to(window, &divisor);
        }
        quotient[at] = digit;
    }
    rest.truncate(length + 1);
    let remainder = rest.windows(2).map(|limbs| (pair(limbs[1], limbs[0]) >> bits) as u64);
    (quotient, remainder.collect())
}
