//! The values of Refal-5λ, as terms that classic programs have too.
//!
//! A function is a word with a reserved name. A closure is parentheses that hold `CLOSURE`, a
//! function and the captured values, and named brackets hold `NAMED`, a function and their terms.
//! No pattern in parentheses opens either, so a mark is only ever seen in that first place.

use crate::Symbol;
use crate::Term::{self, Br, Sym};
use crate::symbol::{name_of, word};

/// Two noncharacters, which Unicode keeps for a program's internal use.
const RESERVED: &str = "\u{fdd0}\u{fdd1}";
/// Ends the part of a reserved name that people see.
const KEY: char = '\u{fdd0}';

/// The names of `CLOSURE`, `NAMED` and `SWAP`.
pub const MARK_NAMES: [&str; 3] = ["\u{fdd0}\u{fdd1}{", "\u{fdd0}\u{fdd1}[", "\u{fdd0}\u{fdd1}="];
pub const CLOSURE: Symbol = word(MARK_NAMES[0].as_bytes());
pub const NAMED: Symbol = word(MARK_NAMES[1].as_bytes());
/// Begins the key under which the store holds the contents of a `$SWAP` box.
pub const SWAP: Symbol = word(MARK_NAMES[2].as_bytes());

/// The name of a function that no source can spell. `key` tells those with one `shown` apart.
pub fn reserved_name(shown: &str, key: &str) -> String {
    format!("{RESERVED}{shown}{KEY}{key}")
}

/// What people see of a name, if it is a reserved one.
#[inline]
pub fn shown_part(name: &[u8]) -> Option<&str> {
    str::from_utf8(name.strip_prefix(RESERVED.as_bytes())?).ok()?.split(KEY).next()
}

/// The function of the source that a name belongs to: `Outer` for the nested `Outer/1`.
pub fn source_name(name: &str) -> &str {
    shown_part(name.as_bytes()).and_then(|shown| shown.split('/').next()).unwrap_or(name)
}

/// What people see of a mark or a function.
pub fn shown_name(symbol: Symbol) -> Option<&'static str> {
    shown_part(name_of(symbol))
}

pub fn is_reserved(symbol: Symbol) -> bool {
    shown_part(name_of(symbol)).is_some()
}

/// Whether parentheses with these contents are a closure or named brackets.
#[inline(always)]
pub(crate) fn is_marked(inner: &[Term]) -> bool {
    matches!(inner, [Sym(CLOSURE | NAMED), ..])
}

#[inline(always)]
pub(crate) fn is_opaque(term: &Term) -> bool {
    matches!(term, Br(inner) if is_marked(inner))
}

#[inline(always)]
pub(crate) fn is_closure(term: &Term) -> bool {
    matches!(term, Br(inner) if matches!(inner[..], [Sym(CLOSURE), ..]))
}

/// Remembers which brackets are open while an expression is written.
#[derive(Default)]
pub(crate) struct Brackets(Vec<(usize, u8)>);

impl Brackets {
    /// The sign that opens the level at `depth`, for a mark that begins it.
    pub(crate) fn open(&mut self, mark: &Term, depth: usize) -> u8 {
        let [opening, closing] = if *mark == Sym(CLOSURE) { *b"{}" } else { *b"[]" };
        self.0.push((depth, closing));
        opening
    }

    #[inline]
    pub(crate) fn close(&mut self, depth: usize) -> u8 {
        self.0.pop_if(|(own, _)| *own == depth).map_or(b')', |(_, closing)| closing)
    }
}
