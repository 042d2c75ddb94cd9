//! Turns modules into the rules that the evaluators run, and that metacode needs at run time.
//!
//! It takes classic modules, and keeps the order of their functions.

use refal_rt::Symbol;
use refal_rt::compiler::intern;
use refal_rt::compiler::rules::{
    Block, Condition, Definition, Element, Item, Module, Numbering, Rules, Sentence, Variable,
};
use refal_rt::generated::{Chars, word};

use super::classic::{self, Callee, Term};
use crate::source::{Source, Span};
use crate::syntax::ast;

pub fn of(modules: &[classic::Module]) -> Rules {
    let module = |classic::Module { header, functions }: &classic::Module| Module {
        file: header.source.path.display().to_string(),
        chars: header.chars,
        functions: functions.iter().map(|function| definition(&header.source, function)).collect(),
    };
    Rules { modules: modules.iter().map(module).collect() }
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
    intern(name.as_bytes()).unwrap_or(word(name.as_bytes()))
}

fn name_of(callee: &Callee) -> Symbol {
    match callee {
        Callee::Written(name, _) => symbol(name),
        Callee::Made(symbol) => *symbol,
    }
}

fn definition(source: &Source, function: &classic::Function) -> Definition {
    let mut numbering = Numbering::default();
    let body = Lowering(source, &mut numbering).block(function.name.span, &function.sentences);
    Definition {
        name: name_of(&function.callee()),
        is_entry: function.is_entry || function.is_made(),
        body: Some(body),
        variables: numbering.into_names(),
    }
}

struct Lowering<'a>(&'a Source, &'a mut Numbering);

impl Lowering<'_> {
    fn block(&mut self, start: Span, sentences: &[classic::Sentence]) -> Block {
        let Lowering(source, numbering) = self;
        let sentence = |it| {
            numbering.sentence(|numbering, number| Lowering(source, numbering).sentence(it, number))
        };
        let sentences = sentences.iter().map(sentence).collect();
        Block { line: source.site(start.start), sentences }
    }

    fn sentence(&mut self, sentence: &classic::Sentence, number: u32) -> Sentence {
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
            line: self.0.site(sentence.head.start),
        }
    }

    fn variable(&mut self, name: &ast::Variable) -> Variable {
        match name.version {
            ast::Version::First => self.1.variable(&name.text),
            _ => self.1.variable(&format!("{}.{}", name.letter(), name.unique_index())),
        }
    }

    fn pattern(&mut self, terms: &[Term]) -> Vec<Element> {
        let element = |term: &Term| match term {
            Term::Symbol(symbol, _) => Element::Symbol(*symbol),
            Term::Variable(name, _) => Element::Variable(self.variable(name)),
            Term::Parens(inner, _) => Element::Parens(self.pattern(inner)),
            Term::Call(..) => unreachable!("the parser rejects a call in a pattern"),
        };
        terms.iter().map(element).collect()
    }

    fn result(&mut self, terms: &[Term]) -> Vec<Item> {
        let item = |term: &Term| match term {
            Term::Symbol(symbol, _) => Item::Symbol(*symbol),
            Term::Variable(name, _) => Item::Variable(self.variable(name)),
            Term::Parens(inner, _) => Item::Parens(self.result(inner)),
            Term::Call(callee, argument, span) => Item::Call {
                name: name_of(callee),
                line: self.0.site(span.start),
                argument: self.result(argument),
            },
        };
        terms.iter().map(item).collect()
    }
}
