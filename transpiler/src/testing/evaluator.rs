//! Makes the calls of tests: with the interpreter, or for coverage with the Refal machine.

use refal_interpreter::Interpreter;
use refal_rt::compiler::evaluation::tell_of_growth;
use refal_rt::compiler::machine::{Event, Machine, Program};
use refal_rt::compiler::rules::Function;
use refal_rt::compiler::run_in;
use refal_rt::generated::refal_testing::Subject;
use refal_rt::{Context, Error, Expr};
use rustc_hash::FxHashSet;

use crate::tools::script::Script;

enum Engine<'a> {
    Interpreter(Box<Interpreter<'a>>),
    /// That of the last call.
    Machine(Option<Box<Machine<'a>>>),
}

pub struct Evaluator<'a> {
    script: &'a Script<'a>,
    program: &'a Program,
    engine: Engine<'a>,
    colour: bool,
    /// The one that is called.
    function: &'a Function,
    /// The `$EXTERN` functions that no module defines.
    pub lacking: FxHashSet<String>,
    /// For coverage, whether the sentence with each mark has been chosen.
    pub chosen: Vec<bool>,
}

impl<'a> Evaluator<'a> {
    /// It notes the choice of sentences if they have `marks` for lines, from 0 up to this count.
    pub fn new(script: &'a Script<'a>, marks: Option<usize>, colour: bool) -> Evaluator<'a> {
        let program = &*script.program;
        let engine = match marks {
            Some(_) => Engine::Machine(None),
            None => Engine::Interpreter(Interpreter::new(program).into()),
        };
        let (function, chosen) =
            (&program.linked().functions()[0], vec![false; marks.unwrap_or(0)]);
        Evaluator {
            script,
            program,
            engine,
            colour,
            function,
            lacking: FxHashSet::default(),
            chosen,
        }
    }

    /// Makes this function of this module the one that is called.
    pub fn select(&mut self, (module, index): (usize, usize)) {
        let before: usize = self.script.modules[..module].iter().map(|it| it.functions.len()).sum();
        self.function = &self.program.linked().functions()[before + index];
    }
}

impl Subject for Evaluator<'_> {
    fn call(&mut self, argument: Expr, context: &mut Context) -> Result<Expr, Error> {
        let Evaluator { program, engine, function, chosen, .. } = self;
        tell_of_growth();
        match engine {
            Engine::Interpreter(interpreter) => {
                interpreter.reset();
                run_in(context, || interpreter.run(function, argument))
            }
            Engine::Machine(last) => {
                let machine = last.insert(Machine::new(program, function).into());
                let mut note = |_: &Machine, event: Event| {
                    if let Event::Choice { at, .. } = event {
                        chosen[at.line as usize] = true;
                    }
                    true
                };
                run_in(context, || machine.run(argument, Some(&mut note)))
            }
        }
    }

    fn notes(&self, error: &Error) -> String {
        let stopped = |run| self.script.stopped(error.clone(), run, self.colour).notes;
        match &self.engine {
            Engine::Interpreter(run) => stopped((&**run, run.noted_call())),
            Engine::Machine(last) => {
                last.iter().map(|machine| stopped((&**machine, None))).collect()
            }
        }
    }

    fn lacks(&self, function: &str) -> bool {
        self.lacking.contains(function)
    }
}
