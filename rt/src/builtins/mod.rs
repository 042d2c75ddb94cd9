//! The built-in functions of Refal-5, and their table.
//!
//! Each takes its argument in the form that is cheapest for it, and the line of its call: that is
//! for the failure report, and says what a character is in the calling module.

pub(crate) mod arithmetic;
pub(crate) mod channels;
mod expression_files;
mod io;
mod long;
pub(crate) mod metacode;
mod modes;
pub(crate) mod store;
pub(crate) mod streams;
mod symbols;
mod system;

use std::cell::Cell;

use crate::Term::{self, Br, Sym};
use crate::failure::{Result, Stop, refuse, stop};
use crate::piece::{Build, Parens, Piece};
use crate::program::{Site, tick};
use crate::storage::budget;
use crate::vocabulary::intern;
use crate::{Error, Expr, Symbol};

/// The functions as generated code calls them.
pub(crate) mod compiled {
    pub use super::arithmetic::{add, compare, div, divmod, modulo, mul, numb, sub, symb};
    pub use super::expression_files::{de_sysfun, sysfun};
    pub use super::io::{card, close, get, open, print, prout, put, putout, write};
    pub use super::metacode::{dn, freeze, freezer};
    pub use super::store::{br, bury, cp, dg, dgall, rebury, rp};
    pub use super::symbols::*;
    pub use super::system::*;
    pub use super::{by_name, counted, function_name, list_of_builtin, mu_at, unsupported};
}

macro_rules! builtins {
    ($($number:literal $variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Builtin {
            $($variant = $number,)*
            /// No program can name the rest, which passes bring in. This one checks and
            /// translates the argument of `Up`.
            UpPlan,
            /// Notes the line of the `Mu` that is about to be called.
            MuAt,
            /// These two are the runtime's part in parallel evaluation.
            MayFork,
            Join,
            /// And these are its part in deferred concatenation.
            Defer,
            DeferPlain,
            Assemble,
        }

        impl Builtin {
            /// In the order of `ListOfBuiltin`.
            pub const ALL: &[Builtin] = &[$(Builtin::$variant),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Builtin::$variant => $name,)*
                    Builtin::UpPlan => "Up",
                    Builtin::MuAt => "Mu",
                    Builtin::MayFork => "MayFork",
                    Builtin::Join => "Join",
                    Builtin::Defer | Builtin::DeferPlain => "Defer",
                    Builtin::Assemble => "Assemble",
                }
            }
        }
    };
}

builtins! {
    1 Mu "Mu", 2 Add "Add", 3 Arg "Arg", 4 Br "Br", 5 Card "Card", 6 Chr "Chr", 7 Cp "Cp",
    8 Dg "Dg", 9 Dgall "Dgall", 10 Div "Div", 11 Divmod "Divmod", 12 Explode "Explode",
    13 First "First", 14 Get "Get", 15 Implode "Implode", 16 Last "Last", 17 Lenw "Lenw",
    18 Lower "Lower", 19 Mod "Mod", 20 Mul "Mul", 21 Numb "Numb", 22 Open "Open", 23 Ord "Ord",
    24 Print "Print", 25 Prout "Prout", 26 Put "Put", 27 Putout "Putout", 28 Rp "Rp",
    29 Step "Step", 30 Sub "Sub", 31 Symb "Symb", 32 Time "Time", 33 Type "Type",
    34 Upper "Upper", 35 Sysfun "Sysfun", 42 Imp "Imp$$", 43 Stop "Stop$$", 44 Unnamed "",
    45 Freeze "Freeze", 46 Freezer "Freezer", 47 Dn "Dn", 48 Up "Up", 49 EvMet "Ev-met",
    50 Residue "Residue", 51 GetEnv "GetEnv", 52 System "System", 53 Exit "Exit",
    54 Close "Close", 55 ExistFile "ExistFile", 56 GetCurrentDirectory "GetCurrentDirectory",
    57 RemoveFile "RemoveFile", 58 ImplodeExt "Implode_Ext", 59 ExplodeExt "Explode_Ext",
    60 TimeElapsed "TimeElapsed", 61 Compare "Compare", 62 DeSysfun "DeSysfun",
    63 XmlParse "XMLParse", 64 Random "Random", 65 RandomDigit "RandomDigit", 66 Write "Write",
    67 ListOfBuiltin "ListOfBuiltin", 68 SizeOf "SizeOf", 69 GetPid "GetPID",
    70 Int4fab "int4fab_1", 71 GetPpid "GetPPID",
}

/// The built-in with this name, or with this sign of the call sugar.
pub fn builtin_named(name: &[u8]) -> Option<Builtin> {
    match name {
        b"+" => Some(Builtin::Add),
        b"-" => Some(Builtin::Sub),
        b"*" => Some(Builtin::Mul),
        b"/" => Some(Builtin::Div),
        b"%" => Some(Builtin::Mod),
        b"?" => Some(Builtin::Residue),
        _ => Builtin::ALL.iter().copied().find(|builtin| builtin.name().as_bytes() == name),
    }
}

/// The built-in that a word or a sign names for `Mu`.
pub(crate) fn builtin_for(name: Symbol) -> Option<Builtin> {
    match name.ascii() {
        Some(sign) => builtin_named(&[sign]),
        None => builtin_named(crate::vocabulary::name(name)?),
    }
}

impl Builtin {
    /// Calls the function on a whole argument. `Mu`, `Residue`, `Up` and `Ev-met` are the caller's
    /// business, since only it knows the program's functions.
    pub fn call(self, arg: Expr, at: Site) -> Result<Expr> {
        use compiled::*;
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
            Builtin::MuAt => mu_at(at)?.into_expr(),
            Builtin::Up
            | Builtin::EvMet
            | Builtin::UpPlan
            | Builtin::MayFork
            | Builtin::Join
            | Builtin::Defer
            | Builtin::DeferPlain
            | Builtin::Assemble => {
                let cause = "this built-in is compiled only into programs whose source names it";
                return Err(self.refuse(cause, &arg, at));
            }
            Builtin::XmlParse | Builtin::Imp | Builtin::Unnamed | Builtin::Int4fab => {
                return unsupported(self.name(), &arg, at);
            }
        })
    }

    /// The same, but the value is appended to `out`, and a small one needs no buffer on the way.
    #[inline]
    pub(crate) fn push_value(self, arg: Expr, out: &mut Expr, at: Site) -> Result<()> {
        use compiled::*;
        match (self, &arg[..]) {
            (_, &[Sym(a), Sym(b)]) if let Some(value) = arithmetic::of_digits(self, a, b) => {
                out.push(value)
            }
            (Builtin::Dg, key) => out.push(dg(key, at)?),
            (Builtin::Cp, key) => out.push(cp(key, at)?),
            _ => out.push(self.call(arg, at)?),
        }
        Ok(())
    }

    /// Its name, as a word.
    pub(crate) fn symbol(self) -> Symbol {
        let name = self.name().as_bytes();
        intern(name).unwrap_or(crate::symbol::word(name))
    }

    #[cold]
    fn refuse(self, cause: &str, argument: &[Term], at: Site) -> Stop {
        refuse(self.name(), cause, argument, at)
    }

    /// The argument is not in the built-in's format.
    #[cold]
    fn expects(self, format: &str, argument: &[Term], at: Site) -> Stop {
        self.refuse(&format!("the argument must be {format}"), argument, at)
    }

    /// The word with this name, for this built-in's result.
    fn word(self, name: &[u8], at: Site) -> Result<Symbol> {
        intern(name).map_err(|cause| self.refuse(&cause, &name.into_expr(), at))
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
    use crate::storage::Take;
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

/// The bytes of the characters that `terms` begin with, and whether those are all the terms.
#[inline]
fn leading_text(terms: &[Term]) -> (Vec<u8>, bool) {
    let mut text = Vec::new();
    budget::reserve(&mut text, terms.len());
    let is_whole = terms.iter().all(|term| match term {
        Sym(symbol) if let Some(code) = symbol.ascii() => {
            text.push(code);
            true
        }
        Sym(symbol) => {
            budget::reserve(&mut text, 4);
            symbol.encode(&mut text)
        }
        Br(_) => false,
    });
    (text, is_whole)
}

/// The bytes of `terms`, if all are characters.
fn text_of(terms: &[Term]) -> Option<Vec<u8>> {
    let (text, is_whole) = leading_text(terms);
    is_whole.then_some(text)
}

/// The macrodigit that `terms` begin with, and what follows it.
fn leading_number(terms: &[Term]) -> Option<(u32, &[Term])> {
    match terms {
        [Sym(first), rest @ ..] => Some((first.as_number()?, rest)),
        _ => None,
    }
}
