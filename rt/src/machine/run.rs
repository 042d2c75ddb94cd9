//! Performs operations and makes calls: of functions, of built-ins, and through `Mu` and `Up`.

use std::mem;

use super::code::{Check, Op, Search};
use super::freezer::{Outcome, stop_before};
use super::matching::Answer;
use super::program::Program;
use super::state::{Event, Machine, Observer, Part};
use crate::builtins::arithmetic::of_digits;
use crate::builtins::store::{cp, dg};
use crate::builtins::table::Builtin;
use crate::rules::metacode::{Fault, raise};
use crate::rules::{Callee, Function, Line, PlanStep};
use crate::run::failure::{Result, fail, refuse};
use crate::run::site::Site;
use crate::run::steps::{count_step, tick};
use crate::storage::Term::{Br, Sym};
use crate::storage::{Expr, Inner, Take};
use crate::values::piece::Build;

static RAISING: [Op; 2] = [Op::Raised, Op::Return];
static GUARDING: [Op; 2] = [Op::Unguard, Op::Return];

/// `Ev-met`, for all that is not the machine itself. It counts its own steps.
pub fn evaluate_guarded(program: &Program, arg: Expr, at: Line) -> Result<Expr> {
    Machine::at(program, at).run_call(Callee::Builtin(Builtin::EvMet), arg, &mut None)
}

impl<'r> Machine<'r> {
    /// Makes its one call. After a failure the machine stays as it was, to be inspected.
    pub fn run(&mut self, arg: Expr, mut observer: Option<Observer>) -> Result<Expr> {
        self.run_call(Callee::Function(self.frame.function.id), arg, &mut observer)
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
                    self.freeze(Outcome::Frozen, None, observer)?;
                }
            }
            Op::Hold(slot) => {
                let value = self.close();
                self.hold(*slot, value);
                tick(1);
            }
            Op::Close => self.close_parens(),
            Op::Call { callee, line, is_last } => {
                let (arg, at) = (self.close(), self.frame.function.at(*line));
                self.call(*callee, arg, at, *is_last, observer)?;
            }
            Op::EnterBlock => self.misses.truncate(self.frame.misses as usize),
            Op::Fail { slot, line } if self.guards.is_empty() => {
                let (function, value) = (self.frame.function, self.share(self.slot(*slot)));
                return fail(function.spelling, function.at(*line).site(), value);
            }
            Op::Fail { .. } => self.freeze(Outcome::Failed, None, observer)?,
            Op::Commit(choice) => {
                let at = self.frame.function.at(choice.line);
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
        let code = self.program.code(function.id);
        self.enter(function, &code.ops, at, is_last);
        self.frame.is_matching = true;
        self.slots.resize(self.slots.len() + code.slots as usize, Part::default());
        self.hold(0, arg);
        Ok(())
    }

    fn call(
        &mut self,
        mut callee: Callee,
        mut arg: Expr,
        at: Line<'r>,
        is_last: bool,
        observer: &mut Option<Observer>,
    ) -> Result<()> {
        let (linked, depth) = (self.program.linked(), self.callers.len() - usize::from(is_last));
        loop {
            let function = match callee {
                Callee::Function(id) => Some(linked.function(id)),
                Callee::Builtin(_) | Callee::Missing(_) => None,
            };
            let (argument, start) = (&arg, self.out.len());
            let event =
                || Event::Call { name: linked.name(callee), function, argument, at, depth, start };
            self.tell(observer, event)?;
            if let Some(function) = function.filter(|it| it.definition.body.is_some()) {
                return self.start(function, arg, at, is_last);
            }
            if !self.guards.is_empty()
                && let Some(outcome) = stop_before(callee, &arg)
            {
                tick(1);
                let is_removed = matches!(callee, Callee::Builtin(Builtin::Freeze));
                let call = (!is_removed).then(|| (linked.name(callee), arg));
                return self.freeze(outcome, call, observer);
            }
            let Callee::Builtin(builtin) = callee else {
                return Err(linked.undefined(callee, &arg, at));
            };
            // `Step` counts itself.
            tick(u32::from(builtin != Builtin::Step));
            match builtin {
                Builtin::Mu | Builtin::Residue => callee = linked.look_up(&mut arg, at)?,
                Builtin::Up | Builtin::EvMet => {
                    return self.start_plan(builtin, arg, at, is_last, observer);
                }
                _ => {
                    push_value(builtin, arg, &mut self.out, at.site())?;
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
        let linked = self.program.linked();
        let plan = match raise(&arg, |name| linked.find(at.function.module, name).is_some()) {
            Ok(plan) => plan,
            Err(Fault::Unknown) if !self.guards.is_empty() => {
                return self.freeze(Outcome::Frozen, Some((builtin.symbol(), arg)), observer);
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
        match step.into() {
            PlanStep::Data(data) => self.out.push(data),
            PlanStep::Open => self.open(),
            PlanStep::Close => self.close_parens(),
            PlanStep::Call(name) => {
                let callee = self.program.linked().callee(at.function, name);
                let arg = self.close();
                self.call(callee, arg, at, is_last, observer)?;
            }
        }
        Ok(())
    }
}

#[inline(always)]
fn count_step_in(function: &Function) -> Result<()> {
    count_step(function.spelling, function.at(function.line).site())
}

/// Calls a built-in, and appends its value to `out`. A small one needs no buffer on the way.
#[inline]
fn push_value(builtin: Builtin, arg: Expr, out: &mut Expr, at: Site) -> Result<()> {
    let small = if let [Sym(a), Sym(b)] = arg[..] { of_digits(builtin, a, b) } else { None };
    match (builtin, small) {
        (_, Some(value)) => out.push(value),
        (Builtin::Dg, _) => out.push(dg(&arg, at)?),
        (Builtin::Cp, _) => out.push(cp(&arg, at)?),
        _ => out.push(builtin.call(arg, at)?),
    }
    Ok(())
}

#[cfg(all(test, not(refal_standalone)))]
mod tests {
    use super::*;
    use crate::rules::Rules;
    use crate::run::context::Context;
    use crate::run::program::run_in;

    /// `Swap { 'a' e.X = 'b' <Swap e.X>; = ; }`
    const SWAP: &str = "(swap Bytes (Swap 1 Entry
        (1 ('a' ('e' X)) '=' ('b' ('!' Swap 1 ('e' X))))
        (1 () '=' ())))";

    fn guarded(metacode: &str) -> String {
        let program = Program::new(Rules::read(SWAP).unwrap());
        let (arg, at) = (metacode.parse().unwrap(), program.linked().functions()[0].at(1));
        let value = run_in(&mut Context::default(), || evaluate_guarded(&program, arg, at));
        format!("{:?}", value.unwrap())
    }

    #[test]
    fn a_guard_gives_the_value_or_all_that_is_pending() {
        assert_eq!(guarded("('!' Swap 'aa')"), "0 'bb'");
        assert_eq!(guarded("('!' Swap 'a' ('e' 1))"), "1 'b' ('!' Swap ('e' 1))");
        assert_eq!(guarded("('!' Swap 'ax') 7"), "2 'b' ('!' Swap 'x') 7");
    }
}
