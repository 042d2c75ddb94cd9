//! What the compiler says of a test.

use super::grammar::Node;
use crate::storage::{Expr, Symbol, Term};

/// Types are places in its `grammar`.
#[derive(Default)]
pub struct Plan {
    /// Its file, and its first and last lines there.
    pub place: (String, u32, u32),
    /// Whether it says `fails`, and so has no right side.
    pub expects_failure: bool,
    pub variables: Vec<Variable>,
    pub inputs: Vec<Input>,
    pub grammar: Vec<Node>,
    /// The symbols that the tested code names. Mistakes lie near them.
    pub literals: Vec<Symbol>,
    pub is_unicode: bool,
}

pub struct Variable {
    /// With its letter: `e.X`.
    pub name: String,
    /// The type that its values are drawn from.
    pub source: usize,
    /// That of a few of them, in case inference has ruled out too much.
    pub widest: usize,
    /// The types that they must be in.
    pub declared: Vec<usize>,
}

/// A call in the test that gets the values of variables, and none that is computed from them.
pub struct Input {
    /// The declared type of its argument.
    pub format: Option<usize>,
    /// Whether it is a mistake of the function to fail on an argument of that type.
    pub is_total: bool,
}

/// What the test's function can evaluate.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Left,
    Right,
    Input(usize),
    ArgumentOfInput(usize),
}

impl Part {
    /// The function takes this symbol, and then the value of each variable in parentheses.
    pub fn symbol(self) -> Symbol {
        Symbol::number(match self {
            Part::Left => 0,
            Part::Right => 1,
            Part::Input(index) => 2 + 2 * index as u32,
            Part::ArgumentOfInput(index) => 3 + 2 * index as u32,
        })
    }

    pub(super) fn argument(self, values: &[Expr]) -> Expr {
        let values = values.iter().cloned().map(Term::Br);
        [Term::Sym(self.symbol())].into_iter().chain(values).collect()
    }
}

impl Variable {
    /// Whether a variable with its letter can hold the value.
    pub(super) fn can_hold(&self, value: &[Term]) -> bool {
        match self.name.as_bytes()[0] {
            b's' => matches!(value, [Term::Sym(_)]),
            b't' => value.len() == 1,
            _ => true,
        }
    }
}
