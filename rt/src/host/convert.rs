//! Conversions between Rust's plain types and Refal's values.
//!
//! As a `Term`, a value has its serde form. As an `Expr` it has the same form without the outer
//! parentheses, as an e-variable would hold it.

use super::mismatch::{Mismatch, Segment};
use crate::run::error::{Error, ErrorKind};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, word};
use crate::storage::{Expr, Symbol, bracket};
use crate::system::budget;
use crate::values::notation;
use crate::values::text::Chars;

pub(super) const TRUE: Symbol = word(b"True");
pub(super) const FALSE: Symbol = word(b"False");

/// An integer as Refal's arithmetic writes it.
fn integer(is_negative: bool, size: u128) -> Expr {
    let count = (128 - size.leading_zeros()).div_ceil(32).max(1);
    let digits = (0..count).rev().map(|place| Symbol::number((size >> (32 * place)) as u32));
    is_negative.then_some(ch!('-')).into_iter().chain(digits).collect()
}

/// The integer that `terms` spell, if it fits a `T`.
pub(super) fn read_integer<T: TryFrom<u128> + TryFrom<i128>>(terms: &[Term]) -> Option<T> {
    let (is_negative, digits) = match terms {
        [Sym(ch!('-')), digits @ ..] => (true, digits),
        [Sym(ch!('+')), digits @ ..] | digits => (false, digits),
    };
    digits.first()?;
    let size = digits.iter().try_fold(0_u128, |size, digit| {
        Some(size.checked_mul(1 << 32)? | u128::from(digit.as_number()?))
    })?;
    if is_negative {
        T::try_from(0_i128.checked_sub_unsigned(size)?).ok()
    } else {
        T::try_from(size).ok()
    }
}

/// The bytes of `terms`, if all are characters.
fn read_bytes(terms: &[Term]) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    budget::reserve(&mut bytes, terms.len());
    terms.iter().all(|term| matches!(term, Sym(c) if c.encode(&mut bytes))).then_some(bytes)
}

pub(super) fn read_string(terms: &[Term]) -> Option<String> {
    String::from_utf8(read_bytes(terms)?).ok()
}

/// What the parentheses hold, or the symbol itself.
pub(super) fn opened(term: &Term) -> &[Term] {
    term.as_expr().map_or(std::slice::from_ref(term), |inner| inner)
}

impl Expr {
    /// One character for each byte, as a module with `*$CHARS Bytes;` has them.
    pub fn from_bytes(bytes: &[u8]) -> Expr {
        Chars::Bytes.decode(bytes)
    }

    /// The bytes of the characters, or `None` if some term is not one. Unicode becomes UTF-8.
    pub fn to_bytes(&self) -> Option<Vec<u8>> {
        read_bytes(self)
    }
}

macro_rules! impl_from {
    ($($(#[$doc:meta])* $to:ty: |$value:ident: $from:ty| $body:expr;)*) => {$(
        $(#[$doc])*
        impl From<$from> for $to {
            #[inline]
            fn from($value: $from) -> $to {
                $body
            }
        }
    )*};
}

impl_from! {
    Symbol: |value: char| Symbol::char(value);
    Symbol: |value: u32| Symbol::number(value);
    /// The word `True` or `False`.
    Symbol: |value: bool| Symbol::word(if value { "True" } else { "False" });
    Term: |symbol: Symbol| Sym(symbol);
    Term: |value: char| Sym(value.into());
    /// The word `True` or `False`.
    Term: |value: bool| Sym(value.into());
    /// The expression in parentheses.
    Term: |inner: Expr| bracket(inner);
    /// The characters in parentheses.
    Term: |text: &str| Br(text.into());
    /// The characters in parentheses.
    Term: |text: String| Br(text.into());
    Expr: |term: Term| Expr::from([term]);
    Expr: |term: &Term| term.clone().into();
    Expr: |expr: &Expr| expr.clone();
    Expr: |symbol: Symbol| Sym(symbol).into();
    Expr: |value: char| Term::from(value).into();
    /// The word `True` or `False`.
    Expr: |value: bool| Term::from(value).into();
    /// The empty expression.
    Expr: |_nothing: ()| Expr::new();
    /// One character for each Unicode scalar value.
    Expr: |text: String| text.as_str().into();
    /// One character for each Unicode scalar value.
    Expr: |text: &String| text.as_str().into();
    Vec<Term>: |expr: Expr| expr.into_iter().collect();
}

/// One term for each item.
impl<T: Into<Term>> From<Vec<T>> for Expr {
    fn from(items: Vec<T>) -> Expr {
        items.into_iter().map(Into::<Term>::into).collect()
    }
}

/// One term for each item, in parentheses.
impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Term {
        Br(items.into())
    }
}

/// `$of_term` and `$of_terms` give `None` for what is not `$expected`.
macro_rules! impl_try_from {
    ($type:ty, $expected:expr, $of_term:expr, $of_terms:expr) => {
        impl TryFrom<&Term> for $type {
            type Error = Error;

            fn try_from(term: &Term) -> Result<$type, Error> {
                let read: fn(&Term) -> Option<$type> = $of_term;
                read(term).ok_or_else(|| Mismatch::of_term($expected, term).into())
            }
        }

        impl TryFrom<&Expr> for $type {
            type Error = Error;

            fn try_from(expr: &Expr) -> Result<$type, Error> {
                let read: fn(&[Term]) -> Option<$type> = $of_terms;
                read(expr).ok_or_else(|| Mismatch::new($expected, expr).into())
            }
        }

        impl TryFrom<Expr> for $type {
            type Error = Error;

            fn try_from(expr: Expr) -> Result<$type, Error> {
                (&expr).try_into()
            }
        }
    };
}

fn only(terms: &[Term]) -> Option<&Term> {
    if let [term] = terms { Some(term) } else { None }
}

pub(super) fn read_bool(term: &Term) -> Option<bool> {
    matches!(term, Sym(TRUE | FALSE)).then_some(matches!(term, Sym(TRUE)))
}

impl_try_from!(bool, "`True` or `False`", read_bool, |terms| read_bool(only(terms)?));
impl_try_from!(char, "a character", Term::as_char, |terms| only(terms)?.as_char());
impl_try_from!(String, "UTF-8 text", |term| read_string(term.as_expr()?), read_string);

macro_rules! impl_integers {
    ($($type:ty),*) => {$(
        /// The integer as Refal's arithmetic writes it: `5`, `'-' 5`, or `1 0` for 2³².
        impl From<$type> for Expr {
            fn from(value: $type) -> Expr {
                match u128::try_from(value) {
                    Ok(size) => integer(false, size),
                    Err(_) => integer(true, (value as i128).unsigned_abs()),
                }
            }
        }

        /// A macrodigit, or else a long number in parentheses.
        impl From<$type> for Term {
            #[inline]
            fn from(value: $type) -> Term {
                u32::try_from(value).map_or_else(|_| Br(value.into()), |digit| Sym(digit.into()))
            }
        }

        impl_try_from!(
            $type,
            concat!("an integer that fits `", stringify!($type), "`"),
            |term| read_integer(opened(term)),
            read_integer
        );
    )*};
}

impl_integers!(u8, u16, u32, u64, u128, usize, i8, i16, i32, i64, i128, isize);

/// One item for each term.
impl<T: for<'a> TryFrom<&'a Term, Error = Error>> TryFrom<&Expr> for Vec<T> {
    type Error = Error;

    fn try_from(expr: &Expr) -> Result<Vec<T>, Error> {
        let read = |(index, term)| {
            T::try_from(term).map_err(|error| Mismatch::inside(error, Segment::Index(index)))
        };
        expr.iter().enumerate().map(read).collect()
    }
}

impl<T: for<'a> TryFrom<&'a Term, Error = Error>> TryFrom<Expr> for Vec<T> {
    type Error = Error;

    fn try_from(expr: Expr) -> Result<Vec<T>, Error> {
        (&expr).try_into()
    }
}

impl<T: for<'a> TryFrom<&'a Term, Error = Error>> TryFrom<&Term> for Vec<T> {
    type Error = Error;

    fn try_from(term: &Term) -> Result<Vec<T>, Error> {
        term.as_expr().ok_or_else(|| Mismatch::of_term("items in parentheses", term))?.try_into()
    }
}

/// Reads the notation of Refal source, as in `Word 12 ('text' "any word")`.
impl std::str::FromStr for Expr {
    type Err = Error;

    fn from_str(text: &str) -> Result<Expr, Error> {
        notation::read(text, false).map_err(not_an_expression)
    }
}

pub(super) fn not_an_expression(cause: String) -> Error {
    Error::other(format!("not a Refal expression: {cause}")).of_kind(ErrorKind::Syntax)
}
