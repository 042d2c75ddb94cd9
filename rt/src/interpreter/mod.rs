//! The interpreter: the quick way to run a program's rules, where no tool is watching.
//!
//! `compile` makes the `code`. A call's argument lies in `registers`, by a format that the
//! function's patterns give, and a result is built on the `stage`. `calls` goes from frame to
//! frame, and `inspect` explains a failure. It leaves `Ev-met` to the Refal machine. Nothing here
//! recurses as Refal does.

mod calls;
mod code;
mod compile;
mod inspect;
mod registers;
mod stage;

use std::mem;

use crate::builtins::arithmetic::of_digits;
use crate::machine::GONE;
use crate::machine::rules::{Callee, Function, Rules, Side};
use crate::run::failure::{Result, fail};
use crate::run::steps::{count_step, tick};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::stacks::{Stacks, Waiting};
use crate::storage::{Expr, Inner, Take};
use crate::values::opaque::is_marked;
use code::{Bytecode, HALT, Op, Range, Search, Subject, Value};
use registers::{View, are_symbols, inside, inside_mut, is_symbol, position};
use stage::Stage;

pub struct Interpreter<'r> {
    code: Bytecode<'r>,
    run: Run<'r>,
}

/// A call in progress.
#[derive(Clone, Copy)]
struct Frame {
    next: u32,
    /// Its first register.
    base: u32,
    /// The level of the stage that its value goes to.
    level: u32,
    /// The call by which it has taken the place of its caller's frame, or else `HALT`.
    tail_call: u32,
}

/// A variable that a condition repeats, or a part of its value, after it has missed.
struct Note {
    /// How many callers its frame has.
    depth: usize,
    pattern: usize,
    value: Term,
    is_one_term: bool,
}

struct Run<'r> {
    rules: &'r Rules,
    frame: Frame,
    callers: Vec<Frame>,
    registers: Vec<Term>,
    stage: Stage,
    notes: Vec<Note>,
    memory: Stacks,
    waiting: Waiting,
}

impl<'r> Interpreter<'r> {
    pub fn new(rules: &'r Rules) -> Interpreter<'r> {
        let run = Run {
            rules,
            frame: Frame { next: HALT, base: 0, level: 0, tail_call: HALT },
            callers: Vec::new(),
            registers: Vec::new(),
            stage: Stage::new(),
            notes: Vec::new(),
            memory: Stacks::default(),
            waiting: Waiting::default(),
        };
        Interpreter { code: compile::compile(rules), run }
    }

    /// Makes its one call. After a failure it stays as it was, to be inspected.
    pub fn run(&mut self, function: &Function, arg: Expr) -> Result<Expr> {
        let Interpreter { code, run } = self;
        run.stage.open();
        run.stage.open();
        run.stage.push_expr(arg);
        run.call(code, Callee::Function(function.index as u32), HALT, false)?;
        run.perform(code)?;
        Ok(run.stage.close())
    }
}

impl Run<'_> {
    fn perform(&mut self, code: &Bytecode) -> Result<()> {
        let ops = &code.ops[..];
        let (mut next, mut base) = (self.frame.next, self.frame.base as usize);
        loop {
            let (op, view) = (&ops[next as usize], View(&self.registers, base));
            next += 1;
            let mut require = |holds: bool, on_miss: &u32| {
                if !holds {
                    next = *on_miss;
                }
            };
            match op {
                Op::Is(at, symbol, miss) => {
                    require(matches!(view.term(at), Sym(own) if own == symbol), miss)
                }
                Op::Text(text, miss) => {
                    let (terms, (_, from, symbols)) = (inside(view.term(&text.0)), &**text);
                    require(terms[position(terms, *from)..].starts_with(symbols), miss)
                }
                Op::Symbol(at, miss) => require(is_symbol(view.term(at)), miss),
                Op::Symbols(level, mask, miss) => {
                    require(are_symbols(inside(view.term(level)), *mask), miss)
                }
                Op::SymbolRegisters(mask, miss) => {
                    require(are_symbols(&self.registers[base..], *mask), miss)
                }
                Op::Parens(at, length, miss) => require(
                    matches!(view.term(at), Br(terms) if length.fits(terms) && !is_marked(terms)),
                    miss,
                ),
                Op::Tagged(at, length, miss, tag) => require(
                    matches!(view.term(at), Br(terms) if length.fits(terms)
                        && matches!(&terms[..], [Sym(own), ..] if own == tag)),
                    miss,
                ),
                Op::Length(register, length, miss) => {
                    require(length.fits(inside(view.register(*register))), miss)
                }
                Op::SameTerm(own, other, miss) => require(view.term(own) == view.term(other), miss),
                Op::Same(both, miss) => {
                    require(view.range(&both[0]).0 == view.range(&both[1]).0, miss)
                }
                Op::Strip(both, side, miss) => require(self.strip(both, *side), miss),
                Op::Search(search, miss) => {
                    next = if self.search(search, 0) { next + 1 } else { *miss }
                }
                Op::Lengthen(search, miss) => {
                    let at = code.lines[next as usize - 1];
                    count_step(at.function.spelling, at.site())?;
                    self.registers.truncate(base + search.register as usize + 1);
                    next = if self.search(search, 1) { next } else { *miss }
                }
                Op::Reset(count, to) => {
                    self.registers.truncate(base + *count as usize);
                    next = *to;
                }
                Op::Note(noted, to) => {
                    self.note(code, noted.0, noted.1);
                    next = *to;
                }
                Op::Forget => {
                    while self.notes.pop_if(|note| note.depth == self.callers.len()).is_some() {}
                }
                Op::Fail(_, subject) => {
                    self.frame.next = next;
                    let at = code.lines[next as usize - 1];
                    return fail(at.function.spelling, at.site(), self.subject(*subject));
                }

                Op::Bind(value) => self.bind(value),
                Op::Unpack(register, indices, kept) => {
                    self.unpack(base + *register as usize, indices, kept)
                }
                Op::Release(register) => self.registers[base + *register as usize] = GONE,
                Op::Trim(register) => {
                    inside_mut(&mut self.registers[base + *register as usize]).shrink()
                }

                Op::Constant(term) => self.stage.push(term.clone()),
                Op::Constants(terms) => self.stage.push_copies(terms),
                Op::LongConstant(expr) => self.stage.push_expr(expr.clone()),
                Op::Copy(at) => self.stage.push(view.term(at).clone()),
                Op::Share(range) => self.stage.push_expr(view.share(range)),
                Op::Move(register) => {
                    let term = self.take(base + *register as usize);
                    self.stage.push(term);
                }
                Op::MoveTerms(register) => {
                    let expr = self.take(base + *register as usize).into_inner();
                    self.stage.push_expr(expr);
                }
                Op::Open => self.stage.open(),
                Op::Close => self.stage.close_parens(),
                Op::Hold(format, misfit) => {
                    tick(1);
                    require(self.stage.close_into(*format, &mut self.registers), misfit)
                }
                Op::Call(entry) => {
                    self.frame.next = next;
                    self.push_frame();
                    (next, base) = (self.enter(code, entry)?, self.frame.base as usize);
                }
                Op::TailCall(entry) => {
                    self.reuse_frame(next - 1);
                    next = self.enter(code, entry)?;
                    self.stage.settle();
                }
                Op::Arithmetic(builtin) => {
                    if self.stage.close_pair(|a, b| of_digits(*builtin, a, b)) {
                        tick(1);
                    } else {
                        self.frame.next = next;
                        self.call(code, Callee::Builtin(*builtin), next - 1, false)?;
                    }
                }
                Op::CallOther(callee, is_last) => {
                    self.frame.next = next;
                    self.call(code, *callee, next - 1, *is_last)?;
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Return => {
                    self.registers.truncate(base);
                    self.stage.settle();
                    self.frame = self.callers.pop().expect("the outermost frame never returns");
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Raised => {
                    self.follow_plan(code)?;
                    (next, base) = (self.frame.next, self.frame.base as usize);
                }
                Op::Halt => return Ok(()),
            }
        }
    }

    #[inline(always)]
    fn view(&self) -> View<'_> {
        View(&self.registers, self.frame.base as usize)
    }

    #[inline(always)]
    fn take(&mut self, place: usize) -> Term {
        mem::replace(&mut self.registers[place], GONE)
    }

    #[inline(never)]
    fn bind(&mut self, value: &Value) {
        let copy = match value {
            // It would share a buffer with what follows it. The copy costs what the search did.
            Value::Terms(Range { before: Some(_), .. }) => {
                Br(Expr::from_each(self.view().terms(value), Term::clone))
            }
            _ => self.view().copy(value),
        };
        self.registers.push(copy);
    }

    #[inline(always)]
    fn unpack(&mut self, place: usize, indices: &[i32], kept: &Option<[u32; 2]>) {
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
    fn strip(&mut self, [own, known]: &[Range; 2], side: Side) -> bool {
        let ((terms, owner), (known, _)) = (self.view().range(own), self.view().range(known));
        let left = match side {
            Side::Left => terms.strip_prefix(known),
            Side::Right => terms.strip_suffix(known),
        };
        left.map(|left| Br(owner.share(left))).map(|left| self.registers.push(left)).is_some()
    }

    #[inline(never)]
    fn search(&mut self, search: &Search, from: usize) -> bool {
        let Some(passed) = self.view().search(search, from) else { return false };
        inside_mut(&mut self.registers[(self.frame.base + search.register) as usize]).skip(passed);
        true
    }

    /// Of all the tries of a sentence, the first that reached its furthest condition counts.
    #[inline(never)]
    fn note(&mut self, code: &Bytecode, pattern: usize, Subject { first, format }: Subject) {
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

    fn subject(&self, Subject { first, format }: Subject) -> Expr {
        let terms: Expr =
            (first..first + format.terms).map(|at| self.view().register(at).clone()).collect();
        match format.has_rest {
            true => terms.joined(inside(self.view().register(first + format.terms)).clone()),
            false => terms,
        }
    }
}
