//! Calls a built-in that is known only at run time, as `Mu` and the evaluators do.

use std::cell::Cell;

use super::arithmetic::{add, compare, div, divmod, modulo, mul, numb, sub, symb};
use super::expression_files::{de_sysfun, sysfun};
use super::io::{card, close, free_channel, get, open, print, prout, put, putout, write};
use super::metacode::{dn, freeze, freezer};
use super::order::{term_hash, term_order};
use super::sort::sort_along;
use super::split::{split_blanks, split_symbol};
use super::store::{br, cp, dg, dgall, rp};
use super::symbols::*;
use super::system::*;
use super::table::{Builtin, builtin_for};
use super::tree::{tree_get, tree_put};
use crate::run::error::Error;
use crate::run::failure::{Result, refuse, stop};
use crate::run::site::Site;
use crate::run::steps::tick;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol, Take, symbol};
use crate::values::piece::{Parens, Piece};
use crate::values::text::text_of;
use crate::values::vocabulary::intern;

impl Builtin {
    /// Calls the function on a whole argument. `Mu`, `Residue`, `Up` and `Ev-met` are the caller's
    /// business, since only it knows the program's functions.
    pub fn call(self, arg: Expr, at: Site) -> Result<Expr> {
        let pair = |(inside, rest): (Expr, Expr)| Parens(inside).before(rest);
        Ok(match self {
            Builtin::Add => add(&arg[..], (), at)?.into_expr(),
            Builtin::Sub => sub(&arg[..], (), at)?.into_expr(),
            Builtin::Mul => mul(&arg[..], (), at)?.into_expr(),
            Builtin::Div => div(&arg[..], (), at)?.into_expr(),
            Builtin::Mod => modulo(&arg[..], (), at)?.into_expr(),
            Builtin::Compare => compare(&arg[..], (), at)?.into_expr(),
            Builtin::Divmod => {
                let (quotient, remainder) = divmod(&arg[..], (), at)?;
                (Parens(quotient), remainder).into_expr()
            }
            Builtin::Numb => numb(&arg, at)?.into_expr(),
            Builtin::Symb => symb(&arg, at)?,
            Builtin::Type => {
                let (class, subclass) = type_of(&arg);
                class.before(subclass.before(arg))
            }
            Builtin::Lenw => lenw(&arg).before(arg),
            Builtin::First => pair(first(arg, at)?),
            Builtin::Last => pair(last(arg, at)?),
            Builtin::Ord => ord(&arg[..], at),
            Builtin::Chr => chr(&arg[..], at),
            Builtin::Upper => upper(&arg[..], at),
            Builtin::Lower => lower(&arg[..], at),
            Builtin::Explode => explode(&arg, at)?,
            Builtin::ExplodeExt => explode_ext(&arg, at)?,
            Builtin::Implode => {
                let (word, rest) = implode(arg, at)?;
                word.before(rest)
            }
            Builtin::ImplodeExt => implode_ext(&arg, at)?.into_expr(),
            Builtin::Br => br(arg, at)?.into_expr(),
            Builtin::Rp => rp(arg, at)?.into_expr(),
            Builtin::Dg => dg(&arg, at)?.into_expr(),
            Builtin::Cp => cp(&arg, at)?.into_expr(),
            Builtin::Dgall => dgall(&arg, at)?,
            Builtin::Print => print(arg, at)?,
            Builtin::Prout => prout(&arg, at)?.into_expr(),
            Builtin::Put => put(arg, at)?,
            Builtin::Putout => putout(&arg, at)?.into_expr(),
            Builtin::Write => write(&arg, at)?.into_expr(),
            Builtin::Card => card(&arg, at)?,
            Builtin::Get => get(&arg, at)?,
            Builtin::Open => open(&arg, at)?.into_expr(),
            Builtin::Close => close(&arg, at)?.into_expr(),
            Builtin::Sysfun => sysfun(&arg, at)?,
            Builtin::DeSysfun => de_sysfun(&arg, at)?.into_expr(),
            Builtin::ExistFile => exist_file(&arg, at)?.into_expr(),
            Builtin::RemoveFile => remove_file(&arg, at)?,
            Builtin::GetCurrentDirectory => get_current_directory(&arg, at)?,
            Builtin::Arg => argument(&arg, at)?,
            Builtin::GetEnv => get_env(&arg, at)?,
            Builtin::System => system(&arg, at)?.into_expr(),
            Builtin::Exit => exit(&arg, at)?.any(),
            Builtin::Step => step(&arg, at)?.into_expr(),
            Builtin::Time => time(&arg, at)?,
            Builtin::TimeElapsed => time_elapsed(&arg, at)?,
            Builtin::GetPid => get_pid(&arg, at)?.into_expr(),
            Builtin::GetPpid => get_ppid(&arg, at)?.into_expr(),
            Builtin::SizeOf => size_of(&arg, at)?.into_expr(),
            Builtin::Random => random(&arg, at)?,
            Builtin::RandomDigit => random_digit(&arg, at)?.into_expr(),
            Builtin::ListOfBuiltin => list_of_builtin(&arg, at)?,
            Builtin::TermOrder => term_order(&arg, at)?.into_expr(),
            Builtin::TermHash => term_hash(&arg, at)?.into_expr(),
            Builtin::SortAlong => sort_along(arg, at)?,
            Builtin::SplitBlanks => split_blanks(&arg, at)?,
            Builtin::SplitSymbol => split_symbol(&arg, at)?,
            Builtin::TreeGet => tree_get(&arg, at)?.into_expr(),
            Builtin::TreePut => tree_put(arg, at)?.into_expr(),
            Builtin::FreeChannel => free_channel(&arg, at)?.into_expr(),
            Builtin::Stop => return Err(stop(Error::exit(0))),
            Builtin::Mu | Builtin::Residue => {
                return Err(self.refuse(
                    "the argument must begin with a function's name",
                    &arg,
                    at,
                ));
            }
            Builtin::Dn => dn(&arg, at)?,
            Builtin::Freezer => freezer(&arg, at)?,
            Builtin::Freeze => freeze(&arg, at)?,
            Builtin::Up | Builtin::EvMet => {
                let cause = "this built-in is compiled only into programs whose source names it";
                return Err(self.refuse(cause, &arg, at));
            }
            Builtin::XmlParse | Builtin::Imp | Builtin::Unnamed | Builtin::Int4fab => {
                return unsupported(self.name(), &arg, at);
            }
        })
    }

    /// Its name, as a word.
    pub fn symbol(self) -> Symbol {
        let name = self.name().as_bytes();
        intern(name).unwrap_or(symbol::word(name))
    }
}

pub fn unsupported(name: &str, arg: &[Term], at: Site) -> Result<Expr> {
    Err(refuse(name, "this built-in is not supported", arg, at))
}

/// Counts the step of the built-in that gave `value`.
#[inline]
pub fn counted<T>(value: T) -> Result<T> {
    tick(1);
    Ok(value)
}

thread_local! {
    /// Where the latest `Mu` is written: the code that looks its name up serves a whole module.
    static MU_AT: Cell<Option<Site>> = const { Cell::new(None) };
}

/// Comes just before each call of `Mu`.
#[inline(always)]
pub fn mu_at(at: Site) -> Result<()> {
    MU_AT.set(Some(at));
    Ok(())
}

/// The word that `<Mu (name) ...>` looks up.
pub fn function_name(name: &[Term], at: Site) -> Result<Symbol> {
    let at = MU_AT.get().unwrap_or(at);
    match text_of(name) {
        Some(text) => Builtin::Mu.word(&text, at),
        None => Err(Builtin::Mu.refuse("a name must be characters", &[Br(name.into())], at)),
    }
}

/// What `Mu` does with a name that is none of the program's functions.
pub fn by_name(mut arg: Expr, at: Site) -> Result<Expr> {
    let at = MU_AT.get().unwrap_or(at);
    let Some(&Sym(name)) = arg.first() else { return Builtin::Mu.call(arg, at) };
    let Some(builtin) = builtin_for(name) else {
        return Err(Builtin::Mu.refuse("there is no function with this name", &arg, at));
    };
    arg.skip(1);
    builtin.call(arg, at)
}

pub fn list_of_builtin(_: &[Term], at: Site) -> Result<Expr> {
    let word = |name: &str| Builtin::ListOfBuiltin.word(name.as_bytes(), at).map(Sym);
    let entry = |&builtin: &Builtin| {
        let special =
            matches!(builtin, Builtin::Mu | Builtin::Up | Builtin::EvMet | Builtin::Residue);
        let kind = word(if special { "special" } else { "regular" })?;
        Ok(Br(Expr::from([Sym(Symbol::number(builtin as u32)), word(builtin.name())?, kind])))
    };
    Builtin::ALL.iter().map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::site::Module;
    use crate::values::notation::read;
    use crate::values::text::Chars;

    #[test]
    fn mu_finds_a_built_in_by_its_name_or_sign() {
        static SOURCE: Module = Module::new("test.ref", Chars::Bytes, &[], &[]);
        let call = |text| match by_name(read(text, false).unwrap(), SOURCE.line(7)) {
            Ok(value) => format!("{value:?}"),
            Err(stop) => Error::from(stop).to_string(),
        };
        assert_eq!(call("'*' 65536 65536"), "1 0");
        assert_eq!(call("First 1 A B"), "(A) B");
        assert_eq!(call("Div 1 0"), "Div: division by zero\n  --> test.ref:7\n  call: <Div 1 0>");
    }
}
