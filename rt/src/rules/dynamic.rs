//! What `Mu` and `Up` ask of the rules, since they find functions as the program runs.

use std::mem;

use super::linked::{Callee, Line, Linked, text_of};
use super::metacode::{CLOSE, OPEN, raise};
use crate::builtins::dispatch::{by_name, function_name, mu_at};
use crate::run::failure::{Result, Stop, UNDEFINED, fail, refuse};
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, Symbol, Take};
use crate::values::opaque::is_closure;
use crate::values::piece::Piece;

/// One term of the plan that `Up` makes of metacode.
pub enum PlanStep {
    Data(Expr),
    /// Of parentheses, or of an argument.
    Open,
    Close,
    /// Ends an argument. The plan has only names that mean something.
    Call(Symbol),
}

impl From<Term> for PlanStep {
    #[inline]
    fn from(term: Term) -> PlanStep {
        match term {
            Br(data) => PlanStep::Data(data),
            Sym(OPEN) => PlanStep::Open,
            Sym(CLOSE) => PlanStep::Close,
            Sym(name) => PlanStep::Call(name),
        }
    }
}

/// Takes the name from the argument of `Mu`. A closure leaves the values that it has captured.
pub fn take_name(arg: &mut Expr, at: Site) -> Result<Symbol> {
    mu_at(at)?;
    if arg.first().is_some_and(is_closure) {
        let mut call = arg.pop_front().into_inner();
        call.skip(1);
        *arg = call.joined(mem::take(arg));
    }
    let name = match arg.first() {
        Some(Sym(name)) => *name,
        Some(Br(name)) => function_name(name, at)?,
        None => return fail("Mu", at, ()),
    };
    arg.skip(1);
    Ok(name)
}

impl Linked {
    /// Takes the name from the argument of `Mu`, and gives what it means.
    pub fn look_up(&self, arg: &mut Expr, at: Line) -> Result<Callee> {
        let name = take_name(arg, at.site())?;
        match self.find(at.function.module, name) {
            Some(callee) => Ok(callee),
            None => by_name(name.before(mem::take(arg)), at.site())
                .map(|_| unreachable!("the rules know every built-in")),
        }
    }

    /// The first half of `Up`: it checks the metacode, and lists what is to be done.
    pub fn up_plan(&self, arg: &[Term], at: Line) -> Result<Expr> {
        let plan = raise(arg, |name| self.find(at.function.module, name).is_some());
        plan.map_err(|fault| refuse("Up", &fault.to_string(), arg, at.site()))
    }

    /// The end of a call of a function that has no sentences here.
    pub fn undefined(&self, callee: Callee, arg: &[Term], at: Line) -> Stop {
        refuse(text_of(self.name(callee)), UNDEFINED, arg, at.site())
    }
}
