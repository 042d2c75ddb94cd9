//! The state of a run, and the operations that only read or change its registers.

use std::mem;

use refal_rt::Expr;
use refal_rt::Term::{self, Br};
use refal_rt::compiler::evaluation::{ShrinkSchedule, Stacks};
use refal_rt::compiler::machine::{MOVED, NotedCall, Program};
use refal_rt::compiler::rules::{Side, open_value};
use refal_rt::generated::{Build, Inner, Take};

use crate::code::{Bytecode, HALT, Range, Search, Subject, Value};
use crate::operands::Operands;
use crate::registers::{View, inside, inside_mut, position};

/// A call in progress.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub next: u32,
    /// Its first register.
    pub base: u32,
    /// The level of the operands that its value goes to.
    pub level: u32,
    /// The call by which it has taken the place of its caller's frame, or else `HALT`.
    pub tail_call: u32,
}

/// A variable that a condition repeats, or a part of its value, after it has missed.
pub(crate) struct Note {
    /// How many callers its frame has.
    pub depth: usize,
    pub pattern: usize,
    pub value: Term,
    pub is_one_term: bool,
}

pub(crate) struct Run<'r> {
    pub program: &'r Program,
    pub frame: Frame,
    pub callers: Vec<Frame>,
    pub registers: Vec<Term>,
    pub operands: Operands,
    pub notes: Vec<Note>,
    pub noted: Option<NotedCall>,
    /// Whether `frame.next` is true. It is kept up only around a built-in, and at a failure.
    pub knows_its_place: bool,
    memory: Stacks,
    shrinking: ShrinkSchedule,
}

impl<'r> Run<'r> {
    pub fn new(program: &'r Program) -> Run<'r> {
        Run {
            program,
            frame: Frame { next: HALT, base: 0, level: 0, tail_call: HALT },
            callers: Vec::new(),
            registers: Vec::new(),
            operands: Operands::new(),
            notes: Vec::new(),
            noted: None,
            knows_its_place: false,
            memory: Stacks::default(),
            shrinking: ShrinkSchedule::default(),
        }
    }

    #[inline(always)]
    pub fn push_frame(&mut self) {
        self.callers.push(self.frame);
        if self.memory.is_count_due() || self.shrinking.is_due() {
            self.trim_stacks();
        }
        let (base, level) = (self.registers.len() as u32, self.operands.depth() as u32 - 1);
        self.frame = Frame { next: HALT, base, level, tail_call: HALT };
    }

    #[inline(always)]
    pub fn reuse_frame(&mut self, call: u32) {
        self.registers.truncate(self.frame.base as usize);
        self.frame.tail_call = call;
    }

    /// Makes the values that wait in them let go of dead terms, and counts their memory.
    #[cold]
    #[inline(never)]
    fn trim_stacks(&mut self) {
        if self.shrinking.is_due() {
            let noted = self.notes.iter_mut().map(|note| &mut note.value);
            let terms = self.registers.iter_mut().chain(noted).chain(self.operands.terms_mut());
            self.shrinking
                .shrink(terms.map(|term| if let Br(inner) = term { Some(inner) } else { None }));
        }
        let bytes = Stacks::fit(&mut self.callers)
            + Stacks::fit(&mut self.registers)
            + Stacks::fit(&mut self.notes)
            + self.operands.fit();
        self.memory.count(bytes);
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_> {
        View(&self.registers, self.frame.base as usize)
    }

    #[inline(always)]
    pub fn take(&mut self, place: usize) -> Term {
        mem::replace(&mut self.registers[place], MOVED)
    }

    #[inline(never)]
    pub fn bind(&mut self, value: &Value) {
        let copy = match value {
            Value::Terms(Range { before: Some(_), .. }) => Br(open_value(self.view().terms(value))),
            _ => self.view().copy(value),
        };
        self.registers.push(copy);
    }

    #[inline(always)]
    pub fn unpack(&mut self, place: usize, indices: &[i32], kept: &Option<[u32; 2]>) {
        let mut expr = self.take(place).into_inner();
        self.registers.extend(indices.iter().map(|index| expr.take(position(&expr, *index))));
        if let Some([left, right]) = *kept {
            expr.skip(left as usize);
            expr.skip_back(right as usize);
            expr.trim();
            mem::forget(mem::replace(&mut self.registers[place], Br(expr)));
        }
    }

    #[inline(never)]
    pub fn strip(&mut self, [own, known]: &[Range; 2], side: Side) -> bool {
        let ((terms, owner), (known, _)) = (self.view().range(own), self.view().range(known));
        let left = match side {
            Side::Left => terms.strip_prefix(known),
            Side::Right => terms.strip_suffix(known),
        };
        left.map(|left| Br(owner.share(left))).map(|left| self.registers.push(left)).is_some()
    }

    #[inline(never)]
    pub fn search(&mut self, search: &Search, from: usize) -> bool {
        let Some(passed) = self.view().search(search, from) else { return false };
        inside_mut(&mut self.registers[(self.frame.base + search.register) as usize]).skip(passed);
        true
    }

    /// Of all the tries of a sentence, the first that reached its furthest condition counts.
    #[inline(never)]
    pub fn note(&mut self, code: &Bytecode, pattern: usize, Subject { first, format }: Subject) {
        let depth = self.callers.len();
        if self.notes.last().is_some_and(|last| last.depth == depth && last.pattern >= pattern) {
            return;
        }
        for (_, known) in &code.patterns[pattern].known {
            let (value, is_one_term) = (self.view().copy(known), matches!(known, Value::Term(_)));
            self.notes.push(Note { depth, pattern, value, is_one_term });
        }
        for index in 0..format.registers() {
            let value = self.take((self.frame.base + first + index) as usize);
            self.notes.push(Note { depth, pattern, value, is_one_term: index < format.terms });
        }
    }

    pub fn subject(&self, Subject { first, format }: Subject) -> Expr {
        let terms: Expr =
            (first..first + format.terms).map(|at| self.view().register(at).clone()).collect();
        match format.has_rest {
            true => terms.append(inside(self.view().register(first + format.terms)).clone()),
            false => terms,
        }
    }
}
