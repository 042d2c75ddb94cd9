//! Sets of terms.

use std::ops::{BitAnd, BitOr};

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};

use crate::graph::marks::Opaque;

/// A symbol, or the brackets that one place builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub(super) u32);

/// A set of terms in a `Grammar`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Terms(pub(super) u32);

/// Whole sorts of terms. Zero is of none, so that a pattern can rule it out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sorts(u8);

#[derive(Default, PartialEq, Eq, Hash)]
pub struct TermSet {
    pub sorts: Sorts,
    /// In order, and none is of one of the `sorts`.
    pub atoms: Vec<Atom>,
}

impl Atom {
    pub const ZERO: Atom = Atom(0);
}

impl Terms {
    pub const NONE: Terms = Terms(0);
    pub const ANY: Terms = Terms(1);
    pub const CHAR: Terms = Terms(2);
    pub const NUMBER: Terms = Terms(3);
    pub const WORD: Terms = Terms(4);
}

impl Sorts {
    pub const NONE: Sorts = Sorts(0);
    pub const CHAR: Sorts = Sorts(1);
    pub const POSITIVE: Sorts = Sorts(2);
    /// Functions and unknowns are words too.
    pub const WORD: Sorts = Sorts(4);
    pub const CLOSURE: Sorts = Sorts(8);
    pub const NAMED: Sorts = Sorts(16);
    pub const PARENS: Sorts = Sorts(32);
    /// With zero, what an s-variable takes.
    pub const SYMBOL: Sorts = Sorts(15);
    pub const BRACKET: Sorts = Sorts(56);
    pub const ALL: Sorts = Sorts(63);

    pub fn of(symbol: Symbol) -> Sorts {
        match class(symbol) {
            Class::Number(0) => Sorts::NONE,
            Class::Number(_) => Sorts::POSITIVE,
            Class::Char(_) | Class::Byte(_) => Sorts::CHAR,
            Class::Word => Sorts::WORD,
        }
    }

    /// That of brackets which begin with this symbol, where marks have a meaning.
    pub fn of_brackets(first: Option<Symbol>) -> Sorts {
        match first.and_then(Opaque::marked_by) {
            Some(Opaque::Closure) => Sorts::CLOSURE,
            Some(Opaque::Named) => Sorts::NAMED,
            None => Sorts::PARENS,
        }
    }

    pub fn meets(self, other: Sorts) -> bool {
        self.0 & other.0 != 0
    }

    pub fn without(self, other: Sorts) -> Sorts {
        Sorts(self.0 & !other.0)
    }

    pub fn is_within(self, other: Sorts) -> bool {
        self.without(other) == Sorts::NONE
    }
}

impl BitOr for Sorts {
    type Output = Sorts;

    fn bitor(self, other: Sorts) -> Sorts {
        Sorts(self.0 | other.0)
    }
}

impl BitAnd for Sorts {
    type Output = Sorts;

    fn bitand(self, other: Sorts) -> Sorts {
        Sorts(self.0 & other.0)
    }
}
