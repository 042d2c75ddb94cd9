//! Reads any Rust value from one term.

use std::str::FromStr;

use serde_core::de::{self, DeserializeSeed, IntoDeserializer, Visitor};

use super::layouts::is_derived;
use super::parts::{Entries, Parts};
use super::pass::Read;
use super::reader::Reader;
use super::words::name_for;
use super::{notes, values};
use crate::host::convert::{opened, read_bool, read_integer, read_string};
use crate::host::mismatch::Mismatch;
use crate::host::view::View;
use crate::storage::Symbol;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, word};

const NONE: Symbol = word(b"None");
const SOME: Symbol = word(b"Some");
const FLOAT: Symbol = word(b"Float");

impl<'a> Reader<'a> {
    #[inline]
    fn expect<T>(self, expected: &str, value: Option<T>) -> Read<T> {
        value.ok_or_else(|| Mismatch::of_term(expected, self.0))
    }

    fn items(self) -> Read<&'a [Term]> {
        self.expect("items in parentheses", self.0.as_expr().map(|items| &items[..]))
    }

    /// The name and the other terms of `(Name ...)`.
    #[inline]
    fn headed(self) -> Option<(&'static str, &'a [Term])> {
        let (name, fields) = self.0.as_expr()?.split_first()?;
        Some((name_for(name.as_symbol()?)?, fields))
    }

    /// The fields of `(name ...)`.
    #[inline]
    fn fields(self, name: &'static str) -> Read<Parts<'a>> {
        match self.headed() {
            Some((own, fields)) if own == name => Ok(Parts::fields(name, fields, self.1)),
            headed => {
                let error = Mismatch::of_term(format_args!("`({name} ...)`"), self.0);
                Err(if headed.is_some() { error.noting(notes::NAME) } else { error })
            }
        }
    }

    /// `(Float 'digits')`, or an integer.
    fn float<T: FromStr>(self) -> Read<T> {
        let digits = match opened(self.0) {
            [Sym(FLOAT), digits @ ..] => read_string(digits),
            terms => read_integer::<i128>(terms).map(|value| value.to_string()),
        };
        self.expect("a number such as `(Float '1.5')`", digits.and_then(|text| text.parse().ok()))
    }
}

macro_rules! integers {
    ($($method:ident $visit:ident $type:ty,)*) => {$(
        #[inline]
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            let value = match self.0.as_number() {
                Some(digit) => <$type>::try_from(digit).ok(),
                None => read_integer(opened(self.0)),
            };
            let expected = concat!("an integer that fits `", stringify!($type), "`");
            visitor.$visit(self.expect(expected, value)?)
        }
    )*};
}

impl<'de> de::Deserializer<'de> for Reader<'_> {
    type Error = Mismatch;

    integers! {
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16, deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64, deserialize_i128 visit_i128 i128,
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16, deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64, deserialize_u128 visit_u128 u128,
    }

    /// Only the forms that cannot be taken for another: `(1 0)` is a number and a sequence.
    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        // Only the content of an adjacently tagged struct variant is asked for like this.
        if is_derived::<V>() && self.0.as_expr().is_some() {
            return match self.headed() {
                Some((name, terms)) => {
                    Parts::fields(name, terms, self.1).visit_struct(None, visitor)
                }
                None => self.deserialize_map(visitor),
            };
        }
        values::note_guess();
        match self.0.view() {
            View::Number(number) => visitor.visit_u64(number.into()),
            View::Char(c) => visitor.visit_char(c),
            View::Word("True" | "False") => self.deserialize_bool(visitor),
            View::Word("None") => visitor.visit_none(),
            View::Word(name) => visitor.visit_str(name),
            View::Parens([Sym(SOME), _]) => self.deserialize_option(visitor),
            View::Parens([Sym(FLOAT), ..]) => self.deserialize_f64(visitor),
            _ => {
                let terms = self.0.as_expr().map_or(&[][..], |terms| terms);
                if let ([Sym(ch!('-')), ..], Some(value)) = (terms, read_integer(terms)) {
                    return visitor.visit_i64(value);
                }
                let text = read_string(terms).filter(|text| !text.is_empty());
                let expected = "a symbol, a text that is not empty, a float or an `Option`";
                visitor.visit_string(self.expect(expected, text)?)
            }
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_bool(self.expect("`True` or `False`", read_bool(self.0))?)
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_f32(self.float()?)
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_f64(self.float()?)
    }

    fn deserialize_char<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_char(self.expect("a character", self.0.as_char())?)
    }

    fn deserialize_str<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_string(visitor)
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let text = self.0.as_expr().and_then(|chars| read_string(chars));
        visitor.visit_string(self.expect("a string, as `('chars')`", text)?)
    }

    fn deserialize_bytes<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.deserialize_byte_buf(visitor)
    }

    fn deserialize_byte_buf<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let bytes = self.items()?.iter().map(|byte| u8::try_from(byte.as_number()?).ok());
        visitor.visit_byte_buf(self.expect("macrodigits below 256", bytes.collect())?)
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match (self.0, self.0.as_expr().map(|inner| &inner[..])) {
            (Sym(NONE), _) => visitor.visit_none(),
            (_, Some([Sym(SOME), fields @ ..])) => {
                let parts = Parts::fields("Some", fields, self.1);
                parts.only(|value| visitor.visit_some(Reader(value, self.1)))
            }
            _ => self.expect("`None` or `(Some ...)`", None),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        self.expect("`()`", self.0.as_expr().filter(|inner| inner.is_empty()))?;
        visitor.visit_unit()
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Read<V::Value> {
        self.fields(name)?.require(0)?;
        visitor.visit_unit()
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Read<V::Value> {
        if name == values::MARK {
            return values::offer_term(self.0, || visitor.visit_unit());
        }
        self.fields(name)?.only(|value| visitor.visit_newtype_struct(Reader(value, self.1)))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        Parts::items(self.items()?, self.1).visit(visitor)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Read<V::Value> {
        let parts = Parts::items(self.items()?, self.1).require(length);
        // It may be the content of an adjacently tagged variant.
        let noted =
            |error: Mismatch| if is_derived::<V>() { error.noting(notes::FIELDS) } else { error };
        parts.map_err(noted)?.visit(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        length: usize,
        visitor: V,
    ) -> Read<V::Value> {
        de::VariantAccess::tuple_variant(self.fields(name)?, length, visitor)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let entries = self.expect("`((key value) ...)`", self.0.as_expr())?;
        visitor.visit_map(Entries::new(entries, self.1))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        de::VariantAccess::struct_variant(self.fields(name)?, names, visitor)
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        let variant = match self.0 {
            Sym(word) => name_for(*word).map(|name| Parts::bare(name, self.1)),
            Br(_) => self.headed().map(|(name, fields)| Parts::fields(name, fields, self.1)),
        };
        match variant {
            Some(variant) => visitor.visit_enum(Variant(variant)),
            None => Err(Mismatch::of_term(format_args!("a variant of `{name}`"), self.0)),
        }
    }

    fn deserialize_identifier<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.0.as_word() {
            Some(name) => visitor.visit_str(name),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }
}

struct Variant<'a>(Parts<'a>);

impl<'de, 'a> de::EnumAccess<'de> for Variant<'a> {
    type Error = Mismatch;
    type Variant = Parts<'a>;

    #[inline]
    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Parts<'a>)> {
        let name = IntoDeserializer::<Mismatch>::into_deserializer(self.0.name);
        Ok((seed.deserialize(name)?, self.0))
    }
}
