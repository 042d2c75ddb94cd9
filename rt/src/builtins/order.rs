//! The order of terms, and the hash of a key: what the library's sorts and maps rest on.
//!
//! Words come first, by name, then functions, characters, numbers and parentheses. Parentheses are
//! compared by their contents, from the left, and a start comes before the whole.
//! `transpiler/lib/std/Common.ref` has the same in Refal, and a test compares the two.

use std::cmp::Ordering;

use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{Class, ch, class, is_reserved};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Symbol, address, fingerprint};
use crate::values::vocabulary::name_of;

const FIRST_NUMBER: u64 = char::MAX as u64 + 130;

/// A number from 1 on that is in the order of characters and macrodigits. A word has none. Stray
/// bytes lie just after ASCII, so that the codes of a text in bytes are small.
#[inline(always)]
pub(super) fn code_of(symbol: Symbol) -> Option<u64> {
    if let Some(code) = symbol.ascii() {
        return Some(u64::from(code) + 1);
    }
    match class(symbol) {
        Class::Byte(byte) => Some(u64::from(byte) + 1),
        Class::Char(letter) => Some(u64::from(letter) + 129),
        Class::Number(number) => Some(FIRST_NUMBER + u64::from(number)),
        Class::Word => None,
    }
}

#[inline]
fn order_of_symbols(a: Symbol, b: Symbol) -> Ordering {
    #[inline(never)]
    fn of_words(a: Symbol, b: Symbol) -> Ordering {
        let key = |word| (is_reserved(word), name_of(word), Symbol::bits(word));
        if a == b { Ordering::Equal } else { key(a).cmp(&key(b)) }
    }
    match (code_of(a), code_of(b)) {
        (None, None) => of_words(a, b),
        (a, b) => a.cmp(&b),
    }
}

#[inline(never)]
fn order_of_nested(a: &[Term], b: &[Term]) -> Ordering {
    let rank = |token| match token {
        None | Some(Token::Close) => 0,
        Some(Token::Symbol(_)) => 1,
        Some(Token::Open) => 2,
    };
    let (mut a, mut b) = (tokens(a), tokens(b));
    loop {
        match (a.next(), b.next()) {
            (None, None) => return Ordering::Equal,
            (a, b) if a == b => {}
            (Some(Token::Symbol(a)), Some(Token::Symbol(b))) => return order_of_symbols(a, b),
            (a, b) => return rank(a).cmp(&rank(b)),
        }
    }
}

#[inline]
pub(super) fn order_of_terms(a: &Term, b: &Term) -> Ordering {
    match (a, b) {
        (Sym(a), Sym(b)) => order_of_symbols(*a, *b),
        (Sym(_), Br(_)) => Ordering::Less,
        (Br(_), Sym(_)) => Ordering::Greater,
        // Parentheses that seem empty may lead to a text.
        (Br(left), Br(right)) if left.is_empty() || right.is_empty() => {
            order_of_nested(std::slice::from_ref(a), std::slice::from_ref(b))
        }
        (Br(a), Br(b)) => {
            let differ = |(a, b): (&Term, &Term)| {
                (fingerprint(a) ^ fingerprint(b)) | (address(a) | address(b)) as u64 != 0
            };
            match a.iter().zip(b.iter()).position(differ).map(|at| (&a[at..], &b[at..])) {
                None => a.len().cmp(&b.len()),
                Some(([Sym(a), ..], [Sym(b), ..])) => order_of_symbols(*a, *b),
                Some((a, b)) => order_of_nested(a, b),
            }
        }
    }
}

/// `'-'`, `'0'` or `'+'`, as the first of two terms comes before the second, is it, or follows it.
#[inline]
pub fn term_order(arg: &[Term], at: Site) -> Result<Symbol> {
    let [a, b] = arg else { return Err(Builtin::TermOrder.expects("two terms", arg, at)) };
    Ok(match order_of_terms(a, b) {
        Ordering::Less => ch!('-'),
        Ordering::Equal => ch!('0'),
        Ordering::Greater => ch!('+'),
    })
}

/// It takes only what Refal's own arithmetic can do as well.
#[inline(always)]
fn mixed(hash: u64, code: u32) -> u64 {
    hash.rotate_left(32).wrapping_add(u64::from(code) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

#[inline(always)]
fn mixed_with(hash: u64, token: Token) -> u64 {
    match token {
        Token::Open => mixed(hash, 1),
        Token::Close => mixed(hash, 2),
        Token::Symbol(symbol) => match class(symbol) {
            Class::Number(number) => mixed(mixed(hash, 3), number),
            Class::Char(letter) => mixed(hash, letter.into()),
            Class::Byte(byte) => mixed(hash, byte.into()),
            Class::Word => {
                name_of(symbol).iter().fold(mixed(hash, 4), |hash, &it| mixed(hash, it.into()))
            }
        },
    }
}

#[inline]
pub(super) fn hash_of(key: &Term) -> u32 {
    let with_ascii = |hash, term: &Term| match term {
        Sym(symbol) => Some(mixed(hash, symbol.ascii()?.into())),
        Br(_) => None,
    };
    let of_plain_text = match key {
        Br(text) if !text.is_empty() => text.iter().try_fold(mixed(0, 1), with_ascii),
        _ => None,
    };
    let of_any = || tokens(std::slice::from_ref(key)).fold(0, mixed_with);
    (mixed(of_plain_text.map_or_else(of_any, |hash| mixed(hash, 2)), 0) >> 32) as u32
}

/// A macrodigit that depends on all of one term, and is the same in every run.
pub fn term_hash(arg: &[Term], at: Site) -> Result<Symbol> {
    let [key] = arg else { return Err(Builtin::TermHash.expects("one term", arg, at)) };
    Ok(Symbol::number(hash_of(key)))
}
