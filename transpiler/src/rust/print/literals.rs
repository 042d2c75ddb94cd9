//! Writes users' data as Rust. Whatever it holds, it stays data.

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use refal_rt::Symbol;
use refal_rt::compiler::{Class, class, name_of};
use rustc_hash::FxHashMap;

use super::names::{Case, Name, Namespace, cased};
use super::spelling::{Fixed, Macro, Support, TypeName};
use crate::graph::marks::{described, is_reserved};
use crate::graph::{Item, Side, constant, size_of};
use crate::rust::code::{Constructor, RuntimeFn, Test};

/// A line of a large constant ends after so many characters, or so many other symbols.
const CHARS_IN_LINE: usize = 64;
const SYMBOLS_IN_LINE: usize = 12;
const TESTS_IN_LINE: usize = 10;

/// Spells symbols for one module, and remembers its words.
pub struct Literals {
    pub constants: Namespace,
    words: FxHashMap<Symbol, Name>,
    /// The words in the order of their first use.
    order: Vec<Symbol>,
    /// Whether any literal shows a character that is not ASCII.
    pub has_non_ascii: bool,
}

impl Literals {
    pub fn new() -> Literals {
        Literals {
            constants: Namespace::without(
                [Fixed::Source, Fixed::Words, Fixed::Rules].map(Fixed::spelling),
            ),
            words: FxHashMap::default(),
            order: Vec::new(),
            has_non_ascii: false,
        }
    }

    pub fn symbol(&mut self, symbol: Symbol) -> TokenStream {
        match class(symbol) {
            Class::Number(number) => invoke(Macro::Number, Literal::u32_unsuffixed(number)),
            Class::Char(c) => {
                self.has_non_ascii |= shows_non_ascii(c);
                invoke(Macro::Char, Literal::character(c))
            }
            Class::Byte(byte) => invoke(Macro::Byte, Literal::byte_character(byte)),
            Class::Word => {
                let constant = self.words.entry(symbol).or_insert_with(|| {
                    self.order.push(symbol);
                    let name = described(symbol).unwrap_or_else(|| {
                        String::from_utf8_lossy(name_of(symbol)).chars().take(40).collect()
                    });
                    self.constants.claim(&cased(&name, Case::Shouting, "word"))
                });
                quote!(#constant)
            }
        }
    }

    /// A pattern for a symbol of a text.
    pub fn letter(&mut self, symbol: Symbol) -> TokenStream {
        let (kind, literal) = match class(symbol) {
            Class::Number(number) => (Some(Macro::Number), Literal::u32_unsuffixed(number)),
            Class::Byte(byte) => (Some(Macro::Byte), Literal::byte_character(byte)),
            Class::Char(c) => {
                self.has_non_ascii |= shows_non_ascii(c);
                (None, Literal::character(c))
            }
            Class::Word => unreachable!("no constant stands for a rare letter"),
        };
        let name = Macro::Letter;
        quote!(#name!(#kind #literal))
    }

    /// A constant `Expr`.
    pub fn constant(&mut self, items: &[Item]) -> TokenStream {
        let ascii = items.iter().map(|item| match item {
            Item::Symbol(symbol) => symbol.as_char().filter(char::is_ascii),
            _ => None,
        });
        match ascii.collect::<Option<String>>() {
            Some(text) if text.is_empty() => {
                let empty = RuntimeFn::EmptyExpr.path();
                return quote!(#empty());
            }
            Some(text) => return invoke(Macro::Text, Literal::string(&text)),
            None => {}
        }
        let terms = items.iter().map(|item| {
            let (constructor, inner) = match item {
                Item::Symbol(symbol) => (Constructor::Sym, self.symbol(*symbol)),
                Item::Parens(inner) => (Constructor::Br, self.constant(inner)),
                Item::Var(_) | Item::Call(_) => unreachable!("not a constant"),
            };
            quote!(#constructor(#inner))
        });
        let name = Macro::Terms;
        quote!(#name![#(#terms),*])
    }

    /// A constant `Expr`, as lines of Refal's notation.
    pub fn large(&mut self, items: &[Item]) -> TokenStream {
        let mut size = 0;
        let ends_line = |item: &Item| {
            let is_char = matches!(item, Item::Symbol(it) if matches!(class(*it), Class::Char(_) | Class::Byte(_)));
            size += size_of(std::slice::from_ref(item));
            let is_full = size >= if is_char { CHARS_IN_LINE } else { SYMBOLS_IN_LINE };
            size *= usize::from(!is_full);
            is_full
        };
        let lines = items.split_inclusive(ends_line).map(|it| constant(it).expect("it is one"));
        let (name, lines) = (Macro::Large, lines.map(|line| self.string(&format!("{line:?}"))));
        quote!(#name![#(#lines),*])
    }

    /// A reference to a table, in the notation that `Patterns` reads.
    pub fn patterns(&mut self, tests: &[Test]) -> TokenStream {
        let (mut numbers, mut constants) = (FxHashMap::default(), Vec::new());
        let mut number = |symbol| {
            *numbers.entry(symbol).or_insert_with(|| {
                constants.push(self.symbol(symbol));
                constants.len() - 1
            })
        };
        let entries = tests.iter().map(|test| match *test {
            Test::Take(Side::Left, part) => format!("l{part}"),
            Test::Take(Side::Right, part) => format!("r{part}"),
            Test::Strip(Side::Left, part, known) => format!("L{part},{known}"),
            Test::Strip(Side::Right, part, known) => format!("R{part},{known}"),
            Test::Search(part) => format!("o{part}"),
            Test::Parens(part) => format!("p{part}"),
            Test::Symbol(part) => format!("s{part}"),
            Test::Empty(part) => format!("e{part}"),
            Test::Is(part, symbol) => format!("c{part},{}", number(symbol)),
            Test::Equal(a, b) => format!("q{a},{b}"),
            Test::Matched(sentence) => format!("={sentence}"),
            Test::Otherwise(depth) => format!("^{depth}"),
        });
        let entries: Vec<String> = entries.collect();
        let lines = entries.chunks(TESTS_IN_LINE).map(|line| line.join(" "));
        let (ty, new) = (TypeName::Patterns, Support::New);
        quote!({
            static _TABLE: #ty = #ty::#new(&[#(#lines),*], &[#(#constants),*]);
            &_TABLE
        })
    }

    /// Characters that are all Unicode, or all single bytes.
    pub fn text(&mut self, symbols: &[Symbol]) -> TokenStream {
        if let Some(text) = symbols.iter().map(|it| it.as_char()).collect::<Option<String>>() {
            return self.string(&text);
        }
        let bytes = symbols.iter().map(|symbol| match class(*symbol) {
            Class::Byte(byte) => byte,
            Class::Char(c) => c as u8,
            Class::Number(_) | Class::Word => unreachable!("not a character"),
        });
        let bytes = Literal::byte_string(&bytes.collect::<Vec<u8>>());
        quote!(#bytes)
    }

    pub fn string(&mut self, text: &str) -> TokenStream {
        self.has_non_ascii |= text.chars().any(shows_non_ascii);
        quote!(#text)
    }

    /// The declaration of the words that have been spelt.
    pub fn declaration(&self) -> TokenStream {
        let [words, reserved] = [false, true].map(|wanted| {
            let symbols = self.order.iter().filter(|symbol| is_reserved(**symbol) == wanted);
            let definitions = symbols.map(|word| {
                let (constant, name) = (&self.words[word], Literal::byte_string(name_of(*word)));
                quote!(#constant = #name)
            });
            quote!(#(#definitions),*)
        });
        let separator = self.order.iter().any(|it| is_reserved(*it)).then(|| quote!(;));
        let name = Macro::Words;
        quote!(#name! { #words #separator #reserved })
    }
}

fn invoke(name: Macro, literal: Literal) -> TokenStream {
    quote!(#name!(#literal))
}

/// A literal escapes the characters that cannot be seen.
fn shows_non_ascii(c: char) -> bool {
    !c.is_ascii() && c.escape_debug().len() == 1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::to_items;

    fn spelt(literals: &mut Literals, refal: &str) -> String {
        literals.constant(&to_items(&refal.parse::<refal_rt::Expr>().unwrap())).to_string()
    }

    #[test]
    fn a_constant_is_text_where_it_can_be() {
        let spelt = |refal| spelt(&mut Literals::new(), refal);
        assert_eq!(spelt(r#"'say "hi"\n'"#), quote!(text!("say \"hi\"\n")).to_string());
        let terms = quote!(terms![Sym(num!(7)), Br(text!("ab")), Br(Expr::new()), Sym(ch!('c'))]);
        assert_eq!(spelt("7 ('ab') () 'c'"), terms.to_string());
    }

    #[test]
    fn each_word_is_declared_once_under_a_name_of_its_own() {
        let mut literals = Literals::new();
        spelt(&mut literals, "to-do ToDo to-do Source");
        let words =
            quote!(vocabulary! { TO_DO = b"to-do", TO_DO_2 = b"ToDo", SOURCE_2 = b"Source" });
        assert_eq!(literals.declaration().to_string(), words.to_string());
    }

    #[test]
    fn it_knows_whether_a_literal_is_ascii() {
        for text in ["plain", "é", "\u{200b}", "\u{301}", "日"] {
            let mut literals = Literals::new();
            let is_ascii = literals.string(text).to_string().is_ascii();
            assert_eq!(literals.has_non_ascii, !is_ascii, "{text}");
        }
    }
}
