//! Writes any Rust value as one term.

use std::any::type_name;
use std::fmt::Debug;
use std::mem;

use serde_core::ser::{self, Serialize, SerializeMap};

use super::layouts::Recorder;
use super::notes::TOO_DEEP;
use super::unordered::is_unordered;
use super::values;
use super::words::{SKIPPED, is_skipped, word_for};
use crate::host::mismatch::{Mismatch, Segment};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol};
use crate::system::stack::{HostFrames, is_used_up, with_room};

type Written<T = Term> = Result<T, Mismatch>;

/// A length that `Serialize` announces is only a hint, so no more than this is reserved for it.
const MOST_RESERVED: usize = 1 << 16;

#[inline]
pub(super) fn to_term<T: Serialize + ?Sized>(value: &T) -> Written {
    if is_used_up::<HostFrames>() {
        return Err(Mismatch::because(TOO_DEEP));
    }
    with_room(|| value.serialize(Writer(type_name::<T>())))
}

/// It knows the name of the Rust type that it writes.
struct Writer(&'static str);

/// The terms of a pair of parentheses, so far.
struct Row {
    terms: Expr,
    /// The struct or variant, if its name stands first.
    name: Option<&'static str>,
}

impl Row {
    #[inline]
    fn of_items(length: Option<usize>) -> Row {
        let length = length.unwrap_or(0).min(MOST_RESERVED);
        Row {
            terms: if length == 0 { Expr::new() } else { Expr::with_room(0, length) },
            name: None,
        }
    }

    #[inline]
    fn named(name: &'static str, fields: usize) -> Written<Row> {
        let mut row = Row { name: Some(name), ..Row::of_items(Some(fields.saturating_add(1))) };
        row.push(Sym(word_for(name)?));
        Ok(row)
    }

    #[inline]
    fn push(&mut self, term: Term) {
        self.terms = mem::take(&mut self.terms).with_last(term);
    }

    #[inline]
    fn add<T: Serialize + ?Sized>(&mut self, field: Option<&'static str>, part: &T) -> Written<()> {
        let term = to_term(part).map_err(|error| self.located(error, field))?;
        self.push(term);
        Ok(())
    }

    fn sort_from(&mut self, start: usize) {
        let mut sorted = self.terms[start..].to_vec();
        sorted.sort_unstable();
        self.terms = self.terms.slice(..start) + sorted.into_iter().collect::<Expr>();
    }

    #[cold]
    fn located(&self, error: Mismatch, field: Option<&'static str>) -> Mismatch {
        let Some(name) = self.name else { return error.within(Segment::Index(self.terms.len())) };
        let field = field.map_or(Segment::Position(self.terms.len() - 1), Segment::Name);
        error.within(field).within(Segment::Name(name))
    }
}

fn wrapped<T: Serialize + ?Sized>(name: &'static str, value: &T) -> Written {
    let mut row = Row::named(name, 1)?;
    row.add(None, value)?;
    Ok(Br(row.terms))
}

fn float(value: impl Debug) -> Written {
    Ok(Br(Expr::from(word_for("Float")?) + format!("{value:?}")))
}

macro_rules! plain_values {
    ($($method:ident $type:ty,)*) => {$(
        #[inline]
        fn $method(self, value: $type) -> Written {
            Ok(value.into())
        }
    )*};
}

impl ser::Serializer for Writer {
    type Ok = Term;
    type Error = Mismatch;
    type SerializeSeq = Row;
    type SerializeTuple = Row;
    type SerializeTupleStruct = Row;
    type SerializeTupleVariant = Row;
    type SerializeMap = Entries;
    type SerializeStruct = Fields;
    type SerializeStructVariant = Fields;

    plain_values! {
        serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64,
        serialize_i128 i128, serialize_u8 u8, serialize_u16 u16, serialize_u32 u32,
        serialize_u64 u64, serialize_u128 u128, serialize_char char, serialize_str &str,
    }

    fn serialize_bool(self, value: bool) -> Written {
        word_for(if value { "True" } else { "False" }).map(Sym)
    }

    fn serialize_f32(self, value: f32) -> Written {
        float(value)
    }

    fn serialize_f64(self, value: f64) -> Written {
        float(value)
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Written {
        Ok(Br(bytes.iter().map(|&byte| Symbol::number(byte.into())).collect()))
    }

    fn serialize_none(self) -> Written {
        word_for("None").map(Sym)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        wrapped("Some", value)
    }

    fn serialize_unit(self) -> Written {
        Ok(Br(Expr::new()))
    }

    fn serialize_unit_struct(self, name: &'static str) -> Written {
        Ok(Br(Row::named(name, 0)?.terms))
    }

    #[inline]
    fn serialize_unit_variant(self, _: &'static str, _: u32, variant: &'static str) -> Written {
        word_for(variant).map(Sym)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Written {
        if name == values::MARK {
            return values::ask_for_term(|| value.serialize(self));
        }
        wrapped(name, value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        value: &T,
    ) -> Written {
        wrapped(variant, value)
    }

    fn serialize_seq(self, length: Option<usize>) -> Written<Row> {
        Ok(Row::of_items(length))
    }

    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Written {
        let mut items = items.into_iter();
        let mut row = Row::of_items(Some(items.size_hint().0));
        items.try_for_each(|item| row.add(None, &item))?;
        if row.terms.len() > 1 && is_unordered(type_name::<I>()) {
            row.sort_from(0);
        }
        Ok(Br(row.terms))
    }

    fn serialize_tuple(self, length: usize) -> Written<Row> {
        Ok(Row::of_items(Some(length)))
    }

    fn serialize_tuple_struct(self, name: &'static str, fields: usize) -> Written<Row> {
        Row::named(name, fields)
    }

    #[inline]
    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        fields: usize,
    ) -> Written<Row> {
        Row::named(variant, fields)
    }

    fn serialize_map(self, length: Option<usize>) -> Written<Entries> {
        let unordered_from = is_unordered(self.0).then_some(0);
        Ok(Entries {
            row: Row::of_items(length),
            key: None,
            unordered_from,
            may_flatten: length.is_none() && unordered_from.is_none(),
        })
    }

    fn collect_map<K: Serialize, V: Serialize, I: IntoIterator<Item = (K, V)>>(
        self,
        entries: I,
    ) -> Written {
        let mut entries = entries.into_iter();
        let mut map = Writer(type_name::<I>()).serialize_map(Some(entries.size_hint().0))?;
        entries.try_for_each(|(key, value)| map.serialize_entry(&key, &value))?;
        map.end()
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, fields: usize) -> Written<Fields> {
        Ok(Fields { row: Row::named(name, fields)?, recorder: Recorder::new(self.0, name, fields) })
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        fields: usize,
    ) -> Written<Fields> {
        self.serialize_struct(variant, fields)
    }
}

macro_rules! impl_rows {
    ($($trait:ident $method:ident),*) => {$(
        impl ser::$trait for Row {
            type Ok = Term;
            type Error = Mismatch;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, part: &T) -> Written<()> {
                self.add(None, part)
            }

            #[inline]
            fn end(self) -> Written {
                Ok(Br(self.terms))
            }
        }
    )*};
}

impl_rows!(SerializeSeq serialize_element, SerializeTuple serialize_element);
impl_rows!(SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);

struct Fields {
    row: Row,
    recorder: Recorder,
}

#[cold]
fn reserved_word(field: &str) -> Mismatch {
    Mismatch::because(format_args!(
        "the field `{field}` is the word `{SKIPPED}`, which stands for one that \
         `skip_serializing_if` has left out"
    ))
}

macro_rules! impl_fields {
    ($($trait:ident),*) => {$(
        impl ser::$trait for Fields {
            type Ok = Term;
            type Error = Mismatch;

            #[inline]
            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                field: &'static str,
                part: &T,
            ) -> Written<()> {
                self.recorder.field(field, part);
                self.row.add(Some(field), part)?;
                if self.row.terms.last().is_some_and(is_skipped) {
                    return Err(reserved_word(field));
                }
                Ok(())
            }

            fn skip_field(&mut self, field: &'static str) -> Written<()> {
                self.recorder.field(field, &());
                word_for(SKIPPED).map(|word| self.row.push(Sym(word)))
            }

            #[inline]
            fn end(self) -> Written {
                self.recorder.finish();
                Ok(Br(self.row.terms))
            }
        }
    )*};
}

impl_fields!(SerializeStruct, SerializeStructVariant);

struct Entries {
    row: Row,
    key: Option<Term>,
    /// Where the entries begin that are still to be sorted.
    unordered_from: Option<usize>,
    /// A struct with a `flatten` field is a map of no stated length.
    may_flatten: bool,
}

impl Entries {
    fn sort(&mut self) {
        if let Some(start) = self.unordered_from.take() {
            self.row.sort_from(start);
        }
    }
}

impl SerializeMap for Entries {
    type Ok = Term;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written<()> {
        // Of a flattened map only the keys are seen. Sorting texts leaves a `BTreeMap` as it is.
        if self.may_flatten && type_name::<T>() == type_name::<&String>() {
            self.unordered_from.get_or_insert(self.row.terms.len());
        } else if self.may_flatten {
            self.sort();
        }
        self.key = Some(to_term(key).map_err(|error| self.row.located(error, None))?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
        let key = self.key.take().ok_or_else(|| Mismatch::because("a value has no key"))?;
        let value = to_term(value).map_err(|error| self.row.located(error, None))?;
        self.row.push(Br(Expr::from([key, value])));
        Ok(())
    }

    fn end(mut self) -> Written {
        self.sort();
        Ok(Br(self.row.terms))
    }
}
