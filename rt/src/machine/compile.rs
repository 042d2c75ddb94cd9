//! Turns the sentences of one function into operations.
//!
//! A pattern is tested from its left end and then from its right, going into parentheses as they
//! are met. That order decides whether an unknown or a plain mismatch is met first.

use super::code::{Binding, Bound, Check, Choice, Code, Op, Search, TermCheck, Test, Use};
use crate::rules::{
    Block, Element, Function, Item, Kind, Linked, Matcher, Place, Sentence, Side, Variable,
    all_elements,
};
use crate::system::stack::{grow, stack_low};
use crate::values::opaque::Opaque;

/// Stands for the start of the next sentence, until that is known.
const NEXT_SENTENCE: u32 = u32::MAX;

struct Compiler<'r> {
    linked: &'r Linked,
    function: &'r Function,
    code: Vec<Op>,
    /// The slots in use, and the most that ever were.
    slots: u32,
    most_slots: u32,
    variables: Vec<Bound>,
    /// These describe the next test.
    on_miss: u32,
    subject: u32,
    place: Place,
}

/// What is still to be matched at one level of a pattern.
#[derive(Clone, Copy)]
struct Level<'p> {
    slot: u32,
    left: u32,
    right: u32,
    elements: &'p [Element],
    /// As `Place` numbers terms: the first of the elements, and the first term after them all.
    first: u32,
    end: u32,
    /// The number of its parentheses, and how many more are around them.
    owner: u32,
    depth: u32,
}

impl<'p> Level<'p> {
    fn new(slot: u32, elements: &'p [Element], owner: u32, depth: u32) -> Level<'p> {
        let (first, count) = (owner + 1, all_elements(elements).count() as u32);
        Level { slot, left: 0, right: 0, elements, first, end: first + count, owner, depth }
    }

    /// The element at one end, its number, and the level without it.
    fn split(self, side: Side) -> Option<(&'p Element, u32, Level<'p>)> {
        let (element, elements) = side.split(self.elements)?;
        let size = 1 + all_elements(element.inside()).count() as u32;
        let Level { left, right, first, end, .. } = self;
        let (number, rest) = match side {
            Side::Left => (first, Level { left: left + 1, first: first + size, ..self }),
            Side::Right => (end - size, Level { right: right + 1, end: end - size, ..self }),
        };
        Some((element, number, Level { elements, ..rest }))
    }

    /// The same elements, against all that is in `slot`.
    fn moved_to(self, slot: u32) -> Level<'p> {
        Level { slot, left: 0, right: 0, ..self }
    }
}

pub(super) fn compile(linked: &Linked, function: &Function) -> Code {
    let Some(body) = &function.definition.body else { return Code::default() };
    let mut compiler = Compiler::new(linked, function);
    compiler.block(0, body);
    Code { ops: compiler.code, slots: compiler.most_slots }
}

/// The same for one pattern alone. Its subject is in slot 0, and the `known` variables follow.
pub(super) fn compile_pattern(
    (linked, function): (&Linked, &Function),
    pattern: &[Element],
    place: Place,
    known: impl Iterator<Item = Variable>,
) -> Code {
    let mut compiler = Compiler { place, ..Compiler::new(linked, function) };
    known.for_each(|variable| _ = compiler.bind(variable, Binding::Term, 0));
    compiler.pattern(0, pattern);
    Code { ops: compiler.code, slots: compiler.most_slots }
}

/// A result without e-variables is likely to get one term from each of its calls.
fn opening(result: &[Item]) -> Op {
    let is_open = |item: &Item| matches!(item, Item::Variable(it) if it.kind == Kind::Expr);
    let is_call = matches!(result, [Item::Call { .. }]);
    let room = if is_call || result.iter().any(is_open) { 0 } else { result.len() as u32 };
    Op::Open { room }
}

impl<'r> Compiler<'r> {
    fn new(linked: &'r Linked, function: &'r Function) -> Compiler<'r> {
        Compiler {
            linked,
            function,
            code: Vec::new(),
            slots: 1,
            most_slots: 1,
            variables: Vec::new(),
            on_miss: NEXT_SENTENCE,
            subject: 0,
            place: Place::default(),
        }
    }

    fn block(&mut self, subject: u32, block: &Block) {
        if stack_low() {
            return grow(|| self.block(subject, block));
        }
        let (slots, visible) = (self.slots, self.variables.len());
        for sentence in &block.sentences {
            let start = self.code.len();
            self.sentence(subject, sentence);
            let next = self.code.len() as u32;
            for op in &mut self.code[start..] {
                if let Op::Test(Test { on_miss: on_miss @ NEXT_SENTENCE, .. }) = op {
                    *on_miss = next;
                }
            }
            self.slots = slots;
            self.variables.truncate(visible);
        }
        self.code.push(Op::Fail { slot: subject, line: block.line });
    }

    fn sentence(&mut self, subject: u32, sentence: &Sentence) {
        self.on_miss = NEXT_SENTENCE;
        self.place = Place { sentence: sentence.number, ..Place::default() };
        self.pattern(subject, &sentence.pattern);
        for condition in &sentence.conditions {
            let value = self.value(&condition.result);
            self.place.pattern += 1;
            self.pattern(value, &condition.pattern);
        }
        let Some(block) = &sentence.block else {
            return self.ending(sentence.line, &sentence.result);
        };
        let value = self.value(&sentence.result);
        self.code.push(Op::EnterBlock);
        self.block(value, block);
    }

    fn slot(&mut self) -> u32 {
        self.slots += 1;
        self.most_slots = self.most_slots.max(self.slots);
        self.slots - 1
    }

    fn value(&mut self, result: &[Item]) -> u32 {
        self.code.push(opening(result));
        self.result(result);
        let slot = self.slot();
        self.code.push(Op::Hold(slot));
        slot
    }

    fn ending(&mut self, line: u32, result: &[Item]) {
        let start = self.code.len();
        self.result(result);
        let is_shared = |slot, op: &Op| matches!(op, Op::Share(own) if *own == slot);
        let mut used: Vec<&Bound> = self.variables.iter().collect();
        used.retain(|bound| self.code[start..].iter().any(|op| is_shared(bound.slot, op)));
        used.sort_by_key(|bound| bound.depth);
        for (index, bound) in (0..).zip(&used) {
            let uses = self.code[start..].iter_mut().rev().filter(|op| is_shared(bound.slot, op));
            for (later_uses, op) in uses.enumerate() {
                let used = Use { index, is_last: later_uses == 0 };
                let is_expr = bound.variable.kind == Kind::Expr;
                *op = if is_expr { Op::Expr(used) } else { Op::Term(used) };
            }
        }
        if let Some(Op::Call { is_last, .. }) = self.code[start..].last_mut() {
            *is_last = true;
        }
        let closed = (0..).zip(&used).filter(|(_, it)| matches!(it.binding, Binding::Closed));
        let closed = closed.map(|(index, _)| index).collect();
        let used = used.iter().map(|bound| (bound.slot, bound.binding)).collect();
        let choice = Choice { line, variables: self.variables.clone(), used, closed };
        self.code.insert(start, Op::Commit(Box::new(choice)));
        self.code.push(Op::Return);
    }

    fn result(&mut self, items: &[Item]) {
        if stack_low() {
            return grow(|| self.result(items));
        }
        let symbol = |item: &Item| if let Item::Symbol(it) = *item { Some(it) } else { None };
        for run in items.chunk_by(|a, b| symbol(a).and(symbol(b)).is_some()) {
            let op = match &run[0] {
                Item::Symbol(_) => Op::Symbols(run.iter().filter_map(symbol).collect()),
                Item::Variable(it) => Op::Share(self.known(*it).expect("a pattern has bound it")),
                Item::Parens(inner) => {
                    self.code.push(opening(inner));
                    self.result(inner);
                    Op::Close
                }
                Item::Call { name, line, argument } => {
                    self.code.push(opening(argument));
                    self.result(argument);
                    let callee = self.linked.callee(self.function, *name);
                    Op::Call { callee, line: *line, is_last: false }
                }
            };
            self.code.push(op);
        }
    }

    fn known(&self, variable: Variable) -> Option<u32> {
        self.variables.iter().find(|bound| bound.variable == variable).map(|bound| bound.slot)
    }

    fn bind(&mut self, variable: Variable, binding: Binding, depth: u32) -> u32 {
        let slot = self.slot();
        self.variables.push(Bound { variable, slot, binding, depth });
        slot
    }

    fn test(&mut self, level: Level, term: u32, check: Check) {
        let Level { slot: level, left, right, .. } = level;
        let (on_miss, subject, place) = (self.on_miss, self.subject, Place { term, ..self.place });
        self.code.push(Op::Test(Test { level, left, right, check, on_miss, subject, place }));
    }

    fn pattern(&mut self, subject: u32, pattern: &[Element]) {
        self.subject = subject;
        self.match_levels(vec![Level::new(subject, pattern, 0, 0)]);
    }

    /// Tests the element at one end, and gives what is left. `None` if there is no element, or its
    /// length is not known yet.
    fn contract<'p>(
        &mut self,
        side: Side,
        level: Level<'p>,
        open: &mut Vec<Level<'p>>,
    ) -> Option<Level<'p>> {
        let (element, term, others) = level.split(side)?;
        let check = match *element {
            Element::Symbol(symbol) => TermCheck::Is(symbol),
            Element::Parens(ref inner) if matches!(inner[..], [Element::Symbol(first), ..] if Opaque::marked_by(first).is_some()) => {
                TermCheck::Named(self.slot())
            }
            Element::Parens(_) => TermCheck::Parens(self.slot()),
            Element::Variable(it) => match (it.kind, self.known(it)) {
                (Kind::Expr, Some(known)) if !others.elements.is_empty() => {
                    let rest = self.slot();
                    self.test(level, term, Check::Strip { side, known, rest });
                    return Some(others.moved_to(rest));
                }
                (Kind::Expr, _) => return None,
                (_, Some(known)) => TermCheck::Same(known),
                (Kind::Symbol, None) => {
                    TermCheck::Symbol(self.bind(it, Binding::Term, level.depth))
                }
                (Kind::Term, None) => TermCheck::Any(self.bind(it, Binding::Term, level.depth)),
            },
        };
        self.test(level, term, Check::Term(side, check));
        if let TermCheck::Parens(slot) | TermCheck::Named(slot) = check {
            self.narrow(Level::new(slot, element.inside(), term, level.depth + 1), open);
        }
        Some(others)
    }
}

impl<'p> Matcher<Level<'p>> for Compiler<'_> {
    fn narrow(&mut self, mut level: Level<'p>, open: &mut Vec<Level<'p>>) {
        if stack_low() {
            return grow(|| self.narrow(level, open));
        }
        while let Some(others) = self.contract(Side::Left, level, open) {
            level = others;
        }
        let (mut after, mut inner) = (Vec::new(), Vec::new());
        while let Some(others) = self.contract(Side::Right, level, &mut inner) {
            after.splice(0..0, inner.drain(..));
            level = others;
        }
        match *level.elements {
            [] => self.test(level, level.owner, Check::Empty),
            [Element::Variable(variable)] => {
                let check = match self.known(variable) {
                    Some(known) => Check::SameRest(known),
                    None => Check::Rest(self.bind(variable, Binding::Closed, level.depth)),
                };
                self.test(level, level.first, check);
            }
            _ => open.push(level),
        }
        open.append(&mut after);
    }

    fn search(&mut self, level: Level<'p>, open: &mut Vec<Level<'p>>) {
        let Some((&Element::Variable(variable), term, others)) = level.split(Side::Left) else {
            unreachable!("only an e-variable stops the contraction of a level")
        };
        let (skipped, rest) = (self.bind(variable, Binding::Open, level.depth), self.slot());
        let search = Search { skipped, rest, start: self.slot(), is_outer: false };
        if let Some(Op::Test(Test { check: Check::Lengthen(outer), .. })) =
            self.code.get_mut(self.on_miss as usize)
        {
            outer.is_outer = true;
        }
        self.test(level, term, Check::Search(search));
        self.test(level, term, Check::Lengthen(search));
        (self.on_miss, self.place.is_searched) = (self.code.len() as u32 - 1, true);
        open.push(others.moved_to(rest));
    }

    fn progress(&self) -> usize {
        self.code.len()
    }
}
