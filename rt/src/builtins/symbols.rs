//! The built-ins that classify, convert and count symbols.

use super::arguments::leading_number;
use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{Class, byte, class, is_reserved};
use crate::storage::{Expr, Letter, Symbol, Take, Text};
use crate::system::budget;
use crate::values::builder::map_symbols;
use crate::values::opaque::Opaque;
use crate::values::piece::{Piece, SmallExpr};
use crate::values::text::{Chars, leading_text};
use crate::values::vocabulary::{has_plain_name, is_name_byte, name_of};

/// The two characters that `Type` puts before `arg`.
#[inline]
pub fn type_of(arg: &[Term]) -> (Symbol, Symbol) {
    let [class, subclass] = match arg.first() {
        None => *b"*0",
        Some(Br(inner)) => match Opaque::of(inner) {
            Some(Opaque::Closure) => *b"Fc",
            Some(Opaque::Named) => *b"Ba",
            None => *b"B0",
        },
        Some(Sym(symbol)) => match symbol.ascii() {
            Some(b'a'..=b'z') => *b"Ll",
            Some(b'A'..=b'Z') => *b"Lu",
            Some(b'0'..=b'9') => *b"D0",
            Some(32..) => *b"Pl",
            Some(_) => *b"Ol",
            None if symbol.as_number().is_some() => *b"N0",
            None => rare_type(*symbol),
        },
    };
    (Symbol::char(class.into()), Symbol::char(subclass.into()))
}

#[inline]
pub fn type_of_text(arg: &[Letter]) -> (Symbol, Symbol) {
    type_of(arg.first().map(|letter| Sym(letter.symbol())).as_slice())
}

fn rare_type(symbol: Symbol) -> [u8; 2] {
    match class(symbol) {
        Class::Word if has_plain_name(symbol) => *b"Wi",
        Class::Word if is_reserved(symbol) => *b"Fg",
        Class::Word => *b"Wq",
        Class::Char(c) if c.is_uppercase() => *b"Lu",
        Class::Char(c) if c.is_alphabetic() => *b"Ll",
        Class::Char(c) if !c.is_control() => *b"Pl",
        _ => *b"Ol",
    }
}

/// The number that `Lenw` puts before `arg`.
#[inline(always)]
pub fn lenw<T>(arg: &[T]) -> Symbol {
    Symbol::number(arg.len() as u32)
}

fn split(function: Builtin, mut arg: Expr, at: Site) -> Result<(Expr, Expr)> {
    let Some((count, _)) = leading_number(&arg) else {
        return Err(function.expects("a macrodigit and then an expression", &arg, at));
    };
    arg.skip(1);
    Ok(split_off(function, count, arg))
}

fn split_off(function: Builtin, count: u32, mut terms: Expr) -> (Expr, Expr) {
    let count = terms.len().min(count as usize);
    let front = if function == Builtin::First { count } else { terms.len() - count };
    (terms.split_front(front), terms)
}

/// For an argument in two pieces. Putting the count before the terms would often copy them all.
fn split_pieces(
    function: Builtin,
    count: SmallExpr,
    terms: Expr,
    at: Site,
) -> Result<(Expr, Expr)> {
    if let SmallExpr::One(Sym(symbol)) = count
        && let Some(count) = symbol.as_number()
    {
        return Ok(split_off(function, count, terms));
    }
    split(function, count.before(terms), at)
}

pub fn first_of(count: SmallExpr, terms: Expr, at: Site) -> Result<(Expr, Expr)> {
    split_pieces(Builtin::First, count, terms, at)
}

pub fn last_of(count: SmallExpr, terms: Expr, at: Site) -> Result<(Expr, Expr)> {
    split_pieces(Builtin::Last, count, terms, at)
}

pub fn first(arg: Expr, at: Site) -> Result<(Expr, Expr)> {
    split(Builtin::First, arg, at)
}

pub fn last(arg: Expr, at: Site) -> Result<(Expr, Expr)> {
    split(Builtin::Last, arg, at)
}

/// One symbol, or an expression, whose symbols are to be converted.
pub trait Symbols {
    type Converted;
    fn convert(self, change: impl Fn(Symbol) -> Symbol) -> Self::Converted;
}

impl Symbols for Symbol {
    type Converted = Symbol;

    #[inline]
    fn convert(self, change: impl Fn(Symbol) -> Symbol) -> Symbol {
        change(self)
    }
}

impl Symbols for &[Term] {
    type Converted = Expr;

    fn convert(self, change: impl Fn(Symbol) -> Symbol) -> Expr {
        map_symbols(self, change)
    }
}

impl Symbols for &[Letter] {
    type Converted = Text;

    fn convert(self, change: impl Fn(Symbol) -> Symbol) -> Text {
        Text::from_each(self, |letter| Letter::of(change(letter.symbol())))
    }
}

#[inline]
pub fn ord<S: Symbols>(arg: S, _: Site) -> S::Converted {
    arg.convert(|symbol| match class(symbol) {
        Class::Char(c) => Symbol::number(c.into()),
        Class::Byte(byte) => Symbol::number(byte.into()),
        Class::Number(_) | Class::Word => symbol,
    })
}

#[inline]
pub fn chr<S: Symbols>(arg: S, at: Site) -> S::Converted {
    arg.convert(|symbol| match (symbol.as_number(), at.module.chars) {
        (None, _) => symbol,
        (Some(code), Chars::Bytes) => byte(code as u8),
        (Some(code), Chars::Unicode) => {
            Symbol::char(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER))
        }
    })
}

/// Converts a letter whose other case is one letter too.
#[inline]
fn recase<I: ExactSizeIterator<Item = char>>(symbol: Symbol, convert: fn(char) -> I) -> Symbol {
    let converted = symbol.as_char().map(convert).filter(|letters| letters.len() == 1);
    converted.and_then(|mut letters| letters.next()).map_or(symbol, Symbol::char)
}

#[inline]
pub fn upper<S: Symbols>(arg: S, _: Site) -> S::Converted {
    arg.convert(|symbol| match symbol.ascii() {
        Some(code) => byte(code.to_ascii_uppercase()),
        None => recase(symbol, char::to_uppercase),
    })
}

#[inline]
pub fn lower<S: Symbols>(arg: S, _: Site) -> S::Converted {
    arg.convert(|symbol| match symbol.ascii() {
        Some(code) => byte(code.to_ascii_lowercase()),
        None => recase(symbol, char::to_lowercase),
    })
}

fn spell(function: Builtin, arg: &[Term], at: Site) -> Result<Expr> {
    match *arg {
        [Sym(word)] if class(word) == Class::Word && !is_reserved(word) => {
            Ok(at.module.chars.decode(name_of(word)))
        }
        _ => Err(function.expects("one word", arg, at)),
    }
}

pub fn explode(arg: &[Term], at: Site) -> Result<Expr> {
    spell(Builtin::Explode, arg, at)
}

pub fn explode_ext(arg: &[Term], at: Site) -> Result<Expr> {
    spell(Builtin::ExplodeExt, arg, at)
}

pub fn implode(mut arg: Expr, at: Site) -> Result<(Symbol, Expr)> {
    let text =
        arg.iter().map_while(|term| if let Sym(symbol) = term { symbol.ascii() } else { None });
    let mut name = Vec::new();
    budget::reserve(&mut name, 32);
    for code in text.take_while(|&c| is_name_byte(c) || c == b'$') {
        budget::reserve(&mut name, 1);
        name.push(code);
    }
    if !name.first().is_some_and(u8::is_ascii_alphabetic) {
        return Ok((Symbol::number(0), arg));
    }
    arg.skip(name.len());
    Ok((Builtin::Implode.word(&name, at)?, arg))
}

pub fn implode_ext(arg: &[Term], at: Site) -> Result<Symbol> {
    Builtin::ImplodeExt.word(&leading_text(arg).0, at)
}
