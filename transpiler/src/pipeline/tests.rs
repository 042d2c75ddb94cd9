//! Which passes run, and what the runner makes of a pass that breaks the graph.

use super::pass::{Runner, pass};
use super::testing::linked;
use crate::pipeline::{self, Level, Settings};
use crate::supercompile::Tuning;

fn passes_run(settings: Settings, source: &str) -> Vec<&'static str> {
    let mut names = Vec::new();
    pipeline::optimise_observed(&mut linked(source), settings, &mut |name, _| names.push(name));
    names
}

#[test]
fn the_lowest_level_runs_only_what_the_back_end_needs() {
    assert_eq!(
        passes_run(Level::O0.into(), "$ENTRY F { = ; }").join(" "),
        "prune drop-step-counts expand-mu add-adapters prune infer-formats split-long-code \
         split-conditions"
    );
}

#[test]
fn the_supercompiler_goes_on_while_analysis_finds_something() {
    let rounds = |extends_domain, source| {
        let tuning = Tuning { extends_domain, ..Tuning::default() };
        let names = passes_run(Settings { tuning, ..Level::O2.into() }, source);
        ["analyse-loops", "drive"].map(|pass| names.iter().filter(|name| **name == pass).count())
    };
    let copy = "$ENTRY Copy { = ; t.X e.Y = t.X <Copy e.Y>; }";
    assert_eq!(rounds(false, copy), [0, 1]);
    assert_eq!(rounds(true, copy), [3, 2]);
}

#[test]
#[cfg(debug_assertions)]
#[should_panic = "the pass `careless` has left a broken graph: in `F`, function 0, there is a tick"]
fn a_fault_names_the_pass_and_the_function() {
    let careless = pass("careless", Level::O0, |program, _: &mut ()| program.counts_steps = false);
    let mut runner = Runner { level: Level::O0, observer: &mut |_, _| {} };
    runner.run(&[careless], &mut linked("$ENTRY F { = ; }"), &mut ());
}
