//! Reads what stands in a pair of parentheses: items, fields or entries. Each adds its step to the
//! path of a mismatch.

use std::slice;

use serde_core::de::{self, DeserializeSeed, Visitor};

use super::layouts::Names;
use super::notes;
use super::pass::{Pass, Read};
use super::reader::read;
use crate::host::mismatch::{Mismatch, Segment};
use crate::storage::Term;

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
    pub(super) terms: &'a [Term],
    pub(super) next: usize,
    form: Form,
    pub(super) name: &'static str,
    /// The names of the fields, if they have any.
    pub(super) names: Names,
    /// Whether more has been asked for than there is.
    pub(super) is_short: bool,
    pub(super) pass: &'a Pass,
}

impl<'a> Parts<'a> {
    #[inline]
    pub(super) fn fields(name: &'static str, terms: &'a [Term], pass: &'a Pass) -> Parts<'a> {
        Parts { terms, next: 0, form: Form::Fields, name, names: &[], is_short: false, pass }
    }

    #[inline]
    pub(super) fn items(terms: &'a [Term], pass: &'a Pass) -> Parts<'a> {
        Parts { form: Form::Items, ..Parts::fields("", terms, pass) }
    }

    #[inline]
    pub(super) fn bare(name: &'static str, pass: &'a Pass) -> Parts<'a> {
        Parts { form: Form::Bare, ..Parts::fields(name, &[], pass) }
    }

    #[inline]
    pub(super) fn require(self, count: usize) -> Read<Parts<'a>> {
        let fits = self.terms.len() == count && self.form != Form::Bare;
        if fits { Ok(self) } else { Err(self.wrong_count(count)) }
    }

    #[cold]
    pub(super) fn wrong_count(&self, count: usize) -> Mismatch {
        let plural = if count == 1 { "" } else { "s" };
        Mismatch::because(match self.form {
            Form::Items => format!("expected {count} item{plural} in parentheses"),
            _ => format!("expected `({} ...)` with {count} field{plural}", self.name),
        })
    }

    #[cold]
    fn located(&self, error: Mismatch, index: usize, name: Option<&'static str>) -> Mismatch {
        if self.form == Form::Items {
            return error.within(Segment::Index(index));
        }
        // The names also list aliases, and then it is not known which is whose.
        let field = self.names.get(index).filter(|_| self.names.len() == self.terms.len());
        let field = name.or(field.copied()).map_or(Segment::Position(index), Segment::Name);
        error.within(field).within(Segment::Name(self.name))
    }

    #[inline]
    pub(super) fn only<T>(self, read: impl FnOnce(&'a Term) -> Read<T>) -> Read<T> {
        let this = self.require(1)?;
        let value = this.pass.check_stack().and_then(|()| read(&this.terms[0]));
        value.map_err(|error| this.located(error.or_found(this.terms), 0, None))
    }

    #[inline]
    pub(super) fn visit<'de, V: Visitor<'de>>(&mut self, visitor: V) -> Read<V::Value> {
        let value = visitor.visit_seq(&mut *self)?;
        if self.next == self.terms.len() { Ok(value) } else { Err(self.wrong_count(self.next)) }
    }

    #[inline]
    pub(super) fn read_field<'de, S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
        name: Option<&'static str>,
    ) -> Read<S::Value> {
        let index = self.next;
        let term = self.terms.get(index).ok_or_else(|| self.wrong_count(index + 1))?;
        self.next += 1;
        read(seed, term, self.pass).map_err(|error| self.located(error, index, name))
    }
}

impl<'de> de::SeqAccess<'de> for Parts<'_> {
    type Error = Mismatch;

    #[inline]
    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        if self.next < self.terms.len() {
            return self.read_field(seed, None).map(Some);
        }
        self.is_short = true;
        Ok(None)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.terms.len() - self.next)
    }
}

impl<'de> de::VariantAccess<'de> for Parts<'_> {
    type Error = Mismatch;

    #[inline]
    fn unit_variant(self) -> Read<()> {
        match self.form {
            Form::Bare => Ok(()),
            _ => Err(Mismatch::because(format_args!("expected the word `{}` alone", self.name))
                .noting(notes::FIELDS)),
        }
    }

    #[inline]
    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<S::Value> {
        self.require(1).map_err(|error| error.noting(notes::FIELDS))?.read_field(seed, None)
    }

    #[inline]
    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Read<V::Value> {
        self.require(length).map_err(|error| error.noting(notes::FIELDS))?.visit(visitor)
    }

    #[inline]
    fn struct_variant<V: Visitor<'de>>(self, names: Names, visitor: V) -> Read<V::Value> {
        match self.form {
            Form::Bare => Err(self.wrong_count(names.len())),
            _ => self.visit_struct(Some(names), visitor),
        }
    }
}

/// `((key value) ...)`
pub(super) struct Entries<'a> {
    entries: std::iter::Enumerate<slice::Iter<'a, Term>>,
    value: Option<(usize, &'a Term)>,
    pass: &'a Pass,
}

impl<'a> Entries<'a> {
    pub(super) fn new(entries: &'a [Term], pass: &'a Pass) -> Entries<'a> {
        Entries { entries: entries.iter().enumerate(), value: None, pass }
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
        in_entry(read(seed, key, self.pass), index, "key").map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let (index, value) =
            self.value.take().ok_or_else(|| Mismatch::because("no key is read"))?;
        in_entry(read(seed, value, self.pass), index, "value")
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.entries.len())
    }
}
