//! Runs a program on the graph's interpreter, and checks every value against its inferred type.
//!
//! `MODULES=main.ref:lib.ref cargo run --release --example checked_run -- ARGUMENTS`

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use refal_rt::Expr;
use refal_rt::compiler::Context;
use refal_rt::generated::Chars;
use refal2rs::disk::{Disk, on_large_stack};
use refal2rs::graph::interpret::Interpreter;
use refal2rs::load::Loader;
use refal2rs::pipeline::front_end;
use refal2rs::resolve::Goal;
use refal2rs::types::{Checker, Declared, Precision, infer};

fn main() -> Result<(), Box<dyn Error>> {
    Ok(on_large_stack(run)??)
}

fn run() -> Result<(), String> {
    let modules = std::env::var_os("MODULES").ok_or("set MODULES to the program's files")?;
    let files: Vec<PathBuf> = std::env::split_paths(&modules).collect();
    let units = Loader::new(&Disk, Chars::Bytes, &[]).load(&files).map_err(|it| it.to_string())?;
    let stages = front_end(&units, Goal::Program).map_err(|it| it.to_string())?;
    let (lowered, start) = (stages.lowered(), Instant::now());
    let types = infer(&lowered, true, &Declared::default());
    eprintln!("inferred in {:.3} s", start.elapsed().as_secs_f64());

    let (checker, mut context) = (Checker::new(&lowered, &types), Context::default());
    let interpreter = Interpreter::new(&stages.program).watched_by(&checker);
    let outcome = interpreter.call(stages.program.roots[0], Expr::new(), &mut context, u64::MAX);
    let [fixed, sequence, top] =
        [Precision::Fixed, Precision::Sequence, Precision::Top].map(|it| checker.built(it));
    eprintln!(
        "brackets built: {fixed} with fixed fields, {sequence} sequences, {top} with the top"
    );
    outcome.map(drop).map_err(|error| error.to_string())
}
