//! Calls: of functions, of built-ins, and through `Mu` and `Up`. The argument is the open level.

use super::code::{Bytecode, Entry, HALT, RAISED};
use super::registers::inside_mut;
use super::{Frame, Run};
use crate::builtins::arithmetic::of_digits;
use crate::builtins::metacode::{CLOSE, OPEN};
use crate::builtins::store::{cp, dg};
use crate::builtins::symbols::{lenw, type_of};
use crate::builtins::table::Builtin;
use crate::machine::Line;
use crate::machine::rules::Callee;
use crate::run::failure::Result;
use crate::run::steps::{count_step, tick};
use crate::storage::Term::{Br, Sym};
use crate::storage::stacks::Stacks;
use crate::storage::{Symbol, Take};

impl Run<'_> {
    #[inline(always)]
    pub(super) fn push_frame(&mut self) {
        self.callers.push(self.frame);
        if self.memory.is_count_due() || self.waiting.is_due() {
            self.tend_stacks();
        }
        let (base, level) = (self.registers.len() as u32, self.stage.depth() as u32 - 1);
        self.frame = Frame { next: HALT, base, level, tail_call: HALT };
    }

    #[inline(always)]
    pub(super) fn reuse_frame(&mut self, call: u32) {
        self.registers.truncate(self.frame.base as usize);
        self.frame.tail_call = call;
    }

    /// Makes the values that wait in them let go of dead terms, and counts their memory.
    #[cold]
    #[inline(never)]
    fn tend_stacks(&mut self) {
        if self.waiting.is_due() {
            let noted = self.notes.iter_mut().map(|note| &mut note.value);
            let terms = self.registers.iter_mut().chain(noted).chain(self.stage.terms_mut());
            self.waiting
                .shrink(terms.map(|term| if let Br(inner) = term { Some(inner) } else { None }));
        }
        let bytes = Stacks::fit(&mut self.callers)
            + Stacks::fit(&mut self.registers)
            + Stacks::fit(&mut self.notes)
            + self.stage.fit();
        self.memory.count(bytes);
    }

    /// Gives a new frame its argument, and says where it begins.
    #[inline(always)]
    pub(super) fn enter(&mut self, code: &Bytecode, entry: &Entry) -> Result<u32> {
        tick(1);
        let function = code.lines[entry.start as usize].function;
        count_step(function.spelling, Line { function, line: function.line }.site())?;
        let fits = self.stage.close_into(entry.format, &mut self.registers);
        Ok(if fits { entry.start } else { entry.misfit })
    }

    fn start_frame(&mut self, call: u32, is_last: bool) {
        if is_last { self.reuse_frame(call) } else { self.push_frame() }
    }

    /// Makes any call, for the operation `call`.
    #[inline(never)]
    pub(super) fn call(
        &mut self,
        code: &Bytecode,
        mut callee: Callee,
        call: u32,
        is_last: bool,
    ) -> Result<()> {
        let at = code.lines[call as usize];
        loop {
            let builtin = match callee {
                Callee::Function(index) if let Some(entry) = &code.entries[index as usize] => {
                    self.start_frame(call, is_last);
                    self.frame.next = self.enter(code, entry)?;
                    self.stage.settle();
                    return Ok(());
                }
                Callee::Builtin(builtin) => builtin,
                _ => return Err(self.rules.undefined(callee, &self.stage.close(), at)),
            };
            // These count themselves.
            tick(u32::from(!matches!(builtin, Builtin::Step | Builtin::EvMet)));
            match builtin {
                Builtin::Mu | Builtin::Residue => callee = self.look_up(at)?,
                Builtin::Up => return self.start_plan(at, call, is_last),
                _ => return self.call_builtin(builtin, at),
            }
        }
    }

    #[inline(always)]
    fn call_builtin(&mut self, builtin: Builtin, at: Line) -> Result<()> {
        if self.stage.close_pair(|a, b| of_digits(builtin, a, b)) {
            return Ok(());
        }
        let arg = self.stage.close();
        match builtin {
            Builtin::Type => {
                let (class, subclass) = type_of(&arg);
                self.stage.push(Sym(class));
                self.stage.push(Sym(subclass));
                self.stage.push_expr(arg);
            }
            Builtin::Lenw => {
                self.stage.push(Sym(lenw(&arg)));
                self.stage.push_expr(arg);
            }
            Builtin::Dg => self.stage.push_few(dg(&arg, at.site())?),
            Builtin::Cp => self.stage.push_few(cp(&arg, at.site())?),
            Builtin::EvMet => self.stage.push_expr(self.rules.ev_met_in(arg, at)?),
            _ => self.stage.push_few(builtin.call(arg, at.site())?.into()),
        }
        Ok(())
    }

    /// Takes the name from the argument of `Mu`.
    #[inline(always)]
    fn look_up(&mut self, at: Line) -> Result<Callee> {
        let name = self.stage.first_symbol();
        if let Some(callee) = name.and_then(|name| self.rules.find(at.function.module, name)) {
            self.stage.remove_first();
            return Ok(callee);
        }
        let mut arg = self.stage.close();
        let callee = self.rules.look_up(&mut arg, at)?;
        self.stage.open();
        self.stage.push_expr(arg);
        Ok(callee)
    }

    fn start_plan(&mut self, at: Line, call: u32, is_last: bool) -> Result<()> {
        let plan = self.rules.up_plan_in(&self.stage.close(), at.function.module, at.site())?;
        count_step(Builtin::Up.name(), at.site())?;
        self.stage.open();
        self.start_frame(call, is_last);
        self.stage.close();
        self.registers.extend([Br(plan), Sym(Symbol::number(call))]);
        self.frame.next = RAISED;
        Ok(())
    }

    /// The operation that has called `Up`, for its frame.
    pub(super) fn call_of_up(&self, frame: &Frame) -> u32 {
        crate::machine::rules::number(&self.registers[frame.base as usize + 1])
    }

    #[inline(never)]
    pub(super) fn follow_plan(&mut self, code: &Bytecode) -> Result<()> {
        let call = self.call_of_up(&self.frame);
        let plan = inside_mut(&mut self.registers[self.frame.base as usize]);
        self.frame.next = RAISED + u32::from(plan.is_empty());
        if plan.is_empty() {
            return Ok(());
        }
        let (step, is_last) = (plan.pop_front(), plan.is_empty());
        match step {
            Br(data) => self.stage.push_expr(data),
            Sym(OPEN) => self.stage.open(),
            Sym(CLOSE) => self.stage.close_parens(),
            Sym(name) => {
                let callee = self.rules.find(code.lines[call as usize].function.module, name);
                self.call(code, callee.expect("it is checked"), call, is_last)?;
            }
        }
        Ok(())
    }
}
