//! The rules of a program: its functions in classic sentences, with each variable numbered.

use std::iter;

use crate::storage::{Symbol, Table};
use crate::values::text::Chars;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rules {
    pub modules: Vec<Module>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    pub file: String,
    pub chars: Chars,
    pub functions: Vec<Definition>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Definition {
    /// A word, or the reserved symbol of a function that is made of an extension.
    pub name: Symbol,
    /// Whether all modules know it.
    pub is_entry: bool,
    /// `None` for a function that Rust supplies.
    pub body: Option<Block>,
    /// The name of each variable by its number, as in `e.Rest`.
    pub variables: Vec<String>,
}

/// The sentences of a function, or of a block in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub line: u32,
    pub sentences: Vec<Sentence>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sentence {
    /// In its function, in the order of the text, counting those of blocks.
    pub number: u32,
    pub line: u32,
    pub pattern: Vec<Element>,
    pub conditions: Vec<Condition>,
    pub result: Vec<Item>,
    /// What the result is matched against, unless it is the function's value.
    pub block: Option<Block>,
}

/// `, result : pattern`
#[derive(Clone, Debug, PartialEq)]
pub struct Condition {
    pub result: Vec<Item>,
    pub pattern: Vec<Element>,
}

/// A term of a pattern.
#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    Symbol(Symbol),
    Variable(Variable),
    Parens(Vec<Element>),
}

/// A term of a result.
#[derive(Clone, Debug, PartialEq)]
pub enum Item {
    Symbol(Symbol),
    Variable(Variable),
    Parens(Vec<Item>),
    Call { name: Symbol, line: u32, argument: Vec<Item> },
}

/// No other variable of its function has its number, so an evaluator need not know of scopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    pub kind: Kind,
    number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Symbol,
    Term,
    Expr,
}

/// Numbers the sentences and variables of one function, which it is shown in the order of the text.
#[derive(Default)]
pub struct Numbering {
    sentences: u32,
    names: Vec<String>,
    visible: Table<String, Variable>,
}

impl Numbering {
    /// `build` gets the sentence's number. The variables that are new in it end with it.
    pub fn sentence<T>(&mut self, build: impl FnOnce(&mut Numbering, u32) -> T) -> T {
        let (number, outer) = (self.sentences, self.names.len());
        self.sentences += 1;
        let sentence = build(self, number);
        self.names[outer..].iter().for_each(|name| _ = self.visible.remove(name));
        sentence
    }

    /// The visible variable with this name, or else a new one. The name begins with its kind.
    pub fn variable(&mut self, name: &str) -> Variable {
        if let Some(variable) = self.visible.get(name) {
            return *variable;
        }
        let kind = match name.chars().next() {
            Some('s') => Kind::Symbol,
            Some('t') => Kind::Term,
            _ => Kind::Expr,
        };
        let variable = Variable { kind, number: self.names.len() as u32 };
        self.names.push(name.into());
        self.visible.insert(name.into(), variable);
        variable
    }

    pub fn into_names(self) -> Vec<String> {
        self.names
    }
}

impl Rules {
    /// Only the names and places of the functions, which is all that `Up` asks for.
    pub fn without_sentences(&self) -> Rules {
        let function = |function: &Definition| Definition {
            body: function.body.as_ref().map(|it| Block { line: it.line, sentences: Vec::new() }),
            variables: Vec::new(),
            ..*function
        };
        let module = |module: &Module| Module {
            file: module.file.clone(),
            chars: module.chars,
            functions: module.functions.iter().map(function).collect(),
        };
        Rules { modules: self.modules.iter().map(module).collect() }
    }

    /// Whether it takes an evaluator to use all of them.
    pub fn has_sentences(&self) -> bool {
        self.modules.iter().any(|module| module.sentences().next().is_some())
    }

    /// The file and the line of some call of `callee`.
    pub fn call_of(&self, callee: Symbol) -> Option<(&str, u32)> {
        self.modules.iter().find_map(|module| {
            let mut results = module.sentences().flat_map(|sentence| {
                sentence.conditions.iter().map(|it| &it.result).chain([&sentence.result])
            });
            results.find_map(|result| {
                preorder(result, Item::inside).find_map(|item| match *item {
                    Item::Call { name, line, .. } if name == callee => Some((&*module.file, line)),
                    _ => None,
                })
            })
        })
    }
}

impl Module {
    fn sentences(&self) -> impl Iterator<Item = &Sentence> {
        let bodies = self.functions.iter().flat_map(|function| &function.body);
        bodies.flat_map(|body| preorder(&body.sentences, Sentence::inside))
    }
}

impl Definition {
    /// 0 for a function that Rust supplies.
    pub fn line(&self) -> u32 {
        self.body.as_ref().map_or(0, |body| body.line)
    }

    pub fn name_of(&self, variable: Variable) -> &str {
        &self.variables[variable.number as usize]
    }
}

impl Sentence {
    fn inside(&self) -> &[Sentence] {
        self.block.as_ref().map_or(&[], |block| &block.sentences)
    }
}

impl Element {
    pub fn is_e_variable(&self) -> bool {
        matches!(self, Element::Variable(Variable { kind: Kind::Expr, .. }))
    }

    /// Empty unless it is parentheses.
    pub fn inside(&self) -> &[Element] {
        if let Element::Parens(inner) = self { inner } else { &[] }
    }
}

impl Item {
    fn inside(&self) -> &[Item] {
        if let Item::Parens(inner) | Item::Call { argument: inner, .. } = self {
            inner
        } else {
            &[]
        }
    }
}

/// At any depth, in the order of the text.
pub fn all_elements(pattern: &[Element]) -> impl Iterator<Item = &Element> {
    preorder(pattern, Element::inside)
}

fn preorder<T>(mut level: &[T], inside: fn(&T) -> &[T]) -> impl Iterator<Item = &T> {
    let mut outer = Vec::new();
    iter::from_fn(move || {
        while level.is_empty() {
            level = outer.pop()?;
        }
        let (node, later) = level.split_first()?;
        outer.extend((!later.is_empty()).then_some(later));
        level = inside(node);
        Some(node)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_is_visible_to_the_end_of_its_sentence() {
        let mut numbering = Numbering::default();
        let (outer, [first, second]) = numbering.sentence(|numbering, _| {
            let outer = numbering.variable("e.X");
            let inner = |numbering: &mut Numbering, number| {
                (number, numbering.variable("e.X"), numbering.variable("s.Y"))
            };
            (outer, [numbering.sentence(inner), numbering.sentence(inner)])
        });
        assert_eq!((first.0, second.0), (1, 2));
        assert_eq!((first.1, second.1), (outer, outer));
        assert_ne!(first.2, second.2);
        assert_eq!(numbering.into_names(), ["e.X", "s.Y", "s.Y"]);
    }
}
