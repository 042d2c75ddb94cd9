//! Reads what stands in a pair of parentheses: items, fields or entries. Each adds its step to the
//! path of a mismatch.

use std::slice;

use serde_core::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

use super::SKIPPED;
use super::de::{Read, read};
use crate::Term::{self, Sym};
use crate::host::mismatch::{Mismatch, Segment};
use crate::symbol::word;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// `(items)`
    Items,
    /// `(Name fields)`
    Fields,
    /// `Name`
    Bare,
}

pub(super) struct Parts<'a> {
    terms: &'a [Term],
    next: usize,
    form: Form,
    name: &'static str,
    /// The names of the fields, if they have any.
    names: &'static [&'static str],
}

#[inline]
fn is_skipped(term: &Term) -> bool {
    matches!(term, Sym(symbol) if *symbol == const { word(SKIPPED.as_bytes()) })
}

impl<'a> Parts<'a> {
    #[inline]
    pub(super) fn fields(name: &'static str, terms: &'a [Term]) -> Parts<'a> {
        Parts { terms, next: 0, form: Form::Fields, name, names: &[] }
    }

    #[inline]
    pub(super) fn items(terms: &'a [Term]) -> Parts<'a> {
        Parts { form: Form::Items, ..Parts::fields("", terms) }
    }

    #[inline]
    pub(super) fn bare(name: &'static str) -> Parts<'a> {
        Parts { form: Form::Bare, ..Parts::fields(name, &[]) }
    }

    #[inline]
    pub(super) fn name(&self) -> &'static str {
        self.name
    }

    #[inline]
    pub(super) fn require(self, count: usize) -> Read<Parts<'a>> {
        let fits = self.terms.len() == count && self.form != Form::Bare;
        if fits { Ok(self) } else { Err(self.wrong_count(count)) }
    }

    #[cold]
    fn wrong_count(&self, count: usize) -> Mismatch {
        let plural = if count == 1 { "" } else { "s" };
        Mismatch::because(match self.form {
            Form::Items => format!("expected {count} item{plural} in parentheses"),
            _ => format!("expected `({} ...)` with {count} field{plural}", self.name),
        })
    }

    #[cold]
    fn located(&self, error: Mismatch, index: usize) -> Mismatch {
        if self.form == Form::Items {
            return error.within(Segment::Index(index));
        }
        // The names also list aliases, and then it is not known which is whose.
        let field = self.names.get(index).filter(|_| self.names.len() == self.terms.len());
        let field = field.map_or(Segment::Position(index), |name| Segment::Name(name));
        error.within(field).within(Segment::Name(self.name))
    }

    #[inline]
    pub(super) fn only<T>(self, read: impl FnOnce(&'a Term) -> Read<T>) -> Read<T> {
        let this = self.require(1)?;
        let value = crate::storage::stack::with_room(|| read(&this.terms[0]));
        value.map_err(|error| this.located(error.or_found(this.terms), 0))
    }

    #[inline]
    pub(super) fn visit<'de, V: Visitor<'de>>(mut self, visitor: V) -> Read<V::Value> {
        let value = visitor.visit_seq(&mut self)?;
        if self.next == self.terms.len() { Ok(value) } else { Err(self.wrong_count(self.next)) }
    }

    #[inline]
    fn read_next<'de, S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let index = self.next;
        let term = self.terms.get(index).ok_or_else(|| self.wrong_count(index + 1))?;
        self.next += 1;
        read(seed, term).map_err(|error| self.located(error, index))
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Mismatch;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        if self.next < self.terms.len() { self.read_next(seed).map(Some) } else { Ok(None) }
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.terms.len() - self.next)
    }
}

/// The fields of a struct of which some are skipped, keyed by their positions.
impl<'de> de::MapAccess<'de> for Parts<'_> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.next += self.terms[self.next..].iter().take_while(|term| is_skipped(term)).count();
        if self.next == self.terms.len() {
            return Ok(None);
        }
        seed.deserialize((self.next as u64).into_deserializer()).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        self.read_next(seed)
    }
}

impl<'de> de::VariantAccess<'de> for Parts<'_> {
    type Error = Mismatch;

    #[inline]
    fn unit_variant(self) -> Read<()> {
        match self.form {
            Form::Bare => Ok(()),
            _ => Err(Mismatch::because(format_args!("expected the word `{}` alone", self.name))),
        }
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        self.require(1)?.read_next(seed)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Read<V::Value> {
        self.require(length)?.visit(visitor)
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(
        mut self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        self.names = names;
        if self.form == Form::Bare || self.terms.len() > names.len() {
            Err(self.wrong_count(names.len()))
        } else if self.terms.iter().any(is_skipped) {
            visitor.visit_map(self)
        } else {
            self.visit(visitor)
        }
    }
}

/// `((key value) ...)`
pub(super) struct Entries<'a> {
    entries: std::iter::Enumerate<slice::Iter<'a, Term>>,
    value: Option<(usize, &'a Term)>,
}

impl<'a> Entries<'a> {
    pub(super) fn new(entries: &'a [Term]) -> Entries<'a> {
        Entries { entries: entries.iter().enumerate(), value: None }
    }
}

fn in_entry<T>(outcome: Read<T>, index: usize, part: &'static str) -> Read<T> {
    outcome.map_err(|error| error.within(Segment::Name(part)).within(Segment::Index(index)))
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some((index, entry)) = self.entries.next() else { return Ok(None) };
        let Some([key, value]) = entry.as_expr().map(|pair| &pair[..]) else {
            return Err(Mismatch::of_term("`(key value)`", entry).within(Segment::Index(index)));
        };
        self.value = Some((index, value));
        in_entry(read(seed, key), index, "key").map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let (index, value) =
            self.value.take().ok_or_else(|| Mismatch::because("no key is read"))?;
        in_entry(read(seed, value), index, "value")
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}
