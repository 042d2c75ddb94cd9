//! The way up from metacode, which `Up` and `Ev-met` take.

use std::fmt::{self, Write};

use crate::builtins::metacode::{Unknown, has_unknown};
use crate::run::scratch::Text;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, is_reserved};
use crate::storage::walk::{Token, tokens};
use crate::storage::{Expr, Inner, Symbol, Take};
use crate::system::budget;
use crate::values::opaque::{Opaque, is_marked};
use crate::values::piece::Build;
use crate::values::vocabulary::name_of;

/// In a plan, the start of parentheses or of an argument.
pub const OPEN: Symbol = Symbol::number(0);

/// In a plan, the end of parentheses.
pub const CLOSE: Symbol = Symbol::number(1);

fn has_function(terms: &[Term]) -> bool {
    tokens(terms).any(|token| matches!(token, Token::Symbol(it) if is_reserved(it)))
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
                data.push(
                    Unknown::named(&[b"#", name_of(*symbol)].concat()).map_err(Fault::Clash)?,
                );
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
                data.push(Unknown::named(&name).map_err(Fault::Clash)?);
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
