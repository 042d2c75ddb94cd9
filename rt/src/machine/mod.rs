//! The Refal machine: it runs a program's sentences as they are written, with all that is pending
//! in plain data. The freezer needs that, and so do the tracer and the full report of a failure.
//!
//! A compiled program links it only if it uses metacode. `rules` is the program, `compile` makes
//! its operations, `matching` runs the tests among them, `dynamic` finds what is called by name,
//! `freezer` stops under a guard, and `inspect` shows the state to tools. Nothing here recurses as
//! Refal does.

mod compile;
mod dynamic;
pub(crate) mod freezer;
#[cfg(not(refal_standalone))]
pub mod inspect;
mod matching;
pub mod rules;

use std::mem;

use crate::builtins::metacode::{CLOSE, OPEN, raise};
use crate::builtins::table::Builtin;
use crate::run::error::Error;
use crate::run::failure::{Result, fail, refuse, stop};
use crate::run::site::Site;
use crate::run::steps::{count_step, tick};
use crate::storage::Term::{self, Br, Sym};
use crate::storage::stacks::{Stacks, Waiting};
use crate::storage::{Expr, Inner, Symbol, Take, bracket};
use crate::values::piece::Build;
pub use dynamic::{ev_met, up_plan};
use freezer::Code;
use matching::{Answer, Miss};
use rules::{Binding, Callee, Check, Choice, Function, Op, Rules, Search, Use};

static RAISING: [Op; 2] = [Op::Raised, Op::Return];
static GUARDING: [Op; 2] = [Op::Unguard, Op::Return];

/// Some terms of an expression that a match holds.
#[derive(Clone, Copy, Default)]
struct Part {
    holder: u32,
    start: u32,
    end: u32,
}

/// What stays in the place of a value after its last use.
pub(crate) const GONE: Term = Sym(Symbol::number(0));

/// A line in a function.
#[derive(Clone, Copy)]
pub struct Line<'r> {
    pub function: &'r Function,
    pub line: u32,
}

impl Line<'_> {
    pub(crate) fn site(self) -> Site {
        self.function.source.line(self.line)
    }
}

/// A call in progress. Its numbers say where its share of each of the machine's stacks begins.
#[derive(Clone, Copy)]
struct Frame<'r> {
    /// For the frames of `Up` and of a guard, the function in which they are written.
    function: &'r Function,
    code: &'r [Op],
    next: u32,
    called_at: Line<'r>,
    /// Whether it has taken the place of its caller's frame.
    is_tail_call: bool,
    /// Whether no sentence is chosen yet, so that its first held expression is its argument.
    is_matching: bool,
    slots: u32,
    held: u32,
    misses: u32,
    values: u32,
    outer: u32,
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
    rules: &'r Rules,
    frame: Frame<'r>,
    callers: Vec<Frame<'r>>,
    memory: Stacks,
    waiting: Waiting,
    /// Arguments, values of conditions and contents of parentheses, while they are matched.
    held: Vec<Expr>,
    slots: Vec<Part>,
    misses: Vec<Miss<'r>>,
    /// The variables of the results in progress. An e-variable is in parentheses.
    values: Vec<Term>,
    /// What has been built of the innermost open argument or parentheses, and of those around it.
    out: Expr,
    outer: Vec<Expr>,
    /// The places among `callers` of the frames of guards.
    guards: Vec<usize>,
}

impl<'r> Machine<'r> {
    /// A machine that is about to call `function`.
    pub fn new(rules: &'r Rules, function: &'r Function) -> Machine<'r> {
        Machine::at(rules, Line { function, line: function.line })
    }

    fn at(rules: &'r Rules, at: Line<'r>) -> Machine<'r> {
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
            rules,
            frame,
            callers: Vec::new(),
            memory: Stacks::default(),
            waiting: Waiting::default(),
            held: Vec::new(),
            slots: Vec::new(),
            misses: Vec::new(),
            values: Vec::new(),
            out: Expr::new(),
            outer: Vec::new(),
            guards: Vec::new(),
        }
    }

    /// Makes its one call. After a failure the machine stays as it was, to be inspected.
    pub fn run(&mut self, arg: Expr, mut observer: Option<Observer>) -> Result<Expr> {
        self.run_call(Callee::Function(self.frame.function.index as u32), arg, &mut observer)
    }

    fn run_call(
        &mut self,
        callee: Callee,
        arg: Expr,
        observer: &mut Option<Observer>,
    ) -> Result<Expr> {
        self.call(callee, arg, self.frame.called_at, false, observer)?;
        // Only the outermost frame has no code.
        while let Some(op) = self.frame.code.get(self.frame.next as usize) {
            self.frame.next += 1;
            self.perform(op, observer)?;
        }
        Ok(mem::take(&mut self.out))
    }

    #[inline(always)]
    fn perform(&mut self, op: &'r Op, observer: &mut Option<Observer>) -> Result<()> {
        match op {
            Op::Test(test) => {
                if let Check::Lengthen(Search { is_outer: true, .. }) = test.check {
                    count_step_in(self.frame.function)?;
                    self.tell(observer, || Event::Busy)?;
                }
                if self.test(test) == Answer::Undecided {
                    self.freeze(Code::Frozen, None, observer)?;
                }
            }
            Op::Hold(slot) => {
                let value = self.close();
                self.hold(*slot, value);
                tick(1);
            }
            Op::Close => self.close_parens(),
            Op::Call { callee, line, is_last } => {
                let (arg, at) = (self.close(), Line { function: self.frame.function, line: *line });
                self.call(*callee, arg, at, *is_last, observer)?;
            }
            Op::EnterBlock => self.misses.truncate(self.frame.misses as usize),
            Op::Fail { slot, line } if self.guards.is_empty() => {
                let (function, value) = (self.frame.function, self.share(self.slot(*slot)));
                return fail(function.spelling, function.source.line(*line), value);
            }
            Op::Fail { .. } => self.freeze(Code::Failed, None, observer)?,
            Op::Commit(choice) => {
                let at = Line { function: self.frame.function, line: choice.line };
                self.tell(observer, || Event::Choice { at, depth: self.callers.len() - 1 })?;
                self.commit(choice);
            }
            Op::Symbols(symbols) => match **symbols {
                [only] => self.out.push(only),
                _ => self.out.push_all(symbols.iter().copied().map(Sym)),
            },
            Op::Share(slot) => match self.terms(self.slot(*slot)) {
                [only] => self.out.push(only.clone()),
                _ => self.out.push(self.share(self.slot(*slot))),
            },
            Op::Term(variable) => {
                let term = self.value(*variable);
                self.out.push(term);
            }
            Op::Expr(variable) => {
                let expr = self.value(*variable).into_inner();
                self.out.push(expr);
            }
            Op::Open { room: 0 } => self.open(),
            Op::Open { room } => {
                self.outer.push(mem::replace(&mut self.out, Expr::with_room(0, *room as usize)))
            }
            Op::Return => {
                let depth = self.callers.len() - 1;
                self.tell(observer, || Event::Return { values: &self.out, depth })?;
                self.values.truncate(self.frame.values as usize);
                self.frame = self.callers.pop().expect("the outermost frame never returns");
            }
            Op::Raised => self.follow_plan(observer)?,
            Op::Unguard => self.unguard(),
        }
        Ok(())
    }

    #[inline(always)]
    fn start(
        &mut self,
        function: &'r Function,
        arg: Expr,
        at: Line<'r>,
        is_last: bool,
    ) -> Result<()> {
        tick(1);
        count_step_in(function)?;
        self.enter(function, &function.code, at, is_last);
        self.frame.is_matching = true;
        self.slots.resize(self.slots.len() + function.slots as usize, Part::default());
        self.hold(0, arg);
        Ok(())
    }

    #[inline(always)]
    fn tell<'e>(
        &self,
        observer: &mut Option<Observer>,
        event: impl FnOnce() -> Event<'e>,
    ) -> Result<()> {
        let goes_on = observer.as_mut().is_none_or(|observer| observer(self, event()));
        if goes_on { Ok(()) } else { Err(interrupted()) }
    }

    #[inline(always)]
    fn slot(&self, slot: u32) -> Part {
        self.slots[(self.frame.slots + slot) as usize]
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, part: Part) {
        self.slots[(self.frame.slots + slot) as usize] = part;
    }

    #[inline(always)]
    fn hold(&mut self, slot: u32, expr: Expr) {
        self.set(slot, Part { holder: self.held.len() as u32, start: 0, end: expr.len() as u32 });
        self.held.push(expr);
    }

    #[inline(always)]
    fn terms(&self, part: Part) -> &[Term] {
        &self.held[part.holder as usize][part.start as usize..part.end as usize]
    }

    #[inline(always)]
    fn share(&self, part: Part) -> Expr {
        self.held[part.holder as usize].share(self.terms(part))
    }

    #[inline(always)]
    fn open(&mut self) {
        self.outer.push(mem::take(&mut self.out));
    }

    #[inline(always)]
    fn close(&mut self) -> Expr {
        mem::replace(&mut self.out, self.outer.pop().expect("it has been opened"))
    }

    #[inline(always)]
    fn close_parens(&mut self) {
        let inner = self.close();
        self.out.push(bracket(inner));
    }

    #[inline(always)]
    fn value(&mut self, Use { index, is_last }: Use) -> Term {
        let value = &mut self.values[(self.frame.values + index) as usize];
        if is_last { mem::replace(value, GONE) } else { value.clone() }
    }

    #[inline(always)]
    fn commit(&mut self, choice: &Choice) {
        for &(slot, binding) in &choice.used {
            let part = self.slot(slot);
            let value = match binding {
                Binding::Term => self.terms(part)[0].clone(),
                Binding::Closed => Br(self.share(part)),
                // It would share a buffer with what follows it. The copy costs what the search did.
                Binding::Open => Br(Expr::from_each(self.terms(part), Term::clone)),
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
    fn end_match(&mut self) {
        self.frame.is_matching = false;
        self.held.truncate(self.frame.held as usize);
        self.slots.truncate(self.frame.slots as usize);
        self.misses.truncate(self.frame.misses as usize);
    }

    /// Starts a frame, in the place of the present one if that has nothing left to do.
    #[inline(always)]
    fn enter(&mut self, function: &'r Function, code: &'r [Op], at: Line<'r>, is_last: bool) {
        if is_last {
            self.values.truncate(self.frame.values as usize);
        } else {
            self.callers.push(self.frame);
            if self.memory.is_count_due() || self.waiting.is_due() {
                self.tend_stacks();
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
    fn tend_stacks(&mut self) {
        if self.waiting.is_due() {
            let values = self
                .values
                .iter_mut()
                .map(|term| if let Br(inner) = term { Some(inner) } else { None });
            self.waiting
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

    fn call(
        &mut self,
        mut callee: Callee,
        mut arg: Expr,
        at: Line<'r>,
        is_last: bool,
        observer: &mut Option<Observer>,
    ) -> Result<()> {
        let (rules, depth) = (self.rules, self.callers.len() - usize::from(is_last));
        loop {
            let function = match callee {
                Callee::Function(index) => Some(&rules.functions[index as usize]),
                Callee::Builtin(_) | Callee::Missing(_) => None,
            };
            let (argument, start) = (&arg, self.out.len());
            let event =
                || Event::Call { name: rules.name(callee), function, argument, at, depth, start };
            self.tell(observer, event)?;
            if let Some(function) = function.filter(|function| !function.code.is_empty()) {
                return self.start(function, arg, at, is_last);
            }
            if !self.guards.is_empty()
                && let Some(code) = freezer::stop_before(callee, &arg)
            {
                tick(1);
                let is_removed = matches!(callee, Callee::Builtin(Builtin::Freeze));
                let call = (!is_removed).then(|| (rules.name(callee), arg));
                return self.freeze(code, call, observer);
            }
            let Callee::Builtin(builtin) = callee else {
                return Err(rules.undefined(callee, &arg, at));
            };
            // `Step` counts itself.
            tick(u32::from(builtin != Builtin::Step));
            match builtin {
                Builtin::Mu | Builtin::Residue => callee = rules.look_up(&mut arg, at)?,
                Builtin::Up | Builtin::EvMet => {
                    return self.start_plan(builtin, arg, at, is_last, observer);
                }
                _ => {
                    builtin.push_value(arg, &mut self.out, at.site())?;
                    return self.tell(observer, || Event::Return { values: &self.out, depth });
                }
            }
        }
    }

    /// `Up`, and `Ev-met`, which is `Up` under a guard.
    fn start_plan(
        &mut self,
        builtin: Builtin,
        arg: Expr,
        at: Line<'r>,
        mut is_last: bool,
        observer: &mut Option<Observer>,
    ) -> Result<()> {
        let plan = match raise(&arg, |name| self.rules.find(at.function.module, name).is_some()) {
            Ok(plan) => plan,
            Err(fault) if fault.needs_unknown() && !self.guards.is_empty() => {
                return self.freeze(Code::Frozen, Some((builtin.symbol(), arg)), observer);
            }
            Err(fault) => return Err(refuse(builtin.name(), &fault.to_string(), &arg, at.site())),
        };
        count_step(builtin.name(), at.site())?;
        if builtin == Builtin::EvMet {
            self.enter(at.function, &GUARDING, at, mem::take(&mut is_last));
            self.guards.push(self.callers.len());
            self.open();
        }
        self.enter(at.function, &RAISING, at, is_last);
        self.values.push(Br(plan));
        Ok(())
    }

    fn follow_plan(&mut self, observer: &mut Option<Observer>) -> Result<()> {
        let Br(plan) = &mut self.values[self.frame.values as usize] else {
            unreachable!("the frame has a plan")
        };
        if plan.is_empty() {
            return Ok(());
        }
        let (step, is_last, at) = (plan.pop_front(), plan.is_empty(), self.frame.called_at);
        self.frame.next = 0;
        match step {
            Br(data) => self.out.push(data),
            Sym(OPEN) => self.open(),
            Sym(CLOSE) => self.close_parens(),
            Sym(name) => {
                let callee = self.rules.find(at.function.module, name).expect("it is checked");
                let arg = self.close();
                self.call(callee, arg, at, is_last, observer)?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn count_step_in(function: &Function) -> Result<()> {
    count_step(function.spelling, function.source.line(function.line))
}

#[cold]
fn interrupted() -> crate::run::failure::Stop {
    stop(Error::other("interrupted".into()))
}
