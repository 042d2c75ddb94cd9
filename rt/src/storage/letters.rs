//! The layout of text: a sequence of symbols, each in four bytes. `text` has its operations.
//!
//! The compiler gives this type to sequences that hold no parentheses, and nearly always characters.
//! Where one stands in parentheses among general terms, they are an empty `Expr` that leads to it.

use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::ptr::NonNull;
use std::slice;
use std::sync::{Mutex, PoisonError};

use super::expr::Expr;
use super::header::{self, Header};
use super::symbol::{Literal, Symbol};
use crate::system::budget;
use crate::system::exhaustion::out_of_memory;

/// A symbol of a `Text`: two bits for its class, and 21 for a character or a small number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Letter(u32);

const VALUE_BITS: u32 = 21;
const VALUE: u32 = (1 << VALUE_BITS) - 1;
/// From here on, a letter is a place in `RARE`.
const FIRST_RARE: u32 = 3 << VALUE_BITS;

/// The other symbols that have been put in a text. One gets there only if a number has grown to
/// several symbols, and has pushed its neighbours along.
static RARE: Mutex<(Vec<Symbol>, BTreeMap<u64, u32>)> = Mutex::new((Vec::new(), BTreeMap::new()));

impl Letter {
    /// `None` for a rare symbol.
    #[inline(always)]
    pub const fn plain(symbol: Symbol) -> Option<Letter> {
        let (class, value) = (symbol.bits() >> 32, symbol.bits() as u32);
        if class < 3 && value <= VALUE {
            Some(Letter((class as u32) << VALUE_BITS | value))
        } else {
            None
        }
    }

    #[inline(always)]
    pub(crate) fn of(symbol: Symbol) -> Letter {
        #[cold]
        fn rare(symbol: Symbol) -> Letter {
            let (symbols, codes) = &mut *RARE.lock().unwrap_or_else(PoisonError::into_inner);
            Letter(*codes.entry(symbol.bits()).or_insert_with(|| {
                budget::charge(4 * size_of::<Symbol>());
                let code = u32::try_from(symbols.len() as u64 + u64::from(FIRST_RARE));
                symbols.push(symbol);
                code.unwrap_or_else(|_| out_of_memory())
            }))
        }
        Letter::plain(symbol).unwrap_or_else(|| rare(symbol))
    }

    /// The character that is this one byte.
    #[inline(always)]
    pub(crate) fn byte(value: u8) -> Letter {
        Letter((1 + u32::from(value >> 7)) << VALUE_BITS | u32::from(value))
    }

    #[inline(always)]
    pub fn symbol(self) -> Symbol {
        #[cold]
        fn rare(place: u32) -> Symbol {
            RARE.lock().unwrap_or_else(PoisonError::into_inner).0[place as usize]
        }
        match self.0.checked_sub(FIRST_RARE) {
            None => Symbol::of_class(self.0 >> VALUE_BITS, self.0 & VALUE),
            Some(place) => rare(place),
        }
    }

    /// Its code, which is below 128 just for an ASCII character.
    #[inline(always)]
    pub(crate) fn as_ascii(self) -> u32 {
        self.0 ^ 1 << VALUE_BITS
    }
}

impl<const CODE: u32> Literal<CODE> {
    pub const NUMBER_LETTER: Letter = Letter::plain(Self::NUMBER).unwrap();
    pub const CHAR_LETTER: Letter = Letter::plain(Self::CHAR).unwrap();
    pub const BYTE_LETTER: Letter = Letter::plain(Self::BYTE).unwrap();
}

/// A slice of a counted buffer of letters, with the costs of an `Expr`.
///
/// The buffer is a `TYPED` block. Its `low` and `high` count letters from its start.
pub struct Text {
    pub(super) first: NonNull<Letter>,
    /// The length in bits 0-31, and above them the place of `first`: 0 if there is no buffer.
    pub(super) span: u64,
}

impl Text {
    #[inline(always)]
    pub const fn new() -> Text {
        Text { first: NonNull::dangling(), span: 0 }
    }

    #[inline(always)]
    pub(super) fn start(&self) -> u32 {
        (self.span >> 32) as u32
    }

    #[inline(always)]
    pub(super) fn buffer(&self) -> Option<*mut Header> {
        (self.start() != 0).then(|| self.first.as_ptr().wrapping_sub(self.start() as usize).cast())
    }
}

impl Default for Text {
    #[inline(always)]
    fn default() -> Text {
        Text::new()
    }
}

impl Deref for Text {
    type Target = [Letter];

    #[inline(always)]
    fn deref(&self) -> &[Letter] {
        // SAFETY: the slice lies within `low..high`, whose letters change only through `&mut` of
        // the sole reference.
        unsafe { slice::from_raw_parts(self.first.as_ptr(), self.span as u32 as usize) }
    }
}

impl Clone for Text {
    #[inline]
    fn clone(&self) -> Text {
        if let Some(buffer) = self.buffer() {
            // SAFETY: this text keeps its buffer alive.
            unsafe { header::add_reference(buffer) }
        }
        Text { first: self.first, span: self.span }
    }
}

/// The block that puts a text among general terms. To all other code, `empty` is a buffer that has
/// no terms and no room for any.
#[repr(C)]
pub(super) struct Enclosure {
    pub block: [u32; 2],
    /// Whether it stands for the letters alone, with no parentheses. Only printing sees such a term.
    pub is_bare: bool,
    pub text: ManuallyDrop<Text>,
    pub empty: Header,
}

impl Enclosure {
    /// Its slots after the first.
    pub const CAPACITY: usize = size_of::<Enclosure>().div_ceil(size_of::<Header>()) - 1;

    pub fn around(empty: *mut Header) -> *mut Enclosure {
        empty.wrapping_byte_sub(std::mem::offset_of!(Enclosure, empty)).cast()
    }
}

impl Expr {
    /// The text that it leads to, if any, and whether that is bare.
    #[inline(always)]
    pub(crate) fn enclosed_text(&self) -> Option<(&Text, bool)> {
        // SAFETY: this expression keeps its header alive, and only an `Enclosure` has no capacity.
        unsafe {
            (self.is_counted() && (*self.header()).capacity == 0).then(|| {
                let enclosure = Enclosure::around(self.header());
                (&*(*enclosure).text, (*enclosure).is_bare)
            })
        }
    }
}

/// Looks into parentheses that `enclose` has made.
pub trait InnerText {
    fn text(&self) -> &Text;
}

impl InnerText for Expr {
    #[inline(always)]
    fn text(&self) -> &Text {
        debug_assert!(self.is_empty());
        let nothing: &ManuallyDrop<Text> = const { &ManuallyDrop::new(Text::new()) };
        self.enclosed_text().map_or(nothing, |(text, _)| text)
    }
}
