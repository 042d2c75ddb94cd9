//! Tests of the back end's stages that start from Refal source, and what they share.

mod conventions;
mod passes;
mod plan;
mod snapshots;

use refal_rt::generated::Chars;

use crate::graph::{FnId, Linkage, Program};
use crate::load::{Loader, Unit};
use crate::pipeline::{self, Level, Settings};
use crate::rust::Target;
use crate::source::{InMemory, Source};

/// The program as the back end gets it.
fn optimised(source: Source, settings: Settings, target: Target) -> Program {
    let chars = if target == Target::File { Chars::Unicode } else { Chars::Bytes };
    let mut units = [Unit::parse(source, chars)];
    Loader::new(&InMemory::default(), chars, &[]).add_standard_library(&mut units);
    let linked = pipeline::link(&units, target);
    let mut program = linked.unwrap_or_else(|errors| panic!("{errors}"));
    pipeline::optimise(&mut program, settings);
    program
}

/// With formats, and with each function still as it was written.
fn library(source: &str) -> Program {
    optimised(Source::new("test.ref", source.as_bytes()), Level::O0.into(), Target::Library)
}

fn function(program: &Program, name: &str) -> FnId {
    let is_it = |id: &FnId| &*program[*id].name == name && program[*id].linkage != Linkage::Adapter;
    program.ids().find(is_it).unwrap()
}
