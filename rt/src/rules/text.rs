//! The rules as text, in which generated code carries them. It is in the notation of Refal data:
//!
//! ```text
//! module   = ( "file" Bytes|Unicode function* )
//! function = ( "Name" line Entry|Private sentence* )
//! sentence = ( line (pattern) { ',' (result) (pattern) } ending )
//! ending   = '=' (result)  |  ':' (result) line sentence*
//! ```
//!
//! Patterns and results are in metacode, and a call has its line after its name. A mark or a
//! function of Refal-5λ is its reserved name, without quotes. A native function has the line 0.

use std::fmt::{self, Formatter};

use super::form::{
    Block, Condition, Definition, Element, Item, Module, Numbering, Rules, Sentence, Variable,
};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::{ch, is_reserved};
use crate::storage::{Expr, Symbol};
use crate::system::stack::{grow, stack_low};
use crate::values::text::Chars;
use crate::values::vocabulary::{intern, name_of};

/// Each sentence is on a line of its own.
impl fmt::Display for Rules {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for Module { file, chars, functions } in &self.modules {
            match intern(file.as_bytes()) {
                Ok(file) => write!(out, "({file:?} {chars:?}")?,
                // A file whose name clashes with a word goes without one.
                Err(_) => write!(out, "(\"\" {chars:?}")?,
            }
            functions.iter().try_for_each(|function| Writer { function, out }.definition())?;
            out.write_str(")\n")?;
        }
        Ok(())
    }
}

struct Writer<'a, 'f> {
    function: &'a Definition,
    out: &'a mut Formatter<'f>,
}

fn function_name(name: Symbol) -> String {
    let quote = if is_reserved(name) { "" } else { "\"" };
    format!("{quote}{}{quote}", String::from_utf8_lossy(name_of(name)))
}

impl Writer<'_, '_> {
    fn definition(&mut self) -> fmt::Result {
        let Definition { name, is_entry, body, .. } = self.function;
        let (line, linkage) = (self.function.line(), if *is_entry { "Entry" } else { "Private" });
        write!(self.out, "\n ({} {line} {linkage}", function_name(*name))?;
        if let Some(body) = body.as_ref().filter(|body| !body.sentences.is_empty()) {
            self.sentences(body)?;
            self.out.write_str("\n ")?;
        }
        self.out.write_str(")")
    }

    fn sentences(&mut self, block: &Block) -> fmt::Result {
        for Sentence { line, pattern, conditions, result, block, .. } in &block.sentences {
            write!(self.out, "\n  ({line} ")?;
            self.pattern("(", pattern)?;
            for Condition { result, pattern } in conditions {
                self.result("','(", result)?;
                self.pattern("(", pattern)?;
            }
            self.result(if block.is_some() { "':'(" } else { "'='(" }, result)?;
            if let Some(block) = block {
                write!(self.out, "{}", block.line)?;
                self.sentences(block)?;
            }
            self.out.write_str(")")?;
        }
        Ok(())
    }

    fn pattern(&mut self, opening: &str, elements: &[Element]) -> fmt::Result {
        let mut symbols = Vec::new();
        self.out.write_str(opening)?;
        for element in elements {
            match element {
                Element::Symbol(symbol) => symbols.push(*symbol),
                Element::Variable(it) => self.symbols(&mut symbols)?.variable(*it)?,
                Element::Parens(inner) => self.symbols(&mut symbols)?.pattern("('*'", inner)?,
            }
        }
        self.symbols(&mut symbols)?.out.write_str(")")
    }

    fn result(&mut self, opening: &str, items: &[Item]) -> fmt::Result {
        let mut symbols = Vec::new();
        self.out.write_str(opening)?;
        for item in items {
            match item {
                Item::Symbol(symbol) => symbols.push(*symbol),
                Item::Variable(it) => self.symbols(&mut symbols)?.variable(*it)?,
                Item::Parens(inner) => self.symbols(&mut symbols)?.result("('*'", inner)?,
                Item::Call { name, line, argument } => {
                    let opening = format!("('!'{} {line} ", function_name(*name));
                    self.symbols(&mut symbols)?.result(&opening, argument)?
                }
            }
        }
        self.symbols(&mut symbols)?.out.write_str(")")
    }

    /// Writes a run of symbols at once, so that characters share their quotes, and empties it.
    fn symbols(&mut self, symbols: &mut Vec<Symbol>) -> Result<&mut Self, fmt::Error> {
        for run in symbols.chunk_by(|a, b| !is_reserved(*a) && !is_reserved(*b)) {
            match *run {
                [only] if is_reserved(only) => write!(self.out, "{} ", function_name(only))?,
                _ => write!(self.out, "{:?}", run.iter().copied().map(Sym).collect::<Expr>())?,
            }
        }
        symbols.clear();
        Ok(self)
    }

    fn variable(&mut self, variable: Variable) -> fmt::Result {
        let (kind, index) = self.function.name_of(variable).split_once('.').ok_or(fmt::Error)?;
        write!(self.out, "('{kind}'\"{index}\")")
    }
}

impl Rules {
    /// Reads what `Display` has written.
    pub fn read(text: &str) -> Option<Rules> {
        let modules = crate::values::notation::read(text, true).ok()?;
        Some(Rules { modules: modules.iter().map(module).collect::<Option<_>>()? })
    }
}

fn inside(term: &Term) -> Option<&[Term]> {
    if let Br(inner) = term { Some(inner) } else { None }
}

fn text_of(word: Symbol) -> Option<&'static str> {
    str::from_utf8(name_of(word)).ok()
}

fn module(term: &Term) -> Option<Module> {
    let [Sym(file), Sym(chars), functions @ ..] = inside(term)? else { return None };
    Some(Module {
        file: text_of(*file)?.into(),
        chars: if name_of(*chars) == b"Bytes" { Chars::Bytes } else { Chars::Unicode },
        functions: functions.iter().map(definition).collect::<Option<_>>()?,
    })
}

fn definition(term: &Term) -> Option<Definition> {
    let [Sym(name), Sym(line), Sym(linkage), sentences @ ..] = inside(term)? else { return None };
    let mut numbering = Numbering::default();
    let body = Some(block(*line, sentences, &mut numbering)?).filter(|body| body.line > 0);
    let is_entry = name_of(*linkage) == b"Entry";
    Some(Definition { name: *name, is_entry, body, variables: numbering.into_names() })
}

fn block(line: Symbol, sentences: &[Term], numbering: &mut Numbering) -> Option<Block> {
    if stack_low() {
        return grow(|| block(line, sentences, numbering));
    }
    let read = |term| numbering.sentence(|numbering, number| sentence(term, number, numbering));
    let sentences = sentences.iter().map(read).collect::<Option<_>>()?;
    Some(Block { line: line.as_number()?, sentences })
}

fn sentence(term: &Term, number: u32, numbering: &mut Numbering) -> Option<Sentence> {
    let [Sym(line), Br(own), clauses @ ..] = inside(term)? else { return None };
    let (own, mut conditions, mut clauses) = (pattern(own, numbering)?, Vec::new(), clauses);
    while let [Sym(ch!(',')), Br(items), Br(elements), later @ ..] = clauses {
        let result = result(items, numbering)?;
        conditions.push(Condition { result, pattern: pattern(elements, numbering)? });
        clauses = later;
    }
    let (result, block) = match clauses {
        [Sym(ch!('=')), Br(items)] => (result(items, numbering)?, None),
        [Sym(ch!(':')), Br(items), Sym(line), sentences @ ..] => {
            (result(items, numbering)?, Some(block(*line, sentences, numbering)?))
        }
        _ => return None,
    };
    Some(Sentence { number, line: line.as_number()?, pattern: own, conditions, result, block })
}

fn pattern(terms: &[Term], numbering: &mut Numbering) -> Option<Vec<Element>> {
    if stack_low() {
        return grow(|| pattern(terms, numbering));
    }
    let element = |term: &Term| match term {
        Sym(symbol) => Some(Element::Symbol(*symbol)),
        Br(inner) => match &inner[..] {
            [Sym(ch!('*')), inner @ ..] => pattern(inner, numbering).map(Element::Parens),
            name => variable(name, numbering).map(Element::Variable),
        },
    };
    terms.iter().map(element).collect()
}

fn result(terms: &[Term], numbering: &mut Numbering) -> Option<Vec<Item>> {
    if stack_low() {
        return grow(|| result(terms, numbering));
    }
    let item = |term: &Term| match term {
        Sym(symbol) => Some(Item::Symbol(*symbol)),
        Br(inner) => match &inner[..] {
            [Sym(ch!('*')), inner @ ..] => result(inner, numbering).map(Item::Parens),
            [Sym(ch!('!')), Sym(name), Sym(line), argument @ ..] => {
                let (line, argument) = (line.as_number()?, result(argument, numbering)?);
                Some(Item::Call { name: *name, line, argument })
            }
            name => variable(name, numbering).map(Item::Variable),
        },
    };
    terms.iter().map(item).collect()
}

fn variable(name: &[Term], numbering: &mut Numbering) -> Option<Variable> {
    let [Sym(kind), Sym(index)] = *name else { return None };
    Some(numbering.variable(&format!("{}.{}", kind.as_char()?, text_of(index)?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = r#"("a.ref" Bytes
 ("F" 1 Entry
  (2 ('ab' 1('*'('s'"X"))('e'"Y"))','(('!'"G" 3 ('s'"X")))(True)'='(('*'&{ &F/1#a ('e'"Y"))))
  (4 (('t'"X"))':'(('t'"X"))5
  (6 ()'='()))
 )
 ("Empty" 8 Private))
("" Bytes
 ("G" 0 Entry))
"#;

    #[test]
    fn rules_are_written_as_they_were_read() {
        let rules = Rules::read(TEXT).unwrap();
        assert_eq!(rules.to_string(), TEXT);
        assert_eq!(rules.modules[0].functions[0].variables, ["s.X", "e.Y", "t.X"]);
        assert_eq!(rules.modules[1].functions[0].body, None);
        assert_eq!(rules.call_of(intern(b"G").unwrap()), Some(("a.ref", 3)));
    }

    #[test]
    fn without_sentences_the_names_and_lines_are_left() {
        let names = Rules::read(TEXT).unwrap().without_sentences();
        let expected = "(\"a.ref\" Bytes\n (\"F\" 1 Entry)\n (\"Empty\" 8 Private))\n";
        assert!(!names.has_sentences() && names.to_string().starts_with(expected));
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["(", "a", "(a Bytes (F 1 Entry (2 ())))", "(a Bytes (F one Entry))"] {
            assert_eq!(Rules::read(text), None, "{text}");
        }
    }
}
