//! Patterns as trees. A graph has them as steps, but the parts of a row say most when they are
//! matched together.

use refal_rt::Symbol;

use super::grammar::Grammar;
use super::terms::Terms;
use crate::graph::Var;

/// One level of a pattern. Its id, and those of its parts, are keys for what tests have given.
#[derive(Clone)]
pub struct Pattern {
    pub(super) id: u32,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub struct Part {
    pub(super) id: u32,
    pub test: Test,
    /// The variables that get its value.
    pub vars: Vec<Var>,
}

#[derive(Clone)]
pub enum Test {
    Is(Symbol),
    /// An s-variable.
    Symbol,
    Term,
    /// One of these terms.
    Among(Terms),
    Parens(Pattern),
    /// An e-variable.
    Run,
}

impl Grammar {
    pub(crate) fn pattern(&mut self, parts: Vec<Part>) -> Pattern {
        self.ids += 1;
        Pattern { id: self.ids, parts }
    }

    pub(crate) fn part(&mut self, test: Test, vars: Vec<Var>) -> Part {
        self.ids += 1;
        Part { id: self.ids, test, vars }
    }

    pub(crate) fn pattern_of(&mut self, tests: impl IntoIterator<Item = Test>) -> Pattern {
        let parts = tests.into_iter().map(|test| self.part(test, Vec::new())).collect();
        self.pattern(parts)
    }

    /// The same pattern, in which `var` takes only these terms.
    pub(super) fn with_known(&mut self, pattern: &Pattern, var: Var, terms: Terms) -> Pattern {
        let changed = |part: &Part| match &part.test {
            _ if part.vars.contains(&var) => self.part(Test::Among(terms), part.vars.clone()),
            Test::Parens(inner) if inner.has_var(&|own| own == var) => {
                let inner = self.with_known(inner, var, terms);
                self.part(Test::Parens(inner), part.vars.clone())
            }
            _ => part.clone(),
        };
        let parts = pattern.parts.iter().map(changed).collect();
        self.pattern(parts)
    }
}

impl Pattern {
    /// The symbol that it begins with.
    pub fn tag(&self) -> Option<Symbol> {
        if let Test::Is(symbol) = self.parts.first()?.test { Some(symbol) } else { None }
    }

    pub fn takes_all(&self) -> bool {
        !self.parts.is_empty() && self.parts.iter().all(Part::is_run)
    }

    pub(super) fn has_var(&self, test: &impl Fn(Var) -> bool) -> bool {
        self.parts.iter().any(|part| {
            part.vars.iter().any(|var| test(*var))
                || matches!(&part.test, Test::Parens(inner) if inner.has_var(test))
        })
    }
}

impl Part {
    pub fn is_run(&self) -> bool {
        matches!(self.test, Test::Run)
    }
}
