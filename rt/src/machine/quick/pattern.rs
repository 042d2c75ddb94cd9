//! Translates the tests that begin a sentence into steps on the levels of its argument.
//!
//! A level is the whole argument, what parentheses hold, or a part that a search has cut off. Its
//! length is tested once, and a variable is only a place in it.

use crate::Symbol;
use crate::builtins::Builtin;
use crate::machine::rules::{Binding, Callee, Check, Op, Side, TermCheck, Test};

pub(super) const MAX_LEVELS: usize = 32;
pub(super) const NEXT_SENTENCE: u32 = u32::MAX;

pub(in crate::machine) struct Pattern {
    /// The slot of the value that it is matched against.
    pub(super) subject: u32,
    pub(super) length: Length,
    /// Each with the step to go on at if it misses.
    pub(super) steps: Vec<(Step, u32)>,
    pub(super) ending: Ending,
    /// The most levels in this sentence and the later ones.
    pub(super) levels: usize,
    /// The first of its operations, the first after them, and the first of the next sentence.
    pub(super) start: u32,
    pub(super) after: u32,
    pub(super) next: u32,
}

pub(super) enum Ending {
    /// The sentence is chosen, and these are the variables that its result uses.
    Chosen(Vec<(Known, Binding)>),
    /// Conditions follow, which need what the tests would have left: the levels of parentheses to
    /// hold, and for each slot its terms and which of those it lies in, from 1.
    Slots { parentheses: Vec<u8>, slots: Vec<(u32, Known, u32)> },
}

/// A term of a level, so far from its start. A negative index counts from its end.
#[derive(Clone, Copy)]
pub(super) struct At {
    pub level: u8,
    pub index: i32,
}

/// A level without so many terms at its ends.
#[derive(Clone, Copy)]
pub(super) struct Range {
    pub level: u8,
    pub left: u32,
    pub right: u32,
}

/// The value of a variable: of this sentence, or of one before its block.
#[derive(Clone, Copy)]
pub(super) enum Known {
    Term(At),
    Terms(Range),
    Outer(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Operand {
    Symbol(Symbol),
    Known(Known),
}

/// A level has at least `least` terms, and at most `spare` more.
#[derive(Clone, Copy)]
pub(super) struct Length {
    pub least: u32,
    pub spare: u32,
}

#[repr(u8)]
pub(super) enum Step {
    Is(At, Symbol),
    Symbol(At),
    Parens {
        at: At,
        inner: u8,
        length: Length,
        is_named: bool,
    },
    SameTerm(At, At),
    Same(Known, Known),
    Strip {
        from: Range,
        side: Side,
        known: Known,
        rest: u8,
        length: Length,
    },
    /// It is passed once, and then each time that a later step misses.
    Search(Box<Search>),
    /// A condition on the value of one variable.
    Examine {
        value: Known,
        level: u8,
        length: Length,
    },
    /// A condition that arithmetic gives a certain symbol.
    Compute(Box<(Builtin, [Operand; 3])>),
}

pub(super) struct Search {
    pub from: Range,
    /// The level before the place. The next one is that from the place on.
    pub skipped: u8,
    pub length: Length,
    pub is_outer: bool,
    pub filter: Option<Filter>,
}

/// What the term at a place must have, by the next steps.
pub(super) struct Filter {
    /// Which of the terms in it is tested, if not itself.
    pub inside: Option<u32>,
    /// That is parentheses around all of `wanted`, or else the first term of it.
    pub is_enclosed: bool,
    pub wanted: Operand,
}

impl Known {
    fn level(self) -> Option<u8> {
        match self {
            Known::Term(At { level, .. }) | Known::Terms(Range { level, .. }) => Some(level),
            Known::Outer(_) => None,
        }
    }
}

#[derive(Default)]
struct Translator<'t> {
    tests: Vec<&'t Test>,
    /// For each level its slot, and which of the held expressions it lies in.
    levels: Vec<(u32, u32)>,
    parentheses: Vec<u8>,
    slots: Vec<(u32, Known, u32)>,
    steps: Vec<(Step, u32)>,
    last_search: Option<u32>,
}

impl Pattern {
    /// For the sentence whose operations are `code[start..]`; `None` if it has too many levels.
    pub(in crate::machine) fn of(code: &[Op], start: usize) -> Option<Pattern> {
        Pattern::with(code, start, true).or_else(|| Pattern::with(code, start, false))
    }

    /// It takes either all the conditions or none.
    fn with(code: &[Op], start: usize, takes_conditions: bool) -> Option<Pattern> {
        let Op::Test(Test { subject, .. }) = code[start] else { return None };
        let mut translator = Translator { levels: vec![(subject, 0)], ..Translator::default() };
        let mut after = start + translator.read_tests(&code[start..]);
        let length = translator.length(subject);
        translator.add_tests()?;
        while takes_conditions && !matches!(code[after], Op::Commit(_)) {
            after += translator.condition(&code[after..])?;
        }
        let ending = match &code[after] {
            Op::Commit(choice) => {
                let used = choice.used.iter().map(|&(slot, how)| (translator.known(slot), how));
                Ending::Chosen(used.collect())
            }
            _ => Ending::Slots { parentheses: translator.parentheses, slots: translator.slots },
        };
        let (mut steps, levels) = (translator.steps, translator.levels.len());
        refine(&mut steps);
        let [start, after, next] = [start, after, code.len()].map(|index| index as u32);
        Some(Pattern { subject, length, steps, ending, levels, start, after, next })
    }

    /// Tells each sentence of the levels of those after it, which are tried with it.
    pub(in crate::machine) fn link(code: &mut [Op]) {
        for index in (0..code.len()).rev() {
            let Op::Quick(Some(own)) = &code[index] else { continue };
            let Op::Quick(Some(next)) = &code[own.next as usize] else { continue };
            let levels = own.levels.max(next.levels);
            if let Op::Quick(Some(own)) = &mut code[index] {
                own.levels = levels;
            }
        }
    }
}

/// Puts the tests of s-variables, which seldom miss, after the others, and gives searches filters.
fn refine(steps: &mut [(Step, u32)]) {
    let is_test =
        |step: &Step| !matches!(step, Step::Search(_) | Step::Examine { .. } | Step::Compute(_));
    for run in steps.chunk_by_mut(|a, b| is_test(&a.0) && is_test(&b.0)) {
        run.sort_by_key(|(step, _)| matches!(step, Step::Symbol(_)));
    }
    for index in 0..steps.len() {
        if let [(Step::Search(search), _), later @ ..] = &mut steps[index..] {
            search.filter = filter(search.skipped, later.iter().map(|(step, _)| step));
        }
    }
}

fn filter<'s>(skipped: u8, steps: impl Iterator<Item = &'s Step>) -> Option<Filter> {
    let (mut level, mut inside, mut is_enclosed) = (skipped + 1, None, false);
    let mut is_in_parens = false;
    for step in steps {
        let (at, wanted) = match *step {
            Step::Parens { at, inner, .. }
                if at.level == level && at.index >= 0 && !is_enclosed =>
            {
                (is_in_parens || at.index == 0).then_some(())?;
                inside = is_in_parens.then_some(at.index as u32);
                (is_enclosed, is_in_parens, level) = (is_in_parens, true, inner);
                continue;
            }
            Step::Same(Known::Terms(Range { level: own, left: 0, right: 0 }), known)
                if own == level && is_in_parens =>
            {
                let is_set = known.level() < Some(skipped);
                return is_set.then_some(Filter {
                    inside,
                    is_enclosed: true,
                    wanted: Operand::Known(known),
                });
            }
            Step::Is(at, symbol) => (at, Operand::Symbol(symbol)),
            Step::SameTerm(at, other) => (at, Operand::Known(Known::Term(other))),
            Step::Same(Known::Term(at), known) => (at, Operand::Known(known)),
            Step::Strip { from: Range { level, left, .. }, side: Side::Left, known, .. } => {
                (At { level, index: left as i32 }, Operand::Known(known))
            }
            _ => return None,
        };
        let is_set = !matches!(wanted, Operand::Known(known) if known.level() >= Some(skipped));
        let is_there = at.level == level && (at.index == 0 || (is_in_parens && at.index > 0));
        let inside = is_in_parens.then_some(at.index as u32);
        return (is_set && is_there && !is_enclosed).then_some(Filter {
            inside,
            is_enclosed,
            wanted,
        });
    }
    None
}

impl<'t> Translator<'t> {
    /// Takes the tests that `code` begins with, and gives their number.
    fn read_tests(&mut self, code: &'t [Op]) -> usize {
        let as_test = |op: &'t Op| if let Op::Test(test) = op { Some(test) } else { None };
        self.tests = code.iter().map_while(as_test).collect();
        self.tests.len()
    }

    fn add_tests(&mut self) -> Option<()> {
        for test in self.tests.clone() {
            let step = self.step(test);
            self.add(step);
            (self.levels.len() <= MAX_LEVELS).then_some(())?;
        }
        Some(())
    }

    fn add(&mut self, step: Option<Step>) {
        let Some(step) = step else { return };
        let own = matches!(step, Step::Search(_)).then_some(self.steps.len() as u32);
        self.steps.push((step, self.last_search.unwrap_or(NEXT_SENTENCE)));
        self.last_search = own.or(self.last_search);
    }

    /// Takes the condition that `code` begins with, if it calls nothing but arithmetic, and gives
    /// the number of its operations.
    fn condition(&mut self, code: &'t [Op]) -> Option<usize> {
        let hold = code.iter().position(|op| matches!(op, Op::Hold(_)))?;
        let end = hold + 1 + self.read_tests(&code[hold + 1..]);
        match (&code[..=hold], &self.tests[..]) {
            (_, []) => return None,
            (&[_, Op::Share { slot, is_term: false }, Op::Hold(own)], _) => {
                let (value, length) = (self.known(slot), self.length(own));
                let level = self.level(own, 0);
                self.add(Some(Step::Examine { value, level, length }));
                self.add_tests()?;
            }
            (
                [_, Op::Open { .. }, argument @ .., Op::Call { callee, .. }, _],
                [Test { check: Check::Term(_, check), .. }, Test { check: Check::Empty, .. }],
            ) => {
                let mut operands = Vec::new();
                for op in argument {
                    match op {
                        Op::Symbols(all) => {
                            operands.extend(all.iter().copied().map(Operand::Symbol))
                        }
                        Op::Share { slot, is_term: true } => {
                            operands.push(Operand::Known(self.known(*slot)))
                        }
                        _ => return None,
                    }
                }
                operands.push(match *check {
                    TermCheck::Is(symbol) => Operand::Symbol(symbol),
                    TermCheck::Same(slot) => Operand::Known(self.known(slot)),
                    _ => return None,
                });
                use Builtin::{Add, Compare, Div, Mod, Mul, Sub};
                let Callee::Builtin(builtin @ (Add | Sub | Mul | Div | Mod | Compare)) = *callee
                else {
                    return None;
                };
                self.add(Some(Step::Compute(Box::new((builtin, operands.try_into().ok()?)))));
            }
            _ => return None,
        }
        Some(end)
    }

    fn length(&self, slot: u32) -> Length {
        let tests = || self.tests.iter().filter(|test| test.level == slot);
        let terms = |test: &&Test| {
            test.left + test.right + u32::from(matches!(test.check, Check::Term(..)))
        };
        let is_closed = tests().any(|test| matches!(test.check, Check::Empty));
        let least = tests().map(terms).max().unwrap_or(0);
        Length { least, spare: if is_closed { 0 } else { u32::MAX / 2 } }
    }

    fn known(&self, slot: u32) -> Known {
        let own = self.slots.iter().find(|(own, ..)| *own == slot);
        own.map_or(Known::Outer(slot), |(_, known, _)| *known)
    }

    fn level(&mut self, slot: u32, holder: u32) -> u8 {
        let level = self.levels.len() as u8;
        self.levels.push((slot, holder));
        self.slots.push((slot, Known::Terms(Range { level, left: 0, right: 0 }), holder));
        level
    }

    /// `None` for a test that the length of its level stands for.
    fn step(&mut self, test: &Test) -> Option<Step> {
        let level = self.levels.iter().position(|(slot, _)| *slot == test.level)?;
        let (holder, level) = (self.levels[level].1, level as u8);
        let from = Range { level, left: test.left, right: test.right };
        Some(match test.check {
            Check::Term(side, check) => {
                let index =
                    if side == Side::Left { test.left as i32 } else { !(test.right as i32) };
                return self.term(check, At { level, index }, holder);
            }
            Check::Empty | Check::Search(_) => return None,
            Check::Rest(slot) => {
                self.slots.push((slot, Known::Terms(from), holder));
                return None;
            }
            Check::SameRest(known) => Step::Same(Known::Terms(from), self.known(known)),
            Check::Strip { side, known, rest } => {
                let (known, length) = (self.known(known), self.length(rest));
                Step::Strip { from, side, known, rest: self.level(rest, holder), length }
            }
            Check::Lengthen(search) => {
                // Of this slot only the holder counts: the first that is not in use.
                let unused = self.parentheses.len() as u32 + 1;
                self.slots.push((search.start, Known::Terms(from), unused));
                let (skipped, length) =
                    (self.level(search.skipped, holder), self.length(search.rest));
                self.level(search.rest, holder);
                let is_outer = search.is_outer;
                Step::Search(Box::new(Search { from, skipped, length, is_outer, filter: None }))
            }
        })
    }

    fn term(&mut self, check: TermCheck, at: At, holder: u32) -> Option<Step> {
        if let TermCheck::Symbol(slot) | TermCheck::Any(slot) = check {
            self.slots.push((slot, Known::Term(at), holder));
        }
        Some(match check {
            TermCheck::Any(_) => return None,
            TermCheck::Is(symbol) => Step::Is(at, symbol),
            TermCheck::Symbol(_) => Step::Symbol(at),
            TermCheck::Same(known) => match self.known(known) {
                Known::Term(other) => Step::SameTerm(at, other),
                outer => Step::Same(Known::Term(at), outer),
            },
            TermCheck::Parens(slot) | TermCheck::Named(slot) => {
                let inner = self.level(slot, self.parentheses.len() as u32 + 1);
                self.parentheses.push(inner);
                let is_named = matches!(check, TermCheck::Named(_));
                Step::Parens { at, inner, length: self.length(slot), is_named }
            }
        })
    }
}
