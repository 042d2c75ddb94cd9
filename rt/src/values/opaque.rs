//! The values of Refal-5λ, as terms that classic programs have too.
//!
//! A function is a reserved symbol, of a kind that no text can make. So are the marks. A closure is
//! parentheses that hold one mark, a function and the captured values, and named brackets hold
//! another, a function and their terms. No pattern in parentheses opens either, so a mark is only
//! ever seen in that first place. `storage::symbol` gives their names tag bits, and all other
//! code asks here.

#[cfg(feature = "compiler")]
use super::vocabulary::intern_reserved;
use super::vocabulary::name_of;
use crate::storage::Symbol;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{is_reserved, reserved};
use crate::storage::walk::Tokens;
use crate::system::budget;

/// The names of `CLOSURE`, `NAMED` and `BOX_MARK`.
const MARK_NAMES: [&str; 3] = ["&{", "&[", "&="];
const CLOSURE: Symbol = reserved(MARK_NAMES[0].as_bytes());
const NAMED: Symbol = reserved(MARK_NAMES[1].as_bytes());
/// Begins the key under which the store holds the contents of a `$SWAP` box.
pub const BOX_MARK: Symbol = reserved(MARK_NAMES[2].as_bytes());

/// A term that no pattern in parentheses opens.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Opaque {
    Closure,
    Named,
}

impl Opaque {
    #[cfg(feature = "compiler")]
    pub const ALL: [Opaque; 2] = [Opaque::Closure, Opaque::Named];

    /// What parentheses with these contents are, unless they are plain ones.
    #[inline]
    pub(crate) fn of(inner: &[Term]) -> Option<Opaque> {
        if let [Sym(first), ..] = inner { Opaque::marked_by(*first) } else { None }
    }

    /// What parentheses are that begin with this symbol.
    #[inline]
    pub fn marked_by(symbol: Symbol) -> Option<Opaque> {
        match symbol {
            CLOSURE => Some(Opaque::Closure),
            NAMED => Some(Opaque::Named),
            _ => None,
        }
    }

    pub fn mark(self) -> Symbol {
        match self {
            Opaque::Closure => CLOSURE,
            Opaque::Named => NAMED,
        }
    }

    /// What it is shown between.
    pub fn signs(self) -> [u8; 2] {
        match self {
            Opaque::Closure => *b"{}",
            Opaque::Named => *b"[]",
        }
    }
}

/// The symbol of a function that comes from `source`, and is nested in it if it has a number. Its
/// name is no identifier, so no source defines or calls it. `key` tells apart those that look alike.
#[cfg(feature = "compiler")]
pub fn function_symbol(source: &str, number: Option<u32>, key: &str) -> Result<Symbol, String> {
    // Where there is a function there may be marks, which need their names too.
    MARK_NAMES.iter().for_each(|name| _ = intern_reserved(name));
    let number = number.map(|number| format!("/{number}")).unwrap_or_default();
    intern_reserved(&format!("&{source}{number}#{key}"))
}

/// Whether an entry of the store whose key begins with `first` holds the contents of a box.
pub(crate) fn is_box(first: Symbol) -> bool {
    first == BOX_MARK
}

/// What people see of a function's name, if it is a reserved one. It says nothing of a word.
fn shown_part(name: &[u8]) -> Option<&str> {
    str::from_utf8(name.strip_prefix(b"&")?).ok()?.split('#').next()
}

/// The function of the source that a name belongs to: `Outer` for the nested `Outer/1`.
pub(crate) fn source_name(name: &str) -> &str {
    shown_part(name.as_bytes()).and_then(|shown| shown.split('/').next()).unwrap_or(name)
}

/// What people see of a mark or a function.
#[inline]
pub fn shown_name(symbol: Symbol) -> Option<&'static str> {
    if is_reserved(symbol) { shown_part(name_of(symbol)) } else { None }
}

#[cfg(feature = "serde")]
pub(crate) fn is_mark(symbol: Symbol) -> bool {
    matches!(symbol, CLOSURE | NAMED | BOX_MARK)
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
        let [opening, closing] =
            Opaque::of(std::slice::from_ref(mark)).map_or(*b"()", Opaque::signs);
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
