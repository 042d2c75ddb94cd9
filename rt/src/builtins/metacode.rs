//! Metacode: calls and unknowns written as plain data, and the way down to it.
//!
//! An unknown is a symbol of its own kind. Its name is `#` for each level that it has been raised,
//! its type, a dot and its index, as in `#e.1`.

use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, unknown_named};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Symbol};
use crate::values::builder::Builder;
use crate::values::notation;
use crate::values::opaque::is_opaque;
use crate::values::piece::Piece;
use crate::values::vocabulary::{name_of, register};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unknown {
    Symbol,
    Term,
    Expr,
}

impl Unknown {
    #[inline(always)]
    pub(crate) fn of(term: &Term) -> Option<Unknown> {
        match term {
            Sym(symbol) => symbol.unknown_type().map(|index| Unknown::TYPES[index].0),
            Br(_) => None,
        }
    }

    const TYPES: [(Unknown, u8); 3] =
        [(Unknown::Symbol, b's'), (Unknown::Term, b't'), (Unknown::Expr, b'e')];

    pub(crate) fn named(name: &[u8]) -> Result<Symbol, String> {
        let letter = name.iter().find(|&&byte| byte != b'#');
        let index = Unknown::TYPES.iter().position(|(_, own)| Some(own) == letter);
        register(unknown_named(index.expect("it has a type"), name), name)
    }
}

pub(crate) fn has_unknown(terms: &[Term]) -> bool {
    tokens(terms).any(|token| matches!(token, Token::Symbol(it) if it.unknown_type().is_some()))
}

/// `Dn`
pub fn dn(arg: &[Term], _: Site) -> Result<Expr> {
    Ok(lower(arg))
}

pub fn freezer(arg: &[Term], _: Site) -> Result<Expr> {
    Ok(Symbol::number(0).before(lower(arg)))
}

/// Under a guard the machine does the work of `Freeze` itself.
pub fn freeze(arg: &[Term], at: Site) -> Result<Expr> {
    Err(match arg {
        [] => Builtin::Freeze.refuse("there is no `Ev-met` around this call", arg, at),
        _ => Builtin::Freeze.expects("empty", arg, at),
    })
}

pub(crate) fn lower(terms: &[Term]) -> Expr {
    let mut builder = Builder::default();
    let mut tokens = tokens(terms);
    loop {
        while let Some(whole) = tokens.take_if(is_opaque) {
            builder.push(whole.clone());
        }
        let Some(token) = tokens.next() else { break };
        match token {
            Token::Symbol(symbol) if symbol.unknown_type().is_some() => {
                builder.append(lower_unknown(symbol).into_expr())
            }
            Token::Open => _ = (builder.add(token), builder.add(Token::Symbol(ch!('*')))),
            Token::Symbol(_) | Token::Close => _ = builder.add(token),
        }
    }
    builder.finish().expect("the tokens are balanced")
}

fn lower_unknown(unknown: Symbol) -> Term {
    let lowered = match name_of(unknown) {
        [b'#', name @ ..] if name.starts_with(b"#") => Unknown::named(name).ok().map(Sym),
        [b'#', letter, b'.', index @ ..] => {
            let index = notation::read(&String::from_utf8_lossy(index), false);
            index.ok().map(|index| Br(Symbol::char((*letter).into()).before(index)))
        }
        _ => None,
    };
    lowered.expect("`raise` has named it, level by level")
}
