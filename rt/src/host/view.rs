//! Looking at terms and symbols.

use crate::run::error::Error;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{Class, class};
use crate::storage::{Expr, Symbol};
use crate::values::vocabulary::{intern, name_of};

/// What a term is, in a form that `match` can take apart.
///
/// ```
/// use refal_rt::{Term, View, expr};
///
/// fn value(term: &Term) -> Option<u32> {
///     match term.view() {
///         View::Number(number) => Some(number),
///         View::Word("Zero") => Some(0),
///         View::Parens([name, a, b]) if name.as_word() == Some("Add") => {
///             Some(value(a)? + value(b)?)
///         }
///         _ => None,
///     }
/// }
///
/// assert_eq!(value(&expr!((Add 2 (Add Zero 3)))[0]), Some(5));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum View<'a> {
    /// A macrodigit.
    Number(u32),
    /// A character.
    Char(char),
    /// A character that is a byte above 127.
    Byte(u8),
    /// A word, by its name.
    Word(&'a str),
    /// A word whose name is not UTF-8.
    RawWord(&'a [u8]),
    /// The terms in parentheses.
    Parens(&'a [Term]),
}

impl Symbol {
    /// The word with this name, which may be any text. The name is kept until the process ends.
    ///
    /// # Panics
    ///
    /// Where [`try_word`](Symbol::try_word) fails.
    #[track_caller]
    pub fn word(name: &str) -> Symbol {
        match Symbol::try_word(name) {
            Ok(word) => word,
            Err(error) => panic!("{error}"),
        }
    }

    /// The word with this name, for names that come from outside.
    ///
    /// # Errors
    ///
    /// If another word has the same 63-bit hash of its name, which takes design rather than chance.
    pub fn try_word(name: &str) -> Result<Symbol, Error> {
        intern(name.as_bytes()).map_err(Error::other)
    }

    /// The name of a word, if it is UTF-8.
    pub fn as_word(self) -> Option<&'static str> {
        if let View::Word(name) = self.view() { Some(name) } else { None }
    }

    /// What the symbol is, for `match`.
    pub fn view(self) -> View<'static> {
        match class(self) {
            Class::Number(number) => View::Number(number),
            Class::Char(c) => View::Char(c),
            Class::Byte(byte) => View::Byte(byte),
            Class::Word => {
                let name = name_of(self);
                str::from_utf8(name).map_or(View::RawWord(name), View::Word)
            }
        }
    }
}

impl Term {
    /// What the term is, for `match`.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match self {
            Sym(symbol) => symbol.view(),
            Br(inner) => View::Parens(inner),
        }
    }

    /// The symbol, unless the term is in parentheses.
    #[inline]
    pub fn as_symbol(&self) -> Option<Symbol> {
        if let Sym(symbol) = self { Some(*symbol) } else { None }
    }

    /// What the parentheses hold, unless the term is a symbol.
    #[inline]
    pub fn as_expr(&self) -> Option<&Expr> {
        if let Br(inner) = self { Some(inner) } else { None }
    }

    /// The value of a macrodigit.
    #[inline]
    pub fn as_number(&self) -> Option<u32> {
        self.as_symbol()?.as_number()
    }

    /// The value of a character, unless it is a stray byte.
    #[inline]
    pub fn as_char(&self) -> Option<char> {
        self.as_symbol()?.as_char()
    }

    /// The name of a word, if it is UTF-8.
    pub fn as_word(&self) -> Option<&'static str> {
        self.as_symbol()?.as_word()
    }
}
