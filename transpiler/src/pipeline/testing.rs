//! Helps the tests of single stages to a graph, and shows them a part of one.

use refal_rt::generated::Chars;

use crate::graph::{FnId, Program};
use crate::load::Unit;
use crate::pipeline::{self, Settings};
use crate::resolve::Goal;
use crate::source::Source;

/// The graph of one module. Its entries are the roots.
pub fn linked(source: &str) -> Program {
    let unit = Unit::parse(Source::new("test.ref", source.as_bytes()), Chars::Bytes);
    pipeline::front_end(&[unit], Goal::Fragment).unwrap_or_else(|errors| panic!("{errors}")).program
}

/// The graph as the first run of `pass` leaves it.
pub fn after(pass: &str, settings: impl Into<Settings>, source: &str) -> Program {
    let mut first = None;
    pipeline::optimise_observed(&mut linked(source), settings.into(), &mut |name, program| {
        if name == pass {
            first.get_or_insert_with(|| program.clone());
        }
    });
    first.unwrap_or_else(|| panic!("`{pass}` has not run"))
}

/// The first function of this name.
pub fn id(program: &Program, name: &str) -> FnId {
    program.ids().find(|&id| *program[id].name == *name).expect("there is such a function")
}

pub fn names(program: &Program) -> Vec<&str> {
    program.functions.iter().map(|function| &*function.name).collect()
}

/// The text of the function that is printed under this name, without lines of source.
pub fn shown(program: &Program, name: &str) -> String {
    let text = program.to_string();
    let function = text.split("\n\n").skip(1).find(|it| it.split(' ').nth(1) == Some(name));
    let lines = function.unwrap_or_else(|| panic!("there is no `{name}` in\n{text}")).lines();
    lines
        .map(|line| line.split(" at test.ref").next().unwrap().trim_end().to_owned() + "\n")
        .collect()
}

/// `expected` begins with a line break, and all its lines are indented as far as the first.
#[track_caller]
pub fn assert_shows(program: &Program, name: &str, expected: &str) {
    let lines = || expected.trim_end().lines().skip(1);
    let indent = lines().next().map_or(0, |first| first.len() - first.trim_start().len());
    let expected: String = lines().map(|line| line[indent..].to_owned() + "\n").collect();
    let shown = shown(program, name);
    assert!(shown == expected, "it is\n{shown}\nand should be\n{expected}");
}
