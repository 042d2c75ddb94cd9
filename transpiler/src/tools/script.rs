//! A program that runs from its sentences, so that all that it does can be told in their terms.

use std::rc::Rc;

use refal_interpreter::Interpreter;
use refal_rt::compiler::machine::{Inspect, Machine, Observer, Program};
use refal_rt::compiler::rules::{Function, Line};
use refal_rt::compiler::{Context, run_in};
use refal_rt::{Error, ErrorKind, Expr};

use crate::lower::classic::Module;
use crate::source::Source;

pub struct Script<'a> {
    pub(super) modules: &'a [Module],
    pub(super) program: Rc<Program>,
}

/// A run that gave no value.
pub struct Stopped {
    pub error: Error,
    /// Where each sentence stopped, and the pending calls: paragraphs to follow the error.
    pub notes: String,
}

impl<'a> Script<'a> {
    /// Functions are numbered as in the graph.
    pub fn new(modules: &'a [Module]) -> Script<'a> {
        Script { modules, program: Program::new(crate::lower::rules::of(modules)).into() }
    }

    /// With an observer the Refal machine makes the call, and otherwise the quicker interpreter.
    pub fn call(
        &self,
        (function, arg): (usize, Expr),
        context: &mut Context,
        observer: Option<Observer>,
        colour: bool,
    ) -> Result<Expr, Stopped> {
        let function = &self.program.linked().functions()[function];
        let stopped = |error: Error, run: &dyn Inspect| {
            let is_in_a_call = matches!(error.kind(), ErrorKind::Failure | ErrorKind::Io);
            let notes = if is_in_a_call { self.explain(run, colour) } else { String::new() };
            Stopped { error, notes }
        };
        if observer.is_some() {
            let mut machine = Machine::new(&self.program, function);
            run_in(context, || machine.run(arg, observer)).map_err(|error| stopped(error, &machine))
        } else {
            let mut run = Interpreter::new(&self.program);
            run_in(context, || run.run(function, arg)).map_err(|error| stopped(error, &run))
        }
    }

    pub fn names(&self) -> impl Iterator<Item = &'static str> {
        self.program.linked().functions().iter().map(|function| function.spelling)
    }

    pub(super) fn source(&self, function: &Function) -> &'a Source {
        &self.modules[function.module.0 as usize].header.source
    }

    /// The text of a line, without its indentation and cut to a readable length.
    pub(super) fn line(&self, at: Line) -> String {
        const WIDTH: usize = 160;
        let source = self.source(at.function);
        let text = String::from_utf8_lossy(source.text[source.line_range(at.line)].trim_ascii());
        let shown = text.chars().take(WIDTH).map(|c| if c.is_control() { ' ' } else { c });
        shown.chain(if text.chars().count() > WIDTH { " ..." } else { "" }.chars()).collect()
    }
}
