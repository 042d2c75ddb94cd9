//! The body of the `#[test]` that a crate gets for each `*$TEST`.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::str::FromStr;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, thread};

use super::super::settings::CancelToken;
use super::case::{Setup, Subject, Trial};
use super::plan::Plan;
use super::report::Verdict;
use super::usual;
use crate::run::context::Context;
use crate::run::error::Error;
use crate::storage::{Expr, Symbol};
use crate::values::vocabulary::intern;

/// What a test gives to the native functions that take `&mut Self`.
#[diagnostic::on_unimplemented(
    message = "a `*$TEST` leads to a native function that takes `&mut {Self}`",
    label = "each test makes its own state, so `{Self}` needs `Default`"
)]
pub trait State {
    fn fresh() -> Self;
}

#[diagnostic::do_not_recommend]
impl<T: Default> State for T {
    fn fresh() -> T {
        T::default()
    }
}

/// A word of a plan, which may be in no code.
pub fn named(name: &[u8]) -> Symbol {
    intern(name).unwrap_or_else(|cause| refuse(&cause))
}

/// Fails the test with this report. No place in Rust would tell anything, so it shows none.
pub fn refuse(report: &str) -> ! {
    eprintln!("{}", report.trim_end());
    resume_unwind(Box::new(report.to_owned()))
}

struct Compiled(fn(Expr) -> Result<Expr, Error>);

impl Subject for Compiled {
    fn call(&mut self, argument: Expr, context: &mut Context) -> Result<Expr, Error> {
        context.run(|| self.0(argument))
    }
}

fn setting<T: FromStr>(name: &str, usual: T) -> T {
    let Some(text) = env::var(name).ok().filter(|text| !text.is_empty()) else { return usual };
    text.parse().unwrap_or_else(|_| refuse(&format!("{name} must be a number, and is `{text}`")))
}

/// `heading` names the test, and `function` is the one that has been made of it.
pub fn run_in_crate(heading: &str, plan: Plan, function: fn(Expr) -> Result<Expr, Error>) {
    let seconds = setting("REFAL_TEST_TIMEOUT", usual::SECONDS);
    let memory = setting("REFAL_TEST_MEMORY", usual::MEBIBYTES).saturating_mul(1 << 20);
    let (token, (_running, has_ended)) = (CancelToken::new(), channel::<()>());
    if let Some(limit) = Duration::try_from_secs_f64(seconds).ok().filter(|it| !it.is_zero()) {
        let token = token.clone();
        // A target with no threads has no time limit.
        _ = thread::Builder::new().spawn(move || {
            if has_ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                token.cancel();
            }
        });
    }
    let context = || {
        let mut context = Context::new();
        context.arguments([""; 0]).cancel_on(&token).memory_limit(memory);
        context
    };
    let setup = Setup {
        context: &context,
        steps: None,
        seed: setting("REFAL_TEST_SEED", usual::SEED),
        cases: setting("REFAL_TEST_CASES", usual::CASES).max(1),
        when_cancelled: &format!("the time limit of {seconds} s is used up (REFAL_TEST_TIMEOUT)"),
        seed_option: "REFAL_TEST_SEED=",
    };
    let mut subject = Compiled(function);
    let mut trial = Trial::new(&plan, &setup, &mut subject);
    match catch_unwind(AssertUnwindSafe(|| trial.run())) {
        Ok(outcome) if outcome.verdict == Verdict::Passed => println!("{}", outcome.summary),
        Ok(outcome) => refuse(&format!("{heading}\n{}", outcome.report)),
        Err(_) => {
            let values = trial.listed(&trial.values);
            refuse(&format!("{heading}\na native function has panicked\n{values}"))
        }
    }
}
