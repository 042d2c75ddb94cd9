//! Arithmetic on Rust's numbers. Integers are computed exactly, in 128 bits, and are checked
//! against a narrower type only where they are put into one.

use std::any::type_name;
use std::cmp::Ordering;
use std::fmt::Display;

use super::place::At;
use crate::run::failure::{Result, Stop};

/// One of Rust's integers.
pub trait Integer:
    Copy + Display + TryInto<i128> + TryInto<u128> + TryFrom<i128> + TryFrom<u128>
{
}

impl<T> Integer for T where
    T: Copy + Display + TryInto<i128> + TryInto<u128> + TryFrom<i128> + TryFrom<u128>
{
}

#[inline(always)]
fn wide(number: impl Integer) -> Option<i128> {
    number.try_into().ok()
}

#[cold]
#[inline(never)]
fn overflow(sign: char, left: &dyn Display, right: &dyn Display, at: At) -> Stop {
    let is_by_zero = "/%".contains(sign) && right.to_string() == "0";
    let cause = if is_by_zero { "division by zero" } else { "overflow" };
    at.refuse(&format!("{cause} in {left} {sign} {right}"))
}

macro_rules! operations {
    ($($name:ident $sign:literal $checked:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(left: impl Integer, right: impl Integer, at: At) -> Result<i128> {
            match wide(left).zip(wide(right)).and_then(|(left, right)| $checked(left, right)) {
                Some(value) => Ok(value),
                // Copies, so that the operands need no address unless it fails.
                None => Err(overflow($sign, &{ left }, &{ right }, at)),
            }
        }
    )*};
}

operations! {
    add '+' i128::checked_add;
    sub '-' i128::checked_sub;
    mul '*' quickly(i64::checked_mul, i128::checked_mul);
    div '/' quickly(i64::checked_div, i128::checked_div);
    rem '%' quickly(i64::checked_rem, i128::checked_rem);
}

/// Products and quotients of 128 bits are calls, and most numbers need only 64.
#[inline(always)]
fn quickly(
    narrow: impl Fn(i64, i64) -> Option<i64>,
    wide: impl Fn(i128, i128) -> Option<i128>,
) -> impl Fn(i128, i128) -> Option<i128> {
    move |left, right| {
        let both = left.try_into().ok().zip(right.try_into().ok());
        both.and_then(|(left, right)| narrow(left, right))
            .map(i128::from)
            .or_else(|| wide(left, right))
    }
}

#[inline(always)]
pub fn compare(left: impl Integer, right: impl Integer) -> Ordering {
    match (wide(left), wide(right)) {
        (Some(left), Some(right)) => left.cmp(&right),
        // Only a `u128` can be too large for an `i128`.
        _ => TryInto::<u128>::try_into(left).ok().cmp(&right.try_into().ok()),
    }
}

#[inline(always)]
pub fn compare_floats(left: f64, right: f64, at: At) -> Result<Ordering> {
    left.partial_cmp(&right).ok_or_else(|| at.refuse("a NaN cannot be compared"))
}

/// The same number in another type.
#[inline(always)]
fn fit<T: Integer>(number: impl Integer, at: At) -> Result<T> {
    #[cold]
    #[inline(never)]
    fn unfit(number: &dyn Display, ty: &str, at: At) -> Stop {
        at.refuse(&format!("overflow: {number} does not fit `{ty}`"))
    }
    let fitted = match wide(number) {
        Some(number) => T::try_from(number).ok(),
        None => TryInto::<u128>::try_into(number).ok().and_then(|it| T::try_from(it).ok()),
    };
    fitted.ok_or_else(|| unfit(&{ number }, type_name::<T>(), at))
}

macro_rules! conversions {
    ($($name:ident $ty:ty)*) => {$(
        #[inline(always)]
        pub fn $name(number: impl Integer, at: At) -> Result<$ty> {
            fit(number, at)
        }
    )*};
}

conversions! {
    to_i8 i8 to_i16 i16 to_i32 i32 to_i64 i64 to_i128 i128 to_isize isize
    to_u8 u8 to_u16 u16 to_u32 u32 to_u64 u64 to_u128 u128 to_usize usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::error::Error;
    use crate::run::site::Module;
    use crate::values::text::Chars;

    static MODULE: Module = Module::new("m.ref", Chars::Unicode, &[], &[]);
    const AT: At = At::new(&MODULE, "F", 3);

    fn shown<T: Display>(outcome: Result<T>) -> String {
        outcome.map_or_else(|stop| Error::from(stop).to_string(), |value| value.to_string())
    }

    #[test]
    fn integers_are_exact_until_they_are_put_into_a_type() {
        assert_eq!(shown(mul(i64::MAX, 2, AT)), "18446744073709551614");
        assert_eq!(shown(div(i64::MIN, -1, AT)), "9223372036854775808");
        assert_eq!([shown(div(-7, 2, AT)), shown(rem(-7, 2, AT))], ["-3", "-1"]);
        assert_eq!(shown(fit::<u8>(256, AT)), "F: overflow: 256 does not fit `u8`\n  --> m.ref:3");
        assert_eq!(shown(fit::<u128>(u128::MAX, AT)), u128::MAX.to_string());
        assert!(shown(add(i128::MAX, 1, AT)).starts_with("F: overflow in 1701"));
        assert!(shown(rem(1, 0, AT)).starts_with("F: division by zero in 1 % 0"));
    }

    #[test]
    fn integers_of_any_types_are_compared_by_value() {
        assert!(compare(-1, u128::MAX).is_lt() && compare(u128::MAX, 0).is_gt());
        assert!(compare(u128::MAX, u128::MAX - 1).is_gt() && compare(7_u8, 7_i64).is_eq());
    }
}
