//! Arithmetic. Small integers are computed inline, and all else by one shared slow path.
//!
//! A binary function takes its argument as two pieces, split anywhere. When they are the two
//! operands, as they nearly always are, nothing is built to pass them.

use std::cmp::Ordering;
use std::num::NonZeroU32;
use std::slice;

use super::table::Builtin;
use crate::arithmetic::by_digit;
use crate::arithmetic::long::Long;
use crate::run::failure::{Result, stop};
use crate::run::scratch::Reservation;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::ch;
use crate::storage::{Expr, Letter, Symbol};
use crate::values::notation::decimal;
use crate::values::piece::{Parens, Piece, SmallExpr};

/// A piece of an argument, as the slow path takes it.
pub enum Part<'a> {
    Small(SmallExpr),
    Terms(&'a [Term]),
    Parens(&'a [Term]),
}

pub trait Operand<'a> {
    /// The value, if the piece is a small integer that can be a whole first operand.
    fn as_first(&self) -> Option<i64>;
    /// The value, if the piece is a small integer with no parentheses.
    fn as_second(&self) -> Option<i64>;
    fn into_part(self) -> Part<'a>;
}

#[inline(always)]
fn digit(term: &Term) -> Option<i64> {
    match term {
        Sym(symbol) => symbol.as_number().map(i64::from),
        Br(_) => None,
    }
}

/// The value of one macrodigit with an optional minus.
#[inline]
fn signed_digit(terms: &[Term]) -> Option<i64> {
    match terms {
        [only] => digit(only),
        [Sym(ch!('-')), only] => digit(only).map(|value| -value),
        _ => None,
    }
}

macro_rules! impl_operand {
    ($($type:ty: |$value:ident| $first:expr, $second:expr, $part:expr;)*) => {$(
        #[allow(unused_variables)]
        impl<'a> Operand<'a> for $type {
            #[inline(always)]
            fn as_first(&self) -> Option<i64> {
                let $value = self;
                $first
            }

            #[inline(always)]
            fn as_second(&self) -> Option<i64> {
                let $value = self;
                $second
            }

            #[inline(always)]
            fn into_part(self) -> Part<'a> {
                let $value = self;
                $part
            }
        }
    )*};
}

impl_operand! {
    (): |none| None, None, Part::Terms(&[]);
    Symbol: |it| it.as_second(), it.as_number().map(i64::from), Part::Small(SmallExpr::One(Sym(it)));
    &'a [Term]: |it| signed_digit(it), signed_digit(it), Part::Terms(it);
    Parens<&'a [Term]>: |it| signed_digit(it.0), None, Part::Parens(it.0);
    Parens<Symbol>: |it| it.0.as_second(), None, Part::Small(SmallExpr::One(Br(it.0.into_expr())));
    Parens<SmallExpr>: |it| it.0.as_second(), None, Part::Small(SmallExpr::One(Br(it.0.into_expr())));
    SmallExpr: |it| small_integer(it, u32::MAX.into()), small_integer(it, u64::MAX), Part::Small(it);
}

/// The value, if it is an integer of at most this size.
#[inline(always)]
fn small_integer(value: &SmallExpr, most: u64) -> Option<i64> {
    if let SmallExpr::One(term) = value {
        return digit(term);
    }
    // Or the tests become one jump through a table.
    unlikely();
    match *value {
        SmallExpr::Wide(value) if value.unsigned_abs() <= most => Some(value),
        _ => None,
    }
}

impl Part<'_> {
    /// Its terms, unless they would have to be built.
    #[inline(always)]
    fn terms(&self) -> Option<&[Term]> {
        match self {
            Part::Terms(terms) => Some(terms),
            Part::Small(SmallExpr::One(term)) => Some(slice::from_ref(term)),
            Part::Small(SmallExpr::Many(terms)) => Some(terms),
            Part::Small(SmallExpr::Nothing | SmallExpr::Wide(_)) | Part::Parens(_) => None,
        }
    }

    /// The first operand, if this is all of it.
    #[inline(always)]
    fn as_operand(&self) -> Option<&[Term]> {
        match (self, self.terms()) {
            (Part::Parens(terms), _) => Some(terms),
            (_, Some([Br(terms)])) => Some(terms),
            (_, terms) => terms.filter(|terms| matches!(terms, [only] if digit(only).is_some())),
        }
    }
}

impl Piece for Part<'_> {
    fn after(self, front: Expr) -> Expr {
        match self {
            Part::Small(short) => short.after(front),
            Part::Terms(terms) => terms.after(front),
            Part::Parens(terms) => Parens(terms).after(front),
        }
    }
}

/// Splits a whole argument into its operands.
fn operands(arg: &[Term]) -> Option<(&[Term], &[Term])> {
    match arg {
        [Br(first), second @ ..] => Some((first, second)),
        [Sym(ch!('-') | ch!('+')), ..] => arg.split_at_checked(2),
        _ => arg.split_at_checked(1),
    }
}

/// Whether a binary function has a value for this argument.
#[cfg(feature = "evaluator")]
pub fn takes(function: Builtin, arg: &[Term]) -> bool {
    let Some((a, b)) = operands(arg) else { return false };
    let is_integer = |terms| signed_digit(terms).is_some() || Long::parse(terms).is_some();
    let divides = matches!(function, Builtin::Div | Builtin::Mod | Builtin::Divmod);
    is_integer(a) && is_integer(b) && (!divides || b.iter().any(|term| digit(term) > Some(0)))
}

/// The result of `function` and, for `Divmod`, the remainder; `None` if they do not fit.
#[inline(always)]
fn small(function: Builtin, a: i64, b: i64) -> Option<(i64, i64)> {
    // Dividing 32 bits is quicker, and is the usual case.
    let divided = || match (u32::try_from(a), u32::try_from(b)) {
        (Ok(a), Ok(b)) => Some((a.checked_div(b)?.into(), (a % b).into())),
        _ => Some((a.checked_div(b)?, a % b)),
    };
    match function {
        Builtin::Add => Some((a.checked_add(b)?, 0)),
        Builtin::Sub => Some((a.checked_sub(b)?, 0)),
        Builtin::Mul => Some((a.checked_mul(b)?, 0)),
        Builtin::Compare => Some((a.cmp(&b) as i64, 0)),
        Builtin::Mod => divided().map(|(_, remainder)| (remainder, 0)),
        _ => divided(),
    }
}

/// The value of a built-in for two symbols, if it is arithmetic and they are fit macrodigits.
#[cfg(feature = "evaluator")]
#[inline(always)]
pub fn of_digits(function: Builtin, a: Symbol, b: Symbol) -> Option<SmallExpr> {
    use Builtin as B;
    let (a, b) = (a.as_number()?.into(), b.as_number()?.into());
    match function {
        B::Compare => Some(SmallExpr::One(Sym(sign_of(i64::cmp(&a, &b))))),
        B::Add | B::Sub | B::Mul | B::Div | B::Mod => {
            Some(SmallExpr::integer(small(function, a, b)?.0))
        }
        _ => None,
    }
}

#[inline(always)]
fn sign_of(order: Ordering) -> Symbol {
    match order {
        Ordering::Less => ch!('-'),
        Ordering::Equal => ch!('0'),
        Ordering::Greater => ch!('+'),
    }
}

/// The same as `any_size`, if one operand is a macrodigit, and the other has no sign and is short
/// or is a dividend.
#[inline(always)]
fn by_digit(function: Builtin, a: &[Term], b: &[Term]) -> Option<(SmallExpr, SmallExpr)> {
    use Builtin as B;
    let (long, short) = match (function, a, b) {
        (B::Add | B::Mul | B::Div | B::Mod | B::Divmod, long, [short])
        | (B::Add | B::Mul, [short], long) => (long, digit(short)? as u32),
        _ => return None,
    };
    if !by_digit::is_short(long) {
        let divisor = NonZeroU32::new(short).filter(|_| matches!(function, B::Div | B::Divmod))?;
        return by_digit::long_divided(long, divisor);
    }
    let value = match function {
        B::Add => by_digit::multiply_add(long, 1, short),
        B::Mul => by_digit::multiply_add(long, short, 0),
        B::Mod => by_digit::remainder(long, NonZeroU32::new(short)?),
        _ => return by_digit::divided(long, NonZeroU32::new(short)?),
    };
    Some((value?, SmallExpr::Nothing))
}

fn any_size(
    function: Builtin,
    a: &[Term],
    b: &[Term],
) -> Result<(SmallExpr, SmallExpr), &'static str> {
    if let (Some(a), Some(b)) = (signed_digit(a), signed_digit(b))
        && let Some((value, remainder)) = small(function, a, b)
    {
        return Ok((SmallExpr::integer(value), SmallExpr::integer(remainder)));
    }
    if let Some(values) = by_digit(function, a, b) {
        return Ok(values);
    }
    let (a, b) = Long::parse(a).zip(Long::parse(b)).ok_or(NOT_INTEGERS)?;
    let value = match function {
        Builtin::Add => a.plus(b),
        Builtin::Sub => a.plus(b.negated()),
        Builtin::Mul => a.times(&b),
        Builtin::Compare => {
            return Ok((SmallExpr::integer(a.compare(&b) as i64), SmallExpr::Nothing));
        }
        _ => match (function, a.divided(b).ok_or("division by zero")?) {
            (Builtin::Div, (value, _)) | (Builtin::Mod, (_, value)) => value,
            (_, (quotient, remainder)) => {
                return Ok((quotient.into_small(), remainder.into_small()));
            }
        },
    };
    Ok((value.into_small(), SmallExpr::Nothing))
}

/// Counts the working memory of an operation on `length` terms, unless they are too few to matter.
#[inline(always)]
fn reserve(length: usize, bytes: impl FnOnce() -> usize) -> Result<Option<Reservation>> {
    if length < 1024 { Ok(None) } else { Reservation::new(bytes()).map(Some).map_err(stop) }
}

/// For the operands and the result as limbs, and for the parts of a long product or quotient.
#[inline(always)]
fn reserve_limbs(function: Builtin, a: &[Term], b: &[Term]) -> Result<Option<Reservation>> {
    reserve(a.len() + b.len(), || {
        let is_linear = matches!(function, Builtin::Add | Builtin::Sub | Builtin::Compare);
        let parts = if is_linear { 0 } else { 32_usize.saturating_mul(a.len().min(b.len())) };
        parts.saturating_add(8 * (a.len() + b.len()))
    })
}

const NOT_INTEGERS: &str = "the argument must be two integers, as in `1 2` or `('-' 1 0) 2`";

/// Its callers say that it is `unlikely`. If it were cold itself, its loops would be made small
/// and not quick.
#[inline(never)]
fn slow(function: Builtin, a: Part, b: Part, at: Site) -> Result<(SmallExpr, SmallExpr)> {
    if let Part::Small(SmallExpr::One(second @ Sym(_))) = &b
        && let Some(first) = a.as_operand()
        && let Some(values) = by_digit(function, first, slice::from_ref(second))
    {
        // A symbol owns nothing.
        std::mem::forget(b);
        return Ok(values);
    }
    of_parts(function, a, b, at)
}

#[inline(never)]
fn of_parts(function: Builtin, a: Part, b: Part, at: Site) -> Result<(SmallExpr, SmallExpr)> {
    if let (Some(first), Some(second)) = (a.as_operand(), b.terms()) {
        let _limbs = reserve_limbs(function, first, second)?;
        let outcome = any_size(function, first, second);
        return outcome.map_err(|cause| function.refuse(cause, &(a, b).into_expr(), at));
    }
    let of_whole = |arg: &[Term]| {
        let (a, b) = operands(arg).ok_or_else(|| function.refuse(NOT_INTEGERS, arg, at))?;
        let _limbs = reserve_limbs(function, a, b)?;
        any_size(function, a, b).map_err(|cause| function.refuse(cause, arg, at))
    };
    match (a, b) {
        (Part::Terms(arg), Part::Terms([])) => of_whole(arg),
        (a @ Part::Parens(_), b) => slow(function, a, Part::Terms(&b.into_expr()), at),
        parts => of_whole(&parts.into_expr()),
    }
}

/// Marks the branch that calls it.
#[cold]
#[inline]
pub fn unlikely() {}

#[inline(always)]
fn binary<'a>(
    function: Builtin,
    a: impl Operand<'a>,
    b: impl Operand<'a>,
    at: Site,
) -> Result<(SmallExpr, SmallExpr)> {
    if let (Some(first), Some(second)) = (a.as_first(), b.as_second())
        && let Some((value, remainder)) = small(function, first, second)
    {
        // Small operands own nothing; this spares the code that would find that out.
        std::mem::forget((a, b));
        // As a branch, and not a choice of tags, the caller's own test of the value merges with it.
        if u32::try_from(value).is_err() {
            unlikely();
            return Ok((SmallExpr::Wide(value), SmallExpr::integer(remainder)));
        }
        return Ok((SmallExpr::integer(value), SmallExpr::integer(remainder)));
    }
    unlikely();
    slow_for(function, a, b, at)
}

/// Unless the caller is fully optimised, the parts would take room in each frame of a recursion.
#[cfg_attr(refal_standalone, inline(always))]
#[cfg_attr(not(refal_standalone), inline(never))]
fn slow_for<'a>(
    function: Builtin,
    a: impl Operand<'a>,
    b: impl Operand<'a>,
    at: Site,
) -> Result<(SmallExpr, SmallExpr)> {
    slow(function, a.into_part(), b.into_part(), at)
}

macro_rules! binary_functions {
    ($($name:ident $function:ident),*) => {$(
        #[inline]
        pub fn $name<'a>(a: impl Operand<'a>, b: impl Operand<'a>, at: Site) -> Result<SmallExpr> {
            let (value, unused) = binary(Builtin::$function, a, b, at)?;
            std::mem::forget(unused);
            Ok(value)
        }
    )*};
}

binary_functions!(add Add, sub Sub, mul Mul, div Div, modulo Mod);

#[inline]
pub fn divmod<'a>(a: impl Operand<'a>, b: impl Operand<'a>, at: Site) -> Result<(Expr, SmallExpr)> {
    let (quotient, remainder) = binary(Builtin::Divmod, a, b, at)?;
    Ok((quotient.into_expr(), remainder))
}

#[inline]
pub fn compare<'a>(a: impl Operand<'a>, b: impl Operand<'a>, at: Site) -> Result<Symbol> {
    let order = match (a.as_first(), b.as_second()) {
        (Some(a), Some(b)) => a.cmp(&b),
        _ => {
            unlikely();
            slow_for(Builtin::Compare, a, b, at)?.0.as_second().cmp(&Some(0))
        }
    };
    Ok(sign_of(order))
}

pub fn numb(arg: &[Term], _: Site) -> Result<SmallExpr> {
    let ascii = |term: &Term| if let Sym(symbol) = term { symbol.ascii() } else { None };
    read_number(arg.iter().map_while(ascii))
}

pub fn numb_of_text(arg: &[Letter], _: Site) -> Result<SmallExpr> {
    read_number(arg.iter().map_while(|letter| letter.symbol().ascii()))
}

fn read_number(text: impl Iterator<Item = u8> + Clone) -> Result<SmallExpr> {
    let mut text = text.skip_while(|c| matches!(c, b' ' | b'\t')).peekable();
    let negative = text.next_if(|c| matches!(c, b'+' | b'-')) == Some(b'-');
    let digits = text.take_while(u8::is_ascii_digit).map(|c| c - b'0');
    let small = digits
        .clone()
        .try_fold(0_i64, |value, digit| value.checked_mul(10)?.checked_add(digit.into()));
    Ok(match small {
        Some(value) => SmallExpr::integer(if negative { -value } else { value }),
        None => {
            let digits: Vec<u8> = digits.collect();
            let _limbs = reserve(digits.len(), || 4 * digits.len())?;
            Long::from_decimal(negative, &digits).into_small()
        }
    })
}

pub fn symb(arg: &[Term], at: Site) -> Result<Expr> {
    if let [only] = arg
        && let Some(value) = digit(only)
    {
        return Ok(decimal(value as u64, &mut [0; 20]).into_expr());
    }
    let value = Long::parse(arg).ok_or_else(|| Builtin::Symb.expects("an integer", arg, at))?;
    let sign = &arg[..usize::from(digit(&arg[0]).is_none())];
    // The result is larger than all that the work takes, and one that cannot fit is not begun.
    drop(reserve(arg.len(), || value.least_decimals().saturating_mul(size_of::<Term>()))?);
    Ok((sign, &value.into_decimal()[..]).into_expr())
}
