//! What parentheses hold where they are built or matched, and how that lines up with fields.

use std::sync::Arc;

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};

use crate::graph::shape::dealt;
use crate::graph::{FnId, Hole, Item, Var};

/// The number of a place that holds one term: a variable, a result, or new parentheses.
pub type Slot = usize;
/// The slot that stands for all places of general terms.
pub const GENERAL: Slot = 0;

/// Tells an item from all others, while the program stays unchanged.
pub type ItemKey = *const Item;

/// What is known of the first term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Head {
    Word(Symbol),
    NoWord,
    Any,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// A symbol, and which if that is known.
    Symbol(Option<Symbol>),
    Term(Slot),
    Terms {
        is_something: bool,
        is_number: bool,
    },
}

/// One hole of a value.
#[derive(Clone)]
pub struct Part {
    pub hole: Hole,
    pub source: Source,
    pub name: Option<Arc<str>>,
}

/// Parentheses in a result.
pub struct Built {
    pub slot: Slot,
    pub item: ItemKey,
    pub parts: Vec<Part>,
}

/// What a pattern does with the terms between those that it takes from the ends.
#[derive(Clone, Copy, PartialEq)]
pub enum Rest {
    Empty,
    Unused,
    Used(Var),
}

/// Parentheses in a pattern.
pub struct Matched {
    pub function: FnId,
    pub term: Var,
    pub inner: Var,
    pub head: Head,
    /// If the rest is `Empty`, all its terms.
    pub left: Vec<Var>,
    pub right: Vec<Var>,
    pub rest: Rest,
    /// The e-variables that nothing reads but the next contraction.
    pub stages: Vec<Var>,
}

/// All that decides whether two rows can be one term.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Outline {
    pub head: Head,
    pub least: usize,
    pub is_open: bool,
}

/// So many terms at each end are fields. A closed layout has them all at the left.
#[derive(Clone, Copy, PartialEq)]
pub struct Layout {
    pub left: usize,
    pub right: usize,
    pub is_open: bool,
}

/// The terms of a pattern, by where they lie in a layout.
pub struct Aligned<'m> {
    /// One for each field but the open one.
    pub fields: Vec<Option<Var>>,
    /// Those at the two ends of the open field.
    pub within: [&'m [Var]; 2],
}

impl Head {
    pub fn of(symbol: Symbol) -> Head {
        if class(symbol) == Class::Word { Head::Word(symbol) } else { Head::NoWord }
    }
}

impl Outline {
    pub fn overlaps(self, other: Outline) -> bool {
        let can_be = |a: Outline, b: Outline| a.least >= b.least || a.is_open;
        (self.head == other.head || [self.head, other.head].contains(&Head::Any))
            && can_be(self, other)
            && can_be(other, self)
    }
}

impl Built {
    pub fn outline(&self) -> Outline {
        let head = match self.parts.first() {
            Some(&Part { source: Source::Symbol(Some(symbol)), .. }) => Head::of(symbol),
            Some(Part { hole: Hole::Parens, .. })
            | Some(Part { source: Source::Terms { is_number: true, .. }, .. })
            | None => Head::NoWord,
            Some(_) => Head::Any,
        };
        let may_be_empty =
            |it: &&Part| matches!(it.source, Source::Terms { is_something: false, .. });
        let least = self.parts.len() - self.parts.iter().filter(may_be_empty).count();
        Outline { head, least, is_open: self.parts.iter().any(|it| !it.hole.is_one_term()) }
    }

    /// How many parts at each end are one term.
    fn ends(&self) -> (usize, usize) {
        let is_term = |part: &&Part| part.hole.is_one_term();
        let parts = self.parts.iter();
        (parts.clone().take_while(is_term).count(), parts.rev().take_while(is_term).count())
    }

    /// The parts for each field, the open one included.
    pub fn dealt(&self, layout: Layout) -> Vec<&[Part]> {
        dealt(&layout.format(), &self.parts)
    }
}

impl Matched {
    pub fn outline(&self) -> Outline {
        let least = self.left.len() + self.right.len();
        Outline { head: self.head, least, is_open: self.rest != Rest::Empty }
    }

    pub fn aligned(&self, Layout { left, right, is_open }: Layout) -> Aligned<'_> {
        let (before, after) = match self.rest {
            Rest::Empty => self.left.split_at(self.left.len() - right),
            Rest::Unused | Rest::Used(_) => (&self.left[..], &self.right[..]),
        };
        let (first, within_left) = before.split_at(before.len().min(left));
        let (within_right, last) =
            after.split_at(if is_open { after.len().saturating_sub(right) } else { 0 });
        let unnamed = vec![None; left + right - first.len() - last.len()];
        let named = |vars: &[Var]| Vec::from_iter(vars.iter().copied().map(Some));
        Aligned {
            fields: [named(first), unnamed, named(last)].concat(),
            within: [within_left, within_right],
        }
    }
}

impl Layout {
    /// The one with most fields that all these rows fit. Each pattern overlaps one that is built.
    pub fn of(built: &[&Built], matched: &[&Matched]) -> Layout {
        let least = built.iter().map(|it| it.outline().least).min().unwrap_or(0);
        let uses_rest = |it: &&&Matched| matches!(it.rest, Rest::Used(_));
        let open_ends = built.iter().filter(|it| it.outline().is_open).map(|it| it.ends());
        let used_ends = matched.iter().filter(uses_rest).map(|it| (it.left.len(), it.right.len()));
        let ends = open_ends.chain(used_ends).reduce(|a, b| (a.0.min(b.0), a.1.min(b.1)));
        let is_open = ends.is_some() || built.iter().any(|it| it.parts.len() != least);
        let (left, right) = ends.unwrap_or((least, 0));
        let mut left = left.min(least);
        let mut right = right.min(least - left);
        // A term that is counted from one end must not reach the fields at the other.
        let reaches = |it: &&Matched, left: usize, right: usize| {
            it.rest == Rest::Unused
                && ((it.left.len() > least - right && it.right.len() < right)
                    || (it.right.len() > least - left && it.left.len() < left))
        };
        while is_open && let Some(it) = matched.iter().find(|it| reaches(it, left, right)) {
            (left, right) = (left.min(it.left.len()), right.min(it.right.len()));
        }
        Layout { left, right, is_open }
    }

    pub fn format(self) -> Vec<Hole> {
        let open = Vec::from_iter(self.is_open.then_some(Hole::Expr));
        [vec![Hole::Term; self.left], open, vec![Hole::Term; self.right]].concat()
    }
}
