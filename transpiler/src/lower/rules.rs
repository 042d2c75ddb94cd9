//! Turns modules into the rules that the evaluators run, and that metacode needs at run time.
//!
//! It takes modules that have been linked without error, and keeps the order of their functions.

use refal_rt::Symbol;
use refal_rt::compiler::rules::{
    Block, Condition, Definition, Element, Item, Module, Numbering, Rules, Sentence,
};
use refal_rt::compiler::{intern, intern_reserved, shown_part};
use refal_rt::generated::{Chars, reserved, word};

use crate::load::Unit;
use crate::source::{Source, Span};
use crate::syntax::ast::{self, Term};

pub fn of<'a>(units: impl IntoIterator<Item = &'a Unit>) -> Rules {
    let module = |Unit { source, syntax, .. }: &Unit| Module {
        file: source.path.display().to_string(),
        chars: syntax.chars,
        functions: syntax.functions.iter().map(|function| definition(source, function)).collect(),
    };
    Rules { modules: units.into_iter().map(module).collect() }
}

/// A further module, of functions that have no sentences since Rust supplies them.
pub fn of_natives<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<Module> {
    let native =
        |name| Definition { name: symbol(name), is_entry: true, body: None, variables: Vec::new() };
    let functions: Vec<_> = names.into_iter().map(native).collect();
    (!functions.is_empty()).then(|| Module { file: String::new(), chars: Chars::Bytes, functions })
}

/// The symbol of a function's name. One that clashes with a word is spelt as that word.
fn symbol(name: &str) -> Symbol {
    match shown_part(name.as_bytes()) {
        Some(_) => intern_reserved(name).unwrap_or(reserved(name.as_bytes())),
        None => intern(name.as_bytes()).unwrap_or(word(name.as_bytes())),
    }
}

fn definition(source: &Source, function: &ast::Function) -> Definition {
    let mut numbering = Numbering::default();
    let body = Lowering(source, &mut numbering).block(function.name.span, &function.sentences);
    Definition {
        name: symbol(&function.name.text),
        is_entry: function.is_entry || function.is_made(),
        body: Some(body),
        variables: numbering.into_names(),
    }
}

struct Lowering<'a>(&'a Source, &'a mut Numbering);

impl Lowering<'_> {
    fn block(&mut self, start: Span, sentences: &[ast::Sentence]) -> Block {
        let Lowering(source, numbering) = self;
        let sentence = |it| {
            numbering.sentence(|numbering, number| Lowering(source, numbering).sentence(it, number))
        };
        let sentences = sentences.iter().map(sentence).collect();
        Block { line: source.line(start.start), sentences }
    }

    fn sentence(&mut self, sentence: &ast::Sentence, number: u32) -> Sentence {
        let pattern = self.pattern(&sentence.pattern);
        let conditions = sentence.conditions.iter().map(|(result, pattern)| Condition {
            result: self.result(result),
            pattern: self.pattern(pattern),
        });
        Sentence {
            number,
            pattern,
            conditions: conditions.collect(),
            result: self.result(&sentence.result),
            block: sentence.block.as_ref().map(|(start, sentences)| self.block(*start, sentences)),
            line: self.0.line(sentence.head.start),
        }
    }

    fn pattern(&mut self, terms: &[Term]) -> Vec<Element> {
        let element = |term: &Term| match term {
            Term::Symbol(symbol, _) => Element::Symbol(*symbol),
            Term::Variable(name) => Element::Variable(self.1.variable(&name.text)),
            Term::Parens(inner, _) => Element::Parens(self.pattern(inner)),
            Term::Call(..) => unreachable!("the parser rejects a call in a pattern"),
        };
        terms.iter().map(element).collect()
    }

    fn result(&mut self, terms: &[Term]) -> Vec<Item> {
        let item = |term: &Term| match term {
            Term::Symbol(symbol, _) => Item::Symbol(*symbol),
            Term::Variable(name) => Item::Variable(self.1.variable(&name.text)),
            Term::Parens(inner, _) => Item::Parens(self.result(inner)),
            Term::Call(name, argument) => Item::Call {
                name: symbol(&name.text),
                line: self.0.line(name.span.start),
                argument: self.result(argument),
            },
        };
        terms.iter().map(item).collect()
    }
}
