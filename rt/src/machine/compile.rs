//! Turns the sentences of one function into operations.
//!
//! A pattern is tested from its left end and then from its right, going into parentheses as they
//! are met. That order decides whether an unknown or a plain mismatch is met first.

use super::rules::{
    Binding, Callee, Check, Choice, Function, MALFORMED, Op, Place, Rules, Search, Side, TermCheck,
    Test, Use, Variable, inside, number,
};
use crate::storage::Symbol;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::symbol::ch;
use crate::system::stack::{grow, stack_low};
use crate::values::opaque::NAMED;

/// Stands for the start of the next sentence, until that is known.
const NEXT_SENTENCE: u32 = u32::MAX;

struct Compiler<'r> {
    rules: &'r Rules,
    module: u32,
    code: Vec<Op>,
    /// The slots in use, and the most that ever were.
    slots: u32,
    most_slots: u32,
    variables: Vec<Variable>,
    sentences: u32,
    /// These describe the next test.
    on_miss: u32,
    subject: u32,
    place: Place,
}

/// A term of a pattern, with its number.
struct Element(u32, Kind);

enum Kind {
    Symbol(Symbol),
    Variable(Symbol, Symbol),
    Parens(Vec<Element>),
}

/// What is still to be matched at one level of a pattern.
#[derive(Clone, Copy)]
struct Level<'p> {
    slot: u32,
    left: u32,
    right: u32,
    elements: &'p [Element],
    /// The number of its parentheses, and how many more are around them.
    owner: u32,
    depth: u32,
}

/// The code, and the number of slots that it needs.
pub(super) fn compile(rules: &Rules, function: &Function, sentences: &[Term]) -> (Vec<Op>, u32) {
    let mut compiler = Compiler::new(rules, function);
    compiler.block(0, function.line, sentences);
    (compiler.code, compiler.most_slots)
}

/// The same for one pattern alone. Its subject is in slot 0, and the `known` variables follow.
pub(super) fn compile_pattern(
    (rules, function): (&Rules, &Function),
    pattern: &[Term],
    place: Place,
    known: impl Iterator<Item = [Symbol; 2]>,
) -> (Vec<Op>, u32) {
    let mut compiler = Compiler { place, ..Compiler::new(rules, function) };
    for [kind, index] in known {
        let slot = compiler.slot();
        compiler.variables.push(Variable { kind, index, slot, binding: Binding::Term, depth: 0 });
    }
    compiler.pattern(0, pattern);
    (compiler.code, compiler.most_slots)
}

fn elements(pattern: &[Term], count: &mut u32) -> Vec<Element> {
    if stack_low() {
        return grow(|| elements(pattern, count));
    }
    let element = |term: &Term| {
        *count += 1;
        Element(
            *count,
            match term {
                Sym(symbol) => Kind::Symbol(*symbol),
                Br(inner) => match &inner[..] {
                    [Sym(ch!('*')), inner @ ..] => Kind::Parens(elements(inner, count)),
                    [Sym(kind), Sym(index)] => Kind::Variable(*kind, *index),
                    _ => unreachable!("{MALFORMED}"),
                },
            },
        )
    };
    pattern.iter().map(element).collect()
}

/// A result without e-variables is likely to get one term from each of its calls.
fn opening(result: &[Term]) -> Op {
    let is_open = |term: &Term| matches!(term, Br(it) if matches!(it[..], [Sym(ch!('e')), _]));
    let is_call = matches!(result, [Br(it)] if matches!(it[..], [Sym(ch!('!')), ..]));
    let room = if is_call || result.iter().any(is_open) { 0 } else { result.len() as u32 };
    Op::Open { room }
}

impl<'r> Compiler<'r> {
    fn new(rules: &'r Rules, function: &Function) -> Compiler<'r> {
        Compiler {
            rules,
            module: function.module,
            code: Vec::new(),
            slots: 1,
            most_slots: 1,
            variables: Vec::new(),
            sentences: 0,
            on_miss: NEXT_SENTENCE,
            subject: 0,
            place: Place::default(),
        }
    }

    fn block(&mut self, subject: u32, line: u32, sentences: &[Term]) {
        if stack_low() {
            return grow(|| self.block(subject, line, sentences));
        }
        let (slots, visible) = (self.slots, self.variables.len());
        for sentence in sentences {
            let start = self.code.len();
            self.sentence(subject, inside(sentence));
            let next = self.code.len() as u32;
            for op in &mut self.code[start..] {
                if let Op::Test(Test { on_miss: on_miss @ NEXT_SENTENCE, .. }) = op {
                    *on_miss = next;
                }
            }
            self.slots = slots;
            self.variables.truncate(visible);
        }
        self.code.push(Op::Fail { slot: subject, line });
    }

    fn sentence(&mut self, subject: u32, sentence: &[Term]) {
        let [line, Br(pattern), clauses @ ..] = sentence else { unreachable!("{MALFORMED}") };
        self.on_miss = NEXT_SENTENCE;
        self.place = Place { sentence: self.sentences, ..Place::default() };
        self.sentences += 1;
        self.pattern(subject, pattern);
        let mut clauses = clauses;
        while let [Sym(ch!(',')), Br(result), Br(pattern), later @ ..] = clauses {
            let value = self.value(result);
            self.place.pattern += 1;
            self.pattern(value, pattern);
            clauses = later;
        }
        match clauses {
            [Sym(ch!('=')), Br(result)] => self.ending(number(line), result),
            [Sym(ch!(':')), Br(result), line, sentences @ ..] => {
                let value = self.value(result);
                self.code.push(Op::EnterBlock);
                self.block(value, number(line), sentences);
            }
            _ => unreachable!("{MALFORMED}"),
        }
    }

    fn slot(&mut self) -> u32 {
        self.slots += 1;
        self.most_slots = self.most_slots.max(self.slots);
        self.slots - 1
    }

    fn value(&mut self, result: &[Term]) -> u32 {
        self.code.push(opening(result));
        self.result(result);
        let slot = self.slot();
        self.code.push(Op::Hold(slot));
        slot
    }

    fn ending(&mut self, line: u32, result: &[Term]) {
        let start = self.code.len();
        self.result(result);
        let is_shared = |slot, op: &Op| matches!(op, Op::Share(own) if *own == slot);
        let mut used: Vec<&Variable> = self.variables.iter().collect();
        used.retain(|variable| self.code[start..].iter().any(|op| is_shared(variable.slot, op)));
        used.sort_by_key(|variable| variable.depth);
        for (index, variable) in (0..).zip(&used) {
            let uses =
                self.code[start..].iter_mut().rev().filter(|op| is_shared(variable.slot, op));
            for (later_uses, op) in uses.enumerate() {
                let used = Use { index, is_last: later_uses == 0 };
                *op = if variable.kind == ch!('e') { Op::Expr(used) } else { Op::Term(used) };
            }
        }
        if let Some(Op::Call { is_last, .. }) = self.code[start..].last_mut() {
            *is_last = true;
        }
        let closed = (0..).zip(&used).filter(|(_, it)| matches!(it.binding, Binding::Closed));
        let closed = closed.map(|(index, _)| index).collect();
        let used = used.iter().map(|variable| (variable.slot, variable.binding)).collect();
        let choice = Choice { line, variables: self.variables.clone(), used, closed };
        self.code.insert(start, Op::Commit(Box::new(choice)));
        self.code.push(Op::Return);
    }

    fn result(&mut self, terms: &[Term]) {
        if stack_low() {
            return grow(|| self.result(terms));
        }
        let symbol = |term: &Term| if let Sym(symbol) = term { Some(*symbol) } else { None };
        for run in terms.chunk_by(|a, b| symbol(a).and(symbol(b)).is_some()) {
            let [Br(term)] = run else {
                self.code.push(Op::Symbols(run.iter().filter_map(symbol).collect()));
                continue;
            };
            let (inner, closing) = match &term[..] {
                [Sym(ch!('*')), inner @ ..] => (inner, Op::Close),
                [Sym(ch!('!')), Sym(name), line, inner @ ..] => {
                    let callee = self.rules.find(self.module, *name);
                    let callee = callee.unwrap_or(Callee::Missing(*name));
                    (inner, Op::Call { callee, line: number(line), is_last: false })
                }
                [Sym(kind), Sym(index)] => {
                    let slot = self.known(*kind, *index).expect(MALFORMED);
                    self.code.push(Op::Share(slot));
                    continue;
                }
                _ => unreachable!("{MALFORMED}"),
            };
            self.code.push(opening(inner));
            self.result(inner);
            self.code.push(closing);
        }
    }

    fn known(&self, kind: Symbol, index: Symbol) -> Option<u32> {
        let variable = self.variables.iter().find(|it| (it.kind, it.index) == (kind, index));
        variable.map(|variable| variable.slot)
    }

    fn bind(&mut self, kind: Symbol, index: Symbol, binding: Binding, level: Level) -> u32 {
        let slot = self.slot();
        self.variables.push(Variable { kind, index, slot, binding, depth: level.depth });
        slot
    }

    fn test(&mut self, level: Level, term: u32, check: Check) {
        let Level { slot: level, left, right, .. } = level;
        let (on_miss, subject, place) = (self.on_miss, self.subject, Place { term, ..self.place });
        self.code.push(Op::Test(Test { level, left, right, check, on_miss, subject, place }));
    }

    fn pattern(&mut self, subject: u32, pattern: &[Term]) {
        self.subject = subject;
        let elements = &elements(pattern, &mut 0);
        // In the order of the text, so that the first holds the leftmost open variable.
        let mut levels =
            vec![Level { slot: subject, left: 0, right: 0, elements, owner: 0, depth: 0 }];
        loop {
            let (known, mut open) = (self.variables.len(), Vec::new());
            levels.into_iter().for_each(|level| self.contract(level, &mut open));
            levels = open;
            let Some(level) = levels.first_mut() else { return };
            if self.variables.len() > known {
                continue;
            }
            let [Element(term, Kind::Variable(kind, index)), elements @ ..] = level.elements else {
                unreachable!("only an e-variable stops the contraction of a level")
            };
            let (skipped, rest) = (self.bind(*kind, *index, Binding::Open, *level), self.slot());
            let search = Search { skipped, rest, start: self.slot(), is_outer: false };
            if let Some(Op::Test(Test { check: Check::Lengthen(outer), .. })) =
                self.code.get_mut(self.on_miss as usize)
            {
                outer.is_outer = true;
            }
            self.test(*level, *term, Check::Search(search));
            self.test(*level, *term, Check::Lengthen(search));
            (self.on_miss, self.place.is_searched) = (self.code.len() as u32 - 1, true);
            *level = Level { slot: rest, left: 0, right: 0, elements, ..*level };
        }
    }

    /// Tests all of a level that needs no search, and adds what is left of it to `open`.
    fn contract<'p>(&mut self, mut level: Level<'p>, open: &mut Vec<Level<'p>>) {
        if stack_low() {
            return grow(|| self.contract(level, open));
        }
        while self.contract_end(Side::Left, &mut level, open) {}
        let mut after = Vec::new();
        loop {
            let mut inner = Vec::new();
            if !self.contract_end(Side::Right, &mut level, &mut inner) {
                break;
            }
            after.splice(0..0, inner);
        }
        match *level.elements {
            [] => self.test(level, level.owner, Check::Empty),
            [Element(term, Kind::Variable(kind, index))] => {
                let check = match self.known(kind, index) {
                    Some(known) => Check::SameRest(known),
                    None => Check::Rest(self.bind(kind, index, Binding::Closed, level)),
                };
                self.test(level, term, check);
            }
            _ => open.push(level),
        }
        open.append(&mut after);
    }

    /// Tests the element at one end, unless there is none or its length is not known yet.
    fn contract_end<'p>(
        &mut self,
        side: Side,
        level: &mut Level<'p>,
        open: &mut Vec<Level<'p>>,
    ) -> bool {
        let split = match side {
            Side::Left => level.elements.split_first(),
            Side::Right => level.elements.split_last(),
        };
        let Some((Element(term, element), elements)) = split else { return false };
        let check = match *element {
            Kind::Symbol(symbol) => TermCheck::Is(symbol),
            Kind::Parens(ref inner)
                if matches!(inner[..], [Element(_, Kind::Symbol(NAMED)), ..]) =>
            {
                TermCheck::Named(self.slot())
            }
            Kind::Parens(_) => TermCheck::Parens(self.slot()),
            Kind::Variable(kind, index) => match (kind, self.known(kind, index)) {
                (ch!('e'), Some(known)) if !elements.is_empty() => {
                    let rest = self.slot();
                    self.test(*level, *term, Check::Strip { side, known, rest });
                    *level = Level { slot: rest, left: 0, right: 0, elements, ..*level };
                    return true;
                }
                (ch!('e'), _) => return false,
                (_, Some(known)) => TermCheck::Same(known),
                (ch!('s'), None) => {
                    TermCheck::Symbol(self.bind(kind, index, Binding::Term, *level))
                }
                (_, None) => TermCheck::Any(self.bind(kind, index, Binding::Term, *level)),
            },
        };
        self.test(*level, *term, Check::Term(side, check));
        level.elements = elements;
        *(if side == Side::Left { &mut level.left } else { &mut level.right }) += 1;
        if let (Kind::Parens(elements), TermCheck::Parens(slot) | TermCheck::Named(slot)) =
            (element, check)
        {
            let (owner, depth) = (*term, level.depth + 1);
            self.contract(Level { slot, left: 0, right: 0, elements, owner, depth }, open);
        }
        true
    }
}
