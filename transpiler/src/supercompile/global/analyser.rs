//! What the analyses work with.

use crate::graph::outputs::annotate_outputs;
use crate::graph::purity::Purity;
use crate::graph::{Controls, Cycles, Program};
use crate::supercompile::budget::Budget;
use crate::supercompile::driving::{Driver, Hints};
use crate::supercompile::options::Options;
use crate::supercompile::report::Finding;
use crate::supercompile::residual::size_of_program;
use crate::supercompile::source::{Continuations, Source};

pub struct Analyser<'p> {
    pub driver: Driver<'p>,
    pub options: &'p Options,
    /// The program as it was before the analysis, with its output formats.
    pub source: &'p Program,
    pub cycles: &'p Cycles,
    pub purity: &'p Purity,
    pub findings: Vec<Finding>,
}

pub fn analyse<T>(
    program: &mut Program,
    options: &Options,
    job: impl FnOnce(&mut Analyser, &mut Program) -> T,
) -> T {
    let mut annotated = program.clone();
    annotate_outputs(&mut annotated);
    let (continuations, controls) = (Continuations::default(), Controls::default());
    let source = Source::new(&annotated, &continuations);
    let budget = Budget::new(options, options.work(size_of_program(program)));
    let hints = Hints::new(&source, &controls);
    let mut analyser = Analyser {
        driver: Driver::new(&source, options, &budget, &hints),
        options,
        source: &annotated,
        cycles: &source.cycles,
        purity: &source.purity,
        findings: Vec::new(),
    };
    job(&mut analyser, program)
}
