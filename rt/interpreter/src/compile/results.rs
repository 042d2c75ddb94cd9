//! Turns a result into the operations that build it, reading each variable where it was matched.
//!
//! Constants are built once. What puts a part of a pattern back together passes the original on.

use refal_rt::Term::{self, Br, Sym};
use refal_rt::compiler::Builtin::{Add, Compare, Div, Mod, Mul, Sub};
use refal_rt::compiler::evaluation::{grow, stack_low};
use refal_rt::compiler::rules::{Callee, Element, Item};

use super::state::{Compiler, Level, Ops};
use crate::code::{Format, Op, Range, Value};

/// A longer constant is shared, not copied.
const SHORT: usize = 16;
/// How many of the latest levels are compared with parentheses in a result.
const LEVELS_COMPARED: usize = 64;

/// Ends a run of constant terms.
fn flush(constants: &mut Vec<Term>, ops: &mut Ops) {
    let op = match constants.len() {
        0 => return,
        1 => Op::Constant(constants.remove(0)),
        2..=SHORT => Op::Constants(constants.drain(..).collect()),
        _ => Op::LongConstant(constants.drain(..).collect()),
    };
    ops.push((op, None));
}

/// Whether the item builds just what the element has matched.
fn restores((item, element): (&Item, &Element)) -> bool {
    match (item, element) {
        (Item::Symbol(own), Element::Symbol(matched)) => own == matched,
        (Item::Variable(own), Element::Variable(matched)) => own == matched,
        (Item::Parens(items), Element::Parens(elements)) => restore_all(items, elements),
        _ => false,
    }
}

fn restore_all(items: &[Item], elements: &[Element]) -> bool {
    if stack_low() {
        return grow(|| restore_all(items, elements));
    }
    items.len() == elements.len() && items.iter().zip(elements).all(restores)
}

impl Compiler<'_> {
    /// For a value that is to take the format.
    pub(super) fn value(&self, result: &[Item], format: Format) -> Ops {
        let mut ops = Ops::new();
        if format.terms > 0 {
            self.build_always(result, &mut ops);
        } else if let Some(all) = self.build(result, &mut ops) {
            ops.push((Op::LongConstant(all.into_iter().collect()), None));
        }
        ops
    }

    pub(super) fn last_result(&mut self, result: &[Item]) {
        let mut ops = Ops::new();
        self.build_always(result, &mut ops);
        if let Some((Op::CallOther(_, is_last), _)) = ops.last_mut() {
            *is_last = true;
        }
        self.commit(&mut ops);
        self.emit_all(ops);
        self.emit(Op::Return);
    }

    /// Adds the operations, even for a constant.
    fn build_always(&self, result: &[Item], ops: &mut Ops) {
        if let Some(mut all) = self.build(result, ops) {
            flush(&mut all, ops);
        }
    }

    /// Adds the operations, or else gives the value, if that is a constant.
    fn build(&self, result: &[Item], ops: &mut Ops) -> Option<Vec<Term>> {
        if stack_low() {
            return grow(|| self.build(result, ops));
        }
        let (mut constants, start, mut done) = (Vec::new(), ops.len(), 0);
        for place in 0..result.len() {
            if let Some((first, end, range)) = self.rejoined(result, done, place) {
                result[done..first].iter().for_each(|item| self.add(item, &mut constants, ops));
                flush(&mut constants, ops);
                ops.push((Op::Share(range), None));
                done = end;
            }
        }
        result[done..].iter().for_each(|item| self.add(item, &mut constants, ops));
        if ops.len() == start {
            return Some(constants);
        }
        flush(&mut constants, ops);
        None
    }

    fn add(&self, item: &Item, constants: &mut Vec<Term>, ops: &mut Ops) {
        let mut inner = vec![(Op::Open, None)];
        let last = match item {
            Item::Symbol(symbol) => return constants.push(Sym(*symbol)),
            Item::Variable(variable) => {
                inner.clear();
                match self.variables[variable].value {
                    Value::Term(path) => (Op::Copy(path), None),
                    Value::Terms(range) => (Op::Share(range), None),
                }
            }
            Item::Parens(items) => match self.matched_as(items) {
                Some(level) => {
                    inner.clear();
                    (Op::Copy(level.path), None)
                }
                None => match self.build(items, &mut inner) {
                    Some(all) => return constants.push(Br(all.into_iter().collect())),
                    None => (Op::Close, None),
                },
            },
            Item::Call { name, line, argument } => {
                self.build_always(argument, &mut inner);
                let op = match self.linked.callee(self.at.function, *name) {
                    Callee::Builtin(it @ (Add | Sub | Mul | Div | Mod | Compare)) => {
                        Op::Arithmetic(it)
                    }
                    callee => Op::CallOther(callee, false),
                };
                (op, Some(*line))
            }
        };
        flush(constants, ops);
        ops.append(&mut inner);
        ops.push(last);
    }

    fn matched_as(&self, items: &[Item]) -> Option<&Level<'_>> {
        let mut levels = self.levels.iter().rev().take(LEVELS_COMPARED);
        levels.find(|level| level.is_parens && restore_all(items, level.elements))
    }

    /// The run of `result` around an e-variable at `place`, from `done` on, that is the same as in
    /// the variable's pattern and has all the e-variables of its level.
    fn rejoined(
        &self,
        result: &[Item],
        done: usize,
        place: usize,
    ) -> Option<(usize, usize, Range)> {
        let (earlier, later) = (result.get(done..place)?, &result[place..]);
        let Item::Variable(variable) = &later[0] else { return None };
        let (level, own) = self.variables[variable].origin?;
        let Level { path, elements, left, right, .. } = self.levels[level];
        let is_same = |pair: &(&Item, &Element)| restores(*pair);
        let back =
            earlier.iter().rev().zip(elements[..own].iter().rev()).take_while(is_same).count();
        let on = later.iter().zip(&elements[own..]).take_while(is_same).count();
        let (before, after) = (own - back, elements.len() - own - on);
        let range = Range { level: path, left: before as u32, right: after as u32, before: None };
        (before <= left && after <= right).then_some((place - back, place + on, range))
    }
}
