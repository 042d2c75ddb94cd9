//! `Up` and `Ev-met` as generated code calls them, with the rules that it carries as text.
//!
//! Only here does compiled code reach the Refal machine, so one that has no `Ev-met` links none.

use std::sync::OnceLock;

#[cfg(feature = "evaluator")]
use crate::machine::{Program, evaluate_guarded};
use crate::rules::{Linked, Rules};
use crate::run::failure::Result;
use crate::run::site::Site;
use crate::storage::{Expr, Term};

/// The text of a program's rules, which is read when metacode first needs it.
pub struct RulesText {
    lines: &'static [&'static str],
    names: OnceLock<Linked>,
    #[cfg(feature = "evaluator")]
    program: OnceLock<Program>,
}

impl RulesText {
    pub const fn new(lines: &'static [&'static str]) -> RulesText {
        RulesText {
            lines,
            names: OnceLock::new(),
            #[cfg(feature = "evaluator")]
            program: OnceLock::new(),
        }
    }

    fn read(&self) -> Rules {
        Rules::read(&self.lines.concat()).expect("the compiler writes well-formed rules")
    }
}

/// The first half of `Up`. Compiled code follows the plan.
pub fn up_plan(text: &RulesText, arg: &[Term], at: Site) -> Result<Expr> {
    let names = text.names.get_or_init(|| Linked::new(text.read()));
    names.up_plan(arg, names.line(at))
}

/// `Ev-met`. It counts its own steps.
#[cfg(feature = "evaluator")]
pub fn ev_met(text: &RulesText, arg: Expr, at: Site) -> Result<Expr> {
    let program = text.program.get_or_init(|| Program::new(text.read()));
    evaluate_guarded(program, arg, program.linked().line(at))
}

/// Only `Mu` and `Up` get here: a module that calls `Ev-met` itself does not compile.
#[cfg(not(feature = "evaluator"))]
pub fn ev_met(_: &RulesText, arg: Expr, at: Site) -> Result<Expr> {
    let cause = "this built-in needs the feature `evaluator` of refal-rt";
    Err(crate::run::failure::refuse("Ev-met", cause, &arg, at))
}

/// Comes with a module that calls `Ev-met`, so that a missing feature is named.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "evaluator")]
macro_rules! require_evaluator {
    ($place:literal) => {};
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "evaluator"))]
macro_rules! require_evaluator {
    ($place:literal) => {
        ::core::compile_error!(::core::concat!(
            $place,
            ": `Ev-met` needs the evaluator; add `features = [\"evaluator\"]` to the dependency on refal-rt"
        ));
    };
}
