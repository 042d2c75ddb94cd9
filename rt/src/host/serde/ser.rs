//! Writes any Rust value as one term.

use std::fmt::Debug;
use std::mem;

use serde_core::ser::{self, Serialize};

use super::words::word_for;
use super::{SKIPPED, values};
use crate::Term::{self, Br, Sym};
use crate::host::mismatch::{Mismatch, Segment};
use crate::storage::stack::with_room;
use crate::{Expr, Symbol};

type Written<T = Term> = Result<T, Mismatch>;

/// A length that `Serialize` announces is only a hint, so no more than this is reserved for it.
const MOST_RESERVED: usize = 1 << 16;

#[inline]
pub(super) fn to_term<T: Serialize + ?Sized>(value: &T) -> Written {
    with_room(|| value.serialize(Writer))
}

struct Writer;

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
    type SerializeStruct = Row;
    type SerializeStructVariant = Row;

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
            return values::ask_for_term(|| value.serialize(Writer));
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
        Ok(Entries { row: Row::of_items(length), key: None })
    }

    #[inline]
    fn serialize_struct(self, name: &'static str, fields: usize) -> Written<Row> {
        Row::named(name, fields)
    }

    #[inline]
    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        variant: &'static str,
        fields: usize,
    ) -> Written<Row> {
        Row::named(variant, fields)
    }
}

macro_rules! impl_rows {
    ($($trait:ident { $($method:item)* })*) => {$(
        impl ser::$trait for Row {
            type Ok = Term;
            type Error = Mismatch;

            $(#[inline] $method)*

            #[inline]
            fn end(self) -> Written {
                Ok(Br(self.terms))
            }
        }
    )*};
    (in order: $($trait:ident $method:ident),*) => {
        impl_rows!($($trait {
            fn $method<T: Serialize + ?Sized>(&mut self, part: &T) -> Written<()> {
                self.add(None, part)
            }
        })*);
    };
    (by name: $($trait:ident),*) => {
        impl_rows!($($trait {
            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                field: &'static str,
                part: &T,
            ) -> Written<()> {
                self.add(Some(field), part)
            }

            fn skip_field(&mut self, _: &'static str) -> Written<()> {
                word_for(SKIPPED).map(|word| self.push(Sym(word)))
            }
        })*);
    };
}

impl_rows!(in order: SerializeSeq serialize_element, SerializeTuple serialize_element);
impl_rows!(in order: SerializeTupleStruct serialize_field, SerializeTupleVariant serialize_field);
impl_rows!(by name: SerializeStruct, SerializeStructVariant);

struct Entries {
    row: Row,
    key: Option<Term>,
}

impl ser::SerializeMap for Entries {
    type Ok = Term;
    type Error = Mismatch;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Written<()> {
        self.key = Some(to_term(key).map_err(|error| self.row.located(error, None))?);
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
        let key = self.key.take().ok_or_else(|| Mismatch::because("a value has no key"))?;
        let value = to_term(value).map_err(|error| self.row.located(error, None))?;
        self.row.push(Br(Expr::from([key, value])));
        Ok(())
    }

    fn end(self) -> Written {
        Ok(Br(self.row.terms))
    }
}
