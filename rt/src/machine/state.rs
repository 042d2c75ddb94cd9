//! The machine's state: its frames and stacks, and what a tool is told of their changes.

use std::mem;

use super::code::{Binding, Choice, Op, Test, Use};
use super::program::Program;
use super::stacks::{ShrinkSchedule, Stacks};
use crate::rules::{Function, Line, Side, open_value};
use crate::run::error::Error;
use crate::run::failure::{Result, Stop, stop};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Symbol, Take, bracket};
use crate::values::piece::Build;

/// What stays in the place of a value after its last use.
pub const MOVED: Term = Sym(Symbol::number(0));

/// Some terms of an expression that a match holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Part {
    pub holder: u32,
    pub start: u32,
    pub end: u32,
}

impl Part {
    pub(super) fn split(self, side: Side, count: u32) -> (Part, Part) {
        let Part { start, end, .. } = self;
        match side {
            Side::Left => {
                (Part { end: start + count, ..self }, Part { start: start + count, ..self })
            }
            Side::Right => (Part { start: end - count, ..self }, Part { end: end - count, ..self }),
        }
    }
}

/// Where the match of one sentence stopped: of all its tries, the first that went furthest.
#[derive(Clone, Copy)]
pub(super) struct Missed<'r> {
    pub test: &'r Test,
    /// What the test looked at.
    pub window: Part,
    /// The holder of the value that the pattern was matched against.
    pub subject: u32,
    /// How many expressions must stay held for its sake.
    pub held: u32,
}

/// A call in progress. Its numbers say where its share of each of the machine's stacks begins.
#[derive(Clone, Copy)]
pub(super) struct Frame<'r> {
    /// For the frames of `Up` and of a guard, the function in which they are written.
    pub function: &'r Function,
    pub code: &'r [Op],
    pub next: u32,
    pub called_at: Line<'r>,
    /// Whether it has taken the place of its caller's frame.
    pub is_tail_call: bool,
    /// Whether no sentence is chosen yet, so that its first held expression is its argument.
    pub is_matching: bool,
    pub slots: u32,
    pub held: u32,
    pub misses: u32,
    pub values: u32,
    pub outer: u32,
}

/// What a tool is told of a run. A depth counts the calls that are pending around a call.
#[derive(Clone, Copy)]
pub enum Event<'e> {
    Call {
        name: Symbol,
        /// `None` for a built-in.
        function: Option<&'e Function>,
        argument: &'e Expr,
        at: Line<'e>,
        depth: usize,
        /// Where its value will begin in `Return`'s.
        start: usize,
    },
    /// A sentence is chosen.
    Choice { at: Line<'e>, depth: usize },
    /// The calls at this depth have ended: the first, and those that took its place.
    Return { values: &'e [Term], depth: usize },
    /// A guard has given up the calls at this depth and below.
    Frozen { depth: usize },
    /// A search goes on.
    Busy,
}

/// Says whether the run is to go on.
pub type Observer<'o> = &'o mut dyn FnMut(&Machine, Event) -> bool;

pub struct Machine<'r> {
    pub(super) program: &'r Program,
    pub(super) frame: Frame<'r>,
    pub(super) callers: Vec<Frame<'r>>,
    memory: Stacks,
    shrinking: ShrinkSchedule,
    /// Arguments, values of conditions and contents of parentheses, while they are matched.
    pub(super) held: Vec<Expr>,
    pub(super) slots: Vec<Part>,
    pub(super) misses: Vec<Missed<'r>>,
    /// The variables of the results in progress. An e-variable is in parentheses.
    pub(super) values: Vec<Term>,
    /// What has been built of the innermost open argument or parentheses, and of those around it.
    pub(super) out: Expr,
    pub(super) outer: Vec<Expr>,
    /// The places among `callers` of the frames of guards.
    pub(super) guards: Vec<usize>,
}

impl<'r> Machine<'r> {
    /// A machine that is about to call `function`.
    pub fn new(program: &'r Program, function: &'r Function) -> Machine<'r> {
        Machine::at(program, function.at(function.line))
    }

    pub(super) fn at(program: &'r Program, at: Line<'r>) -> Machine<'r> {
        let frame = Frame {
            function: at.function,
            code: &[],
            next: 0,
            called_at: at,
            is_tail_call: false,
            is_matching: false,
            slots: 0,
            held: 0,
            misses: 0,
            values: 0,
            outer: 0,
        };
        Machine {
            program,
            frame,
            callers: Vec::new(),
            memory: Stacks::default(),
            shrinking: ShrinkSchedule::default(),
            held: Vec::new(),
            slots: Vec::new(),
            misses: Vec::new(),
            values: Vec::new(),
            out: Expr::new(),
            outer: Vec::new(),
            guards: Vec::new(),
        }
    }

    #[inline(always)]
    pub(super) fn tell<'e>(
        &self,
        observer: &mut Option<Observer>,
        event: impl FnOnce() -> Event<'e>,
    ) -> Result<()> {
        let goes_on = observer.as_mut().is_none_or(|observer| observer(self, event()));
        if goes_on { Ok(()) } else { Err(interrupted()) }
    }

    #[inline(always)]
    pub(super) fn slot(&self, slot: u32) -> Part {
        self.slots[(self.frame.slots + slot) as usize]
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: u32, part: Part) {
        self.slots[(self.frame.slots + slot) as usize] = part;
    }

    #[inline(always)]
    pub(super) fn hold(&mut self, slot: u32, expr: Expr) {
        self.set(slot, Part { holder: self.held.len() as u32, start: 0, end: expr.len() as u32 });
        self.held.push(expr);
    }

    #[inline(always)]
    pub(super) fn terms(&self, part: Part) -> &[Term] {
        &self.held[part.holder as usize][part.start as usize..part.end as usize]
    }

    #[inline(always)]
    pub(super) fn share(&self, part: Part) -> Expr {
        self.held[part.holder as usize].share(self.terms(part))
    }

    #[inline(always)]
    pub(super) fn open(&mut self) {
        self.outer.push(mem::take(&mut self.out));
    }

    #[inline(always)]
    pub(super) fn close(&mut self) -> Expr {
        mem::replace(&mut self.out, self.outer.pop().expect("it has been opened"))
    }

    #[inline(always)]
    pub(super) fn close_parens(&mut self) {
        let inner = self.close();
        self.out.push(bracket(inner));
    }

    #[inline(always)]
    pub(super) fn value(&mut self, Use { index, is_last }: Use) -> Term {
        let value = &mut self.values[(self.frame.values + index) as usize];
        if is_last { mem::replace(value, MOVED) } else { value.clone() }
    }

    #[inline(always)]
    pub(super) fn commit(&mut self, choice: &Choice) {
        for &(slot, binding) in &choice.used {
            let part = self.slot(slot);
            let value = match binding {
                Binding::Term => self.terms(part)[0].clone(),
                Binding::Closed => Br(self.share(part)),
                Binding::Open => Br(open_value(self.terms(part))),
            };
            self.values.push(value);
        }
        // What the result uses can change in place only when all else is let go.
        self.end_match();
        for index in &choice.closed {
            if let Br(expr) = &mut self.values[(self.frame.values + index) as usize] {
                expr.trim();
            }
        }
    }

    #[inline(always)]
    pub(super) fn end_match(&mut self) {
        self.frame.is_matching = false;
        self.held.truncate(self.frame.held as usize);
        self.slots.truncate(self.frame.slots as usize);
        self.misses.truncate(self.frame.misses as usize);
    }

    /// Starts a frame, in the place of the present one if that has nothing left to do.
    #[inline(always)]
    pub(super) fn enter(
        &mut self,
        function: &'r Function,
        code: &'r [Op],
        at: Line<'r>,
        is_last: bool,
    ) {
        if is_last {
            self.values.truncate(self.frame.values as usize);
        } else {
            self.callers.push(self.frame);
            if self.memory.is_count_due() || self.shrinking.is_due() {
                self.trim_stacks();
            }
        }
        self.frame = Frame {
            function,
            code,
            next: 0,
            called_at: at,
            is_tail_call: is_last,
            is_matching: false,
            slots: self.slots.len() as u32,
            held: self.held.len() as u32,
            misses: self.misses.len() as u32,
            values: self.values.len() as u32,
            outer: self.outer.len() as u32,
        };
    }

    /// Makes the values that wait in them let go of dead terms, and counts their memory.
    #[cold]
    #[inline(never)]
    fn trim_stacks(&mut self) {
        if self.shrinking.is_due() {
            let values = self
                .values
                .iter_mut()
                .map(|term| if let Br(inner) = term { Some(inner) } else { None });
            self.shrinking
                .shrink(self.held.iter_mut().chain(&mut self.outer).map(Some).chain(values));
        }
        let bytes = Stacks::fit(&mut self.callers)
            + Stacks::fit(&mut self.held)
            + Stacks::fit(&mut self.slots)
            + Stacks::fit(&mut self.misses)
            + Stacks::fit(&mut self.values)
            + Stacks::fit(&mut self.outer)
            + Stacks::fit(&mut self.guards);
        self.memory.count(bytes);
    }
}

#[cold]
fn interrupted() -> Stop {
    stop(Error::other("interrupted".into()))
}
