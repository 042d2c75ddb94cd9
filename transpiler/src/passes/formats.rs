//! Gives every function its input and output format.
//!
//! The input format is what all the patterns have in common: an argument outside it fails in any
//! case, so the caller can split its argument. The output format is what all the results have in
//! common. Afterwards each body is written in terms of its parameters, and each condition binds the
//! parts of its value.

use super::nodes::with_nodes_taken;
use super::specialise::specialise;
use crate::graph::contractions::pattern_format;
use crate::graph::outputs::annotate_outputs;
use crate::graph::{Phase, Program};

pub fn infer_formats(program: &mut Program) {
    program.enter(Phase::Formatted);
    annotate_outputs(program);
    for id in program.ids() {
        let format = with_nodes_taken(&program[id], pattern_format(&program[id]));
        program[id] = specialise(program, &program[id], &format);
    }
}
