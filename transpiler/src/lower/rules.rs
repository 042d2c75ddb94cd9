//! Writes a program's sentences as the text that the runtime's Refal machine reads. The grammar
//! is in the runtime's `machine/rules.rs`.
//!
//! It takes modules that have been linked without error, and keeps the order of their functions.

use std::fmt::Write;

use refal_rt::compiler::{intern, is_reserved, name_of, shown_part};
use refal_rt::{Expr, Term::Sym};

use crate::load::Unit;
use crate::source::Source;
use crate::syntax::ast::{Sentence, Term};

struct Writer<'a> {
    source: &'a Source,
    text: &'a mut String,
}

/// Each sentence is on a line of its own.
pub fn text<'a>(units: impl IntoIterator<Item = &'a Unit>) -> String {
    let mut text = String::new();
    for Unit { source, syntax, .. } in units {
        let file = source.path.display().to_string();
        _ = write!(text, "({} {:?}", word(&file), syntax.chars);
        for function in &syntax.functions {
            let (name, line) = (&function.name.text, source.line(function.name.span.start));
            let linkage = if function.is_entry || function.is_made() { "Entry" } else { "Private" };
            _ = write!(text, "\n ({} {line} {linkage}", function_name(name));
            Writer { source, text: &mut text }.sentences(&function.sentences);
            text.push_str("\n )");
        }
        text.push_str(")\n");
    }
    text
}

/// A further module for `text`, of functions that have no sentences since Rust supplies them.
pub fn of_natives<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let function = |name| format!("\n (\"{name}\" 0 Entry)");
    let functions: String = names.into_iter().map(function).collect();
    if functions.is_empty() { functions } else { format!("(\"\" Bytes{functions})\n") }
}

/// What `text` has written, with only the names and places of the functions.
pub fn without_sentences(text: &str) -> String {
    text.split_inclusive('\n')
        .filter(|line| !line.starts_with("  "))
        .collect::<String>()
        .replace("\n )", ")")
}

fn function_name(name: &str) -> String {
    if shown_part(name.as_bytes()).is_some() { name.into() } else { format!("\"{name}\"") }
}

fn word(name: &str) -> String {
    // A file whose name clashes with a word goes without one.
    intern(name.as_bytes()).map_or_else(|_| "\"\"".into(), |word| format!("{word:?}"))
}

impl Writer<'_> {
    fn sentences(&mut self, sentences: &[Sentence]) {
        for sentence in sentences {
            _ = write!(self.text, "\n  ({} ", self.source.line(sentence.head.start));
            self.expression("(", &sentence.pattern);
            for (result, pattern) in &sentence.conditions {
                self.expression("','(", result);
                self.expression("(", pattern);
            }
            self.expression(
                if sentence.block.is_some() { "':'(" } else { "'='(" },
                &sentence.result,
            );
            if let Some((span, sentences)) = &sentence.block {
                _ = write!(self.text, "{}", self.source.line(span.start));
                self.sentences(sentences);
            }
            self.text.push(')');
        }
    }

    fn expression(&mut self, opening: &str, terms: &[Term]) {
        self.text.push_str(opening);
        let symbol = |term: &Term| match term {
            Term::Symbol(it, _) if !is_reserved(*it) => Some(Sym(*it)),
            _ => None,
        };
        for run in terms.chunk_by(|a, b| symbol(a).and(symbol(b)).is_some()) {
            match &run[0] {
                Term::Symbol(it, _) if is_reserved(*it) => {
                    _ = write!(self.text, "{} ", String::from_utf8_lossy(name_of(*it)))
                }
                Term::Symbol(..) => {
                    _ = write!(self.text, "{:?}", run.iter().filter_map(symbol).collect::<Expr>())
                }
                Term::Variable(name) => {
                    _ = write!(self.text, "('{}'\"{}\")", &name.text[..1], &name.text[2..])
                }
                Term::Parens(inner, _) => self.expression("('*'", inner),
                Term::Call(name, inner) => {
                    let line = self.source.line(name.span.start);
                    self.expression(&format!("('!'{} {line} ", function_name(&name.text)), inner);
                }
            }
        }
        self.text.push(')');
    }
}
