//! Metacode: calls and unknowns written as plain data, and the ways down to it and up from it.
//!
//! An unknown is a symbol of its own kind. Its name is `#` for each level that it has been raised,
//! its type, a dot and its index, as in `#e.1`.

use std::fmt::{self, Write};

use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::scratch::Text;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, is_reserved, unknown_named};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Inner, Symbol, Take};
use crate::system::budget;
use crate::values::builder::Builder;
use crate::values::notation;
use crate::values::opaque::{Opaque, is_marked, is_opaque};
use crate::values::piece::{Build, Piece};
use crate::values::vocabulary::{name_of, register};

/// In a plan, the start of parentheses or of an argument.
pub const OPEN: Symbol = Symbol::number(0);
/// In a plan, the end of parentheses.
pub const CLOSE: Symbol = Symbol::number(1);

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

    fn named(name: &[u8]) -> Result<Symbol, Fault> {
        let letter = name.iter().find(|&&byte| byte != b'#');
        let index = Unknown::TYPES.iter().position(|(_, own)| Some(own) == letter);
        register(unknown_named(index.expect("it has a type"), name), name).map_err(Fault::Clash)
    }
}

pub(crate) fn has_unknown(terms: &[Term]) -> bool {
    tokens(terms).any(|token| matches!(token, Token::Symbol(it) if it.unknown_type().is_some()))
}

fn has_function(terms: &[Term]) -> bool {
    tokens(terms).any(|token| matches!(token, Token::Symbol(it) if is_reserved(it)))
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

/// Why an expression is not metacode.
pub(crate) enum Fault {
    /// An unknown stands where a tag, a name or an index must be.
    Unknown,
    FunctionInIndex,
    LongIndex,
    NoTag,
    NoName,
    NoFunction(Symbol),
    Clash(String),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Fault::Unknown => "in metacode a tag, a name or an index cannot be an unknown",
            Fault::FunctionInIndex => "an unknown's index cannot hold functions or named brackets",
            Fault::LongIndex => "an unknown's index is too long for the memory that is left",
            Fault::NoTag => "in metacode each `(` is followed by one of the characters '*!stem'",
            Fault::NoName => "in metacode `('!'` is followed by a function's name",
            Fault::NoFunction(name) => return write!(f, "there is no function {name:?}"),
            Fault::Clash(cause) => cause,
        })
    }
}

/// Checks metacode, and translates it to a plan: a flat list of what is to be done, in order.
///
/// Parentheses in a plan hold finished data, `OPEN` and `CLOSE` make parentheses, and any other
/// symbol is the name of the function to call on all since the last `OPEN` that is still open.
pub(crate) fn raise(
    metacode: &[Term],
    is_function: impl Fn(Symbol) -> bool,
) -> Result<Expr, Fault> {
    let (mut plan, mut data) = (Expr::new(), Expr::new());
    // For each level that is open: what is left of the one around it, and what ends it.
    let (mut rest, mut outer) = (metacode, Vec::new());
    loop {
        let Some((term, later)) = rest.split_first() else {
            let Some((around, ending, start)) = outer.pop() else { break };
            rest = around;
            if ending == CLOSE && plan.len() == start {
                // These parentheses hold no call, so they join the data before them.
                plan.pop_back();
                data = plan.pop_back().into_inner().append(Br(data));
            } else {
                plan.push((Br(std::mem::take(&mut data)), ending));
            }
            continue;
        };
        rest = later;
        let inner = match term {
            Sym(symbol) if symbol.unknown_type().is_some() => {
                data.push(Unknown::named(&[b"#", name_of(*symbol)].concat())?);
                continue;
            }
            Sym(symbol) => {
                data.push(*symbol);
                continue;
            }
            Br(inner) if is_marked(inner) => {
                data.push(term.clone());
                continue;
            }
            Br(inner) => inner,
        };
        let (ending, inside) = match &inner[..] {
            [Sym(ch!('*')), inside @ ..] => (CLOSE, inside),
            [Sym(ch!('[')), Sym(name), ..] if is_reserved(*name) => (CLOSE, &inner[1..]),
            [Sym(ch!('!')), Sym(name), inside @ ..] if is_function(*name) => (*name, inside),
            [Sym(ch!('m')), untranslated @ ..] => {
                data.push(Take::share(inner, untranslated));
                continue;
            }
            [Sym(ch!('s') | ch!('t') | ch!('e')), index @ ..] if has_function(index) => {
                return Err(Fault::FunctionInIndex);
            }
            [Sym(tag @ (ch!('s') | ch!('t') | ch!('e'))), index @ ..] if !has_unknown(index) => {
                let mut name = Text::default();
                write!(name, "#{tag}.{:?}", Expr::from(index)).map_err(|_| Fault::LongIndex)?;
                data.push(Unknown::named(&name)?);
                continue;
            }
            [Sym(ch!('s') | ch!('t') | ch!('e')), ..] => return Err(Fault::Unknown),
            [Sym(ch!('!')), first, ..] | [first, ..] if Unknown::of(first).is_some() => {
                return Err(Fault::Unknown);
            }
            [Sym(ch!('!')), Sym(name), ..] => return Err(Fault::NoFunction(*name)),
            [Sym(ch!('!')), ..] => return Err(Fault::NoName),
            _ => return Err(Fault::NoTag),
        };
        plan.push((Br(std::mem::take(&mut data)), OPEN));
        if inner[0] == Sym(ch!('[')) {
            data.push(Opaque::Named.mark());
        }
        budget::reserve(&mut outer, 1);
        outer.push((std::mem::replace(&mut rest, inside), ending, plan.len()));
    }
    plan.push(Br(data));
    Ok(plan.iter().filter(|step| !matches!(step, Br(data) if data.is_empty())).cloned().collect())
}
