//! The library's cutting of a text at its blanks, or at one symbol.

use super::table::Builtin;
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{byte, ch};
use crate::storage::{Expr, Letter, Symbol, constant};

const BLOCK: usize = u64::BITS as usize;

/// A bit for each of up to 64 items that passes the test. It takes no branch for an item.
#[inline(always)]
fn places_in<T>(block: &[T], test: impl Fn(&T) -> bool) -> u64 {
    let mut flags = [0; BLOCK];
    flags.iter_mut().zip(block).for_each(|(flag, item)| *flag = test(item).into());
    // The product gathers the lowest bit of each byte in its highest.
    let gathered = |eight| u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |bits, eight| bits << 8 | gathered(*eight))
}

/// The parts between the items that pass both tests. The first is the quick one.
#[inline(always)]
fn cut<T>(
    text: &[T],
    (may_cut, cuts): (impl Fn(&T) -> bool, impl Fn(&T) -> bool),
    keeps_empty: bool,
    copy: impl Fn(&[T]) -> Expr,
) -> Expr {
    let parts_of = |bounds: &[[u32; 2]]| {
        Expr::from_each(bounds, |&[from, to]| Br(copy(&text[from as usize..to as usize])))
    };
    let (mut parts, mut start) = (Expr::new(), 0);
    // The parts that are still to be copied. There is always room for those of one more block.
    let (mut bounds, mut count) = ([[0; 2]; BLOCK + BLOCK / 2], 0);
    for (block, first) in text.chunks(BLOCK).zip((0..).step_by(BLOCK)) {
        let mut places = places_in(block, &may_cut);
        while places != 0 {
            let place = first + places.trailing_zeros();
            places &= places - 1;
            if cuts(&text[place as usize]) {
                bounds[count] = [start, place];
                count += usize::from(keeps_empty || start < place);
                start = place + 1;
            }
        }
        if count >= BLOCK / 2 {
            parts = parts.joined(parts_of(&bounds[..std::mem::take(&mut count)]));
        }
    }
    bounds[count] = [start, text.len() as u32];
    parts.joined(parts_of(&bounds[..count + usize::from(keeps_empty || start < text.len() as u32)]))
}

/// Each ASCII character, so that a part of only one needs no buffer.
const ASCII: &[Term; 128] = &{
    let (mut all, mut code) = ([const { Sym(byte(0)) }; 128], 0);
    while code < all.len() {
        std::mem::forget(std::mem::replace(&mut all[code], Sym(byte(code as u8))));
        code += 1;
    }
    all
};

#[inline(always)]
fn cut_letters(
    text: &[Letter],
    tests: (impl Fn(&Letter) -> bool, impl Fn(&Letter) -> bool),
    keeps_empty: bool,
) -> Expr {
    let is_ascii = text.iter().fold(0, |all, letter| all | letter.as_ascii()) < 128;
    let code = |letter: Letter| letter.as_ascii() as u8 & 127;
    cut(
        text,
        tests,
        keeps_empty,
        #[inline(always)]
        |part| match *part {
            [] => Expr::new(),
            [only] if is_ascii => constant(std::slice::from_ref(&ASCII[usize::from(code(only))])),
            _ if is_ascii => Expr::from_symbols(part, |letter| byte(code(letter))),
            _ => Expr::from_symbols(part, Letter::symbol),
        },
    )
}

fn is_blank(symbol: Symbol) -> bool {
    matches!(symbol, ch!(' ') | ch!('\t') | ch!('\r') | ch!('\n'))
}

/// The parts between runs of spaces, tabs and line ends, each in parentheses.
pub fn split_blanks(arg: &[Term], _: Site) -> Result<Expr> {
    let cuts = |term: &Term| matches!(term, Sym(symbol) if is_blank(*symbol));
    Ok(cut(arg, (cuts, |_| true), false, |part| part.into()))
}

pub fn split_blanks_of_text(arg: &[Letter], _: Site) -> Result<Expr> {
    let is_low = |letter: &Letter| letter.as_ascii() <= b' '.into();
    Ok(cut_letters(
        arg,
        (is_low, |letter| matches!(letter.as_ascii() as u8, b' ' | b'\t' | b'\r' | b'\n')),
        false,
    ))
}

const FORMAT: &str = "a text, and then the symbol that separates its parts";

/// The parts between the other places of the last symbol, each in parentheses.
pub fn split_symbol(arg: &[Term], at: Site) -> Result<Expr> {
    let [text @ .., Sym(last)] = arg else {
        return Err(Builtin::SplitSymbol.expects(FORMAT, arg, at));
    };
    let cuts = |term: &Term| matches!(term, Sym(symbol) if symbol == last);
    Ok(cut(text, (cuts, |_| true), true, |part| part.into()))
}

pub fn split_symbol_of_text(arg: &[Letter], at: Site) -> Result<Expr> {
    let [text @ .., last] = arg else { return Err(Builtin::SplitSymbol.expects(FORMAT, &[], at)) };
    Ok(cut_letters(text, (|letter| letter == last, |_| true), true))
}
