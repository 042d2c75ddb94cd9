//! Reads the terms of a struct into its fields, so that no value goes to another field than its own.

use std::any::type_name;
use std::marker::PhantomData;

use serde_core::de::{self, DeserializeSeed, IgnoredAny, IntoDeserializer, Visitor};

use super::layouts::{Names, Order, is_derived, name_among, order};
use super::notes;
use super::parts::Parts;
use super::pass::{Answer, Doubt, Kind, Question, Read};
use super::words::is_skipped;
use crate::host::mismatch::Mismatch;

pub(super) fn refusal(name: &str) -> String {
    format!(
        "expected `({name} ...)` with a term or `Skipped__` for each field, since it cannot be \
         told which one `skip_serializing` or `skip_deserializing` leaves out"
    )
}

impl Parts<'_> {
    /// `names` has aliases too. An adjacently tagged variant does not tell them.
    #[inline]
    pub(super) fn visit_struct<'de, V: Visitor<'de>>(
        mut self,
        names: Option<Names>,
        visitor: V,
    ) -> Read<V::Value> {
        self.names = names.unwrap_or_default();
        // Another thread may have written the type since the doubt arose.
        let is_asked = self.pass.question.is_some_and(|(it, _)| it.terms == self.terms.as_ptr());
        match order::<V::Value>(self.pass.outer.get(), self.name, names, self.terms.len()) {
            _ if is_asked => self.visit_in_order(Order::Unknown, names, visitor),
            Order::OneByOne if !self.terms.iter().any(is_skipped) => {
                self.visit(visitor).map_err(|error| error.noting_here(notes::FIELDS))
            }
            order => self.visit_in_order(order, names, visitor),
        }
    }

    fn visit_in_order<'de, V: Visitor<'de>>(
        mut self,
        order: Order,
        names: Option<Names>,
        visitor: V,
    ) -> Read<V::Value> {
        let (count, most) = (self.terms.len(), names.map_or(usize::MAX, <[_]>::len));
        match order {
            Order::ByName(fields) if is_derived::<V>() => {
                self.names = &[];
                let key_of = |index: usize| {
                    let written = fields[index].name;
                    names.map_or(Some(written), |names| name_among(names, written)).map(Key::Name)
                };
                return visitor.visit_map(Keyed::new(&mut self, key_of));
            }
            Order::Unclear { written, read } if is_derived::<V>() => {
                return Err(Mismatch::because(format_args!(
                    "`{}` writes the field `{written}` and reads `{read}`: for a `rename` add \
                     `alias = \"{written}\"`, and do not use `skip_deserializing` or `tag` \
                     together with `skip_serializing` or `alias`",
                    self.name
                )));
            }
            _ if count > most => return Err(self.wrong_count(most).noting(notes::FIELDS)),
            _ => {}
        }
        let is_open = matches!(order, Order::Unknown) && is_derived::<V>();
        let last = self.terms.iter().rposition(|term| !is_skipped(term));
        let last = last.filter(|last| is_open && last + 1 < most);
        let doubt = last.map(|last| Doubt {
            terms: self.terms.as_ptr(),
            kind: Kind { count, last, name: self.name, visitor: type_name::<V>() },
        });
        if let (Some(doubt), Some((asked, question))) = (doubt, self.pass.question)
            && (doubt.terms, doubt.kind) == (asked.terms, asked.kind)
        {
            return Err(self.answer(question, doubt.kind.last, visitor));
        }

        // As a sequence, an adjacently tagged enum insists on a content after its tag.
        let may_be_tag = is_open && most == 2 && count == 1 && self.terms[0].as_word().is_some();
        let (value, is_short) =
            if names.is_none() || may_be_tag || self.terms.iter().any(is_skipped) {
                (visitor.visit_map(Keyed::new(&mut self, |index| Some(Key::Position(index)))), true)
            } else {
                (self.visit(visitor), self.is_short)
            };
        if let Some(doubt) = doubt.filter(|_| is_short) {
            self.pass.doubt(doubt);
        }
        let note = if count < most { Mismatch::noting } else { Mismatch::noting_here };
        value.map_err(|error| note(error, notes::FIELDS))
    }

    /// Leaves the answer with the pass, and gives the error that ends it.
    #[cold]
    fn answer<'de, V: Visitor<'de>>(
        mut self,
        question: Question,
        last: usize,
        visitor: V,
    ) -> Mismatch {
        let key_of = |index| match question {
            Question::Takes(position) => (index == last).then_some(Key::Position(position)),
            Question::Spares(position) => (index != position).then_some(Key::Position(index)),
            Question::Refuse => None,
        };
        let mut keyed = Keyed::new(&mut self, key_of);
        let is_read = visitor.visit_map(&mut keyed).is_ok();
        let answer = match question {
            Question::Takes(_) => keyed.has_taken,
            _ if is_read => Answer::Yes,
            _ => Answer::No,
        };
        self.pass.answer.set(answer);
        Mismatch::because(refusal(self.name))
    }
}

#[derive(Clone, Copy)]
enum Key {
    Position(usize),
    Name(&'static str),
}

/// The terms of a struct as a map. Those with no key are passed over, as are the skipped ones.
struct Keyed<'p, 'a, K> {
    parts: &'p mut Parts<'a>,
    key_of: K,
    key: Option<Key>,
    /// How the last term has fared.
    has_taken: Answer,
}

impl<'p, 'a, K: Fn(usize) -> Option<Key>> Keyed<'p, 'a, K> {
    fn new(parts: &'p mut Parts<'a>, key_of: K) -> Self {
        Keyed { parts, key_of, key: None, has_taken: Answer::NoSuchField }
    }

    fn no_such_field(&self) -> Mismatch {
        let error = match self.key {
            Some(Key::Name(name)) => {
                Mismatch::because(format_args!("`{}` reads no field `{name}`", self.parts.name))
            }
            _ => self.parts.wrong_count(self.parts.next),
        };
        error.noting(notes::FIELDS)
    }
}

impl<'de, K: Fn(usize) -> Option<Key>> de::MapAccess<'de> for Keyed<'_, '_, K> {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let mut rest = self.parts.terms.iter().enumerate().skip(self.parts.next);
        let next = rest.find_map(|(index, term)| {
            (self.key_of)(index).filter(|_| !is_skipped(term)).map(|key| (index, key))
        });
        let Some((index, key)) = next else { return Ok(None) };
        (self.parts.next, self.key) = (index, Some(key));
        let field: Read<_> = match key {
            Key::Position(position) => seed.deserialize((position as u64).into_deserializer()),
            Key::Name(name) => seed.deserialize(name.into_deserializer()),
        };
        field.map(Some).map_err(|_| self.no_such_field())
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        if type_name::<S>() == type_name::<PhantomData<IgnoredAny>>() {
            return Err(self.no_such_field());
        }
        let name = if let Some(Key::Name(name)) = self.key { Some(name) } else { None };
        let value = self.parts.read_field(seed, name);
        self.has_taken = if value.is_ok() { Answer::Yes } else { Answer::No };
        value
    }
}
