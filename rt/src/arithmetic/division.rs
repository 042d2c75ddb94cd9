//! Division of natural numbers. A long one costs a few products of its size.

use super::limbs::{add_to, count_work, multiply_add, product, subtract_from};

/// From this many limbs in both the divisor and the quotient on, division goes by halves.
const BY_HALVES: usize = 80;

fn pair(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// Divides in place, and returns the remainder.
pub(super) fn divide_by_limb(limbs: &mut [u64], divisor: u64) -> u64 {
    count_work(limbs.len());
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

/// The quotient and the remainder. The divisor's last limb is not zero.
#[inline]
pub(super) fn divided(mut rest: Vec<u64>, mut divisor: Vec<u64>) -> (Vec<u64>, Vec<u64>) {
    let length = divisor.len();
    if let [limb] = divisor[..] {
        divisor[0] = divide_by_limb(&mut rest, limb);
        return (rest, divisor);
    }
    if rest.len() < length {
        return (Vec::new(), rest);
    }
    let bits = divisor[length - 1].leading_zeros();
    shift_left(&mut divisor, bits);
    let overflow = shift_left(&mut rest, bits);
    rest.push(overflow);
    let mut quotient = vec![0; rest.len() - length];
    divide(&mut rest, &divisor, &mut quotient);
    // The remainder takes the divisor's place.
    for (limb, two) in divisor.iter_mut().zip(rest.windows(2)) {
        *limb = (pair(two[1], two[0]) >> bits) as u64;
    }
    (quotient, divisor)
}

/// The method of Burnikel and Ziegler, which leaves the remainder in `rest`.
///
/// That is as long as the other two together, and as many of its top limbs as the divisor has are
/// less than it. The divisor's top bit is set.
fn divide(rest: &mut [u64], divisor: &[u64], quotient: &mut [u64]) {
    let size = quotient.len();
    if size.min(divisor.len()) < BY_HALVES {
        return divide_by_school(rest, divisor, quotient);
    }
    if size >= divisor.len() {
        let (low, high) = quotient.split_at_mut(size / 2);
        divide(&mut rest[low.len()..], divisor, high);
        return divide(&mut rest[..low.len() + divisor.len()], divisor, low);
    }
    // The divisor's top gives an estimate that is never too small, and at most two too large.
    let (low, top) = divisor.split_at(divisor.len() - size);
    let window = &mut rest[low.len()..];
    if window[size..] == *top {
        quotient.fill(u64::MAX);
        window[size..].fill(0);
        add_to(window, top);
    } else {
        divide(window, top, quotient);
    }
    let mut negative = subtract_from(rest, &product(quotient, low));
    while negative {
        subtract_from(quotient, &[1]);
        negative = !add_to(rest, divisor);
    }
}

/// The same by Knuth's algorithm D.
fn divide_by_school(rest: &mut [u64], divisor: &[u64], quotient: &mut [u64]) {
    let length = divisor.len();
    count_work(length * quotient.len());
    for at in (0..quotient.len()).rev() {
        let window = &mut rest[at..=at + length];
        // The estimate is never too small, and at most two too large.
        let estimate = pair(window[length], window[length - 1]) / u128::from(divisor[length - 1]);
        let mut digit = u64::try_from(estimate).unwrap_or(u64::MAX);
        let mut carry = 0;
        for (limb, &factor) in window.iter_mut().zip(divisor) {
            let (low, high) = multiply_add(factor, digit, carry, 0);
            let (difference, borrow) = limb.overflowing_sub(low);
            (*limb, carry) = (difference, high + u64::from(borrow));
        }
        let mut negative = subtract_from(&mut window[length..], &[carry]);
        while negative {
            digit -= 1;
            negative = !add_to(window, divisor);
        }
        quotient[at] = digit;
    }
}
