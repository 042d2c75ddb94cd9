//! The crate's own values among general terms, where the compiler has found no type for them.
//!
//! A number that is no macrodigit, and any opaque value, is one reserved symbol there. A small
//! integer is in the symbol itself. All else is in a table, until the call from Rust returns.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use super::arithmetic::Integer;
use crate::storage::Term::{Br, Sym};
use crate::storage::list::{List, Utf8};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol, Term};
use crate::values::opaque::{is_closure, is_marked};

/// The bit of a symbol's code that tells a place in the table from an integer.
const IN_TABLE: u64 = 1 << 58;
/// An integer in a symbol has this added.
const BIAS: i128 = 1 << 57;

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i128),
    /// Above the greatest `i128`.
    Large(u128),
    Single(f32),
    Double(f64),
}

trait Opaque: Any {
    fn equals(&self, other: &dyn Any) -> bool;
    fn type_name(&self) -> &'static str;
}

struct Held<T>(T, Option<fn(&T, &T) -> bool>);

impl<T: 'static> Opaque for Held<T> {
    fn equals(&self, other: &dyn Any) -> bool {
        self.1.zip(other.downcast_ref::<Self>()).is_some_and(|(test, it)| test(&self.0, &it.0))
    }

    fn type_name(&self) -> &'static str {
        std::any::type_name::<T>()
    }
}

#[derive(Clone)]
enum Entry {
    Number(Number),
    Opaque(Rc<dyn Opaque>),
}

#[derive(Default)]
struct Table {
    /// The entries of earlier calls. A symbol that has outlived its call names none of this one.
    before: u64,
    entries: Vec<Entry>,
    /// Equal numbers have one symbol, since the store compares its keys by that.
    numbers: HashMap<(u8, u128), Symbol>,
}

thread_local! {
    static TABLE: RefCell<Table> = RefCell::default();
    static IS_USED: Cell<bool> = const { Cell::new(false) };
}

impl Table {
    fn add(&mut self, entry: Entry) -> Symbol {
        IS_USED.set(true);
        self.entries.push(entry);
        Symbol::hosted(IN_TABLE | (self.before + self.entries.len() as u64 - 1))
    }
}

/// The outermost call from Rust has ended.
#[inline]
pub(super) fn release() {
    if IS_USED.replace(false) {
        // The values are dropped after the table is free again: a destructor may call Refal.
        drop(TABLE.with_borrow_mut(|table| {
            let before = table.before + table.entries.len() as u64;
            std::mem::replace(table, Table { before, ..Table::default() })
        }));
    }
}

fn entry(symbol: Symbol) -> Option<Entry> {
    let code = symbol.hosted_code()?;
    if code & IN_TABLE == 0 {
        return Some(Entry::Number(Number::Integer(i128::from(code) - BIAS)));
    }
    TABLE.with_borrow(|table| {
        let place = (code - IN_TABLE).checked_sub(table.before)?;
        table.entries.get(usize::try_from(place).ok()?).cloned()
    })
}

impl Number {
    pub(super) fn of(term: &Term) -> Option<Number> {
        let Sym(symbol) = *term else { return None };
        match symbol.as_number() {
            Some(digit) => Some(Number::Integer(digit.into())),
            None => match entry(symbol)? {
                Entry::Number(number) => Some(number),
                Entry::Opaque(_) => None,
            },
        }
    }

    pub(super) fn term(self) -> Term {
        let key = match self {
            Number::Integer(it) if u32::try_from(it).is_ok() => {
                return Sym(Symbol::number(it as u32));
            }
            Number::Integer(it) if (-BIAS..BIAS).contains(&it) => {
                return Sym(Symbol::hosted((it + BIAS) as u64));
            }
            Number::Integer(it) => (0, it as u128),
            Number::Large(it) => (1, it),
            Number::Single(it) => (2, it.to_bits().into()),
            Number::Double(it) => (3, it.to_bits().into()),
        };
        Sym(TABLE.with_borrow_mut(|table| match table.numbers.get(&key) {
            Some(known) => *known,
            None => {
                let symbol = table.add(Entry::Number(self));
                table.numbers.insert(key, symbol);
                symbol
            }
        }))
    }

    pub(super) fn as_float(self) -> f64 {
        match self {
            Number::Integer(it) => it as f64,
            Number::Large(it) => it as f64,
            Number::Single(it) => it.into(),
            Number::Double(it) => it,
        }
    }

    /// It is total: a NaN has its place at an end.
    pub(super) fn order(&self, other: &Number) -> Ordering {
        let exact = |number: &Number| match *number {
            Number::Integer(it) => (it, 0),
            Number::Large(it) => (i128::MAX, it),
            float => (float.as_float() as i128, 0),
        };
        let key = |number: &Number| number.as_float() + 0.0;
        key(self).total_cmp(&key(other)).then_with(|| exact(self).cmp(&exact(other)))
    }

    fn equals(self, other: Number) -> bool {
        match (self, other) {
            (Number::Integer(left), Number::Integer(right)) => left == right,
            (Number::Large(left), Number::Large(right)) => left == right,
            (Number::Integer(_) | Number::Large(_), Number::Integer(_) | Number::Large(_)) => false,
            _ => self.as_float() == other.as_float(),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Number::Integer(it) => it.fmt(f),
            Number::Large(it) => it.fmt(f),
            Number::Single(it) => it.fmt(f),
            Number::Double(it) => it.fmt(f),
        }
    }
}

/// The name of the type of an opaque value.
pub(super) fn opaque_type(symbol: Symbol) -> Option<&'static str> {
    symbol.hosted_code()?;
    match entry(symbol) {
        Some(Entry::Opaque(value)) => Some(value.type_name()),
        Some(Entry::Number(_)) => None,
        None => Some("a value of an earlier call"),
    }
}

#[inline]
pub fn integer_term(number: impl Integer) -> Term {
    match (TryInto::<i128>::try_into(number), TryInto::<u128>::try_into(number)) {
        (Ok(number), _) => Number::Integer(number).term(),
        (_, large) => Number::Large(large.unwrap_or_default()).term(),
    }
}

pub fn single_term(number: f32) -> Term {
    Number::Single(number).term()
}

pub fn double_term(number: f64) -> Term {
    Number::Double(number).term()
}

#[inline]
pub fn char_term(letter: char) -> Term {
    Sym(Symbol::char(letter))
}

#[inline]
pub fn symbol_term(symbol: Symbol) -> Term {
    Sym(symbol)
}

#[inline]
pub fn parens_term(terms: List<Term>) -> Term {
    Br(expr_of(terms))
}

#[inline]
pub fn expr_of(terms: List<Term>) -> Expr {
    terms.into_iter().collect()
}

#[inline]
pub fn list_of(terms: Expr) -> List<Term> {
    Vec::from_iter(terms).into()
}

/// Finds out whether `T` has `PartialEq`: then its own `test` hides that of `NoEquality`.
pub struct Equality<T>(PhantomData<T>);

pub fn equality<T>() -> Equality<T> {
    Equality(PhantomData)
}

impl<T: PartialEq> Equality<T> {
    pub fn test(&self) -> Option<fn(&T, &T) -> bool> {
        Some(T::eq)
    }
}

pub trait NoEquality<T> {
    fn test(&self) -> Option<fn(&T, &T) -> bool> {
        None
    }
}

impl<T> NoEquality<T> for Equality<T> {}

pub fn opaque_term<T: 'static>(value: T, equals: Option<fn(&T, &T) -> bool>) -> Term {
    Sym(TABLE.with_borrow_mut(|table| table.add(Entry::Opaque(Rc::new(Held(value, equals))))))
}

pub fn as_opaque<T: Clone + 'static>(term: &Term) -> Option<T> {
    let Sym(symbol) = *term else { return None };
    let Entry::Opaque(value) = entry(symbol)? else { return None };
    (&*value as &dyn Any).downcast_ref::<Held<T>>().map(|held| held.0.clone())
}

#[inline]
pub fn as_integer<T: Integer>(term: &Term) -> Option<T> {
    match Number::of(term)? {
        Number::Integer(number) => T::try_from(number).ok(),
        Number::Large(number) => T::try_from(number).ok(),
        Number::Single(_) | Number::Double(_) => None,
    }
}

pub fn as_double(term: &Term) -> Option<f64> {
    Number::of(term).map(Number::as_float)
}

pub fn as_single(term: &Term) -> Option<f32> {
    as_double(term).map(|number| number as f32)
}

#[inline]
pub fn as_char(term: &Term) -> Option<char> {
    term.as_char()
}

/// What a pattern in parentheses sees.
#[inline]
pub fn as_parens(term: &Term) -> Option<&[Term]> {
    as_any_parens(term).filter(|inner| !is_marked(inner))
}

/// Also the inside of a closure, or of named brackets.
#[inline]
pub fn as_any_parens(term: &Term) -> Option<&[Term]> {
    if let Br(inner) = term { Some(inner) } else { None }
}

/// Whether an s-variable takes it.
#[inline]
pub fn is_symbol(term: &Term) -> bool {
    matches!(term, Sym(_)) || is_closure(term)
}

#[inline]
pub fn is(term: &Term, symbol: Symbol) -> bool {
    matches!(*term, Sym(own) if own == symbol || same_hosted(own, symbol))
}

/// Equality as it is for the values themselves: 1 is 1.0, and opaque values have their own.
pub fn same(left: &Term, right: &Term) -> bool {
    let same_symbol = |left: Symbol, right: Symbol| match left.hosted_code() {
        None => left == right || same_hosted(left, right),
        Some(_) => same_hosted(left, right),
    };
    let (Br(left), Br(right)) = (left, right) else {
        return matches!((left, right), (Sym(left), Sym(right)) if same_symbol(*left, *right));
    };
    if !IS_USED.get() {
        return left == right;
    }
    let mut right = tokens(right);
    let is_same = tokens(left).all(|left| match (left, right.next()) {
        (Token::Symbol(left), Some(Token::Symbol(right))) => same_symbol(left, right),
        (Token::Open, Some(Token::Open)) | (Token::Close, Some(Token::Close)) => true,
        _ => false,
    });
    is_same && right.next().is_none()
}

fn same_hosted(left: Symbol, right: Symbol) -> bool {
    if left.hosted_code().or(right.hosted_code()).is_none() {
        return false;
    }
    match (entry(left), entry(right)) {
        (Some(Entry::Opaque(own)), Some(Entry::Opaque(other))) => {
            left == right || own.equals(&*other)
        }
        _ => Number::of(&Sym(left)).zip(Number::of(&Sym(right))).is_some_and(|(a, b)| a.equals(b)),
    }
}

pub fn text_of(value: impl fmt::Display) -> Utf8 {
    value.to_string().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_comes_back_from_its_symbol() {
        for number in [0, 5, -1, 1 << 32, BIAS - 1, BIAS, -BIAS, -BIAS - 1, i128::MIN, i128::MAX] {
            assert_eq!(as_integer::<i128>(&integer_term(number)), Some(number));
            assert_eq!(integer_term(number), integer_term(number));
        }
        assert_eq!(as_integer::<u128>(&integer_term(u128::MAX)), Some(u128::MAX));
        assert_eq!(as_integer::<u8>(&integer_term(-1)), None);
        assert!(
            same(&double_term(1.0), &integer_term(1)) && is(&single_term(0.0), Symbol::number(0))
        );
        assert!(!same(&double_term(f64::NAN), &double_term(f64::NAN)));
    }

    #[test]
    fn an_opaque_value_has_its_own_equality_and_ends_with_the_call() {
        #[derive(Clone)]
        struct Plain;
        let text = || opaque_term("a", equality::<&str>().test());
        let plain = || opaque_term(Plain, equality::<Plain>().test());
        let [first, second] = [text(), text()].map(|it| parens_term(vec![it].into()));
        assert!(same(&first, &second) && !same(&plain(), &plain()) && !same(&text(), &plain()));
        let old = text();
        assert_eq!((as_opaque::<&str>(&old), as_opaque::<u8>(&old)), (Some("a"), None));
        release();
        (0..20).for_each(|_| _ = text());
        assert_eq!(as_opaque::<&str>(&old), None);
    }
}
