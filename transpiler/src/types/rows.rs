//! Types of expressions: choices of rows, each a sequence of sets of terms.
//!
//! A row is also an automaton. Its states are the places between its items, and a set of them is a
//! bit mask. At a repeated item it may stay, or pass on without reading a term.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use super::terms::Terms;

/// The most items in a row, so that its states fit one mask.
pub const MAX_LENGTH: usize = 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Item {
    pub terms: Terms,
    /// Whether it stands for any number of them, and not for one.
    pub is_many: bool,
}

/// A sequence of items in a `Grammar`. No item is the empty set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row(pub(super) u32);

/// A set of expressions: those of any of its rows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Type(Rows);

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
enum Rows {
    #[default]
    None,
    One(Row),
    /// In order, and each once.
    Several(Rc<[Row]>),
}

pub type States = u64;

impl Hash for Item {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        hasher.write_u32(self.terms.0 << 1 | u32::from(self.is_many));
    }
}

impl Item {
    pub fn one(terms: Terms) -> Item {
        Item { terms, is_many: false }
    }

    pub fn many(terms: Terms) -> Item {
        Item { terms, is_many: true }
    }
}

impl Row {
    pub const EMPTY: Row = Row(0);
    pub const ANY: Row = Row(1);
}

impl Type {
    /// No expression at all: the type of what never returns.
    pub fn never() -> Type {
        Type(Rows::None)
    }

    pub fn any() -> Type {
        Row::ANY.into()
    }

    pub fn is_never(&self) -> bool {
        self.0 == Rows::None
    }

    pub fn is_any(&self) -> bool {
        self.rows().contains(&Row::ANY)
    }

    pub(crate) fn rows(&self) -> &[Row] {
        match &self.0 {
            Rows::None => &[],
            Rows::One(row) => std::slice::from_ref(row),
            Rows::Several(rows) => rows,
        }
    }

    /// The exact union, which may have any number of rows.
    pub fn or(&self, other: &Type) -> Type {
        match (self.is_never(), other.is_never() || self == other) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => self.rows().iter().chain(other.rows()).copied().collect(),
        }
    }
}

impl From<Row> for Type {
    fn from(row: Row) -> Type {
        Type(Rows::One(row))
    }
}

impl FromIterator<Row> for Type {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Type {
        let mut rows = rows.into_iter();
        let Some(first) = rows.next() else { return Type::never() };
        let Some(second) = rows.find(|row| *row != first) else { return first.into() };
        let mut rows = Vec::from_iter([first, second].into_iter().chain(rows));
        rows.sort_unstable();
        rows.dedup();
        Type(Rows::Several(rows.into()))
    }
}

/// The states whose items are repeated.
pub fn repeated(items: &[Item]) -> States {
    items.iter().zip(0..).map(|(item, at)| States::from(item.is_many) << at).sum()
}

/// `states`, and those that they lead to without a term.
pub fn onwards(states: States, repeated: States) -> States {
    // The carry runs through each group of repeated items.
    states | ((states & repeated).wrapping_add(repeated) ^ repeated)
}

/// `states`, and those that lead to them without a term.
pub fn backwards(mut states: States, repeated: States) -> States {
    while states >> 1 & repeated & !states != 0 {
        states |= states >> 1 & repeated;
    }
    states
}

/// Where a term leads, if the items of the states `taking` have it.
pub fn after_term(taking: States, repeated: States) -> States {
    onwards(taking & repeated | (taking & !repeated) << 1, repeated)
}

pub fn each(mut states: States) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (states != 0).then(|| states.trailing_zeros() as usize)?;
        states &= states - 1;
        Some(at)
    })
}

/// Those of `states` whose items pass the test.
pub fn passing(states: States, items: &[Item], mut test: impl FnMut(Item) -> bool) -> States {
    each(states).filter(|at| items.get(*at).is_some_and(|it| test(*it))).map(|at| 1 << at).sum()
}
