//! The values of Refal-5λ, as terms that classic programs have too.
//!
//! A function is a reserved symbol, of a kind that no text can make. So are the marks. A closure is
//! parentheses that hold `CLOSURE`, a function and the captured values, and named brackets hold
//! `NAMED`, a function and their terms. No pattern in parentheses opens either, so a mark is only
//! ever seen in that first place.

use super::vocabulary::name_of;
use crate::storage::Symbol;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{is_reserved, reserved};
use crate::storage::walk::Tokens;
use crate::system::budget;

/// The names of `CLOSURE`, `NAMED` and `SWAP`.
pub const MARK_NAMES: [&str; 3] = ["&{", "&[", "&="];
pub const CLOSURE: Symbol = reserved(MARK_NAMES[0].as_bytes());
pub const NAMED: Symbol = reserved(MARK_NAMES[1].as_bytes());
/// Begins the key under which the store holds the contents of a `$SWAP` box.
pub const SWAP: Symbol = reserved(MARK_NAMES[2].as_bytes());

/// A function's name that is no identifier, so that no source defines or calls it. `key` tells
/// those with one `shown` apart.
pub fn reserved_name(shown: &str, key: &str) -> String {
    format!("&{shown}#{key}")
}

/// What people see of a function's name, if it is a reserved one. It says nothing of a word.
pub fn shown_part(name: &[u8]) -> Option<&str> {
    str::from_utf8(name.strip_prefix(b"&")?).ok()?.split('#').next()
}

/// The function of the source that a name belongs to: `Outer` for the nested `Outer/1`.
pub fn source_name(name: &str) -> &str {
    shown_part(name.as_bytes()).and_then(|shown| shown.split('/').next()).unwrap_or(name)
}

/// What people see of a mark or a function.
#[inline]
pub fn shown_name(symbol: Symbol) -> Option<&'static str> {
    if is_reserved(symbol) { shown_part(name_of(symbol)) } else { None }
}

/// Whether parentheses with these contents are a closure or named brackets.
#[inline(always)]
pub fn is_marked(inner: &[Term]) -> bool {
    matches!(inner, [Sym(CLOSURE | NAMED), ..])
}

#[inline(always)]
pub(crate) fn is_opaque(term: &Term) -> bool {
    matches!(term, Br(inner) if is_marked(inner))
}

#[inline(always)]
pub fn is_closure(term: &Term) -> bool {
    matches!(term, Br(inner) if matches!(inner[..], [Sym(CLOSURE), ..]))
}

/// Remembers which brackets are open while an expression is written.
#[derive(Default)]
pub(crate) struct Brackets(Vec<(usize, u8)>);

impl Brackets {
    /// The sign that opens the level at `depth`, for a mark that begins it.
    pub(crate) fn open(&mut self, mark: &Term, depth: usize) -> u8 {
        let [opening, closing] = if *mark == Sym(CLOSURE) { *b"{}" } else { *b"[]" };
        budget::reserve(&mut self.0, 1);
        self.0.push((depth, closing));
        opening
    }

    #[inline]
    pub(crate) fn close(&mut self, depth: usize) -> u8 {
        self.0.pop_if(|(own, _)| *own == depth).map_or(b')', |(_, closing)| closing)
    }
}

impl<'a> Tokens<'a> {
    /// Just after `Open`, takes the mark of a closure or of named brackets.
    #[inline]
    pub(crate) fn take_mark(&mut self) -> Option<&'a Term> {
        self.take_if(|term| is_marked(std::slice::from_ref(term)))
    }
}
