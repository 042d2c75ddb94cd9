//! All that can be observed of a call, in a form that two ways of making it can be compared by.

use refal_rt::compiler::Context;
use refal_rt::{Error, Expr};
use refal2rs::graph::Program;
use refal2rs::graph::interpret::Interpreter;

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub output: String,
    /// The value in source notation, or the report of the failure or exit without its line.
    pub result: Result<String, String>,
    /// What `Exit` was called with.
    pub exit_status: Option<u8>,
}

/// A report on one line, without the place in the source.
pub fn without_place(report: &str) -> String {
    report.lines().filter(|line| !line.contains("-->")).collect()
}

impl Outcome {
    pub fn new(context: &Context, result: Result<Expr, Error>) -> Outcome {
        let report = |error: Error| without_place(&error.to_string());
        let exit_status = result.as_ref().err().and_then(Error::exit_status);
        let output = String::from_utf8_lossy(context.captured_output()).into_owned();
        Outcome {
            output,
            result: result.map(|value| format!("{value:?}")).map_err(report),
            exit_status,
        }
    }

    /// Of the program's first root. The naive evaluator has shown that the call ends.
    pub fn interpreted(program: &Program, input: &Expr) -> Outcome {
        let mut context = Context::default();
        context.capture_output();
        let result = Interpreter::new(program).call(
            program.roots[0],
            input.clone(),
            &mut context,
            1_000_000,
        );
        Outcome::new(&context, result)
    }

    /// A residual that is printed as Refal fails in functions of its own.
    pub fn without_failing_call(mut self) -> Outcome {
        self.result = self.result.map_err(|report| {
            if report.contains("recognition impossible") { String::new() } else { report }
        });
        self
    }
}
