//! Sums and products of natural numbers, whose limbs come least significant first.

use std::cmp::Ordering;

/// From this many limbs on, Karatsuba's method beats the school one.
const KARATSUBA: usize = 40;

#[cfg(test)]
thread_local! {
    pub(super) static WORK: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Notes so many products or quotients of two limbs, for the test of their growth.
#[inline(always)]
pub(super) fn count_work(_operations: usize) {
    #[cfg(test)]
    WORK.with(|work| work.set(work.get() + _operations));
}

/// The low and the high limb of `a * b + c + d`, which always fits.
#[inline(always)]
pub(super) fn multiply_add(a: u64, b: u64, c: u64, d: u64) -> (u64, u64) {
    let wide = u128::from(a) * u128::from(b) + u128::from(c) + u128::from(d);
    (wide as u64, (wide >> 64) as u64)
}

pub(super) fn significant(limbs: &[u64]) -> &[u64] {
    &limbs[..limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1)]
}

#[inline]
pub(super) fn trimmed(mut limbs: Vec<u64>) -> Vec<u64> {
    limbs.truncate(significant(&limbs).len());
    limbs
}

pub(super) fn compare_sizes(left: &[u64], right: &[u64]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// Combines `operand` into `target`, carrying through the rest of it; returns the carry out.
fn carry_through(
    target: &mut [u64],
    operand: &[u64],
    operation: impl Fn(u64, u64) -> (u64, bool),
) -> bool {
    let step = |left, right, carry: bool| {
        let (partial, first) = operation(left, right);
        let (value, second) = operation(partial, carry.into());
        (value, first | second)
    };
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

pub(super) fn add_to(target: &mut [u64], operand: &[u64]) -> bool {
    carry_through(target, operand, u64::overflowing_add)
}

pub(super) fn subtract_from(target: &mut [u64], operand: &[u64]) -> bool {
    carry_through(target, operand, u64::overflowing_sub)
}

pub(super) fn product(left: &[u64], right: &[u64]) -> Vec<u64> {
    let (long, short) = if left.len() >= right.len() { (left, right) } else { (right, left) };
    let mut result = vec![0; long.len() + short.len()];
    if short.len() < KARATSUBA {
        count_work(long.len() * short.len());
        for (at, &factor) in short.iter().enumerate() {
            let mut carry = 0;
            for (limb, &other) in result[at..].iter_mut().zip(long) {
                (*limb, carry) = multiply_add(other, factor, carry, *limb);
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
        let mut sum = a.to_vec();
        sum.resize(a.len().max(b.len()) + 1, 0);
        add_to(&mut sum, b);
        trimmed(sum)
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
