//! Any bytes are rejected with a message, or go all the way to Rust and to a residual. The
//! formatter refuses them, or gives a text that it does not change again.
//!
//! Deep nesting needs the stack that the command has, as by `ulimit -s unlimited`.
#![no_main]

use refal_interpreter::Interpreter;
use refal_rt::compiler::machine::Program;
use refal_rt::generated::Chars;
use refal2rs::format::format;
use refal2rs::load::Unit;
use refal2rs::pipeline::{self, Level};
use refal2rs::resolve::Goal;
use refal2rs::rust::Target;
use refal2rs::source::Source;

fn parsed(bytes: &[u8]) -> [Unit; 1] {
    [Unit::parse(Source::new("fuzz.ref", bytes), Chars::Bytes)]
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(once) = format("fuzz.ref".as_ref(), bytes) {
        assert!(format("fuzz.ref".as_ref(), &once).ok() == Some(once));
    }
    let units = parsed(bytes);
    let stages = match pipeline::front_end(&units, Goal::Library) {
        Ok(stages) => stages,
        Err(errors) => return assert!(errors.render(false).starts_with("error")),
    };
    pipeline::lint(&units, &stages, &[]).render(false);
    Interpreter::new(&Program::new(refal2rs::lower::rules::of(&stages.classic)));
    let program = stages.program;
    pipeline::to_rust(program.clone(), Level::O2, Target::Library);
    if let Some(residual) = pipeline::to_refal(program, &Default::default()) {
        let outcome = pipeline::front_end(&parsed(residual.as_bytes()), Goal::Fragment);
        outcome.unwrap_or_else(|errors| panic!("{errors}\n{residual}"));
    }
});
