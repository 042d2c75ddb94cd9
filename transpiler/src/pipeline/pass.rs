//! A pass from graph to graph, and the one place where passes are run.

use super::settings::Level;
use crate::graph::Program;
use crate::graph::verify::verify;

/// Is shown the program after each pass that runs, with the name of the pass.
pub type Observer<'a> = &'a mut dyn FnMut(&'static str, &Program);

/// What a user can be told of a pass.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct About {
    pub name: &'static str,
    /// The least level at which it runs.
    pub level: Level,
    /// What else it needs, in words that follow "it runs only".
    pub condition: Option<&'static str>,
}

/// `S` is what the passes of one list are given besides the program.
pub struct Pass<S> {
    pub about: About,
    applies: fn(&Program, &S) -> bool,
    run: fn(&mut Program, &mut S),
}

/// When a pass runs: in words, and as a test.
pub type Condition<S> = (&'static str, fn(&Program, &S) -> bool);

pub const fn pass<S>(name: &'static str, level: Level, run: fn(&mut Program, &mut S)) -> Pass<S> {
    Pass { about: About { name, level, condition: None }, applies: |_, _| true, run }
}

impl<S> Pass<S> {
    pub const fn only(self, (words, applies): Condition<S>) -> Pass<S> {
        Pass { about: About { condition: Some(words), ..self.about }, applies, run: self.run }
    }
}

pub struct Runner<'a> {
    pub level: Level,
    pub observer: Observer<'a>,
}

impl Runner<'_> {
    /// Runs those of `passes` that the level and their conditions let run.
    pub fn run<S>(&mut self, passes: &[Pass<S>], program: &mut Program, state: &mut S) {
        for Pass { about, applies, run } in passes {
            if about.level <= self.level && applies(program, state) {
                run(program, state);
                self.has_run(about, program);
            }
        }
    }

    /// A debug build verifies what the pass has made.
    pub fn has_run(&mut self, pass: &About, program: &Program) {
        (self.observer)(pass.name, program);
        if cfg!(debug_assertions)
            && let Err(fault) = verify(program)
        {
            panic!("the pass `{}` has left a broken graph: {fault}", pass.name);
        }
    }
}

pub fn about<S>(passes: &[Pass<S>]) -> Vec<About> {
    passes.iter().map(|pass| pass.about).collect()
}
