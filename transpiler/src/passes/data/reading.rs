//! Finds the parentheses in a function's patterns, and those in its values that only put a matched
//! term back together. The parts of such a term are not used by that, so they need no field.

use rustc_hash::FxHashMap;

use super::rows::{Head, ItemKey, Matched, Rest};
use crate::graph::contractions::Tests;
use crate::graph::facts::Facts;
use crate::graph::{End, FnId, Function, Item, Kind, Node, Program, Side, Step, Var, for_each_var};

/// Parentheses are compared with so many of the latest that were matched.
const MAX_CANDIDATES: usize = 16;

struct Reader<'g> {
    function: &'g Function,
    facts: Facts<'g>,
    /// The terms that have been opened on this path.
    opened: Vec<Var>,
    /// How often each variable is read, but for what `rejoined` holds.
    reads: Vec<u32>,
    rejoined: &'g mut FxHashMap<ItemKey, Var>,
}

/// Gives the patterns, and adds to `rejoined`.
pub fn read(id: FnId, program: &Program, rejoined: &mut FxHashMap<ItemKey, Var>) -> Vec<Matched> {
    let function = &program[id];
    let (facts, reads) =
        (Facts::with_texts(program.data.texts(id)), vec![0; function.vars.count()]);
    let mut reader = Reader { function, facts, opened: Vec::new(), reads, rejoined };
    reader.node(&function.body);
    let mut patterns = Vec::new();
    function.body.for_each_node(&mut |node| {
        for run in node.steps.split(|step| !step.is_test()) {
            let mut tests = None;
            for step in run {
                if let Step::Parens { term, inner } = *step {
                    let tests = tests.get_or_insert_with(|| Tests::new(run));
                    patterns.push(pattern(tests, &reader.reads, id, [term, inner]));
                }
            }
        }
    });
    patterns
}

fn pattern(tests: &mut Tests, reads: &[u32], function: FnId, [term, inner]: [Var; 2]) -> Matched {
    let (mut left, mut right, mut stages, mut stage) = (Vec::new(), Vec::new(), Vec::new(), inner);
    let is_contraction = |step: &Step| matches!(step, Step::Take { .. } | Step::Empty(_));
    let rest = loop {
        let step = match reads[stage.0 as usize] {
            0 => break Rest::Unused,
            1 => tests.remove(stage, is_contraction),
            _ => None,
        };
        stages.extend(step.map(|_| stage));
        match step {
            Some(&Step::Take { side, term, rest, .. }) => {
                if side == Side::Left { &mut left } else { &mut right }.push(term);
                stage = rest;
            }
            Some(_) => break Rest::Empty,
            None => break Rest::Used(stage),
        }
    };
    right.reverse();
    if rest == Rest::Empty {
        left.append(&mut right);
    }
    let head = match left.first() {
        Some(&first) => head(tests, first),
        None if rest == Rest::Empty => Head::NoWord,
        None => Head::Any,
    };
    Matched { function, term, inner, head, left, right, rest, stages }
}

fn head(tests: &mut Tests, first: Var) -> Head {
    match tests.remove(first, |_| true) {
        Some(&Step::Is(_, symbol)) => Head::of(symbol),
        Some(&Step::Symbol { symbol, .. }) => head(tests, symbol),
        Some(Step::Parens { .. }) => Head::NoWord,
        _ => Head::Any,
    }
}

impl<'g> Reader<'g> {
    fn node(&mut self, node: &'g Node) {
        let outer = self.opened.len();
        for step in &node.steps {
            match step {
                Step::Assign { value, .. } => self.items(value),
                _ => step.for_each_input(&mut |var| self.reads[var.0 as usize] += 1),
            }
            if let Step::Parens { term, .. } = *step {
                self.opened.push(term);
            }
            self.facts.add(step);
        }
        match &node.end {
            End::Branch(children) => children.iter().for_each(|child| self.node(child)),
            End::Return(items) => self.items(items),
            End::Fail(failure) => self.items(&failure.argument),
        }
        node.steps.iter().rev().for_each(|step| self.facts.remove(step));
        self.opened.truncate(outer);
    }

    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Symbol(_) => {}
                Item::Var(var) => self.reads[var.0 as usize] += 1,
                Item::Call(call) => self.items(&call.arg),
                Item::Parens(inner) => match self.whole(item) {
                    Some(term) => _ = self.rejoined.insert(item, term),
                    None => self.items(inner),
                },
            }
        }
    }

    /// The matched term that `item` spells. Symbols alone are built anew, which ties no two classes.
    fn whole(&self, item: &Item) -> Option<Var> {
        let (item, mut has_terms) = (std::slice::from_ref(item), false);
        let mut latest = self.opened.iter().rev().take(MAX_CANDIDATES);
        let term = latest.find(|term| self.facts.spelt(**term, item) == Some(1))?;
        for_each_var(item, &mut |var| has_terms |= self.function.vars.kind(var) != Kind::Symbol);
        has_terms.then_some(*term)
    }
}
