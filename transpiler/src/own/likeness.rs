//! Says which shapes are so alike that they should be joined, and which must stay apart.

use refal_rt::Symbol;
use refal_rt::compiler::{Class, class};

use super::fitting::Checks;
use super::standard::term;
use crate::graph::marks::Opaque;
use crate::graph::own::types::*;

/// Which variants stay in pieces, though they have a type. To put one together again would move
/// its whole `Vec`, so a loop that takes that apart would not be linear.
#[derive(Clone, Copy, PartialEq)]
pub enum Apart {
    None,
    /// Those that hold a part of a sequence.
    Cut,
    /// Those that hold any sequence that is not as it came.
    Rebuilt,
}

fn is_word(symbol: Symbol) -> bool {
    class(symbol) == Class::Word
}

pub fn is_letter(item: &Shape) -> bool {
    matches!(item, Item::Symbol(symbol) if symbol.as_char().is_some())
}

/// The words that tell one kind of parentheses from another.
pub fn tags(inner: &[Shape]) -> &[Shape] {
    match inner {
        [Item::Symbol(mark), _, ..] if Opaque::marked_by(*mark).is_some() => &inner[..2],
        [Item::Symbol(tag), ..] if is_word(*tag) => &inner[..1],
        _ => &[],
    }
}

pub fn have_one_outline(a: &[Shape], b: &[Shape]) -> bool {
    a.iter().map(Item::is_run).eq(b.iter().map(Item::is_run))
}

/// The word that a row begins with.
pub fn leading_word(row: &[Shape]) -> Option<Symbol> {
    match row.first() {
        Some(Item::Symbol(symbol)) if symbol.as_char().is_none() => Some(*symbol),
        _ => None,
    }
}

impl Types {
    pub fn holds_sequence_in_pieces(&self, inner: &[Shape], apart: Apart) -> bool {
        let is_cut =
            |slot: &Slot| self.sequence(slot.ty).is_some_and(|it| it.holder == Holder::List);
        inner.iter().any(|field| match field {
            Item::Parens(items) if tags(items).is_empty() && apart == Apart::Rebuilt => {
                !matches!(&items[..], [Item::Run(slot)] if !is_cut(slot))
            }
            Item::Parens(items) => self.holds_sequence_in_pieces(items, apart),
            Item::Run(slot) => is_cut(slot),
            _ => false,
        }) && apart != Apart::None
    }

    /// Whether the row has a variant that has been left in pieces.
    pub fn has_variant_apart(&self, row: &[Shape]) -> bool {
        row.iter().any(|item| match item {
            Item::Parens(inner) => {
                self.has_variant_apart(inner)
                    || (!self.types_for(item).is_empty()
                        && self.holds_sequence_in_pieces(inner, Apart::Rebuilt))
            }
            _ => false,
        })
    }

    /// The declared types that have these parentheses as a variant.
    pub fn types_for(&self, item: &Shape) -> Vec<Slot> {
        let named = item.tag().map(|tag| self.variants_named(tag)).unwrap_or_default();
        let fitting = named.into_iter().filter(|(ty, _)| self.fit(item, *ty, Checks::NONE).is_ok());
        fitting.map(|(ty, case)| Slot { ty, cases: Cases::NONE.with(case) }).collect()
    }

    /// Whether two pairs of parentheses are to be joined within. A word at the front of one is no
    /// tag if the other is a list of such words.
    pub fn are_one_kind(&self, a: &[Shape], b: &[Shape]) -> bool {
        let begins = |list: &[Shape], word: &Shape| match list.first() {
            Some(Item::Run(run)) => self.fit(word, self.element(run.ty), Checks::NONE).is_ok(),
            Some(first @ Item::Term(_)) => self.are_alike(first, word),
            _ => false,
        };
        match (tags(a), tags(b)) {
            ([word], []) => begins(b, word),
            ([], [word]) => begins(a, word),
            (a, b) => a == b,
        }
    }

    /// The enum of which all these are values, if the first is a word, as in `(Ret Nop)`.
    pub fn enum_of_list(&self, inner: &[Shape]) -> Option<Slot> {
        let ([word], []) = (tags(inner), &self.variants_named(inner.first()?.tag()?)[..]) else {
            return None;
        };
        self.declared().find_map(|(ty, data)| {
            let case = data.cases.iter().position(|case| case.row[0] == *word)?;
            let is_list = inner.iter().all(|item| self.fit(item, ty, Checks::NONE).is_ok());
            is_list.then_some(Slot { ty, cases: Cases::NONE.with(case) })
        })
    }

    /// Whether a declared type has both terms, though they may be too unlike to share a function.
    fn are_of_one_enum(&self, a: &Shape, b: &Shape) -> bool {
        let is_of = |item: &Shape, ty| !item.is_run() && self.fit(item, ty, Checks::NONE).is_ok();
        self.declared().any(|(ty, _)| is_of(a, ty) && is_of(b, ty))
    }

    pub fn depth(&self, ty: Ty) -> usize {
        let parts = if self.is_declared(ty) { Vec::new() } else { self.parts(self.stripped(ty)) };
        parts.into_iter().map(|part| 1 + self.depth(part)).max().unwrap_or(0)
    }

    /// Whether a union within the type has parentheses with this tag.
    pub fn mentions(&self, ty: Ty, tag: &[Shape]) -> bool {
        let is_tagged =
            |(_, case): (_, &Case)| matches!(&case.row[0], Item::Parens(it) if tags(it) == tag);
        !self.is_declared(ty)
            && ((self.is_union(ty) && self.cases(ty.into()).any(is_tagged))
                || self.parts(ty).into_iter().any(|part| self.mentions(part, tag)))
    }

    fn is_number(&self, item: &Shape) -> bool {
        matches!(item, Item::Term(slot) if self.is_integer(slot.ty) || self.is_float(slot.ty))
    }

    pub fn is_char(&self, item: &Shape) -> bool {
        is_letter(item)
            || matches!(item, Item::Term(it) if self.seen(it.ty) == Type::Char || self.kind(it.ty) == Some(&Kind::Ordering))
    }

    /// The type of both numbers, unless one is a float and the other an integer that is no literal.
    pub fn common_number(&self, a: &Shape, b: &Shape) -> Option<Type> {
        let (Item::Term(one), Item::Term(other)) = (a, b) else { return None };
        if !self.is_number(a) || !self.is_number(b) {
            return None;
        }
        let wider = [(b, one.ty), (a, other.ty)]
            .into_iter()
            .find(|(it, to)| self.fit(it, *to, Checks::NONE).is_ok());
        let are_integers = self.is_integer(one.ty) && self.is_integer(other.ty);
        wider.map(|(_, ty)| self.seen(ty)).or(are_integers.then_some(Type::Computed))
    }

    /// Whether to join them loses nothing that is worth a function or a case of its own.
    pub fn are_alike(&self, a: &Shape, b: &Shape) -> bool {
        let holds = |whole: &Shape, part: &Shape| match whole {
            Item::Term(slot) if !self.is_any(whole) => {
                self.fit(part, slot.ty, Checks::NONE).is_ok()
                    && !self.has_variant_apart(std::slice::from_ref(part))
            }
            _ => false,
        };
        match (a, b) {
            (Item::Run(a), Item::Run(b)) => {
                self.are_alike(&term(self.element(a.ty)), &term(self.element(b.ty)))
            }
            (Item::Run(_), _) | (_, Item::Run(_)) => false,
            (Item::Parens(a), Item::Parens(b)) => {
                let skipped = if tags(a) == tags(b) { tags(a).len() } else { 0 };
                self.are_one_kind(a, b)
                    && (self.are_rows_alike(a, b)
                        || self.are_one_list(&a[skipped..], &b[skipped..]))
            }
            (Item::Term(one), Item::Term(other))
                if self.stripped(one.ty) == self.stripped(other.ty) =>
            {
                true
            }
            (Item::Term(one), Item::Term(other))
                if self.is_union(one.ty) && self.is_union(other.ty) =>
            {
                true
            }
            _ => {
                a == b
                    || (self.is_char(a) && self.is_char(b))
                    || self.common_number(a, b).is_some()
                    || holds(a, b)
                    || holds(b, a)
            }
        }
    }

    /// Whether two terms at the same end of two rows should be joined apart from the run between.
    pub fn are_counterparts(&self, a: &Shape, b: &Shape) -> bool {
        let are_both = |test: &dyn Fn(&Shape) -> bool| test(a) && test(b);
        are_both(&|it| matches!(it, Item::Parens(_)))
            || are_both(&|it| self.is_tagged(it))
            || self.are_of_one_enum(a, b)
            || (!a.is_run() && self.are_alike(a, b))
    }

    fn is_tagged(&self, item: &Shape) -> bool {
        item.tag().is_some_and(is_word) || matches!(item, Item::Term(it) if self.is_union(it.ty))
    }

    pub fn are_rows_alike(&self, a: &[Shape], b: &[Shape]) -> bool {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| self.are_alike(a, b))
    }

    /// Whether the rows differ in their outline, but not in the kind of their elements.
    pub fn are_one_list(&self, a: &[Shape], b: &[Shape]) -> bool {
        let element = |item: &Shape| match item {
            Item::Run(slot) => term(self.element(slot.ty)),
            item => item.clone(),
        };
        let elements: Vec<_> = a.iter().chain(b).map(element).collect();
        let is_like_all = |one: &Shape| elements.iter().all(|other| self.are_alike(one, other));
        !have_one_outline(a, b)
            && (elements.iter().any(is_like_all) || elements.iter().all(|it| self.is_tagged(it)))
    }
}
