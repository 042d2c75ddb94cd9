//! Decides which items can be a literal in Rust, and of which kind.

use refal_rt::compiler::{Class, class};

use crate::graph::{Item, constant, for_each_item, size_of};
use crate::rust::code::{Op, Value};

/// The longest text that is worth a constant with sixteen bytes for each character.
const MAX_CONSTANT_TEXT: usize = 1024;
/// The most characters that a constant spells one by one.
const MAX_SPELT: usize = 24;
/// Constants are macros, and rustc limits how deep those nest.
const MAX_CONSTANT_DEPTH: usize = 16;

/// A constant of more symbols and parentheses than this is read at run time.
pub(super) const MAX_CONSTANT: usize = 512;

/// The constant that `items` begin with, and its length, if it is large and not just text.
pub(super) fn large_constant(items: &[Item]) -> Option<(Value, usize)> {
    fn is_known(item: &Item) -> bool {
        matches!(item, Item::Symbol(_))
            || matches!(item, Item::Parens(it) if it.iter().all(is_known))
    }
    let items = &items[..items.iter().take_while(|item| is_known(item)).count()];
    if size_of(items) <= MAX_CONSTANT || text_at(items).len() == items.len() {
        return None;
    }
    // The values of Refal-5λ, for one, cannot be written in the notation that is read.
    let value = constant(items)?;
    let reads_back = format!("{value:?}").parse() == Ok(value);
    reads_back.then(|| (Op::Large(items.to_vec()).into(), items.len()))
}

pub(super) fn is_char(item: &Item) -> bool {
    matches!(item, Item::Symbol(symbol) if matches!(class(*symbol), Class::Char(_) | Class::Byte(_)))
}

fn is_ascii(item: &Item) -> bool {
    matches!(item, Item::Symbol(symbol) if symbol.as_char().is_some_and(|c| c.is_ascii()))
}

/// Whether `items` can be a constant in static memory, of reasonable length as source.
pub(super) fn is_constant(items: &[Item], depth: usize) -> bool {
    if items.iter().all(is_ascii) {
        return items.len() <= MAX_CONSTANT_TEXT;
    }
    let fits = |item: &Item| match item {
        Item::Symbol(_) => true,
        Item::Parens(inner) => depth < MAX_CONSTANT_DEPTH && is_constant(inner, depth + 1),
        Item::Var(_) | Item::Call(_) => false,
    };
    items.iter().filter(|item| is_char(item)).count() <= MAX_SPELT && items.iter().all(fits)
}

/// The longest start of `items` that one string literal can spell.
pub(super) fn text_at(items: &[Item]) -> &[Item] {
    let is_byte = |item: &Item| matches!(item, Item::Symbol(symbol) if matches!(class(*symbol), Class::Byte(_)));
    let chars = items.iter().take_while(|item| is_char(item) && !is_byte(item)).count();
    let bytes = items.iter().take_while(|item| is_ascii(item) || is_byte(item)).count();
    &items[..chars.max(bytes)]
}

pub(super) fn text(items: &[Item]) -> Value {
    let mut symbols = Vec::new();
    for_each_item(items, &mut |item| {
        symbols.extend(if let Item::Symbol(symbol) = item { Some(*symbol) } else { None })
    });
    Op::Text(symbols).into()
}
