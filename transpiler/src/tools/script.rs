//! A program that runs from its sentences, so that all that it does can be told in their terms.

use std::rc::Rc;

use refal_interpreter::Interpreter;
use refal_rt::compiler::evaluation::{has_grown, tell_of_growth};
use refal_rt::compiler::machine::{Event, Inspect, Machine, NotedCall, Observer, Program};
use refal_rt::compiler::rules::{Function, Line};
use refal_rt::compiler::{Context, help_if_cut, run_in};
use refal_rt::generated::{Result as Outcome, Site};
use refal_rt::{Error, ErrorKind, Expr};

use crate::lower::classic::Module;
use crate::source::Source;

const MOST_PLACES: usize = 100;

pub struct Script<'a> {
    pub(crate) modules: &'a [Module],
    pub(crate) program: Rc<Program>,
}

/// Whether a run that is interrupted should stop at this event, where its report can name a call.
pub fn is_place_to_stop(event: Event) -> bool {
    matches!(event, Event::Call { function: Some(_), .. } | Event::Busy)
}

/// A run that gave no value.
pub struct Stopped {
    pub error: Error,
    /// Where it was, and the pending calls: paragraphs to follow the error.
    pub notes: String,
    /// Files and lines: of the failure or the last call, and then of the innermost pending calls.
    pub places: Vec<(String, u32)>,
}

impl Stopped {
    /// That of a process which ends in this way.
    pub fn status(&self) -> u8 {
        self.error.exit_status().unwrap_or(1)
    }

    /// What such a process prints. After `Exit` that is nothing.
    pub fn report(&self) -> String {
        let Stopped { error, notes, .. } = self;
        let help = help_if_cut(error.argument().unwrap_or_default());
        error.exit_status().map_or_else(|| format!("error: {error}{help}\n{notes}"), |_| "".into())
    }

    /// The cause, in one line.
    pub fn headline(&self) -> String {
        self.error.to_string().lines().next().unwrap_or_default().into()
    }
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
        tell_of_growth();
        let Some(observer) = observer else {
            let mut run = Interpreter::new(&self.program);
            let outcome = run_in(context, || run.run(function, arg));
            return outcome.map_err(|error| self.stopped(error, (&run, run.noted_call()), colour));
        };
        let (mut machine, mut noted) = (Machine::new(&self.program, function), None);
        let mut noting = |machine: &Machine, event: Event| {
            let goes_on = observer(machine, event);
            let mut note = |function: &Function, argument: &Expr| {
                let argument = |most| argument.iter().take(most).cloned().collect();
                noted = Some(NotedCall::new(function, argument, !goes_on));
            };
            match event {
                Event::Call { function: Some(function), argument, .. }
                    if !goes_on || has_grown() =>
                {
                    note(function, argument)
                }
                Event::Busy if !goes_on => {
                    let (function, argument) = machine.matching();
                    note(function, &argument)
                }
                _ => {}
            }
            goes_on
        };
        let outcome = run_in(context, || machine.run(arg, Some(&mut noting)));
        outcome.map_err(|error| self.stopped(error, (&machine, noted.as_ref()), colour))
    }

    /// Gives `work` a way to call the function as often as it likes, all in one run.
    pub fn call_often<T>(
        &self,
        function: usize,
        context: &mut Context,
        colour: bool,
        work: impl FnOnce(&mut dyn FnMut(Expr) -> Outcome<Expr>, Site) -> Outcome<T>,
    ) -> Result<T, Stopped> {
        let function = &self.program.linked().functions()[function];
        let (mut run, at) = (Interpreter::new(&self.program), function.at(1).site());
        tell_of_growth();
        let outcome = run_in(context, || work(&mut |arg| run.run(function, arg), at));
        outcome.map_err(|error| self.stopped(error, (&run, run.noted_call()), colour))
    }

    pub(crate) fn stopped(
        &self,
        error: Error,
        run: (&dyn Inspect, Option<&NotedCall>),
        colour: bool,
    ) -> Stopped {
        let has_ended = error.kind() == ErrorKind::Exit;
        let notes = if has_ended { String::new() } else { self.explain(&error, run, colour) };
        let noted = run.1.map(|call| self.program.linked().function(call.function));
        let pending = run.0.pending().take(MOST_PLACES).map(|call| call.at);
        let lines = noted.map(|it| it.at(it.line)).into_iter().chain(pending);
        let places =
            error.location().into_iter().chain(lines.map(|at| (at.function.file(), at.line)));
        let places = places.map(|(file, line)| (file.into(), line)).collect();
        Stopped { error, notes, places }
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
