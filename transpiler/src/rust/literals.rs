//! Writes users' data and comments as Rust. Whatever they hold, they stay data and comments.

use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;
use refal_rt::Symbol;
use refal_rt::compiler::{CLOSURE, Class, NAMED, SWAP, class, is_reserved, name_of, shown_name};
use rustc_hash::FxHashMap;

use super::names::{Case, Namespace, cased};
use crate::graph::Item;

/// Spells symbols for one module, and remembers its words.
pub struct Literals {
    pub constants: Namespace,
    words: FxHashMap<Symbol, Ident>,
    /// The words in the order of their first use.
    order: Vec<Symbol>,
}

impl Literals {
    pub fn new() -> Literals {
        Literals {
            constants: Namespace::without(["SOURCE", "WORDS", "REFAL_RULES"]),
            words: FxHashMap::default(),
            order: Vec::new(),
        }
    }

    pub fn symbol(&mut self, symbol: Symbol) -> TokenStream {
        match class(symbol) {
            Class::Number(number) => {
                let number = Literal::u32_unsuffixed(number);
                quote!(num!(#number))
            }
            Class::Char(c) => quote!(ch!(#c)),
            Class::Byte(byte) => {
                let byte = Literal::byte_character(byte);
                quote!(byte!(#byte))
            }
            Class::Word => {
                let constant = self.words.entry(symbol).or_insert_with(|| {
                    self.order.push(symbol);
                    let name: String = match (symbol, shown_name(symbol)) {
                        (CLOSURE, _) => "closure mark".into(),
                        (NAMED, _) => "named mark".into(),
                        (SWAP, _) => "swap mark".into(),
                        (_, Some(function)) => format!("fn {function}"),
                        _ => String::from_utf8_lossy(name_of(symbol)).chars().take(40).collect(),
                    };
                    self.constants.claim(&cased(&name, Case::Shouting, "word"))
                });
                quote!(#constant)
            }
        }
    }

    /// A constant `Expr`.
    pub fn constant(&mut self, items: &[Item]) -> TokenStream {
        let ascii = items.iter().map(|item| match item {
            Item::Symbol(symbol) => symbol.as_char().filter(char::is_ascii),
            _ => None,
        });
        match ascii.collect::<Option<String>>() {
            Some(text) if text.is_empty() => return quote!(Expr::new()),
            Some(text) => return quote!(text!(#text)),
            None => {}
        }
        let terms = items.iter().map(|item| match item {
            Item::Symbol(symbol) => {
                let symbol = self.symbol(*symbol);
                quote!(Sym(#symbol))
            }
            Item::Parens(inner) => {
                let inner = self.constant(inner);
                quote!(Br(#inner))
            }
            Item::Var(_) | Item::Call(_) => unreachable!("not a constant"),
        });
        quote!(terms![#(#terms),*])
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
        let separator = (!reserved.is_empty()).then(|| quote!(;));
        quote!(words! { #words #separator #reserved })
    }
}

/// Characters that are all Unicode, or all single bytes.
pub fn text(symbols: &[Symbol]) -> Literal {
    if let Some(text) = symbols.iter().map(|symbol| symbol.as_char()).collect::<Option<String>>() {
        return Literal::string(&text);
    }
    let bytes = symbols.iter().map(|symbol| match class(*symbol) {
        Class::Byte(byte) => byte,
        Class::Char(c) => c as u8,
        Class::Number(_) | Class::Word => unreachable!("not a character"),
    });
    Literal::byte_string(&bytes.collect::<Vec<u8>>())
}

/// `text` on one line, without the characters that rustc refuses in a comment.
pub fn printable(text: &str) -> String {
    let is_hidden =
        |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace('\t', "    ").replace(is_hidden, " ").trim_end().to_owned()
}

/// The lines of a doc comment that shows `comment` as it is: rustdoc must not run, link or render it.
pub fn doc_lines(comment: &str) -> Vec<String> {
    let lines: Vec<String> = comment.trim_start_matches('*').lines().map(printable).collect();
    let has_text = |line: &String| !line.is_empty();
    let (Some(first), Some(last)) =
        (lines.iter().position(has_text), lines.iter().rposition(has_text))
    else {
        return Vec::new();
    };
    let indent = |line: &String| line.len() - line.trim_start_matches(' ').len();
    let margin = lines.iter().filter(|line| has_text(line)).map(indent).min().unwrap_or(0);
    let lines: Vec<&str> =
        lines[first..=last].iter().map(|line| line.get(margin..).unwrap_or("")).collect();
    let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
    paragraphs.map(doc_paragraph).collect::<Vec<_>>().join(&String::new())
}

/// Whether Markdown shows the line as it is, but for code in single backticks.
fn is_prose(line: &str) -> bool {
    let is_plain = |text: &str| {
        let is_markup = |c: char| c.is_ascii_punctuation() && !".,;:'\"()-?!/=+%".contains(c);
        !text.contains("://") && !text.contains(is_markup)
    };
    line.starts_with(|c: char| c.is_alphabetic() || c == '`')
        && !line.contains("``")
        && line.matches('`').count().is_multiple_of(2)
        && line.split('`').step_by(2).all(is_plain)
}

fn doc_paragraph(lines: &[&str]) -> Vec<String> {
    let mut shown: Vec<String> = lines.iter().map(|&line| line.into()).collect();
    if !lines.iter().all(|line| is_prose(line)) {
        let longest =
            lines.iter().flat_map(|line| line.split(|c| c != '`')).map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(3.max(longest + 1));
        shown.insert(0, format!("{fence}text"));
        shown.push(fence);
    }
    shown
}
