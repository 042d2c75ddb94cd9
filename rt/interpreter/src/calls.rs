//! Calls: of functions, of built-ins, and through `Mu` and `Up`. The argument is the open level.

use refal_rt::Symbol;
use refal_rt::Term::{Br, Sym};
use refal_rt::compiler::Builtin;
use refal_rt::compiler::evaluation::{has_grown, of_digits, renew_allowance, take_step};
use refal_rt::compiler::machine::{MOVED, NotedCall, evaluate_guarded};
use refal_rt::compiler::rules::{Callee, Function, Line, PlanStep};
use refal_rt::generated::{Result, Take, count_step, cp, dg, lenw, tick, type_of};

use crate::code::{Bytecode, Entry, HALT, RAISED};
use crate::registers::inside_mut;
use crate::state::{Frame, Run};

impl Run<'_> {
    /// Gives a new frame its argument, and says where it begins.
    #[inline(always)]
    pub(crate) fn enter(&mut self, code: &Bytecode, entry: &Entry) -> Result<u32> {
        tick(1);
        if !take_step() {
            self.renew_at_call(code.lines[entry.start as usize].function)?;
        }
        let fits = self.operands.close_into(entry.format, &mut self.registers);
        Ok(if fits { entry.start } else { entry.misfit })
    }

    /// The allowance of steps is used up as `function` is called.
    #[cold]
    #[inline(never)]
    fn renew_at_call(&mut self, function: &Function) -> Result<()> {
        let outcome = renew_allowance(function.spelling, function.at(function.line).site());
        if has_grown() || outcome.is_err() {
            let argument = |most| self.operands.built(self.operands.depth(), most);
            self.noted = Some(NotedCall::new(function, argument, outcome.is_err()));
        }
        outcome.inspect_err(|_| self.frame.next = HALT)
    }

    /// The same in a search. Its function's argument is still in the first registers.
    #[cold]
    #[inline(never)]
    pub(crate) fn renew_in_search(&mut self, code: &Bytecode, at: Line) -> Result<()> {
        let function = at.function;
        renew_allowance(function.spelling, at.site()).inspect_err(|_| {
            let format = code.entries[function.id.0 as usize].expect("it is running").format;
            let registers = &self.registers[self.frame.base as usize..];
            let (terms, rest) = registers.split_at((format.terms as usize).min(registers.len()));
            let rest = match rest.first() {
                Some(Br(rest)) if format.has_rest => &rest[..],
                _ => &[],
            };
            let argument = |most| terms.iter().chain(rest).take(most).cloned().collect();
            let mut noted = NotedCall::new(function, argument, true);
            // A block's sentence may have taken them.
            if registers.iter().take(format.registers() as usize).any(|term| *term == MOVED) {
                noted.argument = "...".into();
            }
            (self.noted, self.frame.next) = (Some(noted), HALT);
        })
    }

    fn start_frame(&mut self, call: u32, is_last: bool) {
        if is_last { self.reuse_frame(call) } else { self.push_frame() }
    }

    /// Makes any call, for the operation `call`.
    #[inline(never)]
    pub(crate) fn call(
        &mut self,
        code: &Bytecode,
        mut callee: Callee,
        call: u32,
        is_last: bool,
    ) -> Result<()> {
        let at = code.lines[call as usize];
        loop {
            if let Callee::Function(id) = callee
                && let Some(entry) = &code.entries[id.0 as usize]
            {
                self.start_frame(call, is_last);
                self.frame.next = self.enter(code, entry)?;
                self.operands.compact();
                return Ok(());
            }
            let Callee::Builtin(builtin) = callee else {
                return Err(self.program.linked().undefined(callee, &self.operands.close(), at));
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
        if self.operands.close_pair(|a, b| of_digits(builtin, a, b)) {
            return Ok(());
        }
        let arg = self.operands.close();
        match builtin {
            Builtin::Type => {
                let (class, subclass) = type_of(&arg);
                self.operands.push(Sym(class));
                self.operands.push(Sym(subclass));
                self.operands.push_expr(arg);
            }
            Builtin::Lenw => {
                self.operands.push(Sym(lenw(&arg)));
                self.operands.push_expr(arg);
            }
            Builtin::Dg => self.operands.push_small(dg(&arg, at.site())?),
            Builtin::Cp => self.operands.push_small(cp(&arg, at.site())?),
            Builtin::EvMet => self.operands.push_expr(evaluate_guarded(self.program, arg, at)?),
            _ => {
                self.knows_its_place = true;
                let value = builtin.call(arg, at.site())?;
                self.knows_its_place = false;
                self.operands.push_small(value.into())
            }
        }
        Ok(())
    }

    /// Takes the name from the argument of `Mu`.
    #[inline(always)]
    fn look_up(&mut self, at: Line) -> Result<Callee> {
        let (linked, name) = (self.program.linked(), self.operands.first_symbol());
        if let Some(callee) = name.and_then(|name| linked.find(at.function.module, name)) {
            self.operands.remove_first();
            return Ok(callee);
        }
        let mut arg = self.operands.close();
        let callee = linked.look_up(&mut arg, at)?;
        self.operands.open();
        self.operands.push_expr(arg);
        Ok(callee)
    }

    fn start_plan(&mut self, at: Line, call: u32, is_last: bool) -> Result<()> {
        let plan = self.program.linked().up_plan(&self.operands.close(), at)?;
        count_step(Builtin::Up.name(), at.site())?;
        self.operands.open();
        self.start_frame(call, is_last);
        self.operands.close();
        self.registers.extend([Br(plan), Sym(Symbol::number(call))]);
        self.frame.next = RAISED;
        Ok(())
    }

    /// The operation that has called `Up`, for its frame.
    pub(crate) fn call_of_up(&self, frame: &Frame) -> u32 {
        match self.registers[frame.base as usize + 1] {
            Sym(call) => call.as_number().expect("it is the number of an operation"),
            Br(_) => unreachable!("it is the number of an operation"),
        }
    }

    #[inline(never)]
    pub(crate) fn follow_plan(&mut self, code: &Bytecode) -> Result<()> {
        let call = self.call_of_up(&self.frame);
        let plan = inside_mut(&mut self.registers[self.frame.base as usize]);
        self.frame.next = RAISED + u32::from(plan.is_empty());
        if plan.is_empty() {
            return Ok(());
        }
        let (step, is_last) = (plan.pop_front(), plan.is_empty());
        match step.into() {
            PlanStep::Data(data) => self.operands.push_expr(data),
            PlanStep::Open => self.operands.open(),
            PlanStep::Close => self.operands.close_parens(),
            PlanStep::Call(name) => {
                let callee = self.program.linked().callee(code.lines[call as usize].function, name);
                self.call(code, callee, call, is_last)?;
            }
        }
        Ok(())
    }
}
