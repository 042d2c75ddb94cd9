//! What `Mu`, `Up` and `Ev-met` ask of the rules, since they find functions as the program runs.

use std::mem;

use super::rules::{Callee, Rules, RulesText, text_of};
use super::{Line, Machine};
use crate::builtins::dispatch::{by_name, function_name, mu_at};
use crate::builtins::metacode::raise;
use crate::builtins::table::Builtin;
use crate::run::failure::{Result, Stop, fail, refuse};
use crate::run::site::Site;
use crate::storage::Term::{self, Br, Sym};
use crate::storage::{Expr, Inner, Symbol, Take};
use crate::values::opaque::is_closure;
use crate::values::piece::Piece;

/// `Ev-met`. It counts its own steps.
pub fn ev_met(text: &RulesText, arg: Expr, at: Site) -> Result<Expr> {
    text.rules().ev_met(arg, at)
}

/// The first half of `Up`: see `raise`.
pub fn up_plan(text: &RulesText, arg: &[Term], at: Site) -> Result<Expr> {
    text.rules().up_plan(arg, at)
}

impl Rules {
    pub fn ev_met(&self, arg: Expr, at: Site) -> Result<Expr> {
        self.ev_met_in(arg, Line { function: self.function_at(at), line: at.line })
    }

    pub(crate) fn ev_met_in(&self, arg: Expr, at: Line) -> Result<Expr> {
        Machine::at(self, at).run_call(Callee::Builtin(Builtin::EvMet), arg, &mut None)
    }

    pub fn up_plan(&self, arg: &[Term], at: Site) -> Result<Expr> {
        self.up_plan_in(arg, self.function_at(at).module, at)
    }

    pub(crate) fn up_plan_in(&self, arg: &[Term], module: u32, at: Site) -> Result<Expr> {
        let plan = raise(arg, |name| self.find(module, name).is_some());
        plan.map_err(|fault| refuse("Up", &fault.to_string(), arg, at))
    }

    /// Takes the name from the argument of `Mu`.
    pub(crate) fn look_up(&self, arg: &mut Expr, at: Line) -> Result<Callee> {
        mu_at(at.site())?;
        if arg.first().is_some_and(is_closure) {
            let mut call = arg.pop_front().into_inner();
            call.skip(1);
            *arg = call.joined(mem::take(arg));
        }
        let name = match arg.first() {
            Some(Sym(name)) => *name,
            Some(Br(name)) => function_name(name, at.site())?,
            None => return fail("Mu", at.site(), ()),
        };
        arg.skip(1);
        match self.find(at.function.module, name) {
            Some(callee) => Ok(callee),
            None => by_name(name.before(mem::take(arg)), at.site())
                .map(|_| unreachable!("the rules know every built-in")),
        }
    }

    pub(crate) fn name(&self, callee: Callee) -> Symbol {
        match callee {
            Callee::Function(index) => self.functions[index as usize].name,
            Callee::Builtin(builtin) => builtin.symbol(),
            Callee::Missing(name) => name,
        }
    }

    /// The end of a call of a function that has no sentences here.
    pub(crate) fn undefined(&self, callee: Callee, arg: &[Term], at: Line) -> Stop {
        refuse(text_of(self.name(callee)), "this function is not defined", arg, at.site())
    }
}
