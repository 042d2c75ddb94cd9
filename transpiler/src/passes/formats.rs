//! Gives every function its input and output format.
//!
//! The input format is what all the patterns have in common: an argument outside it fails in any
//! case, so the caller can split its argument. The output format is what all the results have in
//! common. Afterwards each body is written in terms of its parameters, and each condition binds the
//! parts of its value.

use rustc_hash::FxHashSet;

use super::data::{Place, typed_places};
use super::nodes::with_nodes_taken;
use super::specialise::specialise;
use crate::graph::contractions::pattern_format;
use crate::graph::outputs::annotate_outputs;
use crate::graph::{Hole, Output, Phase, Program};

/// If types are to be chosen, no format opens the parentheses that can have one. A trial with none
/// opened shows which those are.
pub fn infer_formats(program: &mut Program, is_for_types: bool) {
    program.enter(Phase::Formatted);
    annotate_outputs(program);
    let mut typed = FxHashSet::default();
    if is_for_types {
        let mut trial = program.clone();
        specialise_all(&mut trial, &|_| true);
        typed = typed_places(&trial);
    }
    specialise_all(program, &|place| typed.contains(&place));
}

fn specialise_all(program: &mut Program, stays_shut: &dyn Fn(Place) -> bool) {
    let shut = |format: &mut [Hole], place: &dyn Fn(usize) -> Place| {
        let opened = format.iter_mut().zip(0..).filter(|(hole, _)| **hole == Hole::Parens);
        opened.filter(|(_, at)| stays_shut(place(*at))).for_each(|(hole, _)| *hole = Hole::Term);
    };
    for id in program.ids() {
        if let Output::Format(format) = &mut program[id].output {
            shut(format, &|at| Place::Output(id, at));
        }
    }
    for id in program.ids() {
        let mut format = with_nodes_taken(&program[id], pattern_format(&program[id]));
        shut(&mut format, &|at| Place::Input(id, at));
        program[id] = specialise(program, &program[id], &format);
    }
}
