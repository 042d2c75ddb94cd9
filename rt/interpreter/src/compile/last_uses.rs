//! Nothing comes back from a block. So its subject may take the terms that the block has no use for,
//! and a function that gets one, such as the total of a fold, can change it in place.

use refal_rt::compiler::evaluation::{grow, stack_low};
use refal_rt::compiler::rules::{Block, Element, Item, Variable};

use super::state::{Compiler, Ops};
use crate::code::{Op, Value};

/// So that a long chain of blocks is not read once for each.
const MOST_READ: usize = 2000;

/// The variables that are still thought to be unused, and the terms that may yet be read.
struct Search(Vec<Variable>, usize);

impl Search {
    fn goes_on(&mut self) -> bool {
        self.1 = self.1.saturating_sub(1);
        if self.1 == 0 {
            self.0.clear();
        }
        !self.0.is_empty()
    }

    fn pattern(&mut self, elements: &[Element]) {
        for element in elements {
            match element {
                _ if !self.goes_on() => return,
                Element::Variable(used) => self.0.retain(|it| it != used),
                Element::Parens(inner) if stack_low() => grow(|| self.pattern(inner)),
                Element::Parens(inner) => self.pattern(inner),
                Element::Symbol(_) => {}
            }
        }
    }

    fn result(&mut self, items: &[Item]) {
        for item in items {
            match item {
                _ if !self.goes_on() => return,
                Item::Variable(used) => self.0.retain(|it| it != used),
                Item::Parens(inner) | Item::Call { argument: inner, .. } => {
                    if stack_low() {
                        grow(|| self.result(inner))
                    } else {
                        self.result(inner)
                    }
                }
                Item::Symbol(_) => {}
            }
        }
    }

    fn block(&mut self, block: &Block) {
        if stack_low() {
            return grow(|| self.block(block));
        }
        for sentence in &block.sentences {
            if !self.goes_on() {
                return;
            }
            self.pattern(&sentence.pattern);
            for condition in &sentence.conditions {
                self.result(&condition.result);
                self.pattern(&condition.pattern);
            }
            self.result(&sentence.result);
            sentence.block.iter().for_each(|inner| self.block(inner));
        }
    }
}

impl Compiler<'_> {
    /// `ops` build `subject`. Only a term with a register of its own, which is no part of another
    /// variable's value, is moved, and only if it is an argument of the subject's outermost calls.
    pub(super) fn move_last_uses(&self, ops: &mut Ops, subject: &[Item], block: &Block) {
        let register_of = |variable: &Variable| match self.variables[variable].value {
            Value::Term(path) if path.parent().is_none() => Some(path),
            Value::Term(_) | Value::Terms(_) => None,
        };
        let arguments = subject.iter().flat_map(|item| match item {
            Item::Call { argument, .. } => &argument[..],
            _ => &[],
        });
        let variables = arguments.take(MOST_READ).filter_map(|item| match item {
            Item::Variable(variable) => register_of(variable).map(|_| *variable),
            _ => None,
        });
        let mut unused = Search(variables.take(8).collect(), MOST_READ);
        unused.block(block);
        unused.0.sort_by_key(|variable| register_of(variable).map(|path| path.register));
        unused.0.dedup();
        for path in unused.0.iter().filter_map(register_of) {
            let last = ops.iter_mut().rfind(|(op, _)| matches!(op, Op::Copy(it) if *it == path));
            last.into_iter().for_each(|(op, _)| *op = Op::Move(path.register));
        }
    }
}
