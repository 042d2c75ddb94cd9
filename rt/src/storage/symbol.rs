//! Symbols: characters, macrodigits and words, each in one machine word.

use std::marker::PhantomData;

/// A Refal symbol: a character, a macrodigit or a word.
///
/// A character is a Unicode scalar value, or a byte above 127 that stands for itself.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(u64);

// A macrodigit is its own value, so arithmetic needs no decoding. A word has the top bit, and
// below it a hash of its name: a constant that patterns can name and that all crates agree on.
const CHAR: u64 = 1 << 32;
const BYTE: u64 = 2 << 32;
/// The marks of deferred joins, which no program can make or see.
const INTERNAL: u64 = 3 << 32;
const WORD: u64 = 1 << 63;
/// An unknown of metacode. Two bits for its type follow, and then a hash of its name.
const UNKNOWN: u64 = 1 << 62;
/// A mark or a function of Refal-5λ. No word has these bits, so no text can make one.
const RESERVED: u64 = 1 << 61;
/// With `RESERVED`, a function. A hash of its name follows.
const FUNCTION: u64 = 1 << 60;
/// With `RESERVED` and no `FUNCTION`, a value of a crate's own. `host::own` reads the bits below.
const HOSTED: u64 = 1 << 59;

/// What a symbol is, for matching.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Number(u32),
    Char(char),
    /// A byte above 127.
    Byte(u8),
    /// Or another symbol with a name: an unknown, a mark or a function.
    Word,
}

impl Symbol {
    /// The macrodigit `value`.
    #[inline(always)]
    pub const fn number(value: u32) -> Symbol {
        Symbol(value as u64)
    }

    /// The character `value`.
    #[inline(always)]
    pub const fn char(value: char) -> Symbol {
        Symbol(CHAR | value as u64)
    }

    /// A macrodigit, a character or a byte, by the upper half of its `bits`.
    #[inline(always)]
    pub(super) fn of_class(class: u32, value: u32) -> Symbol {
        Symbol(u64::from(class) << 32 | u64::from(value))
    }

    pub(crate) const fn internal(number: u8) -> Symbol {
        Symbol(INTERNAL | number as u64)
    }

    /// It keeps the lower 59 bits of `code`.
    pub(crate) const fn hosted(code: u64) -> Symbol {
        Symbol(RESERVED | HOSTED | code & (HOSTED - 1))
    }

    #[inline]
    pub(crate) fn hosted_code(self) -> Option<u64> {
        (self.0 / HOSTED == (RESERVED | HOSTED) / HOSTED).then_some(self.0 & (HOSTED - 1))
    }

    /// The value of a macrodigit.
    #[inline(always)]
    pub const fn as_number(self) -> Option<u32> {
        if self.0 < CHAR { Some(self.0 as u32) } else { None }
    }

    /// The value of a character, unless it is a stray byte.
    #[inline]
    pub const fn as_char(self) -> Option<char> {
        if self.0 >> 32 == CHAR >> 32 { char::from_u32(self.0 as u32) } else { None }
    }

    /// Appends the bytes of a character, and says whether the symbol was one.
    #[inline]
    pub(crate) fn encode(self, bytes: &mut Vec<u8>) -> bool {
        if self.0.wrapping_sub(CHAR) < 128 {
            bytes.push(self.0 as u8);
            return true;
        }
        match class(self) {
            Class::Char(c) => bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            Class::Byte(byte) => bytes.push(byte),
            Class::Number(_) | Class::Word => return false,
        }
        true
    }

    /// The code of an ASCII character.
    #[inline(always)]
    pub(crate) fn ascii(self) -> Option<u8> {
        (self.0.wrapping_sub(CHAR) < 128).then_some(self.0 as u8)
    }

    /// For an unknown, the number that `unknown_named` was given.
    #[inline(always)]
    pub(crate) fn unknown_type(self) -> Option<usize> {
        (self.0 >> 62 == UNKNOWN >> 62).then_some((self.0 >> 60) as usize & 3)
    }

    #[inline(always)]
    pub(crate) const fn bits(self) -> u64 {
        self.0
    }
}

#[inline]
pub fn class(symbol: Symbol) -> Class {
    if let Some(number) = symbol.as_number() {
        Class::Number(number)
    } else if let Some(c) = symbol.as_char() {
        Class::Char(c)
    } else if symbol.0 < RESERVED {
        Class::Byte(symbol.0 as u8)
    } else {
        Class::Word
    }
}

/// The character that is this one byte.
#[inline(always)]
pub const fn byte(value: u8) -> Symbol {
    Symbol(if value < 128 { CHAR } else { BYTE } | value as u64)
}

/// The word with this name. It cannot be spelt until its name is registered.
pub const fn word(name: &[u8]) -> Symbol {
    let mut hash: u64 = 0x9e37_79b9_7f4a_7c15;
    let mut index = 0;
    while index < name.len() {
        hash = (hash ^ name[index] as u64).wrapping_mul(0xd6e8_feb8_6659_fd93);
        hash ^= hash >> 29;
        index += 1;
    }
    Symbol(WORD | hash)
}

/// The mark or the function of Refal-5λ with this reserved name.
pub const fn reserved(name: &[u8]) -> Symbol {
    Symbol(match name {
        [b'&', sign @ (b'{' | b'[' | b'=')] => RESERVED | *sign as u64,
        _ => RESERVED | FUNCTION | word(name).0 & (FUNCTION - 1),
    })
}

/// Whether it is a mark or a function of Refal-5λ.
#[inline]
pub fn is_reserved(symbol: Symbol) -> bool {
    symbol.0 / RESERVED == 1
}

pub(crate) fn unknown_named(type_number: usize, name: &[u8]) -> Symbol {
    Symbol(UNKNOWN | (type_number as u64) << 60 | word(name).0 & ((1 << 60) - 1))
}

/// Lets a pattern name the symbol that stands for a literal, as `ch!` and `num!` do.
pub struct Literal<const CODE: u32>(PhantomData<()>);

impl<const CODE: u32> Literal<CODE> {
    pub const NUMBER: Symbol = Symbol::number(CODE);
    pub const CHAR: Symbol = Symbol::char(char::from_u32(CODE).unwrap());
    pub const BYTE: Symbol = byte(CODE as u8);
}

/// A character, as a value or a pattern.
macro_rules! ch {
    ($char:literal) => {
        $crate::storage::symbol::Literal::<{ $char as u32 }>::CHAR
    };
}

pub(crate) use ch;
